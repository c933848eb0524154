"""Whether STREAMOFF lets go of the application's memory."""

import mmap
from dataclasses import dataclass
from pathlib import Path

from v4l2probe import STREAMS, Bench, Divergent, Memory, Untested, checks, expect, untested_unless

from .marks import mark

SAMPLES, ROUNDS = 4, 3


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


@dataclass(frozen=True)
class Round:
    """Pages beyond those from before there were buffers."""

    streaming: int
    stopped: int
    freed: int
    disturbed: bool
    """Somebody else was seen to pin pages."""

    @property
    def is_clear(self) -> bool:
        """Nothing leaked, and STREAMOFF did as the text says or as videobuf2 does."""
        return self.freed <= 0 and not 0 < self.stopped <= self.streaming // 2


def stream_once(bench: Bench) -> Round:
    with bench.scratch() as scratch:
        before = count_pins()
        queue = scratch.prime(scratch.queue())
        # Untouched memory is the shared zero page, which is never pinned.
        mark(queue)
        pages = sum(-(-p.length // mmap.PAGESIZE) for each in queue.buffers for p in each.planes)
        queue.start()
        untested_unless(queue.await_finished(), "poll() never announces a finished buffer")
        during = count_pins()
        queue.stream_off()
        stopped = count_pins()
        queue.request(0)
        freed = count_pins()
    held = [each.held - before.held for each in (during, stopped, freed)]
    return Round(held[0], held[1], held[2], held[0] > pages or freed.acquired != during.acquired)


@checks("streamoff.unlocks-userptr", each=STREAMS.using(Memory.USERPTR), alone=True)
def test_pages_are_unpinned(bench: Bench) -> None:
    """Catches a driver that keeps even one page pinned after the buffers are freed."""
    bench.warm_up()

    rounds = [stream_once(bench)]
    # Any count may include a page of somebody else's, but a leak comes in every round.
    while len(rounds) < ROUNDS and not rounds[-1].is_clear:
        bench.allow(bench.patience)
        rounds.append(stream_once(bench))

    last = rounds[-1]
    untested_unless(last.streaming > 0, "the driver pins no pages in a way that the kernel counts")
    if not last.is_clear:
        steady = len({(each.stopped, each.freed) for each in rounds}) == 1
        untested_unless(
            steady or not any(each.disturbed for each in rounds),
            "another program is pinning pages too, and the count is system-wide",
        )
        expect(last.freed <= 0, f"{last.freed} pages stay pinned for good")
        expect(False, f"{last.stopped} of {last.streaming} pages stayed pinned")
    if last.stopped > 0:
        raise Divergent(f"{last.stopped} pages stayed pinned until REQBUFS(0)")
