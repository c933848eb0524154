"""What an output sends, seen on an input that is looped to it."""

import time

from v4l2probe.check import STREAMS, Bench, Untested, checks, expect, untested_unless
from v4l2probe.device.controls import Control, find_control, get_control, set_control
from v4l2probe.device.formats import picture, set_format
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue
from v4l2probe.uapi import describe, fourcc, ioctls
from v4l2probe.uapi.constants import Memory
from v4l2probe.uapi.trace import Refused

from .marks import MARK, mark

FRAMES = 6
RUN = 64
ATTEMPTS = 5


def connect(bench: Bench, node: Node, control: Control, value: int) -> None:
    """A driver may route the signal later, in a work item. vivid's can put the old value back."""
    for _ in range(ATTEMPTS):
        set_control(node, control, value)
        time.sleep(2 * bench.pace.interval)
        if not control.is_setting or get_control(node, control) == value:
            return
        bench.note(f"{control.name!r} did not keep the value {value}")


def looped_capture(bench: Bench, output: Queue) -> Queue:
    loop, info = bench.device.entry.loop, bench.device.loop
    untested_unless(loop and info, "needs a profile with a `loop` from this output to an input")
    assert loop and info
    node = bench.open(path=info.path)
    if loop.input is not None:
        node.call(ioctls.S_INPUT, value=loop.input)
    for key, value in loop.controls.items():
        # A profile may list the controls of several kernel versions.
        if control := find_control(info.controls, key):
            connect(bench, node, control, value)
    sent, kind = picture(output.format), info.queues[0].type
    set_format(node, kind, sent.width, sent.height, fourcc.decode(sent.pixelformat))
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


@checks("streamon.output-idle", each=STREAMS.output.video.not_m2m)
def test_no_signal_before_start(bench: Bench, queue: Queue) -> None:
    """Catches an output that shows a queued buffer without giving it back."""
    try:
        capture = looped_capture(bench, queue)
    except Refused as error:
        raise Untested(
            f"the profile's `loop` does not fit: {describe.text(error.answer)}"
        ) from None
    mark(queue)
    queue.enqueue_all()

    early = any(shows_mark(capture) for _ in range(FRAMES))

    expect(not early, "the queued picture was on the output before STREAMON")
    queue.stream_on()
    arrived = any(shows_mark(capture) for _ in range(4 * FRAMES))
    untested_unless(arrived, "the profile's `loop` does not carry the picture")
