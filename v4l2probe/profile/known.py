"""Whether a profile lists a failure as known."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase

from v4l2probe.profile.model import Known, Profile
from v4l2probe.results.model import covers
from v4l2probe.results.run_state import KERNEL, UNATTRIBUTED

_Version = tuple[int, ...]
_Comparison = Callable[[_Version, _Version], bool]

_VERSION = r"[0-9]{1,9}(?:\.[0-9]{1,9}){0,2}"
_COMPARISONS: dict[str, _Comparison] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "!=": operator.ne,
    "==": operator.eq,
    "=": operator.eq,
    "": operator.eq,
}


def entries_for(owner: str, profiles: Iterable[Profile]) -> tuple[Known, ...]:
    """Those of a device's own profile, and of any that names no device."""
    return tuple(e for p in profiles if p.name == owner or not p.devices for e in p.known)


def find(
    entries: Iterable[Known], device: str, check_id: str, message: str, kernel_release: str
) -> Known | None:
    """The first entry that excuses this failure."""
    for entry in entries:
        if applies(entry, device, check_id, kernel_release) and _quotes(entry, message):
            return entry
    return None


def _quotes(entry: Known, message: str) -> bool:
    """`seen` may spell a call with names, as reports do, or with numbers, as the journal does."""
    if entry.seen in message:
        return True
    from v4l2probe.uapi.names import named

    # It may be from a release that had fewer names.
    return any(quote in named(message) for quote in (entry.seen, named(entry.seen)))


def find_report(entries: Iterable[Known], text: str, kernel_release: str) -> Known | None:
    """The first entry that quotes a kernel report which belongs to no check."""
    quoting = (entry for entry in entries if entry.seen)
    return find(quoting, KERNEL, f"{UNATTRIBUTED}1", text, kernel_release)


def applies(entry: Known, device: str, check_id: str, kernel_release: str) -> bool:
    """Whether the entry expects this check to fail, whatever the message."""
    return (
        covers(entry.check, check_id)
        and fnmatchcase(device, entry.device)
        and within(entry.kernels, kernel_release)
    )


def parse_bounds(kernels: str) -> list[tuple[_Comparison, _Version]]:
    """Raises ValueError with what is wrong with the text."""
    bounds = []
    for part in kernels.split(","):
        if not (found := re.fullmatch(rf"([<>=]=?|!=|)\s*({_VERSION})", part.strip())):
            raise ValueError("is not a list of version bounds")
        bounds.append((_COMPARISONS[found[1]], _numbers(found[2])))
    if sum(compare is operator.eq for compare, _ in bounds) > 1:
        raise ValueError("fits no kernel, because every bound must hold")
    return bounds


def _numbers(version: str) -> _Version:
    return tuple(int(part) for part in version.split("."))


def within(kernels: str, release: str) -> bool:
    if not kernels:
        return True
    if not (found := re.match(_VERSION, release)):
        return False
    running = (*_numbers(found[0]), 0, 0)
    # A bound names a whole series: 6.12.121 is 6.12, neither below it nor above it.
    return all(compare(running[: len(bound)], bound) for compare, bound in parse_bounds(kernels))
