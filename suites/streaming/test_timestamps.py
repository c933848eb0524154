"""Timestamps are how an application learns when a stream really ran."""

from itertools import count, pairwise
from typing import Any

from v4l2probe import STREAMS, Bench, Buffer, Queue, Stream, checks, expect, untested_unless
from v4l2probe.constants import BufFlag

FRAMES = 6
FIRST_SECOND = 1000


@checks("streamon.timestamps", each=STREAMS.one_memory.not_m2m, stream=Stream.OBSERVES)
def test_timestamps_follow_the_clock(bench: Bench) -> None:
    """Catches wall-clock time that is flagged as monotonic, and times that stand or step back."""
    _, started, frames = bench.first_frames(FRAMES)

    frames = [frame for frame in frames if not frame.is_error]

    untested_unless(len(frames) > 1, "nearly every buffer was flagged as an error")
    clock = frames[0].flags & BufFlag.TIMESTAMP_MASK
    untested_unless(clock != BufFlag.TIMESTAMP_COPY, "the timestamps are copied from elsewhere")
    # Exposure starts before a frame is captured, and an output may state when it will be shown.
    slack = 2 * bench.pace.interval + 0.1
    for frame in frames if clock == BufFlag.TIMESTAMP_MONOTONIC else ():
        expect(
            started - slack <= frame.timestamp <= frame.answer.ended + slack,
            f"a timestamp flagged as monotonic is {frame.timestamp:.3f}, but that clock went "
            f"from {started:.3f} to {frame.answer.ended:.3f} between STREAMON and DQBUF",
        )
    bench.intervals += [b.timestamp - a.timestamp for a, b in pairwise(frames)]
    expect(min(bench.intervals) >= 0, f"a timestamp went back by {-min(bench.intervals):.6f} s")
    expect(any(bench.intervals), f"every timestamp is {frames[0].timestamp:.6f}")
    if clock != BufFlag.TIMESTAMP_MONOTONIC:
        bench.note("the flags name no clock, so only the order of the timestamps was checked")


@checks("streamon.timestamps", each=STREAMS.one_memory.m2m)
def test_m2m_timestamps_are_the_applications(queue: Queue) -> None:
    """Catches a device that flags its timestamps as copied, and makes up its own."""
    output = queue if queue.is_output else queue.partner
    assert output
    fill, seconds, given = output.source, count(FIRST_SECOND), set()

    def stamp(buffer: Buffer, descriptor: Any) -> None:
        if fill:
            fill(buffer, descriptor)
        descriptor.timestamp.tv_sec, descriptor.timestamp.tv_usec = next(seconds), 0
        given.add(descriptor.timestamp.tv_sec)

    earlier = 0 if queue.is_output else len(output.buffers)
    output.source = stamp
    queue.start()

    frames = queue.cycle(earlier + FRAMES)[earlier:]

    copied = [f for f in frames if f.flags & BufFlag.TIMESTAMP_MASK == BufFlag.TIMESTAMP_COPY]
    untested_unless(copied, "the device does not flag its timestamps as copied")
    last = copied[-1].timestamp
    expect(last in given, f"the timestamp {last:.6f} is flagged as copied, but no buffer had it")
