"""The lists of frame sizes and of frame intervals."""

from errno import EINVAL
from typing import Any

from v4l2probe import (
    Bench, Cap, Node, checks, expect, expect_errno, expect_member, fourcc, ioctls, separately,
    skip_unless, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Field, FrmivalType, FrmsizeType, SelTarget
from v4l2probe.raw import member_name, picture, size_of

from ..ioctl_rules import expect_enumeration, expect_reserved_zeroed
from .configurations import VIDEO, listed_formats, present_format, queue_of, sample
from .requests import NO_FORMAT, negotiate, reshaped
from .sizes import LONGEST_INTERVAL, listed_sizes, seconds

FORMATS_SAMPLED = 3
USUAL_SIZES = ((1, 1), (320, 240), (640, 480), (1280, 720), (1920, 1080))
HALF_HEIGHT = (Field.TOP, Field.BOTTOM, Field.ALTERNATE)
# The sizes of the others follow their other queue, or their pipeline.
SELF_CONTAINED = VIDEO.not_m2m.where(
    lambda device, _: not device.info.can(Cap.IO_MC), "its pipeline decides the size"
)


def require_sizes(bench: Bench) -> None:
    """A bridge may look the format up first, and only then find that its sensor lacks the call."""
    present = bench.node.ask(ioctls.G_FMT, type=queue_of(bench).type)
    codes = [picture(present).pixelformat if present else 0]
    # A codec may lack it only for the formats of one side.
    if bench.info.is_m2m:
        codes += [fourcc.encode(f.fourcc) for queue in bench.info.queues for f in queue.formats]
    asked = (bench.node.has(ioctls.ENUM_FRAMESIZES, pixel_format=code) for code in codes)
    skip_unless(any(asked), "no ENUM_FRAMESIZES")


def expect_one_kind(entries: list[Any], what: str) -> None:
    """Several discrete entries, or one range. Sizes and intervals number their types alike."""
    kinds = [entry.type for entry in entries]
    ranges = ([FrmsizeType.CONTINUOUS], [FrmsizeType.STEPWISE])
    discrete = set(kinds) <= {FrmsizeType.DISCRETE}
    expect(discrete or kinds in ranges, f"the {what} have the types {kinds}")


def expect_size(entry: Any) -> None:
    name = fourcc.decode(entry.pixel_format)
    if entry.type == FrmsizeType.DISCRETE:
        width, height = entry.discrete.width, entry.discrete.height
        expect(width and height, f"size {entry.index} of {name} is {width}x{height}")
        return
    for side in ("width", "height"):
        low, high, step = (getattr(entry.stepwise, f"{n}_{side}") for n in ("min", "max", "step"))
        seen = f"the {side} of {name} runs from {low} to {high} in steps of {step}"
        expect(0 < low <= high and step, seen)
        expect(entry.type == FrmsizeType.STEPWISE or step == 1, f"{seen}, and is continuous")


def expect_interval(entry: Any) -> None:
    span, discrete = entry.stepwise, entry.type == FrmivalType.DISCRETE
    periods = [entry.discrete] if discrete else [span.min, span.max, span.step]
    shown = ", ".join(f"{period.numerator}/{period.denominator}" for period in periods)
    seen = f"interval {entry.index} at {entry.width}x{entry.height} is {shown}"
    expect(all(map(seconds, periods)), seen)
    if not discrete:
        expect(seconds(span.min) <= seconds(span.max), f"{seen}: the least is above the greatest")
    if entry.type == FrmivalType.CONTINUOUS:
        expect(seconds(span.step) == 1, f"{seen}: continuous, with a step other than 1")


@checks("framesizes.enumerates", "framesizes.values", "framesizes.einval-format", each=VIDEO)
def test_sizes_are_listed(bench: Bench, node: Node) -> None:
    """Catches a range that is repeated at every index, or given for any format at all."""
    require_sizes(bench)
    seen = 0

    for code in sample(list(listed_formats(bench)), FORMATS_SAMPLED):
        with separately():
            with under("framesizes.enumerates"):
                entries = expect_enumeration(node, ioctls.ENUM_FRAMESIZES, pixel_format=code)
                expect_one_kind(entries, f"sizes of {fourcc.decode(code)}")
            with under("framesizes.values"):
                for entry in entries:
                    expect_size(entry)
                if entries:
                    expect_reserved_zeroed(node, ioctls.ENUM_FRAMESIZES, index=0, pixel_format=code)
            seen += len(entries)
    with under("framesizes.einval-format"):
        expect_errno(node.attempt(ioctls.ENUM_FRAMESIZES, pixel_format=NO_FORMAT), EINVAL)
    skip_unless(seen, "no sizes are listed")


@checks("framesizes.offered", each=VIDEO.capture.in_role("video-capture", "m2m"))
def test_some_format_has_sizes(bench: Bench, node: Node) -> None:
    """Catches a lookup that fails for every format, so that all checks of sizes are skipped."""
    require_sizes(bench)
    # A standard or timings give the size of such an input, which another input may not have.
    has_signal = node.ask(ioctls.G_STD) is not None or node.ask(ioctls.G_DV_TIMINGS) is not None
    skip_unless(not has_signal, "the size follows the signal")
    current = present_format(bench)
    others = [fourcc.encode(each.fourcc) for queue in bench.info.queues for each in queue.formats]
    codes = [picture(current).pixelformat, *others]

    if not any(node.ask(ioctls.ENUM_FRAMESIZES, pixel_format=code) for code in codes):
        answers = [negotiate(node, reshaped(current, width=w, height=h)) for w, h in USUAL_SIZES]
        sizes = {size_of(answer.argument) for answer in answers if answer.ok}
        skip_unless(len(sizes) > 1, "a fixed size")
        expect(False, "ENUM_FRAMESIZES is implemented, and lists no size for any format")


@checks("framesizes.granted", each=VIDEO.not_m2m)
def test_listed_sizes_are_granted(bench: Bench, node: Node) -> None:
    """Catches a size that is listed, and then rounded to its neighbour."""
    current = present_format(bench)
    code, name = picture(current).pixelformat, member_name(current.type)
    sizes = listed_sizes(node, code, ranges=False)
    skip_unless(sizes, "no discrete sizes")

    for width, height in sample(sizes, 16):
        with separately():
            answer = negotiate(node, reshaped(current, width=width, height=height))

            expect_member(answer, f"fmt.{name}.width", "==", width)
            if picture(answer.argument).field not in HALF_HEIGHT:
                expect_member(answer, f"fmt.{name}.height", "==", height)


@checks("framesizes.complete", each=SELF_CONTAINED)
def test_granted_sizes_are_listed(bench: Bench, node: Node) -> None:
    """Catches a list that holds only the present size, so that applications offer no other."""
    current = present_format(bench)
    code = picture(current).pixelformat
    sizes = listed_sizes(node, code, ranges=False)
    skip_unless(sizes, "no discrete sizes")
    near = [(int(w * by), int(h * by)) for w, h in sample(sizes, 3) for by in (0.5, 0.75, 2)]
    unlisted = set()

    for width, height in (*USUAL_SIZES, *near):
        answer = negotiate(node, reshaped(current, width=width, height=height))
        got = picture(answer.argument)
        heights = (got.height, 2 * got.height) if got.field in HALF_HEIGHT else (got.height,)
        listed = any((got.width, each) in sizes for each in heights)
        if answer.ok and got.pixelformat == code and not listed:
            unlisted.add((got.width, got.height))

    targets = (SelTarget.CROP, SelTarget.COMPOSE)
    scales = any(node.ask(ioctls.G_SELECTION, type=current.type, target=t) for t in targets)
    names = ", ".join(f"{width}x{height}" for width, height in sorted(unlisted))
    seen = f"{fourcc.decode(code)} is granted at {names}, which ENUM_FRAMESIZES does not list"
    untested_unless(not (unlisted and scales), f"{seen}; it may list its source's sizes, and scale")
    expect(not unlisted, seen)


def note_long_intervals(bench: Bench, entries: list[Any]) -> None:
    for entry in entries:
        period = entry.discrete if entry.type == FrmivalType.DISCRETE else entry.stepwise.max
        if seconds(period) > LONGEST_INTERVAL:
            bench.note(f"an interval of {seconds(period):.6g} s is listed, which may be a mistake")


@checks("frameintervals.enumerates", "frameintervals.values", "frameintervals.einval", each=VIDEO)
def test_intervals_are_listed(bench: Bench, node: Node) -> None:
    """Catches a rate given in place of an interval's range, and intervals for any size at all."""
    request = ioctls.ENUM_FRAMEINTERVALS
    skip_unless(node.has(request), "no ENUM_FRAMEINTERVALS")
    pix = picture(present_format(bench))
    sizes = sample(listed_sizes(node, pix.pixelformat), 3) or [(pix.width, pix.height)]
    seen = 0

    for width, height in sizes:
        with separately():
            where = {"pixel_format": pix.pixelformat, "width": width, "height": height}
            with under("frameintervals.enumerates"):
                entries = expect_enumeration(node, request, **where)
                expect_one_kind(entries, f"intervals at {width}x{height}")
            with under("frameintervals.values"):
                for entry in entries:
                    expect_interval(entry)
                if entries:
                    expect_reserved_zeroed(node, request, index=0, **where)
            note_long_intervals(bench, entries)
            seen += len(entries)
    with under("frameintervals.einval"):
        for wrong in ({"pixel_format": NO_FORMAT}, {"width": 0}, {"height": 1 << 20}):
            expect_errno(node.attempt(request, **{**where, **wrong}), EINVAL)
    skip_unless(seen, "no intervals are listed")
