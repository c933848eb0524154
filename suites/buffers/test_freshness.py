"""A frame is of the time at which its buffer was queued, not left over from before."""

import time

from v4l2probe import Bench, Frame, Levers, Queue, Stream, checks, expect, untested_unless
from v4l2probe.constants import BufFlag

from ..formats.requests import planes
from ..reading.pictures import distance
from .scopes import CAMERAS
from .tracking import BufferTracker

LONGEST_GAP = 48
"""In frames: well under half the period of the moving picture."""


def pause_and_resume(
    bench: Bench, queue: Queue, tracker: BufferTracker
) -> tuple[Frame, Frame, float]:
    """The last frame before a pause with no buffers, the first after it, and when it ended."""
    bench.idle()
    bench.idle()
    kept, resumed = set(tracker.out), time.monotonic()
    tracker.give([buffer for buffer in queue.buffers if buffer.index not in kept])
    while (frame := tracker.take()).index in kept:
        kept.remove(frame.index)
    untested_unless(not frame.is_error, "the frame after the pause is flagged as an error")
    return tracker.frames[-2], frame, resumed


def dequeue_all(bench: Bench, queue: Queue) -> BufferTracker:
    """The stream is running."""
    tracker = BufferTracker(bench, queue, given=queue.buffers)
    tracker.drain()
    return tracker


@checks("dqbuf.fresh", each=CAMERAS, stream=Stream.SHARES)
def test_timestamp_is_new_after_a_pause(bench: Bench) -> None:
    """Catches a driver that keeps a frame in hand, and delivers it however late the QBUF comes."""
    queue = bench.running_queue()

    last, new, resumed = pause_and_resume(bench, queue, dequeue_all(bench, queue))

    monotonic = new.flags & BufFlag.TIMESTAMP_MASK == BufFlag.TIMESTAMP_MONOTONIC
    untested_unless(monotonic, "the timestamps are not on the monotonic clock")
    quiet, age = bench.pace.quiet, resumed - new.timestamp
    expect(
        age < 2 * quiet or new.timestamp - last.timestamp > quiet,
        f"after a pause, DQBUF returned an old frame: it was taken {age:.3f} s before its QBUF",
    )
    if new.sequence - last.sequence == 1 and new.timestamp - last.timestamp > 2 * quiet:
        bench.note("the sequence number does not count the frames that pass with no buffer queued")


@checks("dqbuf.fresh", each=CAMERAS)
def test_picture_is_new_after_a_pause(bench: Bench, queue: Queue, levers: Levers) -> None:
    """Catches a picture that is one frame old, under a new timestamp and sequence number."""
    stride = planes(queue.format)[0].bytesperline
    untested_unless(stride, "needs an uncompressed picture")
    levers.pull("moving-rows")

    def row(frame: Frame) -> bytes:
        return queue.buffer_of(frame).planes[0].read(stride)

    queue.start()
    tracker = dequeue_all(bench, queue)
    while len(tracker.frames) < 2:
        tracker.take()
    last = tracker.frames[-1]
    # Frames that share a number are another check's business.
    earlier = next((f for f in tracker.frames[::-1] if f.sequence != last.sequence), last)
    before, apart = row(last), last.sequence - earlier.sequence
    untested_unless(0 < apart < LONGEST_GAP, "the sequence numbers are of no use as a clock")
    step = distance(row(earlier), before) / apart
    untested_unless(step, "the lever `moving-rows` gives no picture that moves")

    _, new, _ = pause_and_resume(bench, queue, tracker)

    passed = new.sequence - last.sequence
    untested_unless(passed > 3, "the sequence number does not count frames during a pause")
    # After a long stall of this process the picture may have come full circle.
    expect(
        passed > LONGEST_GAP or abs(distance(before, row(new)) / step) > 1.5,
        f"after a pause of {passed} frames, the picture is an old one from the start of the pause",
    )
