"""How a reader waits for data."""

from collections.abc import Callable
from errno import EAGAIN, EINTR
from functools import partial
from resource import RUSAGE_THREAD, getrusage
from select import POLLIN
from statistics import median

from v4l2probe import (
    BLOCKING, READERS, Answer, Background, Bench, Node, Reader, Untested, checks, expect,
    expect_errno, expect_member, syscalls, untested_unless,
)  # fmt: skip

from ..waiting.wakeup import expect_wake_up

Wait = Callable[[Node, int, float], int]
WAITS = READERS.each({"poll": Node.poll, "select": Node.select})
MOST_BUFFERED = 40
AT_ONCE = 0.1
LEAKS = "the lever `starve` does not stop the data"


def blocked_read(bench: Bench) -> tuple[Reader, Background[Answer]]:
    """A blocking read() that has gone to sleep on a starved device."""
    bench.levers.pull("starve")
    reader = bench.reader(node=bench.open(BLOCKING))
    for _ in range(MOST_BUFFERED):
        call = bench.background("read()", reader.attempt)
        if call.blocked(bench.pace.quiet_start):
            return reader, call
        expect_member(call.result(), "result", ">=", 1)
    raise Untested(LEAKS)


def starve(bench: Bench, reader: Reader) -> Answer:
    """Reads a starved device dry, and returns the answer that then comes in place of data."""
    bench.levers.pull("starve")
    for _ in range(MOST_BUFFERED):
        if (reader.attempt().result or 0) <= 0:
            bench.idle(from_start=True)
            if ((answer := reader.attempt()).result or 0) <= 0:
                return answer
    raise Untested(LEAKS)


def expect_data_after(bench: Bench, reader: Reader, wait: Wait) -> None:
    expect_wake_up(bench, partial(wait, reader.node), POLLIN)
    expect_member(reader.attempt(), "result", ">=", 1)


@checks("read.blocks", each=READERS, proves_flow=True)
def test_blocking_reads_give_data(bench: Bench) -> None:
    """Catches a driver that gives EAGAIN or 0 to a reader that is quicker than the frames."""
    bench.warm_up()
    reader = bench.reader(node=bench.open(BLOCKING))

    for _ in range(4):
        expect_member(bench.background("read()", reader.attempt).result(), "result", ">=", 1)
    expect(not bench.pace.broken, f"with O_NONBLOCK there was no data: {bench.pace.broken}")


@checks("read.blocks", each=READERS)
def test_waits_until_data_comes(bench: Bench) -> None:
    """Catches a driver that gives up after a frame or two, or never wakes its reader."""
    bench.warm_up()
    _, call = blocked_read(bench)

    bench.levers.release("starve")

    expect_member(call.result(), "result", ">=", 1)


@checks("read.eintr", each=READERS)
def test_signal_interrupts_the_wait(bench: Bench) -> None:
    """Catches a driver that sleeps through signals, or wakes and hands out an old frame."""
    bench.warm_up()
    reader, call = blocked_read(bench)

    expect(call.interrupt(), "read() stayed blocked although it was signalled")

    expect_errno(call.result(), EINTR)
    bench.levers.release("starve")
    expect_member(bench.background("read()", reader.attempt).result(), "result", ">=", 1)


@checks("read.eagain", each=READERS)
def test_quick_reader_gets_eagain(bench: Bench, reader: Reader) -> None:
    """Catches a driver that ignores O_NONBLOCK."""
    took = []
    for _ in range(MOST_BUFFERED):
        before = getrusage(RUSAGE_THREAD).ru_nvcsw
        answer = reader.attempt()
        if (answer.result or 0) <= 0:
            expect_errno(answer, EAGAIN)
            return
        # Copying a large frame can take longer than the next one does to come. That is no wait.
        slept = getrusage(RUSAGE_THREAD).ru_nvcsw > before
        took.append(answer.ended - answer.started if slept else 0)

    untested_unless(median(took) > bench.pace.interval / 2, "data comes as fast as it can be read")
    expect(False, f"with O_NONBLOCK, read() waits {median(took):.3f} s for each frame")


@checks("read.eagain", each=READERS)
def test_eagain_comes_at_once(bench: Bench, reader: Reader) -> None:
    """Catches a driver that waits for a while before it gives EAGAIN."""
    expect_errno(starve(bench, reader), EAGAIN)

    # We may be preempted in one call, but not in all of them.
    quickest = min((a := reader.attempt()).ended - a.started for _ in range(5))

    expect(quickest < AT_ONCE * bench.slowness, f"EAGAIN takes at least {quickest:.3f} s")
    bench.levers.release("starve")
    reader.read()


@checks("read.poll", each=WAITS)
def test_wait_wakes_for_data(bench: Bench, reader: Reader, value: Wait) -> None:
    """Catches a driver whose poll does not start capturing, or never wakes its caller."""
    for _ in range(3):
        expect_data_after(bench, reader, value)


@checks("read.poll", each=WAITS)
def test_wait_sleeps_without_data(bench: Bench, reader: Reader, value: Wait) -> None:
    """Catches a driver that is always readable, so that its reader spins."""
    starve(bench, reader)

    events = value(reader.node, POLLIN, bench.pace.quiet)

    waited = syscalls.last()
    untested_unless(not events or (reader.attempt().result or 0) <= 0, LEAKS)
    expect_member(waited, "result", "==", 0)
    bench.levers.release("starve")
    expect_data_after(bench, reader, value)
