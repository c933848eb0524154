"""The lists of frame sizes and of frame intervals."""

from errno import EINVAL
from typing import Any

from v4l2probe.check import Bench, checks, expect, expect_errno, expect_member, skip_unless
from v4l2probe.device.formats import member_name, picture
from v4l2probe.device.node import Node
from v4l2probe.uapi import fourcc, ioctls
from v4l2probe.uapi.constants import Field, FrmivalType, FrmsizeType

from ..shapes import expect_enumeration, expect_reserved_zeroed, under
from .places import VIDEO, listed_formats, present_format, sample
from .requests import NO_FORMAT, negotiate, reshaped
from .sizes import listed_sizes, seconds

FORMATS_SAMPLED = 3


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
    skip_unless(node.has(ioctls.ENUM_FRAMESIZES), "no ENUM_FRAMESIZES")
    seen = 0

    for code in sample(list(listed_formats(bench)), FORMATS_SAMPLED):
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


@checks("framesizes.granted", each=VIDEO.not_m2m)
def test_listed_sizes_are_granted(bench: Bench, node: Node) -> None:
    """Catches a size that is listed, and then rounded to its neighbour."""
    current = present_format(bench)
    code, name = picture(current).pixelformat, member_name(current.type)
    sizes = listed_sizes(node, code, ranges=False)
    skip_unless(sizes, "no discrete sizes")

    for width, height in sample(sizes, 16):
        answer = negotiate(node, reshaped(current, width=width, height=height))

        expect_member(answer, f"fmt.{name}.width", "==", width)
        if picture(answer.argument).field not in (Field.TOP, Field.BOTTOM, Field.ALTERNATE):
            expect_member(answer, f"fmt.{name}.height", "==", height)


@checks("frameintervals.enumerates", "frameintervals.values", "frameintervals.einval", each=VIDEO)
def test_intervals_are_listed(bench: Bench, node: Node) -> None:
    """Catches a rate given in place of an interval's range, and intervals for any size at all."""
    request = ioctls.ENUM_FRAMEINTERVALS
    skip_unless(node.has(request), "no ENUM_FRAMEINTERVALS")
    pix = picture(present_format(bench))
    sizes = sample(listed_sizes(node, pix.pixelformat), 3) or [(pix.width, pix.height)]
    seen = 0

    for width, height in sizes:
        where = {"pixel_format": pix.pixelformat, "width": width, "height": height}
        with under("frameintervals.enumerates"):
            entries = expect_enumeration(node, request, **where)
            expect_one_kind(entries, f"intervals at {width}x{height}")
        with under("frameintervals.values"):
            for entry in entries:
                expect_interval(entry)
            if entries:
                expect_reserved_zeroed(node, request, index=0, **where)
        seen += len(entries)
    with under("frameintervals.einval"):
        for wrong in ({"pixel_format": NO_FORMAT}, {"width": 0}, {"height": 1 << 20}):
            expect_errno(node.attempt(request, **{**where, **wrong}), EINVAL)
    skip_unless(seen, "no intervals are listed")
