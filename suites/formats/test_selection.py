"""Cropping, composing and scaling."""

from collections.abc import Callable
from errno import EINVAL, ERANGE

from v4l2probe import (
    Bench, BufType, Node, checks, expect, expect_errno, expect_member, ioctls, separately,
    skip_unless, under,
)  # fmt: skip
from v4l2probe.constants import SelFlag, SelTarget
from v4l2probe.raw import is_multiplanar, picture

from ..ioctl_rules import expect_reserved_zeroed, expect_zeroed
from .configurations import VIDEO, present_format, queue_of
from .rectangles import (
    Rect, bounds_of, buffer_side, default_of, expect_inside, expect_within_bounds, get, query,
    readable_targets, select, settable_targets,
)  # fmt: skip
from .requests import reshaped

Requests = Callable[[Rect], list[tuple[Rect, int]]]
GE, LE = int(SelFlag.GE), int(SelFlag.LE)


def image(bench: Bench) -> Rect:
    pix = picture(present_format(bench))
    return Rect(0, 0, pix.width, pix.height)


def to_be_rounded(whole: Rect) -> list[tuple[Rect, int]]:
    odd = whole.sized(whole.width // 2 | 1, whole.height // 2 | 1)
    return [(odd, GE), (odd, LE), (odd, GE | LE)]


def out_of_reach(whole: Rect) -> list[tuple[Rect, int]]:
    return [(whole.sized(1, 1), LE), (whole.sized(whole.width + 64, whole.height + 64), GE)]


def heeding(bench: Bench, target: SelTarget, request: Rect, flag: str) -> Rect | None:
    """A rectangle that the driver grants, and whose size is what the flag asks for."""
    sign = 1 if flag == "GE" else -1
    for step in (2**n * sign for n in range(7)):
        wish = request.sized(max(request.width + step, 1), max(request.height + step, 1))
        if (answer := select(bench, target, wish)).ok:
            got = Rect.of(answer.argument.r)
            if got.holds(request) if flag == "GE" else request.holds(got):
                return got
    return None


@checks("selection.within-bounds", "selection.einval", "selection.argument", each=VIDEO)
def test_rectangles_lie_within_bounds(bench: Bench, node: Node) -> None:
    """Catches a rectangle without its bounds or default, and a default case that answers."""
    targets, kind = readable_targets(bench), queue_of(bench).type

    with under("selection.within-bounds"):
        for target in targets:
            with separately():
                expect_within_bounds(bench, target)
                default, bounds = default_of(target), bounds_of(target)
                expect_inside(default.name, get(bench, default), bounds.name, get(bench, bounds))
        if SelTarget.COMPOSE in targets and (padded := query(bench, SelTarget.COMPOSE_PADDED)).ok:
            active = get(bench, SelTarget.COMPOSE)
            expect_inside("COMPOSE", active, "COMPOSE_PADDED", Rect.of(padded.argument.r))
    with under("selection.einval"):
        for unknown in (SelTarget.NATIVE_SIZE + 1, SelTarget.COMPOSE_PADDED + 1, 0x10000):
            expect_errno(query(bench, unknown), EINVAL)
        for other in (0, BufType.SDR_CAPTURE, 0x100 + kind):
            expect_errno(node.attempt(ioctls.G_SELECTION, type=other, target=targets[0]), EINVAL)
    with under("selection.argument"):
        expect_reserved_zeroed(node, ioctls.G_SELECTION, type=kind, target=targets[0], flags=0)
        mirrored_check = (
            BufType[kind.name.removesuffix("_MPLANE")] if is_multiplanar(kind) else kind
        )
        answer = node.attempt(ioctls.G_SELECTION, type=mirrored_check, target=targets[0])
        expect_member(answer, "r.width", "==", get(bench, targets[0]).width)


@checks("selection.buffer-bounds", each=VIDEO)
def test_bounds_in_the_buffer_are_the_image(bench: Bench) -> None:
    """Catches bounds that are the hardware's limit, and not the size of the buffer's image."""
    skip_unless(buffer_side(bench) in readable_targets(bench), "no rectangle in the buffer")
    target = bounds_of(buffer_side(bench))

    bounds, whole = get(bench, target), image(bench)

    if bench.info.role == "decoder" and not queue_of(bench).is_output:
        # The decoder's page makes them the visible picture, unless the hardware can compose.
        expect_inside(target.name, bounds, "the image", whole)
    else:
        expect(bounds == whole, f"{target.name} is {bounds}, but the image is {whole}")


@checks("selection.adjusts", "selection.within-bounds", "selection.read-only", each=VIDEO)
def test_awkward_rectangle_is_adjusted(bench: Bench) -> None:
    """Catches a rectangle whose size is limited but not its place, or that is not handed back."""
    for target in settable_targets(bench):
        with separately():
            whole = get(bench, default_of(target))
            half, huge = whole.halved(), whole.sized(0xFFFFFFFF, 0xFFFFFFFF)
            beyond = half._replace(left=whole.left + whole.width, top=whole.top + whole.height)

            for request in (half, beyond, Rect(-99, -99, 99, 99), whole.sized(0, 0), huge, whole):
                answer = select(bench, target, request)

                with under("selection.adjusts"):
                    expect_zeroed(answer)
                    granted, kept = Rect.of(answer.argument.r), get(bench, target)
                    expect(
                        granted == kept, f"{target.name} was granted as {granted}, but is {kept}"
                    )
                with under("selection.within-bounds"):
                    expect_within_bounds(bench, target)
            with under("selection.read-only"):
                for fixed in (default_of(target), bounds_of(target)):
                    expect_errno(select(bench, fixed, half), EINVAL)


@checks(
    "selection.constraints",
    each=VIDEO.each({"rounding": to_be_rounded, "out-of-reach": out_of_reach}),
)
def test_constraints_are_kept(bench: Bench, value: Requests) -> None:
    """Catches a driver that rounds as it always does, whatever the flags forbid."""
    for target in settable_targets(bench):
        with separately():
            for request, flags in value(get(bench, default_of(target))):
                answer = select(bench, target, request, flags)

                expect_errno(answer, 0, ERANGE)
                granted = Rect.of(answer.argument.r)
                seen = f"{target.name} of {request} was granted as {granted} under the flag"
                kept = {"GE": granted.holds(request), "LE": request.holds(granted)}
                for flag in (f for f in kept if answer.ok and flags & SelFlag[f] and not kept[f]):
                    # v4l2-selection-flags.rst lets the hardware's limits win, where the ioctl's
                    # page asks for ERANGE. So only a flag that could have been heeded fails.
                    better = None if flags == GE | LE else heeding(bench, target, request, flag)
                    expect(not better, f"{seen} {flag}, though {better} can be had")
                    bench.note(f"{seen} {flag}, where one of the two pages asks for ERANGE")


@checks("selection.follows-format", each=VIDEO)
def test_rectangle_follows_a_scaled_image(bench: Bench, node: Node) -> None:
    """Catches a rectangle that keeps its size in a smaller image, and so overruns the buffer."""
    targets, current = readable_targets(bench), present_format(bench)
    whole = image(bench)
    skip_unless(buffer_side(bench) in targets, "no rectangle in the buffer")

    for size in (whole.halved(), whole):
        node.call(ioctls.S_FMT, reshaped(current, width=size.width, height=size.height))

        target = buffer_side(bench)
        expect_inside(target.name, get(bench, target), "the image", image(bench))
        for target in targets:
            expect_within_bounds(bench, target)
