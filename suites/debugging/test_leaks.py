"""Whether streaming gives the kernel's memory back."""

from v4l2probe import QUEUES, Bench, Memory, Only, Untested, checks, untested_unless

from .kmemleak import LeakWatch


def stream(bench: Bench, memory: Memory, *, stop: bool) -> None:
    bench.allow(bench.patience / 2)
    with bench.scratch() as fresh:
        queue = fresh.prime(fresh.queue(memory=memory))
        queue.start()
        queue.cycle(2)
        if not stop:
            queue.node.close()


@checks("close.no-leak", each=QUEUES, only=Only.KMEMLEAK, alone=True)
def test_streaming_leaks_nothing(bench: Bench) -> None:
    """Catches a driver that allocates for each handle, buffer, start or frame, and never frees."""
    leaks = LeakWatch(bench, alone=True)
    untested_unless(not leaks.obstacle, leaks.obstacle)
    assert bench.variant.queue

    for memory in bench.variant.queue.memories or [Memory.MMAP]:
        try:
            bench.warm_up(memory=memory)
        except Untested as obstacle:
            if memory is bench.variant.memory:
                raise
            bench.note(f"{memory.name} was left out: {obstacle}")
            continue
        # A stale pointer often hides the latest object from kmemleak.
        for stop in (True, False, True, False):
            stream(bench, memory, stop=stop)
    bench.node.close()

    leaks.expect_none()
