"""Reads a YAML file into tables, lists and text that remember their lines.

The tree is built from the parser's events, not by PyYAML's composer. That one recurses (in C,
until the stack overflows), lets a repeated key win, and takes `6.10` for 6.1 and `no` for false.
Here every scalar stays text until the schema, which knows what is meant, reads it.
"""

from __future__ import annotations

import json
import stat
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from v4l2probe.errors import SetupError
from v4l2probe.profile.locations import fold

MAX_BYTES = 1 << 20
_MAX_DEPTH = 32
_MAX_EXPANDED = 4 * MAX_BYTES
_VALUE_COST = 32
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_CORE_TAGS = [f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")]
_QUOTE_IT = "put quotes around text that starts with one of * & ! > | % @ [ { or has ': ' in it"


class Quoted(str):
    """Text that was written in quotes or as a block, so is meant as text."""


class Table(dict[str, Any]):
    def __init__(self) -> None:
        super().__init__()
        self.places: dict[str, tuple[str, int]] = {}
        """Each key as it was written, and its line, by the key's folded form."""


class Items(list[Any]):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[int] = []


@dataclass
class Budget:
    """What a profile, with all that it extends, may still expand to."""

    left: int = _MAX_EXPANDED


def shown(text: str) -> str:
    """A user's text, short and safe to print."""
    return repr(text if len(text) <= 60 else text[:60] + "...")


@dataclass(frozen=True)
class Document:
    path: Path
    root: Any

    def error(self, keys: Iterable[Any], message: str) -> SetupError:
        """An error about the value that these keys and indices lead to."""
        node, line, trail = self.root, 1, ""
        for key in keys:
            if isinstance(key, int):
                trail += f"[{key}]"
                if isinstance(node, Items):
                    node, line = node[key], node.lines[key]
                continue
            name = str(key)
            if isinstance(node, Table) and fold(name) in node.places:
                name, line = node.places[fold(name)]
                node = node[name]
            trail += "." + shown(name)[1:-1]
        where = f"{trail.removeprefix('.')}: " if trail else ""
        return SetupError(f"{self.path}:{line}: {where}{message}")


def read(path: Path, budget: Budget) -> Document:
    text = _decode(path, _read_bytes(path))
    try:
        return Document(path, _Builder(path, yaml.parse(text, _LOADER), budget).document())
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(path, text, error) from None
    except yaml.reader.ReaderError as error:
        code = ord(error.character) if isinstance(error.character, str) else error.character
        line = text.count("\n", 0, text.find(chr(code))) + 1
        raise SetupError(
            f"{path}:{line}: YAML does not allow the character U+{code:04X}; remove it"
        ) from None
    except (ValueError, OverflowError) as error:
        # The pure-Python scanner lets these out for an escape such as "\U99999999".
        raise SetupError(f"{path}: not valid YAML ({error}); correct the escapes") from None


def _read_bytes(path: Path) -> bytes:
    try:
        # Opening a pipe would block, and opening a device node could turn a camera on.
        if not stat.S_ISREG(path.stat().st_mode):
            raise SetupError(f"{path}: not a regular file; give the path of a YAML profile")
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise SetupError(
            f"{path}: cannot read the profile ({error.strerror}); check its path and permissions"
        ) from None
    if len(data) > MAX_BYTES:
        raise SetupError(f"{path}: a profile may be at most 1 MB; check that this file is one")
    return data


def _decode(path: Path, data: bytes) -> str:
    # YAML tells its encodings apart as JSON does: by the byte-order mark, or by the zero bytes.
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise SetupError(
            f"{path}:{line}: the text is not {encoding.removesuffix('-sig').upper()}, and its "
            "encoding cannot be guessed; save the file as UTF-8"
        ) from None
    # No-break spaces come with text pasted from a web page, and look like the spaces they were.
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def _syntax_error(path: Path, text: str, error: yaml.MarkedYAMLError) -> SetupError:
    lines = text.rstrip("\n").split("\n")
    index = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    context = ""
    if error.context and error.context_mark and error.context_mark.line != index:
        context = f" {error.context} from line {error.context_mark.line + 1}"
    remedy = f"check the indentation and brackets, and {_QUOTE_IT}"
    if "\t" in lines[index]:
        remedy = "use spaces, not tabs"
    return SetupError(
        f"{path}:{index + 1}: not valid YAML at {shown(lines[index].strip())} "
        f"({error.problem}{context}); {remedy}"
    )


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1


class _Builder:
    def __init__(self, path: Path, events: Iterator[yaml.Event], budget: Budget) -> None:
        self._path = path
        self._events = events
        self._budget = budget
        self._anchors: dict[str | None, tuple[Any, int]] = {}
        self._key = ""

    def document(self) -> Any:
        root = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), 0)
                if root is None:
                    root = value
                elif value is not None:
                    raise self._error(event, "a second document starts here; keep one to a file")
        return root

    def _error(self, event: yaml.Event, message: str) -> SetupError:
        key = f"{shown(self._key)[1:-1]}: " if self._key else ""
        return SetupError(f"{self._path}:{_line(event)}: {key}{message}")

    def _spend(self, event: yaml.Event, cost: int) -> None:
        self._budget.left -= cost
        if self._budget.left < 0:
            raise self._error(
                event, "the profile expands to too many values; use fewer entries or aliases"
            )

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if depth > _MAX_DEPTH:
            raise self._error(event, f"nested more than {_MAX_DEPTH} deep; check the brackets")
        if event.tag is not None and event.tag not in _CORE_TAGS:
            raise self._error(event, f"the tag {shown(event.tag)} has no meaning; {_QUOTE_IT}")
        before = self._budget.left
        self._spend(event, _VALUE_COST)
        value: Any
        if isinstance(event, yaml.MappingStartEvent):
            value = self._table(depth + 1)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._items(depth + 1)
        else:
            self._spend(event, len(event.value))
            if event.style or event.tag == _CORE_TAGS[0]:
                value = Quoted(event.value)
            else:
                value = None if event.value in _NULLS else event.value
        if event.anchor:
            self._anchors[event.anchor] = value, before - self._budget.left
        return value

    def _alias(self, event: yaml.AliasEvent) -> Any:
        # An anchor counts only once its value is complete, so no value can contain itself.
        if event.anchor not in self._anchors:
            name = shown(f"*{event.anchor}")
            raise self._error(
                event, f"{name} refers to no finished anchor above it; if it is a glob, quote it"
            )
        value, cost = self._anchors[event.anchor]
        self._spend(event, cost)
        return value

    def _items(self, depth: int) -> Items:
        items = Items()
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.lines.append(_line(event))
            items.append(self._value(event, depth))
        return items

    def _table(self, depth: int) -> Table:
        table = Table()
        merge_event = None
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key = self._value(event, depth)
            if not isinstance(key, str):
                raise self._error(event, f"a key must be text; {_QUOTE_IT}")
            self._key = key
            if fold(key) in table.places:
                line = table.places[fold(key)][1]
                raise self._error(event, f"duplicate key, first given on line {line}; keep one")
            table.places[fold(key)] = key, _line(event)
            table[key] = self._value(next(self._events), depth)
            if key == "<<":
                merge_event = event
        if merge_event:
            self._merge(table, merge_event)
        return table

    def _merge(self, table: Table, event: yaml.Event) -> None:
        self._key = "<<"
        del table.places["<<"]
        sources = table.pop("<<")
        for source in sources if isinstance(sources, Items) else [sources]:
            if not isinstance(source, Table):
                raise self._error(event, "only mappings can be merged; write `<<: *anchor`")
            for folded, (key, line) in source.places.items():
                if folded not in table.places:
                    table.places[folded] = key, line
                    table[key] = source[key]
