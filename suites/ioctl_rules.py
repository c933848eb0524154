"""What many ioctls have in common: enumerating, reserved members, strings and comparing."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Sequence
from errno import EINVAL
from functools import cache
from typing import Any

from v4l2probe import Answer, Failed, Ioctl, Node, expect, expect_errno, expect_member
from v4l2probe.raw import argument_for

OTHER_OUTPUTS = "the other outputs were left out: switching to them needs --destructive"
MOST_ITEMS = 4096
"""An enumeration that goes on past this is taken never to end."""
# One is negative as an int, and the other is 0 in 8 or 16 bits.
_HUGE_INDICES = (0xFFFFFFFF, 0x10000)


def expect_enumeration(node: Node, request: Ioctl, /, **members: int) -> list[Any]:
    """The entries from index 0 until EINVAL, which may be none. No later index gives another."""
    entries: list[Any] = []
    while (answer := node.attempt(request, index=len(entries), **members)).ok:
        for name, value in {"index": len(entries), **members}.items():
            if getattr(answer.argument, name) != value:
                expect_member(answer, name, "==", value)
        entries.append(answer.argument)
        expect(len(entries) < MOST_ITEMS, f"{request.name} had not ended at index {MOST_ITEMS}")
    expect_errno(answer, EINVAL)
    for index in (len(entries) + 1, *_HUGE_INDICES):
        expect_errno(node.attempt(request, index=index, **members), EINVAL)
    return entries


def _leaves(owner: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each member by its path. Unions are not entered, since one cannot tell which arm is meant."""
    for name, *_ in owner._fields_:
        value = getattr(owner, name)
        if isinstance(value, ctypes.Structure):
            yield from _leaves(value, f"{prefix}{name}.")
        elif isinstance(value, ctypes.Array) and name.startswith("reserved"):
            yield from ((f"{prefix}{name}[{n}]", item) for n, item in enumerate(value))
        else:
            yield f"{prefix}{name}", value


@cache
def _reserved_bits(structure: Any) -> int:
    """Those of the members called reserved, in the structure read as one number."""
    bits = 0
    for name, kind, *_ in structure._fields_:
        place = getattr(structure, name)
        if issubclass(kind, ctypes.Structure):
            bits |= _reserved_bits(kind) << 8 * place.offset
        elif name.startswith("reserved"):
            bits |= (1 << 8 * place.size) - 1 << 8 * place.offset
    return bits


def expect_zeroed(answer: Answer, within: str = "") -> None:
    """The call succeeded, and every member called reserved is zero.

    `within` is the path of a union's arm, such as "fmt.vbi", to look at instead of the whole.
    """
    expect_errno(answer, 0)
    owner = answer.argument
    for step in filter(None, within.split(".")):
        owner = getattr(owner, step)
    if not (reserved := _reserved_bits(owner.__class__)):
        raise TypeError(f"{type(owner).__name__} has no reserved member")
    if not int.from_bytes(bytes(owner), "little") & reserved:
        return
    for path, value in _leaves(owner, f"{within}." if within else ""):
        if value and path.rpartition(".")[2].startswith("reserved"):
            seen = f"{answer.name} leaves {path} at {value:#x}; expected 0"
            expect_member(answer, path, "==", 0, seen=seen)
            raise Failed(seen)


def expect_reserved_zeroed(node: Node, request: Ioctl, /, **members: int) -> Any:
    """Makes the call with every byte but `members` 0xff, and returns the argument.

    Only for pages that have the driver zero them. Where that is left to the application alone, a
    driver may hand them back as they came, or refuse the call.
    """
    answer = node.attempt(request, argument_for(request, 0xFF, **members))
    expect_zeroed(answer)
    return answer.argument


def expect_text(structure: Any, member: str) -> str:
    """A string member is terminated, not empty, and UTF-8. Returns it."""
    place = getattr(type(structure), member)
    raw, terminator, _ = bytes(structure)[place.offset : place.offset + place.size].partition(b"\0")
    name = f"{type(structure).__name__}.{member}"
    expect(terminator, f"{name} has no terminating NUL: {raw!r}")
    expect(raw, f"{name} is empty")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        raise Failed(f"{name} is not UTF-8: {raw!r}") from None


def differences(before: Any, after: Any, ignoring: Sequence[str] = ()) -> str:
    """How two arguments of one type differ, in words. Empty if they do not."""
    if bytes(before) == bytes(after):
        return ""
    if not isinstance(before, ctypes.Structure):
        return f"{after.value} instead of {before.value}"
    changes = []
    for (path, old), (_, new) in zip(_leaves(before), _leaves(after), strict=True):
        if any(path.startswith(prefix) for prefix in ignoring):
            continue
        if isinstance(old, ctypes.Array | ctypes.Union):
            changes += [f"another {path.lstrip('_')}"] if bytes(old) != bytes(new) else []
        elif old != new:
            changes.append(f"{path} {new!r} instead of {old!r}")
    return ", ".join(changes)
