"""Validators that turn a document's text into values, and the shapes that hold them.

Lists and tables stop at their first fault: only one is reported, and a suggestion is slow to find.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from voluptuous import Invalid, Required, Schema

from v4l2probe.profile.document import shown
from v4l2probe.profile.locations import fold

Validator = Callable[[Any], Any]

_INTEGER = re.compile(r"[-+]?(0[xX][0-9a-fA-F]{1,16}|[0-9]{1,20})")
_DECIMAL = r"[0-9]{1,9}(?:\.[0-9]{0,20})?|\.[0-9]{1,20}"
_RATIO = re.compile(rf"\+?({_DECIMAL})(?: */ *([1-9][0-9]{{0,8}}))?")
_UNSAFE = re.compile("[\0\ud800-\udfff]")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_MAX_LISTED = 20


def suggestion(word: str, choices: Collection[str]) -> str:
    """The remedy for a word that is not one of the choices."""
    by_folded = {fold(choice): choice for choice in choices}
    few = len(choices) <= _MAX_LISTED
    nearest = difflib.get_close_matches(fold(word[:80]), by_folded, 1, 0.6 if few else 0)
    if nearest:
        return f"did you mean '{by_folded[nearest[0]]}'?"
    return f"use one of: {', '.join(choices)}"


def verbatim(value: Any) -> str:
    if value is None:
        raise Invalid("has no value; give one, in quotes if it is null, ~ or starts with #")
    if not isinstance(value, str):
        found = "a list" if isinstance(value, list) else "a mapping"
        raise Invalid(f"expected one value, found {found}; quote text that has [, {{ or ': ' in it")
    if _UNSAFE.search(value):
        raise Invalid("has a NUL or half a surrogate pair in it; remove that")
    return str(value)


def text(value: Any) -> str:
    stripped = verbatim(value).strip()
    if not stripped:
        # Unquoted, `>6` is the header of an empty block.
        raise Invalid("is empty; give a value, in quotes if it starts with > or |")
    return stripped


def prose(value: Any) -> str:
    return "" if value is None else verbatim(value).strip()


def pattern(expression: str, remedy: str) -> Callable[[Any], str]:
    def validate(value: Any) -> str:
        word = text(value)
        if not re.fullmatch(expression, word):
            raise Invalid(f"{shown(word)} is not allowed; {remedy}")
        return word

    return validate


def choice(what: str, choices: Collection[str]) -> Callable[[Any], str]:
    by_folded = {fold(each): each for each in choices}

    def validate(value: Any) -> str:
        word = text(value)
        if fold(word) not in by_folded:
            raise Invalid(f"unknown {what} {shown(word)}; {suggestion(word, choices)}")
        return by_folded[fold(word)]

    return validate


def is_integer(word: str) -> bool:
    return _INTEGER.fullmatch(word) is not None


def is_boolean(word: str) -> bool:
    return fold(word) in _BOOLEANS


def integer(lowest: int, highest: int) -> Callable[[Any], int]:
    def validate(value: Any) -> int:
        word = text(value)
        if not is_integer(word):
            raise Invalid(f"{shown(word)} is not a whole number; write it like 640 or 0x280")
        if re.match("[-+]?0+[1-9]", word):
            raise Invalid(f"{shown(word)} could be octal or decimal; drop the leading zero")
        result = int(word, 0)
        if not lowest <= result <= highest:
            raise Invalid(f"{word} is out of range; give a number from {lowest} to {highest}")
        return result

    return validate


def positive(highest: int) -> Callable[[Any], float]:
    def validate(value: Any) -> float:
        word = text(value)
        if not (found := _RATIO.fullmatch(word)):
            raise Invalid(f"{shown(word)} is not a positive number; write it like 2, 7.5 or 15/2")
        result = float(found[1]) / int(found[2] or 1)
        if not 0 < result <= highest:
            raise Invalid(f"{word} is out of range; give a number above 0, up to {highest}")
        return result

    return validate


def boolean(value: Any) -> bool:
    word = text(value)
    if not is_boolean(word):
        raise Invalid(f"{shown(word)} is not a boolean; write true or false")
    return _BOOLEANS[fold(word)]


def _at(key: str | int, validator: Validator, value: Any) -> Any:
    try:
        return validator(value)
    except Invalid as error:
        error.prepend([key])
        raise


def items(validator: Validator) -> Callable[[Any], tuple[Any, ...]]:
    """A list. One item may stand for a list of one, and nothing for an empty list."""

    def validate(value: Any) -> tuple[Any, ...]:
        if isinstance(value, list):
            return tuple(_at(index, validator, each) for index, each in enumerate(value))
        return () if value is None else (validator(value),)

    return validate


def table(keys: Validator, values: Validator) -> Callable[[Any], dict[Any, Any]]:
    """A mapping whose keys are all of one kind, as are its values."""

    def validate(value: Any) -> dict[Any, Any]:
        if value is not None and not isinstance(value, dict):
            found = "a list" if isinstance(value, list) else shown(value)
            raise Invalid(f"expected a mapping, found {found}; write it as `key: value`")
        result = {}
        for written, each in (value or {}).items():
            key = _at(written, keys, written)
            if key in result:
                raise Invalid("duplicate key, given above in another spelling; keep one", [written])
            result[key] = _at(written, values, each)
        return result

    return validate


def section(
    build: Callable[..., Any], fields: Mapping[str, Validator], required: Collection[str] = ()
) -> Validator:
    """A mapping with fixed keys, which become the keyword arguments of `build`."""
    spelling = table(choice("key", fields), lambda value: value)
    schema = Schema(
        {
            Required(key, "is missing; add it") if key in required else key: validator
            for key, validator in fields.items()
        }
    )

    def validate(value: Any) -> Any:
        checked = schema(spelling(value))
        return build(**{key.replace("-", "_"): each for key, each in checked.items()})

    return validate
