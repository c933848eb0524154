"""What DQBUF says about a frame."""

from errno import EPIPE
from itertools import pairwise
from math import inf

from v4l2probe import (
    QUEUES, Bench, Frame, Memory, Only, Queue, Stream, checks, expect, expect_member, ioctls, under,
    untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag, Field
from v4l2probe.raw import (
    is_multiplanar, is_video, offset_of, picture, planes_of, stream_parameters,
)  # fmt: skip

from ..formats.configurations import connectors, has_signal, queue_of
from ..handles.sharing import PLAIN
from .calls import member
from .descriptors import JUNK, expect_reserved_clear, poisoned_descriptor
from .frames import (
    alternates, expect_fields, expect_frame_flags, expect_later_number, expect_payload,
    expect_timestamp_flags,
)  # fmt: skip
from .scopes import BY_MEMORY, CAMERAS

FRAMES, LONG_RUN = 4, 60
FASTEST = 1.5
"""Times the rate that G_PARM gives: between that of frames and that of fields."""
PACED = QUEUES.video.in_role("video-capture", "video-output").where(
    lambda device, _: not device.entry.feeder, "its frames come as something else supplies them"
)


def expect_own_memory(queue: Queue, frame: Frame) -> None:
    described = planes_of(queue.query(frame.index)) if queue.memory is Memory.MMAP else []
    for number, region in enumerate(queue.buffer_of(frame).planes):
        if queue.memory is Memory.MMAP:
            name, value = "m.offset", offset_of(described[number])
        elif queue.memory is Memory.USERPTR:
            name, value = "m.userptr", region.address
        else:
            name, value = "m.fd", region.fd
        expect_member(frame.answer, member(queue, number, name), "==", value)


@checks("dqbuf.fills", "buffer.payload", "buffer.reserved", each=BY_MEMORY, stream=Stream.OBSERVES)
def test_everything_is_filled_in(bench: Bench) -> None:
    """Catches members that keep the application's junk, and a payload that is not the frame's."""
    queue, _, (first,) = bench.first_frames(1)
    untested_unless(queue.await_finished(), "poll() never announces a finished buffer")

    answer = queue.node.attempt(ioctls.DQBUF, poisoned_descriptor(queue))

    with under("dqbuf.fills"):
        for name, value in (("type", queue.type), ("memory", queue.memory)):
            expect_member(answer, name, "==", value)
        expect_member(answer, "flags", "==", 0, mask=BufFlag.QUEUED | BufFlag.DONE)
        expect_member(answer, "sequence", "!=", JUNK)
        expect_member(answer, "timestamp.tv_usec", "<=", 999_999)
        if is_multiplanar(queue.type):
            expect_member(answer, "length", "==", len(queue.sizes))
        expect_own_memory(queue, Frame.of(answer))
    if not queue.is_output:
        with under("buffer.payload"):
            for frame in (first, Frame.of(answer)):
                expect_payload(bench, queue, frame)
    expect_reserved_clear(answer)


@checks(
    "buffer.timestamp-flags",
    "buffer.frame-flags",
    "buffer.field",
    each=QUEUES,
    stream=Stream.OBSERVES,
)
def test_flags_and_field_are_valid(bench: Bench) -> None:
    """Catches a field that is never set, and flags that change from one buffer to the next."""
    queue, _, frames = bench.first_frames(FRAMES)

    frames = [frame for frame in frames if not frame.is_error]

    untested_unless(frames, "every buffer came back flagged as an error: is there a signal?")
    with under("buffer.timestamp-flags"):
        expect_timestamp_flags(bench, queue, frames)
    with under("buffer.frame-flags"):
        for frame in frames:
            expect_frame_flags(frame)
    if is_video(queue.type) and not queue.is_output:
        with under("buffer.field"):
            expect_fields(queue, frames)


@checks("buffer.sequence", each=PLAIN, stream=Stream.OBSERVES)
def test_sequence_counts_from_zero(bench: Bench) -> None:
    """Catches a count that stands still, or goes on from the stream before."""
    queue, started, frames = bench.first_frames(FRAMES)

    # The queues of other data may follow video fields, without a format that says so.
    apart = 1 if is_video(queue.type) and not alternates(queue) else 2
    for before, after in pairwise(frames):
        expect_member(after.answer, "sequence", ">=", before.sequence)
    first, last = frames[0], frames[-1]
    expect_member(last.answer, "sequence", ">=", first.sequence + 1)
    # Frames may be lost at the start, but no more than the time allows at the stream's own rate.
    span = last.timestamp - first.timestamp
    rate = (last.sequence - first.sequence) / (span if span > 0 else FRAMES * bench.pace.interval)
    lost = 0 if bench.info.is_m2m else 1 + int(2 * rate * (first.answer.ended - started))
    seen = f"the first frame after STREAMON has the sequence number {first.sequence}"
    expect_member(first.answer, "sequence", "<=", lost, seen=seen)
    for before, after in zip(frames, frames[apart:], strict=False):
        expect_later_number(before, after)
    if first.sequence:
        bench.note("the first sequence number is not 0, as if frames were lost at the start")


def frames_a_second(frames: list[Frame], since: float) -> float:
    """By the sequence numbers."""
    return (frames[-1].sequence - frames[0].sequence) / max(frames[-1].timestamp - since, 1e-6)


@checks("buffer.sequence", each=PACED, stream=Stream.OBSERVES)
def test_numbers_and_times_agree(bench: Bench) -> None:
    """Catches a count of fields or interrupts, and a frame with the time of the one before."""
    queue, started, frames = bench.first_frames(2 * FRAMES)
    parm = queue.node.ask(ioctls.G_PARM, type=queue.type)
    claimed = parm and stream_parameters(parm).capability and bench.nominal_interval(queue.type)
    most = FASTEST / claimed if claimed and claimed <= 2 * bench.pace.interval else inf

    frames = [frame for frame in frames if not frame.is_error]

    untested_unless(len(frames) > 1, "nearly every buffer was flagged as an error")
    monotonic = frames[0].flags & BufFlag.TIMESTAMP_MASK == BufFlag.TIMESTAMP_MONOTONIC
    untested_unless(monotonic, "the timestamps are not on the monotonic clock")
    for before, after in pairwise(frames) if not queue.is_output else ():
        seen = f"frames {before.sequence} and {after.sequence} have the same timestamp"
        expect(before.sequence == after.sequence or before.timestamp != after.timestamp, seen)
    if frames_a_second(frames, frames[0].timestamp) > most:
        # Late frames may come in a burst, but none comes before STREAMON.
        later = [frame for frame in queue.cycle(LONG_RUN) if not frame.is_error] or frames
        rate = frames_a_second([frames[0], later[-1]], started)
        seen = (
            f"the sequence number goes up by {rate:.1f} a second, and frames take {claimed:.6g} s"
        )
        # Frames that really come faster than G_PARM says are for another check.
        skips = later[-1].sequence - later[0].sequence > FASTEST * (len(later) - 1)
        expect(rate <= most or not skips, seen)


def expect_stated_if_it_streams(bench: Bench) -> bool:
    """False if no good frame comes, or the rest of the pipeline lacks the node's field order."""
    with bench.prime(bench.queue()) as queue:
        queue.enqueue_all()
        answer = queue.node.attempt(ioctls.STREAMON, value=queue.type)
        if answer.errno == EPIPE and bench.info.graph:
            return False
        answer.required()
        frames = [frame for frame in queue.cycle(FRAMES) if not frame.is_error]
        expect_fields(queue, frames)
    return bool(frames)


@checks("buffer.field", each=CAMERAS, only=Only.THOROUGH)
def test_every_field_order_is_stated(bench: Bench) -> None:
    """Catches a driver that copies ALTERNATE into its buffers, or counts fields as frames."""
    bench.warm_up()
    tried: set[Field] = set()
    for switches, _ in enumerate(connectors(bench, every=True)):
        # The first input has just given frames, whatever its status says.
        if switches and not has_signal(bench):
            continue
        for field in sorted(set(Field) - tried - {Field.ANY}):
            data_format = bench.node.get_format(queue_of(bench).type)
            picture(data_format).field = field
            if bench.node.ask(ioctls.S_FMT, data_format) and picture(data_format).field == field:
                bench.allow(bench.patience)
                if expect_stated_if_it_streams(bench):
                    tried.add(field)
    untested_unless(tried, "no good frame came in any field order that can be chosen")
