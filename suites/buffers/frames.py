"""What has to hold for the members of every dequeued buffer."""

from itertools import pairwise

from v4l2probe import Bench, Frame, Queue, expect, expect_member, fourcc
from v4l2probe.constants import BufFlag, Field, FmtFlag
from v4l2probe.raw import is_multiplanar, is_video, picture, planes_of

from ..formats.requests import planes
from .calls import member

_TIMESTAMP = BufFlag.TIMESTAMP_MASK | BufFlag.TSTAMP_SRC_MASK
_KINDS = int(BufFlag.KEYFRAME | BufFlag.PFRAME | BufFlag.BFRAME)
_FRAMES_A_SECOND = {1: 24, 2: 25, 3: 30, 4: 50, 5: 60}
"""For each type of timecode."""


def alternates(queue: Queue) -> bool:
    return is_video(queue.type) and picture(queue.format).field == Field.ALTERNATE


def _least_payload(queue: Queue) -> int:
    """The rows of the first plane, less the padding after the last."""
    if not is_video(queue.type):
        return 0
    rows = int(planes(queue.format)[0].bytesperline * (picture(queue.format).height - 1))
    # The stride of a tiled format may be that of a whole row of tiles.
    return rows + 1 if 0 < rows < queue.sizes[0] else 0


def expect_payload(bench: Bench, queue: Queue, frame: Frame) -> None:
    code = fourcc.decode(picture(queue.format).pixelformat) if is_video(queue.type) else ""
    formats = bench.info.queue(queue.type).formats
    raw = any(f.fourcc == code and not f.flags & FmtFlag.COMPRESSED for f in formats)
    complete = raw and not frame.flags & (BufFlag.ERROR | BufFlag.LAST)
    for number, plane in enumerate(planes_of(frame.answer.argument)):
        path = member(queue, number, "bytesused")
        least = plane.data_offset if is_multiplanar(queue.type) else 0
        if complete:
            least += 1 if number else _least_payload(queue)
        if not least <= plane.bytesused <= plane.length:
            expect_member(frame.answer, path, "<=", plane.length)
            expect_member(frame.answer, path, ">=", least)


def expect_later_number(before: Frame, after: Frame) -> None:
    same = f"two frames share the sequence number {after.sequence}"
    seen = same if after.sequence == before.sequence else ""
    expect_member(after.answer, "sequence", ">=", before.sequence + 1, seen=seen)


def expect_fields(queue: Queue, frames: list[Frame]) -> None:
    for frame in frames:
        if alternates(queue):
            expect_member(frame.answer, "field", ">=", Field.TOP)
            expect_member(frame.answer, "field", "<=", Field.BOTTOM)
        else:
            expect_member(frame.answer, "field", "!=", Field.ANY)
            expect_member(frame.answer, "field", "==", picture(queue.format).field)
    for before, after in pairwise(frames) if alternates(queue) else ():
        if before.answer.argument.field == after.answer.argument.field:
            expect_later_number(before, after)


def expect_timestamp_flags(bench: Bench, queue: Queue, frames: list[Frame]) -> None:
    first = frames[0]
    copied = first.flags & BufFlag.TIMESTAMP_MASK == BufFlag.TIMESTAMP_COPY
    clock = BufFlag.TIMESTAMP_COPY if bench.info.is_m2m else BufFlag.TIMESTAMP_MONOTONIC
    source = BufFlag.TSTAMP_SRC_EOF if queue.is_output and not copied else BufFlag.TSTAMP_SRC_SOE
    expect_member(first.answer, "flags", "<=", clock, mask=BufFlag.TIMESTAMP_MASK)
    expect_member(first.answer, "flags", "<=", source, mask=BufFlag.TSTAMP_SRC_MASK)
    for frame in frames:
        expect_member(frame.answer, "flags", "==", first.flags & _TIMESTAMP, mask=_TIMESTAMP)


def expect_frame_flags(frame: Frame) -> None:
    kinds = frame.flags & _KINDS
    expect(kinds.bit_count() <= 1, f"the flags {kinds:#x} make it several kinds of frame at once")
    if frame.flags & BufFlag.TIMECODE:
        kind = frame.answer.argument.timecode.type
        expect(kind in _FRAMES_A_SECOND, f"a timecode has the unknown type {kind}")
        limits = {"frames": _FRAMES_A_SECOND[kind] - 1, "seconds": 59, "minutes": 59, "hours": 29}
        for name, most in limits.items():
            expect_member(frame.answer, f"timecode.{name}", "<=", most)
