"""G_PARM and S_PARM."""

import time
from errno import EINVAL, ENOTTY
from itertools import pairwise
from math import isclose
from typing import Any

from v4l2probe import (
    QUEUES, Answer, Bench, Cap, Failed, Frame, Node, checks, expect, expect_errno, expect_member,
    ioctls, separately, skip_unless, syscalls, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import V4L2_MODE_HIGHQUALITY, FrmivalType, ParmCap
from v4l2probe.raw import argument_for, picture, stream_parameters

from ..ioctl_rules import expect_zeroed
from .configurations import VIDEO, present_format, queue_of, sample
from .requests import expect_same
from .sizes import seconds
from .test_sizes import HALF_HEIGHT

AWKWARD_INTERVALS = ((0, 0), (0, 1), (1, 0), (1, 0xFFFFFFFF), (0xFFFFFFFF, 1), (1, 7))
# A driver may keep an interval in units of its own, such as USB's 100 ns.
TOLERANCE = 1e-3
FIRST_FRAMES, TIMED_FRAMES, WAITING_FRAMES = 4, 80, 8
MARGIN = 1.5
"""Half-way to twice the rate."""
SELF_TIMED = VIDEO.where(
    lambda device, _: len(device.info.queues) == 1, "a list of intervals may be the other queue's"
).where(lambda device, _: not device.info.can(Cap.IO_MC), "its pipeline decides the interval")
CLOCKED = QUEUES.capture.video.not_m2m.where(
    lambda device, _: device.info.role == "video-capture" and not device.entry.feeder,
    "its frames come as something else supplies them",
)


def interval(answer: Answer) -> float:
    return seconds(stream_parameters(answer.argument).timeperframe)


def get_parameters(bench: Bench) -> Answer:
    request = argument_for(ioctls.G_PARM, 0xFF, type=queue_of(bench).type)
    answer = bench.node.attempt(ioctls.G_PARM, request)
    skip_unless(answer.errno not in (ENOTTY, EINVAL), "no G_PARM for this queue")
    expect_errno(answer, 0)
    return answer


def set_interval(bench: Bench, numerator: int, denominator: int) -> Answer:
    request = argument_for(ioctls.S_PARM, type=queue_of(bench).type)
    period = stream_parameters(request).timeperframe
    period.numerator, period.denominator = numerator, denominator
    return bench.node.attempt(ioctls.S_PARM, request)


def expect_parameters(bench: Bench, answer: Answer) -> None:
    side = "output" if queue_of(bench).is_output else "capture"
    expect_zeroed(answer, f"parm.{side}")
    expect_member(answer, f"parm.{side}.capability", "==", 0, mask=~int(ParmCap.TIMEPERFRAME))
    expect_member(answer, f"parm.{side}.{side}mode", "<=", V4L2_MODE_HIGHQUALITY)
    if stream_parameters(answer.argument).capability:
        expect_member(answer, f"parm.{side}.timeperframe.numerator", "!=", 0)
        expect_member(answer, f"parm.{side}.timeperframe.denominator", "!=", 0)


def follows_requests(bench: Bench) -> bool:
    """Whether S_PARM changes the interval, whatever the driver claims."""
    slow, fast = set_interval(bench, 1, 1), set_interval(bench, 1, 1000)
    if not (slow.ok and fast.ok) or isclose(interval(slow), interval(fast), rel_tol=TOLERANCE):
        return False
    # A driver that ignores the request may hand it back as it came.
    return isclose(interval(get_parameters(bench)), interval(fast), rel_tol=TOLERANCE)


def listed_intervals(bench: Bench) -> list[Any]:
    """The entries for the present format and size."""
    pix = picture(present_format(bench))
    where = {"pixel_format": pix.pixelformat, "width": pix.width, "height": pix.height}
    return bench.node.enumerate(ioctls.ENUM_FRAMEINTERVALS, **where)


def discrete_intervals(bench: Bench) -> list[Any]:
    entries = listed_intervals(bench)
    return [entry.discrete for entry in entries if entry.type == FrmivalType.DISCRETE]


@checks("parm.values", "parm.buffers", each=VIDEO)
def test_parameters_are_valid(bench: Bench) -> None:
    """Catches an interval of 0/0, and buffers for a read() that the node does not have."""
    answer = get_parameters(bench)

    with under("parm.values"):
        expect_parameters(bench, answer)
    with under("parm.buffers"):
        if not bench.info.can(Cap.READWRITE):
            output = queue_of(bench).is_output
            path = "parm.output.writebuffers" if output else "parm.capture.readbuffers"
            expect_member(answer, path, "==", 0)
        elif not queue_of(bench).is_output:
            expect_member(answer, "parm.capture.readbuffers", ">=", 1)


@checks("parm.adjusts", "parm.values", "parm.keeps-format", each=VIDEO)
def test_awkward_interval_is_adjusted(bench: Bench, node: Node) -> None:
    """Catches a driver that refuses a zero interval, or answers with what was asked for."""
    current = present_format(bench)
    claimed = stream_parameters(get_parameters(bench).argument).capability
    skip_unless(claimed or follows_requests(bench), "a fixed interval")

    for period in AWKWARD_INTERVALS:
        answer = set_interval(bench, *period)

        skip_unless(answer.errno != ENOTTY, "no S_PARM")
        with under("parm.adjusts"):
            expect_errno(answer, 0)
            with under("parm.values"):
                expect_parameters(bench, answer)
            granted, kept = interval(answer), interval(get_parameters(bench))
            if not isclose(granted, kept, rel_tol=TOLERANCE):
                seen = f"{syscalls.describe(answer)} gives {granted:.6g} s"
                raise Failed(f"{seen}, but G_PARM then {kept:.6g} s")
        with under("parm.keeps-format"):
            expect_same(node.attempt(ioctls.G_FMT, type=current.type), current, "G_FMT before")


@checks("parm.claimed", each=VIDEO)
def test_adjustable_interval_is_claimed(bench: Bench) -> None:
    """Catches a driver whose rate can be set, but which tells applications not to try."""
    answer = get_parameters(bench)
    skip_unless(follows_requests(bench), "a fixed interval")

    side = "output" if queue_of(bench).is_output else "capture"
    expect_member(answer, f"parm.{side}.capability", "!=", 0, mask=ParmCap.TIMEPERFRAME)


@checks("parm.claimed", each=VIDEO)
def test_claims_agree(bench: Bench, node: Node) -> None:
    """Catches TIMEPERFRAME with no S_PARM behind it, and an S_PARM with no G_PARM."""
    current = node.attempt(ioctls.G_PARM, type=queue_of(bench).type)
    if not current.ok:
        skip_unless(set_interval(bench, 0, 0).ok, "no G_PARM or S_PARM for this queue")
        expect(False, f"S_PARM succeeds, but {syscalls.describe(current)}")
    skip_unless(stream_parameters(current.argument).capability, "a fixed interval")

    answer = node.attempt(ioctls.S_PARM, current.argument)

    with separately("TIMEPERFRAME is claimed"):
        expect_errno(answer, 0)


def offers_a_choice(entries: list[Any]) -> bool:
    ends = (
        [e.discrete] if e.type == FrmivalType.DISCRETE else [e.stepwise.min, e.stepwise.max]
        for e in entries
    )
    return len({seconds(period) for periods in ends for period in periods}) > 1


@checks("parm.offered", each=SELF_TIMED)
def test_listed_choice_can_be_made(bench: Bench, node: Node) -> None:
    """Catches a list of intervals with no G_PARM behind it, so that their checks are skipped."""
    skip_unless(node.has(ioctls.ENUM_FRAMEINTERVALS), "no ENUM_FRAMEINTERVALS")
    skip_unless(offers_a_choice(listed_intervals(bench)), "no choice of intervals is listed")

    answer = node.attempt(ioctls.G_PARM, type=queue_of(bench).type)

    side = "output" if queue_of(bench).is_output else "capture"
    with separately("several intervals are listed"):
        expect_member(answer, f"parm.{side}.capability", "!=", 0, mask=ParmCap.TIMEPERFRAME)


@checks("parm.grants-listed", each=VIDEO.not_m2m)
def test_listed_intervals_are_granted(bench: Bench) -> None:
    """Catches a comparison that is off by one, so that a listed interval becomes the next."""
    get_parameters(bench)
    periods = discrete_intervals(bench)
    skip_unless(len(periods) > 1, "no choice of discrete intervals")

    for period in sample(periods, 16):
        with separately():
            answer = set_interval(bench, period.numerator, period.denominator)

            expect_errno(answer, 0)
            if not isclose(interval(answer), seconds(period), rel_tol=TOLERANCE):
                raise Failed(f"{syscalls.describe(answer)} gives {interval(answer):.6g} s")


def made(frames: list[Frame]) -> int:
    """With those that a slow reader lost, if the sequence numbers are seen to count frames."""
    counts = any(b.sequence - a.sequence == 1 for a, b in pairwise(frames))
    return max(len(frames), (frames[-1].sequence - frames[0].sequence + 1) * counts)


@checks("parm.actual", each=CLOCKED)
def test_frames_are_no_faster_than_reported(bench: Bench) -> None:
    """Catches a rate that is reported in place of the interval, and frames at the field rate."""
    answer = get_parameters(bench)
    claimed = interval(answer)
    skip_unless(stream_parameters(answer.argument).capability and claimed, "no interval is given")
    bench.warm_up()
    queue = bench.prime(bench.queue())
    # A busy machine, or a camera in low light, only makes this take longer.
    shortest = claimed / MARGIN / (2 if picture(queue.format).field in HALF_HEIGHT else 1)
    least = (TIMED_FRAMES - WAITING_FRAMES) * shortest
    started = time.monotonic()
    queue.start()

    frames = queue.cycle(FIRST_FRAMES)
    counted = max(frames[-1].sequence - frames[0].sequence, FIRST_FRAMES - 1)
    if frames[-1].timestamp - frames[0].timestamp >= counted * shortest:
        return
    # Late frames may come in a burst, so only a longer run can fail.
    while (took := time.monotonic() - started) < least and made(frames) < TIMED_FRAMES:
        frames += queue.cycle(1)

    untested_unless(took >= least or not any(f.is_error for f in frames), "frames were damaged")
    seen = (
        f"G_PARM reports {claimed:.6g} s for a frame, but {made(frames)} were made in {took:.3f} s"
    )
    expect(took >= least, seen)
