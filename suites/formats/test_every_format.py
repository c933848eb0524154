"""What needs no frames, in every listed format and after other formats."""

from collections.abc import Mapping
from math import isclose
from typing import Any

from v4l2probe import (
    Bench, Failed, Memory, Node, Queue, checks, expect, expect_errno, expect_member, fourcc, ioctls,
    separately, skip_unless, under,
)  # fmt: skip
from v4l2probe.constants import FmtFlag, FrmsizeType
from v4l2probe.raw import member_name, picture, size_of, stream_parameters

from ..buffers.calls import member, query, request
from . import test_parameters as parameters
from . import test_sizes as lists
from .configurations import LISTING, VIDEO, listed_formats, present_format, queue_of, sample
from .history import BufferLayout, Surroundings, expect_as_before
from .layouts import LAYOUTS
from .requests import awkward, changed, code_of, expect_same, in_code, negotiate, planes, reshaped
from .sizes import listed_sizes, seconds
from .validity import expect_valid

PADDING = 72
"""A multiple of every pixel's size, and of no usual alignment above 8."""
SIZES_SAMPLED = 4


def shape_of(code: int) -> object:
    return LAYOUTS[code].shape if code in LAYOUTS else code


def one_of_each_shape(codes: Mapping[int, int]) -> list[int]:
    return list({shape_of(code): code for code in codes}.values())


def expect_set_and_kept(node: Node, wanted: Any) -> Any:
    tried = node.ask(ioctls.TRY_FMT, changed(wanted))
    answer = node.attempt(ioctls.S_FMT, changed(wanted))
    with under("format.try-equals-set"):
        expect_errno(answer, 0)
        got = BufferLayout.of(answer.argument)
        if tried is not None and BufferLayout.of(tried) != got:
            raise Failed(f"S_FMT gives {got}, but TRY_FMT gave {BufferLayout.of(tried)}")
    with under("format.set-is-kept"):
        expect_same(node.attempt(ioctls.G_FMT, type=wanted.type), answer.argument, "S_FMT")
    return answer


def expect_padding_counted(bench: Bench, plain: Any, listed: Mapping[int, int]) -> None:
    """Leaves the padded format set, for the next one to forget."""
    stride = planes(plain)[0].bytesperline
    try:
        expect_valid(bench, negotiate(bench.node, plain), listed)
    except Failed:
        return  # The check of listed formats says so.
    if stride and not listed[code_of(plain)] & FmtFlag.COMPRESSED:
        padded = changed(plain, bytesperline=stride + PADDING, sizeimage=0)
        with under("format.sizes"):
            expect_valid(bench, expect_set_and_kept(bench.node, padded), listed)


def expect_buffers_suit(queue: Queue) -> None:
    queue.refresh_format()
    if not all(queue.sizes):
        return  # That fails the check of listed formats, and REQBUFS would log a WARNING.
    answer = request(queue, 1)
    try:
        if answer.ok and answer.argument.count:
            with under("querybuf.describes"):
                for plane, size in enumerate(queue.sizes):
                    expect_member(query(queue, 0), member(queue, plane, "length"), ">=", size)
    finally:
        request(queue, 0)


@checks(
    "format.set-is-kept", "format.try-equals-set", "format.repeatable", "format.sizes",
    "querybuf.describes", each=LISTING,
)  # fmt: skip
def test_each_format_is_set_and_kept(bench: Bench, node: Node) -> None:
    """Catches a stride or size that is right only in the default format, or is the last one's."""
    current, listed = present_format(bench), listed_formats(bench)
    skip_unless(listed, "no format is listed")
    surroundings = Surroundings(bench)
    answers = {code: negotiate(node, in_code(current, code)) for code in listed}
    first = {code: answer.argument for code, answer in answers.items() if answer.ok}
    skip_unless(first, "every listed format is refused, for which another check fails")
    padded = one_of_each_shape(listed) if member_name(current.type).startswith("pix") else []
    # A codec's buffers may have to wait for its stream.
    allocates = Memory.MMAP in queue_of(bench).memories and "coder" not in bench.info.role
    queue, since = bench.queue() if allocates else None, "the other formats"

    for code in reversed(first):
        with separately(name := fourcc.decode(code)):
            bench.allow(1)
            answer = node.attempt(ioctls.S_FMT, in_code(current, code))

            if not answer.ok or BufferLayout.of(answer.argument) != BufferLayout.of(first[code]):
                # With no TRY_FMT, each of the first answers had other surroundings.
                alike = surroundings.put_back() and (
                    answers[code].name == ioctls.TRY_FMT.name or surroundings.is_empty
                )
                answer = expect_set_and_kept(node, in_code(current, code))
                expect_as_before(bench, answer, first[code], listed[code], since, alike=alike)
            with under("format.set-is-kept"):
                expect_same(node.attempt(ioctls.G_FMT, type=current.type), answer.argument, "S_FMT")
            if code in padded and code_of(answer.argument) == code:
                expect_padding_counted(bench, answer.argument, listed)
                if queue:
                    expect_buffers_suit(queue)
        since = name


