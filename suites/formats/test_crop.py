"""CROPCAP, G_CROP and S_CROP, which came before selections."""

from errno import EINVAL

from v4l2probe import (
    Bench, Node, checks, expect, expect_errno, expect_member, ioctls, skip_unless, structs,
)  # fmt: skip

from .configurations import VIDEO, find_connector, queue_of
from .rectangles import UNSUPPORTED, Rect, expect_inside


def require_cropcap(bench: Bench) -> Rect:
    """The bounds, after moving to an input or output that can be cropped."""
    node, kind = bench.node, queue_of(bench).type
    skip_unless(node.has(ioctls.G_CROP, type=kind), "no G_CROP")
    skip_unless(find_connector(bench, lambda: node.ask(ioctls.G_CROP, type=kind)), "no cropping")
    return Rect.of(node.call(ioctls.CROPCAP, type=kind).bounds)


def get_crop(bench: Bench) -> Rect:
    return Rect.of(bench.node.call(ioctls.G_CROP, type=queue_of(bench).type).c)


@checks("crop.capabilities", each=VIDEO)
def test_limits_are_given(bench: Bench, node: Node) -> None:
    """Catches a pixel aspect of 0/0, and a default in other coordinates than the bounds."""
    bounds = require_cropcap(bench)

    answer = node.attempt(ioctls.CROPCAP, type=queue_of(bench).type)

    expect_member(answer, "pixelaspect.numerator", "!=", 0)
    expect_member(answer, "pixelaspect.denominator", "!=", 0)
    expect_inside("defrect", Rect.of(answer.argument.defrect), "the bounds", bounds)
    expect_inside("G_CROP's rectangle", get_crop(bench), "the bounds", bounds)
    expect_errno(node.attempt(ioctls.CROPCAP, type=0), EINVAL)


@checks("crop.sets", each=VIDEO)
def test_rectangle_is_set(bench: Bench, node: Node) -> None:
    """Catches an S_CROP that leaves the bounds, or that cannot bring a rectangle back."""
    bounds, kind = require_cropcap(bench), queue_of(bench).type
    first = get_crop(bench)
    answer = node.attempt(ioctls.S_CROP, type=kind, c=structs.v4l2_rect(*first))
    skip_unless(answer.errno not in UNSUPPORTED, "the rectangle cannot be set")
    beyond = bounds.halved()._replace(left=bounds.left + bounds.width)

    for request in (beyond, first.halved(), first):
        node.call(ioctls.S_CROP, type=kind, c=structs.v4l2_rect(*request))

        expect_inside("G_CROP's rectangle", get_crop(bench), "the bounds", bounds)
    expect(get_crop(bench) == first, f"S_CROP of the earlier {first} gave {get_crop(bench)}")
