"""Finds a leak by the counters that every kernel has. They are system-wide, and noisy."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from v4l2probe import Failed, Untested

FLOORS = {"VmallocUsed": 4, "SUnreclaim": 64}
"""The least growth in kB that counts as such. Slabs come in pieces of up to 32 kB."""
GRACE = 0.1
"""What a thread or a file leaves behind is freed after a grace period of RCU."""
LATE_FREES = 11.0
"""kfree_rcu() may put a free off for five seconds, and CONFIG_RCU_LAZY for ten."""


class Counters:
    def read(self) -> dict[str, int]:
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


def _growth(counters: Counters, work: Callable[[], None], times: int) -> dict[str, float]:
    """In kB for each time, of the counters that rose by their floor or more for each."""

    def risen() -> dict[str, float]:
        rates = {name: (now - before[name]) / times for name, now in counters.read().items()}
        return {name: rate for name, rate in rates.items() if rate >= FLOORS[name]}

    before = counters.read()
    for _ in range(times):
        work()
    if not (first := risen()):
        return {}
    counters.wait(GRACE)
    return {name: rate for name, rate in risen().items() if name in first}


def expect_level(
    counters: Counters, work: Callable[[], None], what: str, allow: Callable[[float], None]
) -> None:
    """Does the work once, and more often only for as long as a counter grows in step with it."""
    rates: dict[str, list[float]] = {name: [] for name in FLOORS}

    def grows(times: int) -> bool:
        nonlocal rates
        found = _growth(counters, work, times)
        rates = {name: [*seen, found[name]] for name, seen in rates.items() if name in found}
        # The first time may fill a cache.
        later = {name: seen[1:] or seen for name, seen in rates.items()}
        rates = {name: rates[name] for name, seen in later.items() if max(seen) <= 2 * min(seen)}
        return bool(rates)

    start, started = counters.read(), counters.now()
    if not (grows(1) and grows(2) and grows(4)):
        return
    worked, pause = counters.read(), max(LATE_FREES, counters.now() - started)
    allow(pause)
    counters.wait(pause)
    drift = {name: now - worked[name] for name, now in counters.read().items()}
    # What came back was not lost.
    rates = {n: seen for n, seen in rates.items() if -2 * drift[n] < worked[n] - start[n]}
    if "SUnreclaim" in rates and counters.keeps_freed_slabs():
        del rates["SUnreclaim"]
    if not (rates and grows(2)):
        return
    for name, seen in rates.items():
        if 4 * drift[name] < worked[name] - start[name]:
            raise Failed(f"kernel memory is leaked: {name} grows by {seen[2]:.0f} kB for {what}")
    raise Untested(f"{' and '.join(rates)} in /proc/meminfo grew while the device was idle, too")
