"""Marks buffers, to see whether a driver writes to them."""

from v4l2probe import Bench, BufType, Frame, Queue, expect, untested_unless

MARK = 0xA5


def mark(queue: Queue) -> None:
    for buffer in queue.buffers:
        buffer.fill(MARK)


def has_no_data(queue: Queue, frame: Frame) -> bool:
    """A frame for which the device sent no metadata still has a buffer."""
    return queue.type is BufType.META_CAPTURE and not any(frame.bytesused)


def need_data(bench: Bench) -> None:
    untested_unless(not bench.device.blank, "the emulated SoC writes nothing into buffers")


def expect_unwritten(bench: Bench, queue: Queue, when: str) -> None:
    need_data(bench)
    for buffer in queue.buffers:
        expect(buffer.holds_only(MARK), f"buffer {buffer.index} was written to {when}")
