"""Edits of C source that do nothing until their bug is chosen at run time.

An edit names a function, and an anchor that occurs once in it. Any white space matches any other.
If a part of the anchor is between << and >>, the rest is only context.

    skip: STATEMENT                  is not run
    replace: EXPRESSION, with: C     has another value
    before: or after: TEXT, do: C    more statements are run there, where a statement may stand
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from v4l2probe.errors import SetupError

SWITCH = "put_back"
"""The module whose parameter `bug` chooses, and its function that says if a number is chosen."""

_CODE_KEYS = {"skip": None, "replace": "with", "before": "do", "after": "do"}
_FORMS = {
    "skip": "{{ if (!{on}) {old} }}",
    "replace": "({on} ? ({code}) : ({old}))",
    "before": "if ({on}) {{ {code} }} {old}",
    "after": "{old} if ({on}) {{ {code} }}",
}


@dataclass(frozen=True)
class Edit:
    file: str
    function: str
    action: str
    anchor: str
    code: str = ""

    @classmethod
    def parse(cls, written: Mapping[str, str]) -> Edit:
        place = written.get("in", "").split()
        for action, code in _CODE_KEYS.items():
            if set(written) == {"in", action, code} - {None} and len(place) == 2:
                text = written[code] if code else ""
                return cls(place[0], place[1], action, written[action], " ".join(text.split()))
        raise SetupError(f"{dict(written)} is no edit. See {__name__} for the forms.")

    def locate(self, source: str) -> tuple[int, int]:
        header = rf"^(?:\w[^\n(;]*[ *])?{re.escape(self.function)}\([^;{{]*\n\{{"
        body = re.search(rf"{header}(.*?)^\}}", source, re.MULTILINE | re.DOTALL)
        if body is None:
            raise LookupError(f"{self.file} has no function {self.function}()")
        marked = re.fullmatch(r"(.*)<<(.*)>>(.*)", self.anchor)
        parts = marked.groups() if marked else ("", self.anchor, "")
        left, middle, right = (r"\s+".join(map(re.escape, re.split(r"\s+", p))) for p in parts)
        found = list(re.compile(f"{left}({middle}){right}").finditer(source, *body.span(1)))
        if len(found) != 1:
            raise LookupError(
                f"`{self.anchor}` occurs {len(found)} times in {self.function}() of {self.file}"
            )
        return found[0].span(1)


def apply(source: str, edits: Iterable[tuple[str, int, Edit]]) -> str:
    """Takes each edit with its bug's name and number. Lines keep their numbers."""
    places: dict[tuple[int, int], list[tuple[str, int, Edit]]] = {}
    for name, number, edit in edits:
        try:
            places.setdefault(edit.locate(source), []).append((name, number, edit))
        except LookupError as error:
            raise SetupError(
                f"The bug {name} no longer fits the source: {error}. Correct it in bugs.yaml."
            ) from None
    pieces, done, previous = [f"int {SWITCH}(int number); "], 0, ""
    for (start, end), here in sorted(places.items()):
        if start < done:
            raise SetupError(f"Anchors of {previous} and {here[0][0]} overlap. Shorten one.")
        text = source[start:end]
        for _, number, edit in here:
            text = _FORMS[edit.action].format(on=f"{SWITCH}({number})", old=text, code=edit.code)
        pieces += [source[done:start], text]
        done, previous = end, here[0][0]
    return "".join([*pieces, source[done:]])
