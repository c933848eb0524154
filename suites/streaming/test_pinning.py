"""Whether STREAMOFF lets go of the application's memory."""

import mmap
from dataclasses import dataclass
from pathlib import Path

from v4l2probe.check import STREAMS, Divergent, Untested, checks, expect, untested_unless
from v4l2probe.device.queue import Queue
from v4l2probe.uapi.constants import Memory

from .marks import mark


@dataclass(frozen=True)
class Pins:
    """The whole system's counts of pages."""

    acquired: int
    held: int


def count_pins() -> Pins:
    try:
        # Until this is read, each processor keeps its share of the counts to itself.
        Path("/proc/sys/vm/stat_refresh").read_bytes()
        counters = dict(line.split() for line in Path("/proc/vmstat").read_text().splitlines())
        acquired = int(counters["nr_foll_pin_acquired"])
        return Pins(acquired, acquired - int(counters["nr_foll_pin_released"]))
    except (OSError, KeyError):
        raise Untested("counting pinned pages needs root, and Linux 5.7 or later") from None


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
    pinned = during.acquired - before.acquired
    untested_unless(pinned, "the driver pins no pages in a way that the kernel counts")
    untested_unless(
        pinned <= pages and freed.acquired == during.acquired,
        "another program is pinning pages too, and the count is system-wide",
    )
    expect(freed.held <= before.held, f"{freed.held - before.held} pages stay pinned for good")
    if kept == pinned:
        raise Divergent(f"{kept} pages stayed pinned until REQBUFS(0)")
    expect(kept <= 0, f"{kept} of {pinned} pages stayed pinned")
