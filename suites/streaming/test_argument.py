"""The argument of STREAMON and STREAMOFF: which queue it names, and which are refused."""

from errno import EFAULT, EINVAL, ENOTTY

from v4l2probe import (
    EVERY_NODE, NODES, QUEUES, STREAMS, Bench, BufType, Cap, Ioctl, Node, Queue, Stalled, State,
    Stream, checks, expect_errno, expect_no_frame, expect_states, ioctls,
)  # fmt: skip
from v4l2probe.syscalls import INACCESSIBLE

BOTH = {"streamon": ioctls.STREAMON, "streamoff": ioctls.STREAMOFF}
STREAMING = NODES.claiming(Cap.STREAMING, "no streaming I/O")
NOT_STREAMING = EVERY_NODE.where(lambda d, _: not d.info.can(Cap.STREAMING), "it has streaming I/O")
ONE_OF_SEVERAL = STREAMS.one_memory.where(
    lambda device, _: len(device.info.queues) > 1, "only one queue"
)


def other_types(bench: Bench, queue: Queue) -> list[BufType]:
    return [info.type for info in bench.info.queues if info.type != queue.type]


def expect_unsupported_refused(bench: Bench, request: Ioctl) -> None:
    own = [info.type for info in bench.info.queues]
    # The last ones become a supported type if a driver keeps only their low bits.
    for kind in (*BufType, 0, 15, -1, *(0x100 + kind for kind in own)):
        if kind not in own:
            expect_errno(bench.node.attempt(request, value=kind), EINVAL)


@checks("streamon.einval-type", each=STREAMS.one_memory)
def test_unsupported_type_is_refused(bench: Bench, queue: Queue) -> None:
    """Catches a driver that looks only at the direction of the type."""
    queue.enqueue_all()

    expect_unsupported_refused(bench, ioctls.STREAMON)


@checks("streamon.einval-type", each=QUEUES, stream=Stream.SHARES)
def test_unsupported_type_is_refused_while_streaming(bench: Bench) -> None:
    """Catches a driver that says "already streaming" before it has looked at the type."""
    bench.running_queue()

    expect_unsupported_refused(bench, ioctls.STREAMON)


@checks("streamoff.einval-type", each=STREAMS.one_memory)
def test_unsupported_type_is_refused_when_stopped(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that says "already stopped" before it has looked at the type."""
    bare_queue.request(2)

    expect_unsupported_refused(bench, ioctls.STREAMOFF)


@checks("streamoff.einval-type", each=QUEUES, stream=Stream.ENDS)
def test_unsupported_type_stops_nothing(bench: Bench) -> None:
    """Catches a driver that stops its only queue whatever the type."""
    queue = bench.running_queue()

    expect_unsupported_refused(bench, ioctls.STREAMOFF)

    # An error may have side effects, so this is no failure.
    queue.patience = 4 * bench.pace.quiet_start
    try:
        queue.cycle(len(queue.buffers) + 1)
    except (Stalled, OSError):
        bench.note("after the refused STREAMOFF, no more frames came")


@checks("stream.type-selects-queue", each=ONE_OF_SEVERAL)
def test_starting_another_queue_starts_nothing(bench: Bench, queue: Queue) -> None:
    """Catches a driver that starts whichever queue has buffers."""
    queue.enqueue_all()

    for kind in other_types(bench, queue):
        queue.node.attempt(ioctls.STREAMON, value=kind)

    bench.idle(from_start=True)
    expect_no_frame(queue)
    queue.stream_on()
    queue.dequeue()


@checks("stream.type-selects-queue", each=ONE_OF_SEVERAL)
def test_stopping_another_queue_leaves_buffers(bench: Bench, queue: Queue) -> None:
    """Catches a driver that cancels all of its queues at once."""
    queue.enqueue_all()

    for kind in other_types(bench, queue):
        queue.node.attempt(ioctls.STREAMOFF, value=kind)

    expect_states(queue, State.QUEUED)


@checks("stream.generic-errors", each=STREAMING.each(BOTH))
def test_bad_pointer_is_refused(node: Node, value: Ioctl) -> None:
    """Catches a driver that copies the argument itself and ignores the outcome."""
    expect_errno(node.attempt(value, INACCESSIBLE), EFAULT)


@checks("stream.generic-errors", each=NOT_STREAMING.each(BOTH))
def test_absent_without_streaming(node: Node, value: Ioctl) -> None:
    """Catches a node that shares its driver's streaming ioctls without having a queue."""
    expect_errno(node.attempt(value, value=BufType.VIDEO_CAPTURE), ENOTTY)
