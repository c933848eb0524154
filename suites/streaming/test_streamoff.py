"""What STREAMOFF ends, and the state that it leaves."""

from v4l2probe import (
    QUEUES, STREAMS, Bench, Queue, State, Stream, checks, expect_member, expect_no_frame,
    expect_states, ioctls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag

from ..buffers.scopes import VIDEO_MEMORIES
from ..formats.configurations import queue_of
from .marks import expect_unwritten, mark

STATE = BufFlag.QUEUED | BufFlag.DONE | BufFlag.ERROR | BufFlag.PREPARED | BufFlag.MAPPED


def await_a_frame(queue: Queue) -> Queue:
    untested_unless(queue.await_finished(), "poll() never announces a finished buffer")
    return queue


@checks("streamoff.stops-dma", each=STREAMS.one_memory.capture, stream=Stream.ENDS)
def test_nothing_is_written_afterwards(bench: Bench) -> None:
    """Catches a driver that returns before the frame under way has landed."""
    queue = bench.running_queue()
    queue.cycle(2)

    queue.stream_off()

    mark(queue)
    bench.idle()
    expect_unwritten(bench, queue, "after STREAMOFF had returned")


@checks("streamoff.empties-queues", each=STREAMS.one_memory, stream=Stream.ENDS)
def test_both_queues_are_emptied(bench: Bench) -> None:
    """Catches a driver that clears its incoming queue and keeps the finished frames."""
    queue = await_a_frame(bench.running_queue())

    queue.stream_off()

    expect_no_frame(queue)
    expect_states(queue, State.DEQUEUED)


@checks("streamoff.empties-queues", each=STREAMS.one_memory, stream=Stream.ENDS)
def test_old_frames_do_not_return(bench: Bench) -> None:
    """Catches a finished frame that is hidden while stopped, and comes out after a restart."""
    queue = await_a_frame(bench.running_queue())
    old = next((b for b in queue.buffers if queue.state(b.index) is State.DONE), queue.buffers[0])
    others = [buffer for buffer in queue.buffers if buffer is not old]
    untested_unless(others, "the driver granted only one buffer")
    queue.stream_off()

    queue.enqueue_all(others)
    queue.stream_on()

    if (answer := queue.attempt_dequeue()).ok:
        seen = f"DQBUF returned buffer {old.index}, which was not queued after STREAMOFF"
        expect_member(answer, "index", "!=", old.index, seen=seen)
    expect_states(queue, State.DEQUEUED, [old])


@checks("streamoff.restartable", each=VIDEO_MEMORIES, stream=Stream.SHARES)
def test_restarts_without_allocating(bench: Bench) -> None:
    """Catches a driver that frees its buffers, or leaves its hardware stopped for good."""
    queue = bench.running_queue()
    queue.dequeue()

    # One restart is enough to show what becomes of the memory. The second is for the hardware.
    for _ in range(1 if queue.memory in queue_of(bench).memories[1:] else 2):
        queue.stream_off()
        queue.start()
        queue.dequeue()


@checks("streamoff.restartable", each=STREAMS.one_memory)
def test_buffers_are_as_after_reqbufs(queue: Queue) -> None:
    """Catches cancelled buffers that keep their error flag, or lose their mapping."""
    fresh = {buffer.index: queue.query(buffer.index).flags & STATE for buffer in queue.buffers}
    queue.start()

    await_a_frame(queue).stream_off()

    for index, flags in fresh.items():
        answer = queue.node.attempt(ioctls.QUERYBUF, queue.descriptor(index))
        # For memory that is not the driver's, the text leaves open what MAPPED means.
        mask = STATE if flags & BufFlag.MAPPED else STATE ^ BufFlag.MAPPED
        expect_member(answer, "flags", "==", flags, mask=mask)


@checks("streamoff.restartable", each=STREAMS.one_memory, stream=Stream.SHARES)
def test_stays_stopped(bench: Bench) -> None:
    """Catches a driver that only empties its queue, and runs on with the next QBUF."""
    queue = bench.running_queue()
    queue.dequeue()
    queue.stream_off()

    queue.enqueue_all()
    bench.idle(from_start=True)

    expect_no_frame(queue)
    queue.stream_on()
    queue.dequeue()


@checks("streamoff.unstarted", each=STREAMS.one_memory, stream=Stream.STARTS)
def test_returns_buffers_without_a_start(queue: Queue) -> None:
    """Catches a driver that returns early when it is not streaming."""
    queue.enqueue_all()

    queue.stream_off()

    expect_states(queue, State.DEQUEUED)
    queue.start()
    queue.dequeue()


@checks("streamoff.repeat", each=STREAMS.one_memory)
def test_twice_still_returns_buffers(queue: Queue) -> None:
    """Catches a second STREAMOFF that is refused, or leaves what was queued since."""
    # The stream is its own, so that a STREAMOFF also comes before the first frame.
    queue.start()
    queue.stream_off()
    queue.stream_off()
    queue.enqueue_all()

    queue.stream_off()

    expect_states(queue, State.DEQUEUED)


@checks("streamoff.repeat", each=QUEUES)
def test_succeeds_without_buffers(bare_queue: Queue) -> None:
    """Catches a driver that refuses the STREAMOFF with which applications begin their clean-up."""
    bare_queue.stream_off()
