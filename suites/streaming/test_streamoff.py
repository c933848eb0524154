"""What STREAMOFF ends, and the state that it leaves."""

from v4l2probe import (
    QUEUES, STREAMS, Bench, Queue, State, checks, expect_member, expect_no_frame, expect_states,
    ioctls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag

from ..buffers.scopes import VIDEO_MEMORIES
from .marks import expect_unwritten, mark

STATE = BufFlag.QUEUED | BufFlag.DONE | BufFlag.ERROR | BufFlag.PREPARED | BufFlag.MAPPED


def stop_with_a_frame_waiting(queue: Queue) -> None:
    queue.start()
    untested_unless(queue.await_finished(), "poll() never announces a finished buffer")
    queue.stream_off()


@checks("streamoff.stops-dma", each=STREAMS.one_memory.capture)
def test_nothing_is_written_afterwards(bench: Bench, queue: Queue) -> None:
    """Catches a driver that returns before the frame under way has landed."""
    queue.start()
    queue.cycle(2)

    queue.stream_off()

    mark(queue)
    bench.idle()
    expect_unwritten(bench, queue, "after STREAMOFF had returned")


@checks("streamoff.empties-queues", each=STREAMS.one_memory)
def test_both_queues_are_emptied(queue: Queue) -> None:
    """Catches a driver that clears its incoming queue and keeps the finished frames."""
    stop_with_a_frame_waiting(queue)

    expect_no_frame(queue)
    expect_states(queue, State.DEQUEUED)


@checks("streamoff.empties-queues", each=STREAMS.one_memory)
def test_old_frames_do_not_return(queue: Queue) -> None:
    """Catches a finished frame that is hidden while stopped, and comes out after a restart."""
    old, *others = queue.buffers
    untested_unless(others, "the driver granted only one buffer")
    stop_with_a_frame_waiting(queue)

    queue.enqueue_all(others)
    queue.stream_on()

    if (answer := queue.attempt_dequeue()).ok:
        seen = f"DQBUF returned buffer {old.index}, which was not queued after STREAMOFF"
        expect_member(answer, "index", "!=", old.index, seen=seen)
    expect_states(queue, State.DEQUEUED, [old])


@checks("streamoff.restartable", each=VIDEO_MEMORIES)
def test_restarts_without_allocating(queue: Queue) -> None:
    """Catches a driver that frees its buffers, or leaves its hardware stopped for good."""
    for _ in range(3):
        queue.start()
        queue.dequeue()
        queue.stream_off()


@checks("streamoff.restartable", each=STREAMS.one_memory)
def test_buffers_are_as_after_reqbufs(queue: Queue) -> None:
    """Catches cancelled buffers that keep their error flag, or lose their mapping."""
    fresh = {buffer.index: queue.query(buffer.index).flags & STATE for buffer in queue.buffers}

    stop_with_a_frame_waiting(queue)

    for index, flags in fresh.items():
        answer = queue.node.attempt(ioctls.QUERYBUF, queue.descriptor(index))
        # For memory that is not the driver's, the text leaves open what MAPPED means.
        mask = STATE if flags & BufFlag.MAPPED else STATE ^ BufFlag.MAPPED
        expect_member(answer, "flags", "==", flags, mask=mask)


@checks("streamoff.restartable", each=STREAMS.one_memory)
def test_stays_stopped(bench: Bench, queue: Queue) -> None:
    """Catches a driver that only empties its queue, and runs on with the next QBUF."""
    queue.start()
    queue.dequeue()
    queue.stream_off()

    queue.enqueue_all()
    bench.idle(from_start=True)

    expect_no_frame(queue)
    queue.stream_on()
    queue.dequeue()


@checks("streamoff.unstarted", each=STREAMS.one_memory)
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
