"""Marks buffers, to see whether a driver writes to them."""

from v4l2probe import BufType, Frame, Queue, expect

MARK = 0xA5


def mark(queue: Queue) -> None:
    for buffer in queue.buffers:
        buffer.fill(MARK)


def has_no_data(queue: Queue, frame: Frame) -> bool:
    """A frame for which the device sent no metadata still has a buffer."""
    return queue.type is BufType.META_CAPTURE and not any(frame.bytesused)


def expect_unwritten(queue: Queue, when: str) -> None:
    for buffer in queue.buffers:
        expect(buffer.holds_only(MARK), f"buffer {buffer.index} was written to {when}")
