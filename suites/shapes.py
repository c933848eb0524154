"""What many ioctls have in common: enumerating, reserved members, strings and comparing."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from errno import EINVAL
from typing import Any

from v4l2probe.check import Failed, expect, expect_errno, expect_member
from v4l2probe.check.expectations import held_back
from v4l2probe.device.node import MOST_ITEMS, Node, argument_for
from v4l2probe.uapi.ioctls import Ioctl
from v4l2probe.uapi.trace import Answer

# One is negative as an int, and the other is 0 in 8 or 16 bits.
_HUGE_INDICES = (0xFFFFFFFF, 0x10000)


def expect_enumeration(node: Node, request: Ioctl, /, **members: int) -> list[Any]:
    """The entries from index 0 until EINVAL, which may be none. No later index gives another."""
    entries: list[Any] = []
    while (answer := node.attempt(request, index=len(entries), **members)).ok:
        for name, value in {"index": len(entries), **members}.items():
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


def expect_zeroed(answer: Answer, within: str = "") -> None:
    """The call succeeded, and every member called reserved is zero.

    `within` is the path of a union's arm, such as "fmt.vbi", to look at instead of the whole.
    """
    expect_errno(answer, 0)
    owner = answer.argument
    for step in filter(None, within.split(".")):
        owner = getattr(owner, step)
    leaves = _leaves(owner, f"{within}." if within else "")
    reserved = [leaf for leaf in leaves if leaf[0].rpartition(".")[2].startswith("reserved")]
    if not reserved:
        raise TypeError(f"{type(owner).__name__} has no reserved member")
    for path, value in reserved:
        if value:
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


@contextmanager
def under(clause: str) -> Iterator[None]:
    """In a check of several clauses, what fails in this block breaks this one alone."""
    earlier = len(held_back())
    try:
        yield
    except Failed as failure:
        failure.clause = failure.clause or clause
        raise
    finally:
        for held in held_back()[earlier:]:
            held.clause = held.clause or clause
