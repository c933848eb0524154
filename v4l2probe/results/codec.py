"""The model as JSON values, and back. The journal and results.json share this encoding.

Default values are left out. Decoding checks every type, so that no report has to, and ignores
fields that it does not know, so that a later release can add some.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any, TypeVar

from v4l2probe.results.model import (
    Call,
    Clause,
    DeviceRecord,
    Key,
    PlannedKnown,
    Result,
    Run,
    Settled,
    Severity,
    Stale,
    Status,
    Thumbnail,
    Wanted,
)

SCHEMA = 1
REMEDY = "Use an intact copy, and a v4l2probe at least as new as the one that wrote it."
"""For a file that is `Malformed`."""
_DEEPEST = 32
_LONGEST_SECONDS = 1e12
_STATUSES = {status.value: status for status in Status}
_SEVERITIES = {severity.value: severity for severity in Severity}
_T = TypeVar("_T")
Decoder = Callable[[Any], _T]


class Malformed(ValueError):
    """A value is not what the schema says."""


def encode(value: object) -> Any:
    """The `default` hook of a JSON encoder: one level of a model object."""
    kind = type(value)
    if kind in _FIELDS:
        blank = _BLANKS[kind]
        return {name: member for name, member in vars(value).items() if member != blank[name]}
    if hasattr(value, "items"):
        return dict(value.items())
    raise TypeError(f"{kind.__name__} cannot be written as JSON")


def decode(kind: type[_T], value: Any) -> _T:
    """Builds a model object, or raises `Malformed`."""
    decoders = _FIELDS[kind]
    # As pickle does: a frozen class's own __init__ would take most of the time that loading takes.
    made = object.__new__(kind)
    found = vars(made)
    found.update(_BLANKS[kind])
    for name, member in _typed(value, dict, "an object").items():
        if decoder := decoders.get(name):
            try:
                found[name] = member if decoder is text and type(member) is str else decoder(member)
            except Malformed as error:
                raise Malformed(f"{name}: {error}") from None
    for name in _REQUIRED[kind]:
        if name not in value:
            raise Malformed(f"{name} is missing")
    return made


def field(record: dict[str, Any], name: str, decoder: Decoder[_T], default: Any = None) -> _T:
    """Decodes one member of an object, and names it in any complaint."""
    if name not in record and default is None:
        raise Malformed(f"{name} is missing")
    try:
        return decoder(record.get(name, default))
    except Malformed as error:
        raise Malformed(f"{name}: {error}") from None


def check_schema(record: dict[str, Any]) -> None:
    schema = field(record, "schema", integer)
    if schema > SCHEMA:
        raise Malformed(
            f"it has schema {schema}, so a newer v4l2probe wrote it; this reads {SCHEMA}"
        )
    if schema < 1:
        raise Malformed(f"there is no schema {schema}")


def _typed(value: Any, kind: type[_T], what: str) -> _T:
    if type(value) is not kind:
        raise Malformed(f"expected {what}")
    return value


def text(value: Any) -> str:
    if type(value) is not str:
        raise Malformed("expected text")
    return value


def integer(value: Any) -> int:
    if type(value) is not int or value.bit_length() > 64:
        raise Malformed("expected an integer of at most 64 bits")
    return value


def _flag(value: Any) -> bool:
    return _typed(value, bool, "true or false")


def seconds(value: Any) -> float:
    # Written this way round, the comparison also refuses NaN.
    if type(value) not in (int, float) or not abs(value) < _LONGEST_SECONDS:
        raise Malformed("expected a number of seconds")
    return float(value)


def key(value: Any) -> Key:
    if len(_typed(value, list, "a device and an id")) != 2:
        raise Malformed("expected a device and an id")
    return text(value[0]), text(value[1])


def opaque(value: Any) -> dict[str, Any]:
    """Any object that is shallow enough to be written out again."""
    level: list[Any] = [_typed(value, dict, "an object")]
    for _ in range(_DEEPEST):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if isinstance(child, dict | list)
        ]
    if level:
        raise Malformed("nested too deeply")
    return dict(value)


def _status(value: Any) -> Status:
    if text(value) not in _STATUSES:
        raise Malformed(f"expected one of {', '.join(_STATUSES)}")
    return _STATUSES[value]


def _severity(value: Any) -> Severity | None:
    """One that a later release adds is worked out afresh."""
    return _SEVERITIES.get(text(value))


def _members(value: Any) -> dict[str, int | str]:
    for member in _typed(value, dict, "an object").values():
        if not isinstance(member, (int, str, float)):
            raise Malformed("expected numbers or text")
    return dict(value)


def many(decoder: Decoder[_T]) -> Decoder[tuple[_T, ...]]:
    return lambda value: tuple(map(decoder, _typed(value, list, "a list")))


def one(kind: type[_T]) -> Decoder[_T]:
    return lambda value: decode(kind, value)


def _named(decoder: Decoder[_T]) -> Decoder[dict[str, _T]]:
    return lambda value: {k: decoder(v) for k, v in _typed(value, dict, "an object").items()}


def _optional(decoder: Decoder[_T]) -> Decoder[_T | None]:
    return lambda value: None if value is None else decoder(value)


def _texts(*names: str) -> dict[str, Decoder[Any]]:
    return dict.fromkeys(names, text)


_FIELDS: dict[type, dict[str, Decoder[Any]]] = {
    Clause: {
        **_texts("id", "text", "url", "page", "divergence"),
        "convention": _flag,
        "severity": _optional(_severity),
    },
    Call: {
        **_texts("name", "text", "errno"),
        "fd": integer,
        "result": _optional(integer),
        "time": seconds,
        "given": _members,
        "got": _members,
    },
    Wanted: {
        **_texts("field", "relation"),
        "call": integer,
        "errnos": many(text),
        "mask": integer,
        "value": integer,
    },
    Thumbnail: {**_texts("label", "rgb"), "width": integer, "height": integer},
    Result: {
        **_texts("id", "device", "message", "unreplayable", "kernel_log", "stack"),
        **_texts("reason", "link", "finding"),
        "severity": _optional(_severity),
        "status": _status,
        "clauses": many(text),
        "duration": seconds,
        "notes": many(text),
        "calls": many(one(Call)),
        "wanted": _optional(one(Wanted)),
        "intervals": many(seconds),
        "pictures": many(one(Thumbnail)),
        "rounds": _named(integer),
    },
    DeviceRecord: {
        **_texts("name", "path", "driver", "card", "bus_info", "version", "role", "profile"),
        "capabilities": opaque,
        "feeder": opaque,
    },
    Stale: _texts("check", "profile", "reason"),
    PlannedKnown: {**_texts("check", "profile", "reason"), "keys": many(key)},
    Settled: {
        **_texts("id", "message"),
        **dict.fromkeys(("clauses", "devices"), many(text)),
        "status": _status,
    },
    Run: {
        **_texts("version", "started", "kernel", "machine"),
        **dict.fromkeys(("profiles", "again", "notices", "problems"), many(text)),
        **dict.fromkeys(("strict", "quick"), _flag),
        "devices": many(one(DeviceRecord)),
        "clauses": _named(one(Clause)),
        "results": many(one(Result)),
        "stale": many(one(Stale)),
    },
}

_REQUIRED: dict[type, tuple[str, ...]] = {
    kind: tuple(f.name for f in fields(kind) if f.default is MISSING is f.default_factory)
    for kind in _FIELDS
}
_BLANKS: dict[type, dict[str, Any]] = {
    kind: vars(kind(**dict.fromkeys(_REQUIRED[kind], MISSING))) for kind in _FIELDS
}
