"""Whether streaming gives the kernel's memory back."""

import time

from v4l2probe import (
    NONBLOCKING, QUEUES, Bench, Memory, Only, Refused, Stalled, Untested, checks, ioctls, syscalls,
)  # fmt: skip

from .counters import FLOORS, Counters, expect_level
from .kmemleak import LeakWatch

MOST_OPENS, SECONDS_TO_OPEN = 256, 0.05
LONG = 4
# Either queue of a memory-to-memory node starts both.
ONE_SIDE = QUEUES.where(
    lambda device, v: not (device.info.is_m2m and v.queue and v.queue.is_output), "no capture queue"
)


def stream(bench: Bench, memory: Memory, *, stop: bool) -> None:
    with bench.scratch() as fresh:
        queue = fresh.prime(fresh.queue(memory=memory))
        queue.start()
        queue.cycle(2)
        if not stop:
            queue.node.close()


def fail_to_start(bench: Bench) -> None:
    # The lever may need the check's own handle, on which a partner queue would stay started.
    if bench.levers.has("fail-next-start") and not bench.info.is_m2m:
        with bench.prime(bench.queue()) as queue:
            queue.enqueue_all()
            bench.levers.pull("fail-next-start")
            queue.node.attempt(ioctls.STREAMON, value=queue.type)
            bench.levers.release("fail-next-start")


def use(bench: Bench, memories: list[Memory]) -> None:
    """One stream of each memory type ends with STREAMOFF, and one with close()."""
    bench.allow(bench.patience * len(memories))
    try:
        with syscalls.aside():
            fail_to_start(bench)
            for memory in memories:
                stream(bench, memory, stop=True)
                stream(bench, memory, stop=False)
    except (Refused, Stalled) as error:
        # That breaks other clauses, whose checks say so.
        raise Untested(f"needs one stream after another, and got: {error}") from None


def reopen(bench: Bench, most: int, seconds: float = float("inf")) -> int:
    """Returns how many handles it opened and closed."""
    count, end = 0, time.monotonic() + seconds
    with syscalls.aside(), bench.scratch():
        while count < most and time.monotonic() < end:
            if not (answer := syscalls.open_node(bench.device.path, NONBLOCKING)).ok:
                break
            syscalls.close(answer.required())
            count += 1
    return count


def working_memories(bench: Bench) -> list[Memory]:
    assert bench.variant.queue
    working = []
    for memory in bench.variant.queue.memories or [Memory.MMAP]:
        try:
            bench.warm_up(memory=memory)
            working.append(memory)
        except Untested as obstacle:
            if memory is bench.variant.memory:
                raise
            bench.note(f"{memory.name} was left out: {obstacle}")
    return working


def expect_level_counters(bench: Bench, memories: list[Memory], uses: int) -> None:
    # A handle is cheap on most devices, so a small leak in each can be made to add up.
    opens = reopen(bench, MOST_OPENS * uses, SECONDS_TO_OPEN * uses)

    def work() -> None:
        reopen(bench, opens)
        for _ in range(uses):
            use(bench, memories)

    what = f"every {2 * uses * len(memories)} streams and {opens} more handles"
    expect_level(Counters(), work, what, bench.allow)
    floors = " or ".join(f"{size} kB in {name}" for name, size in FLOORS.items())
    bench.note(f"a leak of less than {floors}, for {what}, would not show, nor one of DMA memory")


@checks("close.no-leak", each=ONE_SIDE, alone=True)
def test_streaming_leaks_nothing(bench: Bench) -> None:
    """Catches a driver that allocates for each handle, buffer, start or frame, and never frees."""
    leaks = LeakWatch(bench, alone=True)
    if leaks.obstacle:
        bench.warm_up()
        expect_level_counters(bench, [bench.variant.memory or Memory.MMAP], 1)
        return

    memories = working_memories(bench)
    # A stale pointer often hides the latest object from kmemleak.
    use(bench, memories)
    use(bench, memories)
    bench.node.close()

    leaks.expect_none()


@checks("close.no-leak", each=QUEUES, only=Only.THOROUGH, alone=True)
def test_long_use_leaks_nothing(bench: Bench) -> None:
    """Catches a smaller leak, one with another memory type, and a list that only ever grows."""
    expect_level_counters(bench, working_memories(bench), LONG)
