"""The user's files that a run on a board needs: profiles, what they name, and suites."""

from __future__ import annotations

import io
import json
import os
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.profile import document, locations, schema
from v4l2probe.results import journal
from v4l2probe.targets.bundle import sources

_LARGEST = 128 << 20
_NAMES = "names.json"


def _events(value: Any) -> Iterator[yaml.Event]:
    """What was quoted stays quoted, since the schema reads it differently."""
    if isinstance(value, dict):
        yield yaml.MappingStartEvent(None, None, True)
        for key, item in value.items():
            yield from (*_events(key), *_events(item))
        yield yaml.MappingEndEvent()
    elif isinstance(value, list):
        yield yaml.SequenceStartEvent(None, None, True)
        for item in value:
            yield from _events(item)
        yield yaml.SequenceEndEvent()
    else:
        style = '"' if isinstance(value, document.Quoted) else None
        text = "null" if value is None else str(value)
        yield yaml.ScalarEvent(None, None, (True, True), text, style=style)


def _dump(root: Any) -> bytes:
    opening = [yaml.StreamStartEvent(), yaml.DocumentStartEvent()]
    closing = [yaml.DocumentEndEvent(), yaml.StreamEndEvent()]
    text: str = yaml.emit([*opening, *_events(root), *closing], allow_unicode=True)
    return text.encode()


def _beside(profile: Path, written: str) -> Path:
    return locations.beside(profile.parent, written).resolve()


class _Packer:
    """Each thing keeps its name, in a numbered folder. Profiles are rewritten to match."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self._places: dict[Path, str] = {}
        self._size = 0

    def _place(self, path: Path) -> str:
        return self._places.setdefault(path, f"{len(self._places)}/{_storable(path.name)}")

    def _copy(self, path: Path, name: str) -> str:
        if name not in self.files:
            self._size += path.stat().st_size
            if self._size > _LARGEST:
                raise SetupError(
                    f"With {path}, there is more than {_LARGEST >> 20} MB to send to the board. "
                    "Keep only checks in a --suite folder, and use shorter bitstreams."
                )
            self.files[name] = path.read_bytes()
        return name

    def suite(self, folder: Path) -> str:
        place = self._place(folder)
        for name, path in sources(folder):
            self._copy(path, f"{place}/{_storable(name)}")
        return place

    def profile(self, path: Path) -> str:
        if path in self._places:
            return self._places[path]
        place, read = self._place(path), document.read(path, document.Budget())
        keys, root = schema.validate(read), read.root
        if keys.get("extends"):
            root[root.places["extends"][0]] = [self._parent(path, n) for n in keys["extends"]]
        for index, device in enumerate(keys.get("devices", ())):
            for owner, key, written in _files(device, _item(root, "devices", index)):
                file = _beside(path, written)
                there = self._copy(file, self._place(file))
                owner[owner.places[key][0]] = document.Quoted(f"../{there}")
        self.files[place] = _dump(root)
        return place

    def _parent(self, child: Path, written: str) -> str:
        if locations.bundled_path(written):
            return written
        return document.Quoted(f"../{self.profile(_beside(child, written))}")


def _item(mapping: Any, key: str, index: int = 0) -> Any:
    """One item may stand for a list of one."""
    value = mapping[mapping.places[key][0]]
    return value[index] if isinstance(value, list) else value


def _files(device: dict[str, Any], entry: Any) -> Iterator[tuple[Any, str, str]]:
    """Each file that a device names: the mapping in its `entry`, the key, and the path."""
    if "bitstream" in device:
        yield entry, "bitstream", device["bitstream"]
    payloads = [(entry, device.get("payload"))]
    for index, companion in enumerate(device.get("companions", ())):
        payloads.append((_item(entry, "companions", index), companion.payload))
    for owner, payload in payloads:
        if payload and payload.file:
            yield _item(owner, "payload"), "file", str(payload.file)


def _storable(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")


def pack(job: Job) -> bytes:
    """Raises SetupError."""
    job.load_profiles()
    packer, buffer = _Packer(), io.BytesIO()
    try:
        files = (name for name in job.profiles if not locations.bundled_path(name))
        names = {name: packer.profile(Path(name).resolve()) for name in files}
        names |= {name: packer.suite(Path(name)) for name in job.suites}
    except OSError as error:
        raise SetupError(
            f"Cannot read {error.filename}: {error.strerror}. The board needs a copy of it."
        ) from None
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {_NAMES: json.dumps(names).encode(), **packer.files}.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def unpack(upload: bytes, records: bytes, out: Path) -> None:
    """Fills `out` with the files, and with the journal, whose job is changed to name them."""
    folder = out / "files"
    with zipfile.ZipFile(io.BytesIO(upload)) as archive:
        archive.extractall(folder)
    names = json.loads((folder / _NAMES).read_bytes())
    first, _, rest = records.partition(b"\n")
    begin = json.loads(first)
    for key in ("profiles", "suites"):
        begin["job"][key] = [str(folder / names[n]) if n in names else n for n in begin["job"][key]]
    first = json.dumps(begin, separators=(",", ":")).encode()
    (out / journal.NAME).write_bytes(first + b"\n" + rest)
