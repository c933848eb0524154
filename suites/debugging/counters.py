"""Finds a leak by the counters that every kernel has. They are system-wide, and noisy."""

import re
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from v4l2probe import Failed, Untested

FLOORS = {"VmallocUsed": 4, "SUnreclaim": 64}
"""The least growth in kB that counts as such. Slabs come in pieces of up to 32 kB."""
NOISE = 64
"""In kB. A thread's stack, or a slab, may come or go at any time."""
PERIODS = 1, 2, 1, 3, 2
"""How often the work is done in each. They vary, so that no other program keeps in step."""
CHANCES_TO_REST = 3
GRACE = 0.1
"""What a thread or a file leaves behind is freed after a grace period of RCU."""
LATE_FREES = 11.0
"""kfree_rcu() may put a free off for five seconds, and CONFIG_RCU_LAZY for ten."""


class Counters:
    floors: Mapping[str, float] = FLOORS

    def read(self) -> Mapping[str, float]:
        with suppress(OSError):
            # Until root reads this, each processor keeps its share of the counts to itself.
            Path("/proc/sys/vm/stat_refresh").read_bytes()
        try:
            found = dict(re.findall(r"(\w+): +(\d+) kB", Path("/proc/meminfo").read_text()))
            return {name: int(found[name]) for name in FLOORS}
        except (OSError, KeyError):
            raise Untested("needs /proc/meminfo, or root and CONFIG_DEBUG_KMEMLEAK") from None

    def keeps_freed_slabs(self) -> bool:
        """KASAN's quarantine grows just as a leak does."""
        try:
            return b" kasan_quarantine_put\n" in Path("/proc/kallsyms").read_bytes()
        except OSError:
            return False

    wait, now = staticmethod(time.sleep), staticmethod(time.monotonic)


def _change(counters: Counters, before: Mapping[str, float]) -> dict[str, float]:
    return {name: now - before[name] for name, now in counters.read().items()}


def _working(counters: Counters, work: Callable[[], None], times: int) -> dict[str, float]:
    """Each counter's change in kB, for each time."""
    before = counters.read()
    for _ in range(times):
        work()
    first = _change(counters, before)
    if any(first[name] >= floor * times for name, floor in counters.floors.items()):
        counters.wait(GRACE)
        first = {name: min(first[name], now) for name, now in _change(counters, before).items()}
    return {name: change / times for name, change in first.items()}


def _idling(counters: Counters, seconds: float, allow: Callable[[float], None]) -> dict[str, float]:
    before = counters.read()
    allow(seconds)
    counters.wait(seconds)
    return _change(counters, before)


def _noisy(counters: Counters, changes: Mapping[str, float]) -> set[str]:
    return {name for name, kb in changes.items() if abs(kb) >= max(counters.floors[name], NOISE)}


def _drift_error(names: Iterable[str]) -> Untested:
    return Untested(f"{' and '.join(sorted(names))} changed while the device was idle, too")


def expect_level(
    counters: Counters, work: Callable[[], None], what: str, allow: Callable[[float], None]
) -> None:
    """Does the work once, and again only for as long as a counter grows in step with it.

    A leak grows in each period of work, in none of the idle ones between, and stays.
    """
    rates: dict[str, list[float]] = {name: [] for name in counters.floors}
    drifting: set[str] = set()
    uneven: set[str] = set()
    start = counters.read()
    for period, times in enumerate(PERIODS):
        started = counters.now()
        found = _working(counters, work, times)
        seconds = counters.now() - started
        rates = {
            n: [*seen, found[n]] for n, seen in rates.items() if found[n] >= counters.floors[n]
        }
        # The first period may fill a cache.
        uneven |= {n for n, r in rates.items() if period and max(r[1:]) > 2 * min(r[1:])}
        if not rates:
            # Unless what moved a counter has come to rest, it may have hidden a leak.
            noisy = _noisy(counters, found)
            for _ in range(CHANCES_TO_REST):
                noisy = noisy and noisy & _noisy(counters, _idling(counters, seconds, allow))
            if noisy:
                raise _drift_error(noisy)
            return
        if period:
            drift = _idling(counters, seconds, allow)
            drifting |= {name for name in rates if 4 * drift[name] >= found[name] * times}

    _idling(counters, LATE_FREES, allow)
    kept = _change(counters, start)
    leaks = {n: min(r[1:]) for n, r in rates.items() if 2 * kept[n] >= min(r[1:]) * sum(PERIODS)}
    if leaks.keys() - {"VmallocUsed"} and counters.keeps_freed_slabs():
        leaks = {name: rate for name, rate in leaks.items() if name == "VmallocUsed"}
    for name, rate in leaks.items():
        if name not in drifting | uneven:
            size = f"{rate:.0f} kB" if rate >= 4 else f"{1024 * rate:.0f} bytes"
            raise Failed(f"kernel memory is leaked: {name} grows by {size} for {what}")
    if leaks.keys() & drifting:
        raise _drift_error(leaks.keys() & drifting)
    if leaks:
        raise Untested(f"{' and '.join(sorted(leaks))} grew with the work, but not in step with it")
