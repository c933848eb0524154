"""What an output sends, seen on an input that is looped to it."""

from v4l2probe import (
    STREAMS, Bench, Memory, Queue, Refused, Untested, checks, expect, fourcc, syscalls,
    untested_unless,
)  # fmt: skip
from v4l2probe.raw import picture

from .loop import open_loop
from .marks import MARK, mark

FRAMES = 6
RUN = 64


def looped_capture(bench: Bench, output: Queue) -> Queue:
    node, kind = open_loop(bench)
    sent = picture(output.format)
    node.set_format(sent.width, sent.height, fourcc.decode(sent.pixelformat), buffer_type=kind)
    capture = bench.queue(kind, Memory.MMAP, node)
    capture.allocate()
    capture.start()
    return capture


def shows_mark(capture: Queue) -> bool:
    frame = capture.dequeue()
    buffer = capture.buffer_of(frame)
    data = buffer.planes[0].read(frame.bytesused[0])
    capture.enqueue(buffer)
    # The picture may be scaled, or fill only part of the frame.
    return bytes([MARK]) * RUN in data


@checks("streamon.output-idle", each=STREAMS.one_memory.output.video.not_m2m)
def test_no_signal_before_start(bench: Bench, queue: Queue) -> None:
    """Catches an output that shows a queued buffer without giving it back."""
    try:
        capture = looped_capture(bench, queue)
    except Refused as error:
        raise Untested(
            f"the profile's `loop` does not fit: {syscalls.describe(error.answer)}"
        ) from None
    mark(queue)
    queue.enqueue_all()

    early = any(shows_mark(capture) for _ in range(FRAMES))

    expect(not early, "the queued picture was on the output before STREAMON")
    queue.stream_on()
    arrived = any(shows_mark(capture) for _ in range(4 * FRAMES))
    untested_unless(arrived, "the profile's `loop` does not carry the picture")
