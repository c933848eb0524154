"""Asks kmemleak what was lost during a check, by Documentation/dev-tools/kmemleak.rst."""

import re
import time
from collections import Counter
from pathlib import Path
from threading import get_native_id

from v4l2probe import Bench, expect

from .stacks import driver_frame

KMEMLEAK = Path("/sys/kernel/debug/kmemleak")
MIN_AGE = 5.1
"""kmemleak reports nothing that is younger than five seconds."""
SCAN_SECONDS = 30
OBJECT = r'\(size (\d+)\):\s+comm ".*", pid (\d+), jiffies (\d+)((?:.*\n(?!unreferenced))*.*)'


def jiffies() -> int:
    found = re.search(r"(?m)^jiffies: (\d+)", Path("/proc/timer_list").read_text())
    if not found:
        raise OSError("no jiffies in /proc/timer_list")
    return int(found[1])


def lost_since(report: str, since: int, pid: int | None) -> Counter[str]:
    """Bytes, by the function of a driver or of the media core that allocated them."""
    lost: Counter[str] = Counter()
    for size, owner, born, stack in re.findall(OBJECT, report):
        # A 32-bit kernel's count wraps five minutes after the boot.
        is_new = (int(born) - since) % 2**32 < 2**31
        if is_new and pid in (None, int(owner)) and (function := driver_frame(stack)):
            lost[function] += int(size)
    return lost


class LeakWatch:
    """Begins when it is made. Unless the check runs `alone`, it sees only this thread's leaks."""

    def __init__(self, bench: Bench, *, alone: bool) -> None:
        self._bench, self._pid = bench, None if alone else get_native_id()
        self.obstacle = ""
        try:
            # This changes nothing, and is refused if kmemleak has turned itself off.
            KMEMLEAK.write_text("stack=on")
            self._since = jiffies()
        except OSError:
            self.obstacle = "needs root, and a kernel whose CONFIG_DEBUG_KMEMLEAK is switched on"

    def _scan(self) -> Counter[str]:
        self._bench.allow(SCAN_SECONDS * self._bench.slowness)
        KMEMLEAK.write_text("scan")
        return lost_since(KMEMLEAK.read_text(errors="replace"), self._since, self._pid)

    def expect_none(self) -> None:
        """Call it once everything is closed."""
        old_enough = time.monotonic() + MIN_AGE
        # An object is reported only when a second scan finds it unchanged.
        self._scan()
        time.sleep(max(0, old_enough - time.monotonic()))
        if lost := self._scan():
            # A scan misses a pointer that is being moved, but not twice.
            lost &= self._scan()
        places = ", ".join(f"{function}()" for function in sorted(lost))
        expect(not lost, f"memory from {places} is leaked: {lost.total()} bytes, by kmemleak")
