"""Which buffers DQBUF returns, and how it reports trouble."""

from contextlib import suppress
from errno import EAGAIN, EINVAL, EIO

from v4l2probe import (
    QUEUES, Bench, Demand, Failed, Levers, Queue, Refused, Stalled, Stream, checks, expect,
    expect_errno, expect_member, ioctls, syscalls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag
from v4l2probe.raw import new_descriptor

from ..handles.sharing import PLAIN
from ..streaming.marks import MARK, need_data
from .calls import TOO_FEW, ask_for_spares, enqueue, with_spares, wrong_types
from .tracking import BufferTracker, listed


@checks("dqbuf.only-queued", each=PLAIN)
def test_unqueued_buffers_stay_out(bench: Bench) -> None:
    """Catches a driver that goes round its buffers by index, whichever were queued."""
    queue, enough = ask_for_spares(bench, 2)
    tracker = BufferTracker(bench, queue)
    tracker.give(queue.buffers[2 if enough else 1 :])

    try:
        queue.stream_on()
        tracker.drain()
    except (Refused, Stalled):
        # The driver may need all of its few buffers to start.
        untested_unless(enough, TOO_FEW)
        raise


@checks("dqbuf.only-queued", each=PLAIN.video)
def test_held_buffer_stays_ours(bench: Bench) -> None:
    """Catches a ring that runs over a buffer which the application is still working on."""
    queue = with_spares(bench, 1)
    tracker = BufferTracker(bench, queue)
    tracker.give(queue.buffers)
    queue.stream_on()
    held = queue.buffer_of(tracker.take())
    held.fill(MARK)

    for _ in queue.buffers:
        tracker.give([queue.buffer_of(tracker.take())])

    if not queue.is_output:
        need_data(bench)
    expect(
        held.holds_only(MARK), f"buffer {held.index} was written to while the application held it"
    )


@checks("dqbuf.only-queued", each=PLAIN.video, stream=Stream.ENDS)
def test_nothing_comes_after_the_stop(bench: Bench) -> None:
    """Catches a stream that runs on after STREAMOFF."""
    queue = bench.running_queue()
    queue.cycle(1)
    queue.stream_off()
    bench.idle()

    answer = queue.attempt_dequeue()

    if answer.ok:
        seen = f"DQBUF returned buffer {answer.argument.index} after STREAMOFF, with none queued"
        raise Failed(seen, Demand.of_errno(answer, EAGAIN, EINVAL))
    expect_errno(answer, EAGAIN, EINVAL)


@checks("dqbuf.output-order", each=PLAIN.output)
def test_output_keeps_its_order(bench: Bench, queue: Queue) -> None:
    """Catches a driver that goes by index, or takes from the wrong end of its list."""
    order = [*queue.buffers[1::2], *queue.buffers[::2]]
    queue.enqueue_all(order)
    queue.stream_on()

    frames = [queue.dequeue()]
    with suppress(Stalled):
        for _ in order:
            frames.append(queue.dequeue(bench.pace.quiet))

    given = [buffer.index for buffer in order]
    seen = f"QBUF was given {listed(given)}, and DQBUF returned {listed(f.index for f in frames)}"
    for frame, index in zip(frames, given, strict=False):
        expect_member(frame.answer, "index", "==", index, seen=seen)
    expect(len(frames) <= len(given), seen)


@checks("dqbuf.einval", each=QUEUES.video)
def test_mistakes_are_refused(bench: Bench) -> None:
    """Catches a driver that waits though it has no buffers, or gives a frame to another type."""
    bench.warm_up()
    queue = bench.queue()
    expect_errno(queue.attempt_dequeue(), EINVAL)
    bench.prime(queue).start()
    untested_unless(queue.await_finished(), "poll() never announces a finished buffer")

    for kind in wrong_types(bench):
        descriptor = new_descriptor(kind, queue.memory, 0, len(queue.sizes))
        expect_errno(bench.node.attempt(ioctls.DQBUF, descriptor), EINVAL)


@checks("dqbuf.error-recoverable", each=PLAIN.video)
def test_error_buffer_is_reusable(queue: Queue, levers: Levers) -> None:
    """Catches an error flag that sticks to its buffer, and a stream that ends at a bad frame."""
    queue.enqueue_all()
    levers.pull("corrupt-next-frame")
    queue.stream_on()

    rounds = range(4 * len(queue.buffers))
    bad = next((f for _ in rounds for f in queue.cycle(1) if f.is_error), None)

    untested_unless(bad, "the lever `corrupt-next-frame` had no effect on this queue")
    assert bad
    levers.release("corrupt-next-frame")
    again = next((f for _ in rounds for f in queue.cycle(1) if f.index == bad.index), None)
    expect(again, f"buffer {bad.index} never came back after its error")
    assert again
    seen = f"buffer {bad.index} is still flagged as an error when it is next used"
    expect_member(again.answer, "flags", "==", 0, mask=BufFlag.ERROR, seen=seen)


@checks("dqbuf.eio", each=PLAIN.video)
def test_fault_is_reported(queue: Queue, levers: Levers) -> None:
    """Catches a driver that leaves the application waiting for a stream that has died."""
    levers.require("hardware-fault")
    queue.start()
    queue.cycle(1)

    levers.pull("hardware-fault")

    # Every buffer may have been finished before the fault, so each goes back to be flagged.
    with suppress(Refused):
        for _ in range(2 * len(queue.buffers)):
            if (frame := queue.dequeue()).is_error:
                return
            enqueue(queue, queue.buffer_of(frame))
        raise Failed("DQBUF goes on returning good frames after the fault")
    expect_errno(syscalls.last(), EIO)