@checks("format.repeatable", each=VIDEO)
def test_earlier_format_leaves_no_trace(bench: Bench, node: Node) -> None:
    """Catches a stride or image size that only ever grows, and a field order that sticks."""
    current = present_format(bench)
    flags = listed_formats(bench).get(code_of(current), 0)
    surroundings = Surroundings(bench)
    first = node.call(ioctls.S_FMT, reshaped(current))

    for detour in awkward(current):
        if node.attempt(ioctls.S_FMT, detour).ok:
            with separately():
                alike, since = surroundings.put_back(), str(BufferLayout.of(detour))
                answer = node.attempt(ioctls.S_FMT, reshaped(current))

                expect_as_before(bench, answer, first, flags, since, alike=alike)


def expect_sizes_granted(bench: Bench, current: Any, code: int, entries: list[Any]) -> list[Any]:
    """Returns a sample of the discrete sizes."""
    with under("framesizes.values"):
        lists.expect_one_kind(entries, f"sizes of {fourcc.decode(code)}")
        for entry in entries:
            lists.expect_size(entry)
    discrete = [entry.discrete for entry in entries if entry.type == FrmsizeType.DISCRETE]
    sizes = [(size.width, size.height) for size in sample(discrete, SIZES_SAMPLED)]
    for width, height in sizes:
        wanted = reshaped(current, pixelformat=code, width=width, height=height)
        answer = negotiate(bench.node, wanted)
        got = picture(answer.argument)
        if answer.ok and got.pixelformat == code and got.field not in lists.HALF_HEIGHT:
            with under("framesizes.granted"):
                seen = f"the listed {width}x{height} is granted as {got.width}x{got.height}"
                expect(size_of(answer.argument) == (width, height), seen)
    return sizes


def expect_all_or_none(listing: Mapping[str, object], what: str) -> None:
    lacking = [name for name, found in listing.items() if not found]
    having = next((name for name, found in listing.items() if found), "")
    expect(not (lacking and having), f"{what} for {having}, but none for {', '.join(lacking)}")


@checks(
    "framesizes.enumerates", "framesizes.values", "framesizes.granted", "frameintervals.enumerates",
    each=VIDEO.not_m2m,
)  # fmt: skip
def test_each_format_has_its_lists(bench: Bench, node: Node) -> None:
    """Catches a format that is left out of the lists, or is given another format's sizes."""
    current, listed = present_format(bench), listed_formats(bench)
    starts = {code: node.ask(ioctls.ENUM_FRAMESIZES, pixel_format=code) for code in listed}
    skip_unless(any(starts.values()), "no sizes are listed")
    with separately(), under("framesizes.enumerates"):
        expect_all_or_none({fourcc.decode(c): s for c, s in starts.items()}, "sizes are listed")
    # Formats of one layout whose lists begin alike most likely share one table. With no hardware
    # to have a mode for each depth, so do those of one shape.
    alike = shape_of if bench.device.entry.virtual else lambda code: LAYOUTS.get(code, code)
    kinds = {(alike(c), bytes(s.stepwise)): c for c, s in starts.items() if s}
    intervals = {}

    for code in kinds.values():
        with separately(name := fourcc.decode(code)):
            bench.allow(1)
            entries = node.enumerate(ioctls.ENUM_FRAMESIZES, pixel_format=code)
            for width, height in expect_sizes_granted(bench, current, code, entries):
                where = {"pixel_format": code, "width": width, "height": height}
                intervals[f"{width}x{height} {name}"] = node.ask(
                    ioctls.ENUM_FRAMEINTERVALS, **where
                )
    for code, start in starts.items():
        if start and start.type == FrmsizeType.DISCRETE and code not in kinds.values():
            width, height = start.discrete.width, start.discrete.height
            intervals[f"{width}x{height} {fourcc.decode(code)}"] = node.ask(
                ioctls.ENUM_FRAMEINTERVALS, pixel_format=code, width=width, height=height
            )
    with under("frameintervals.enumerates"):
        expect_all_or_none(intervals, "intervals are listed")


@checks("frameintervals.complete", each=VIDEO.not_m2m)
def test_earlier_interval_leaves_no_trace(bench: Bench, node: Node) -> None:
    """Catches a rate that outlasts a change to a size at which it cannot be had."""
    current = present_format(bench)
    claimed = stream_parameters(parameters.get_parameters(bench).argument).capability
    sizes = sample(listed_sizes(node, code_of(current), ranges=False), SIZES_SAMPLED)
    skip_unless(claimed and len(sizes) > 1, "no choice of sizes and intervals")
    judged = False

    for width, height in sizes + sizes[:1]:
        parameters.set_interval(bench, 1, 1000)
        granted = node.call(ioctls.S_FMT, reshaped(current, width=width, height=height))

        now = parameters.interval(parameters.get_parameters(bench))
        if listed := [seconds(period) for period in parameters.discrete_intervals(bench)]:
            judged = True
            with separately():
                expect(
                    any(isclose(now, each, rel_tol=0.01) for each in listed),
                    f"after S_FMT to {'x'.join(map(str, size_of(granted)))}, the interval is "
                    f"{now:.6g} s, and is not among the {len(listed)} that are listed",
                )
    skip_unless(judged, "no discrete intervals")
