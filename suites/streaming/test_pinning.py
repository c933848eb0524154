"""Whether STREAMOFF lets go of the application's memory."""

import mmap
from dataclasses import dataclass
from pathlib import Path

from v4l2probe import STREAMS, Divergent, Memory, Queue, Untested, checks, expect, untested_unless

from .marks import mark

SAMPLES = 4


@dataclass(frozen=True)
class PinCounts:
    """The whole system's counts of pages."""

    acquired: int
    held: int


def sample() -> PinCounts:
    try:
        # Until this is read, each processor keeps its share of the counts to itself.
        Path("/proc/sys/vm/stat_refresh").read_bytes()
        counters = dict(line.split() for line in Path("/proc/vmstat").read_text().splitlines())
        acquired = int(counters["nr_foll_pin_acquired"])
        return PinCounts(acquired, acquired - int(counters["nr_foll_pin_released"]))
    except (OSError, KeyError):
        raise Untested("counting pinned pages needs root, and Linux 5.7 or later") from None


def count_pins() -> PinCounts:
    """Direct I/O pins pages too, but only for a moment, so the lowest count is the lasting one."""
    return min((sample() for _ in range(SAMPLES)), key=lambda pins: pins.held)


@checks("streamoff.unlocks-userptr", each=STREAMS.using(Memory.USERPTR), alone=True)
def test_pages_are_unpinned(queue: Queue) -> None:
    """Catches a driver that keeps pages pinned even after the buffers are freed."""
    # Untouched memory is the shared zero page, which is never pinned.
    mark(queue)
    pages = sum(-(-p.length // mmap.PAGESIZE) for buffer in queue.buffers for p in buffer.planes)
    before = count_pins()
    queue.start()
    untested_unless(queue.await_finished(), "poll() never announces a finished buffer")
    during = count_pins()

    queue.stream_off()

    kept = count_pins().held - before.held
    queue.request(0)
    freed = count_pins()
    pinned, leaked = during.held - before.held, freed.held - before.held
    untested_unless(pinned > 0, "the driver pins no pages in a way that the kernel counts")
    # A decoder's set-up has pinned a buffer already, so the last count may be below the first. And
    # any count may include a page or two of somebody else's.
    if kept > pinned // 2 and leaked <= pinned // 8:
        raise Divergent(f"{kept} pages stayed pinned until REQBUFS(0)")
    untested_unless(
        max(kept, leaked) <= 0 or (pinned <= pages and freed.acquired == during.acquired),
        "another program is pinning pages too, and the count is system-wide",
    )
    expect(leaked <= 0, f"{leaked} pages stay pinned for good")
    expect(kept <= 0, f"{kept} of {pinned} pages stayed pinned")
