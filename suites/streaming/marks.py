"""Marks buffers, to see whether a driver writes to them."""

from v4l2probe import Queue, expect

MARK = 0xA5


def mark(queue: Queue) -> None:
    for buffer in queue.buffers:
        buffer.fill(MARK)


def expect_unwritten(queue: Queue, when: str) -> None:
    for buffer in queue.buffers:
        expect(buffer.holds_only(MARK), f"buffer {buffer.index} was written to {when}")
