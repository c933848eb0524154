"""What STREAMON starts, and what does not start without it."""

from errno import EINVAL

from v4l2probe import (
    QUEUES, STREAMS, Bench, Demand, Divergent, Frame, Levers, Memory, Queue, State, Stream, checks,
    expect, expect_errno, expect_member, expect_no_frame, expect_states, ioctls, refused,
    untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag
from v4l2probe.m2m import other_side

from ..buffers.scopes import VIDEO_MEMORIES
from .marks import MARK, expect_unwritten, has_no_data, mark

# QBUF attaches and maps a DMA buffer. With user memory it does no more than with the driver's.
TOUCHED_BY_QBUF = VIDEO_MEMORIES.capture.repeating(
    lambda v: v.queue and v.memory is Memory.USERPTR and v.memory in v.queue.memories[1:]
)


@checks("streamon.starts", each=STREAMS, proves_flow=True, stream=Stream.STARTS)
def test_every_buffer_is_used(bench: Bench, queue: Queue) -> None:
    """Catches a driver that loses one of the buffers, or hands one back without filling it."""
    if not queue.is_output:
        mark(queue)
    queue.start()

    unused, good = {buffer.index for buffer in queue.buffers}, 0
    for _ in range(4 * len(queue.buffers)):
        frame = queue.dequeue()
        buffer = queue.buffer_of(frame)
        if bench.info.is_m2m and bench.pace.broken:
            seen = f"the job failed, and in an earlier attempt {bench.pace.broken}"
            expect_member(frame.answer, "flags", "==", 0, mask=BufFlag.ERROR, seen=seen)
        good += not frame.is_error
        empty = queue.is_output or bench.device.blank or has_no_data(queue, frame)
        if frame.is_error or empty or not buffer.holds_only(MARK):
            unused.discard(buffer.index)
        if good and not unused:
            break
        queue.enqueue(buffer)

    untested_unless(good, "every buffer came back flagged as an error: is there a signal?")
    expect(not unused, f"buffers {sorted(unused)} never came back, or came back unfilled")
    expect(not bench.pace.broken, f"an earlier attempt gave no frames: {bench.pace.broken}")


@checks("streamon.starts", each=STREAMS.one_memory.capture, stream=Stream.STARTS)
def test_buffers_may_follow_the_start(queue: Queue) -> None:
    """Catches a driver that starts its hardware only with the buffers that it has at STREAMON."""
    queue.stream_on()
    queue.enqueue_all()

    queue.dequeue()


@checks("streamon.capture-idle", each=TOUCHED_BY_QBUF, stream=Stream.STARTS)
def test_capture_waits_for_start(bench: Bench, queue: Queue) -> None:
    """Catches a driver whose DMA runs from the first QBUF."""
    mark(queue)
    queue.enqueue_all()
    bench.idle(from_start=True)

    expect_no_frame(queue)
    expect_states(queue, State.QUEUED)
    expect_unwritten(bench, queue, "before STREAMON")
    queue.stream_on()
    queue.dequeue()


@checks("streamon.output-idle", each=STREAMS.one_memory.output, stream=Stream.STARTS)
def test_output_waits_for_start(bench: Bench, queue: Queue) -> None:
    """Catches a driver that sends a buffer as soon as it is queued."""
    queue.enqueue_all()
    bench.idle(from_start=True)

    expect_no_frame(queue)
    expect_states(queue, State.QUEUED)
    queue.stream_on()
    queue.dequeue()


@checks("streamon.output-queued", each=STREAMS.one_memory.output, stream=Stream.STARTS)
def test_one_buffer_is_enough(queue: Queue) -> None:
    """Catches a driver that needs several buffers and refuses to start, instead of waiting."""
    queue.enqueue(queue.buffers[0])

    queue.stream_on()

    queue.enqueue_all(queue.buffers[1:])
    queue.dequeue()


@checks("streamon.m2m-needs-both", each=STREAMS.one_memory.m2m)
def test_m2m_waits_for_both_queues(bench: Bench) -> None:
    """Catches a device that works with one queue started, or only if they start in one order."""
    bench.warm_up()
    first = bench.queue()
    first.allocate()
    second = other_side(bench, first)
    second.enqueue_all()
    first.start()
    bench.idle(from_start=True)

    may_parse = bench.info.role == "decoder" and first.is_output
    for queue in [second] if may_parse else [first, second]:
        expect_no_frame(queue)
        expect_states(queue, State.QUEUED)
    second.stream_on()
    # A codec may take any number of frames before it gives one.
    first.partner, second.partner = second, first
    first.dequeue()
    second.dequeue()


def expect_still_waiting(bench: Bench, queue: Queue) -> None:
    """The buffers are queued, the stream is stopped, and a STREAMON uses them."""
    expect_states(queue, State.QUEUED)
    bench.idle(from_start=True)
    expect_no_frame(queue)
    queue.stream_on()
    queue.dequeue()


@checks("streamon.failure-keeps-buffers", each=STREAMS.one_memory)
def test_failed_start_keeps_buffers(bench: Bench, queue: Queue, levers: Levers) -> None:
    """Catches a driver that hands its buffers back as errors when it cannot start."""
    queue.enqueue_all()
    levers.pull("fail-next-start")

    answer = queue.node.attempt(ioctls.STREAMON, value=queue.type)

    untested_unless(answer.errno, "the lever `fail-next-start` had no effect on this queue")
    levers.release("fail-next-start")
    expect_still_waiting(bench, queue)


@checks("streamon.failure-keeps-buffers", each=STREAMS.one_memory, stream=Stream.STARTS)
def test_mistaken_start_keeps_buffers(bench: Bench, queue: Queue) -> None:
    """Catches an error path that cancels the queue, or starts it, for a type that is none."""
    queue.enqueue_all()

    answer = queue.node.attempt(ioctls.STREAMON, value=0)

    untested_unless(answer.errno, "the driver does not refuse type 0")
    expect_still_waiting(bench, queue)


@checks("streamon.repeat", each=STREAMS.one_memory, stream=Stream.SHARES)
def test_twice_changes_nothing(bench: Bench) -> None:
    """Catches a second STREAMON that is refused, drops a finished frame, or restarts the count."""
    queue = bench.running_queue()
    last = queue.cycle(2)[-1]
    # A count that starts again shows only once it has left zero.
    last = last if last.sequence else queue.cycle(len(queue.buffers))[-1]
    untested_unless(queue.await_finished(), "poll() never announces a finished buffer")

    queue.stream_on()

    waiting = queue.attempt_dequeue()
    expect_member(waiting, "sequence", ">=", last.sequence)
    queue.enqueue(queue.buffer_of(Frame.of(waiting)))
    for frame in queue.cycle(len(queue.buffers)):
        expect_member(frame.answer, "sequence", ">=", waiting.argument.sequence)


@checks("streamon.einval-no-buffers", each=QUEUES)
def test_needs_buffers(bare_queue: Queue) -> None:
    """Catches a driver that starts with no buffers, or calls that EBUSY."""
    with refused(EINVAL):
        bare_queue.stream_on()


@checks("streamon.einval-no-buffers", each=STREAMS.one_memory)
def test_needs_buffers_after_freeing(bare_queue: Queue) -> None:
    """Catches a driver that remembers that it once had buffers."""
    bare_queue.request(2)
    bare_queue.request(0)

    with refused(EINVAL):
        bare_queue.stream_on()


@checks("streamon.einval-output-empty", each=STREAMS.one_memory.output)
def test_empty_output_is_refused(bare_queue: Queue) -> None:
    """Catches a driver that refuses an empty output with some other error."""
    bare_queue.request(4)

    answer = bare_queue.node.attempt(ioctls.STREAMON, value=bare_queue.type)

    if answer.ok:
        raise Divergent("STREAMON succeeded with nothing queued", Demand.of_errno(answer, EINVAL))
    expect_errno(answer, EINVAL)
