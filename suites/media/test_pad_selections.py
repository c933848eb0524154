"""Cropping and composing on the pads of a sub-device."""

from errno import EINVAL, ENOTTY

from v4l2probe import (
    Bench, Node, checks, expect, expect_errno, expect_member, ioctls, separately, skip_unless,
    structs,
)  # fmt: skip
from v4l2probe.constants import SelTarget
from v4l2probe.raw import argument_for

from ..ioctl_rules import expect_reserved_zeroed, expect_zeroed
from .pad_rectangles import ACTUAL, WITHIN, Rectangle, expect_nested, fill_trial_rectangles
from .pads import PADDED, TRY, Place, needed, pads_of, places, shown, writable

_GET, _SET = ioctls.SUBDEV_G_SELECTION, ioctls.SUBDEV_S_SELECTION
_FIXED = (SelTarget.CROP_DEFAULT, SelTarget.CROP_BOUNDS, SelTarget.COMPOSE_BOUNDS)
_ONLY_FOR_VIDEO_NODES = (SelTarget.COMPOSE_DEFAULT, SelTarget.COMPOSE_PADDED)


def _get(node: Node, place: Place) -> Rectangle:
    return Rectangle.of(node.call(_GET, **place).r)


def _having(bench: Bench, *targets: SelTarget) -> list[Place]:
    return [place for target in targets for place in places(bench, _GET, target=target.value)]


def _actual(bench: Bench) -> list[Place]:
    found = _having(bench, *ACTUAL)
    skip_unless(found, "no pad crops or composes")
    return found


def _settable(bench: Bench) -> list[Place]:
    """A sensor often reports a rectangle that only its format can change."""
    node, found = bench.node, []
    fill_trial_rectangles(bench)
    for place in writable(bench, _actual(bench)):
        answer = node.attempt(_SET, node.call(_GET, **place))
        expect_errno(answer, 0, EINVAL, ENOTTY)
        found += [place] if answer.ok else []
    skip_unless(found, "no rectangle can be set")
    return found


def _expect_filled_in(node: Node, place: Place) -> None:
    answer = node.attempt(_GET, argument_for(_GET, 0xFF, stream=0, flags=0, **place))
    expect_zeroed(answer)
    for member, value in place.items():
        expect_member(answer, member, "==", value)
    for member, value in _get(node, place)._asdict().items():
        expect_member(answer, f"r.{member}", "==", value)


def _expect_set(node: Node, place: Place, wanted: tuple[int, int, int, int]) -> Rectangle:
    members = {"r": structs.v4l2_rect(*wanted), "flags": 0, "stream": 0, **place}
    answer = node.attempt(_SET, argument_for(_SET, 0xFF, **members))
    expect_zeroed(answer)
    returned, stored = Rectangle.of(answer.argument.r), _get(node, place)
    expect(returned == stored, f"S_SELECTION returned {returned}, but stored {stored}")
    expect_nested(node, place, place["target"])
    return stored


@checks("subdev.selection", each=PADDED)
def test_selection(bench: Bench, node: Node) -> None:
    """Catches a rectangle that is empty or out of bounds, and one given for any target at all."""
    for place in _actual(bench):
        with separately(shown(place)):
            _expect_filled_in(node, place)
            expect_nested(node, place, place["target"])
            expect_errno(node.attempt(_GET, **{**place, "target": 0xFF}), EINVAL)
        # dev-subdev.rst has bounds for every actual target, but any target may give EINVAL.
        if not node.ask(_GET, **{**place, "target": WITHIN[SelTarget(place["target"])]}):
            bench.note(f"{shown(place)} has no bounds")


@checks("subdev.selection-targets", each=PADDED)
def test_other_targets(bench: Bench, node: Node) -> None:
    """Catches a default outside the bounds, and bounds outside the pixel array."""
    found = _having(bench, *_FIXED, SelTarget.NATIVE_SIZE, *_ONLY_FOR_VIDEO_NODES)
    skip_unless(found, "no pad has bounds, a default or a native size")

    for place in found:
        with separately(shown(place)):
            if place["target"] in _ONLY_FOR_VIDEO_NODES:
                expect_errno(node.attempt(_GET, **place), EINVAL)
            _expect_filled_in(node, place)
            expect_nested(node, place, place["target"])
            if place["target"] == SelTarget.NATIVE_SIZE:
                for member in ("r.left", "r.top"):
                    expect_member(node.attempt(_GET, **place), member, "==", 0)


@checks("subdev.bounds-fixed", each=PADDED)
def test_bounds_cannot_be_set(bench: Bench, node: Node) -> None:
    """Catches an S_SELECTION that does not look at the target."""
    sinks = [pad.index for pad in pads_of(bench.device) if pad.is_sink]
    native = [place for place in _having(bench, SelTarget.NATIVE_SIZE) if place["pad"] in sinks]
    found = _having(bench, *_FIXED) + native
    skip_unless(found, "no pad has bounds or a default")

    for place in found:
        with separately(shown(place)):
            expect_errno(node.attempt(_SET, node.call(_GET, **place)))


@checks("subdev.selection-adjusted", each=PADDED)
def test_selection_is_adjusted(bench: Bench, node: Node) -> None:
    """Catches a rectangle that is stored unclamped, or is not the one that was returned."""
    for place in _settable(bench):
        left, top, width, height = first = _get(node, place)
        requests = {
            "its middle": (left + width // 4, top + height // 4, width // 2, height // 2),
            "too large": (left + width, top + height, 4 * width, 4 * height),
        }
        if place["which"] == TRY:
            requests |= {"negative": (-width, -height, width, height), "empty": (0, 0, 0, 0)}
        for name, wanted in {**requests, "as it was": first}.items():
            with separately(f"{shown(place)}, {name}"):
                got = _expect_set(node, place, wanted)
                again = _expect_set(node, place, got)
                expect(again == got, f"it returned {got}, and given that, returns {again}")


@checks("subdev.try-is-private", each=PADDED)
def test_trial_selection_is_private(bench: Bench, node: Node) -> None:
    """Catches a trial rectangle that reaches the hardware, or another handle."""
    trials, other = [place for place in _settable(bench) if place["which"] == TRY], bench.open()
    skip_unless(trials, "no trial rectangles")
    before = [(place, _get(other, place)) for place in _actual(bench)]

    for place in trials:
        left, top, width, height = _get(node, place)
        node.call(_SET, r=structs.v4l2_rect(left, top, width // 2, height // 2), **place)

    for place, old in before:
        now = _get(other, place)
        expect(now == old, f"a trial on another handle changed {old} to {now} at {shown(place)}")


@checks("subdev.crop", each=PADDED)
def test_crop_is_the_selection(bench: Bench, node: Node) -> None:
    """Catches older crop calls that keep a rectangle of their own."""
    fill_trial_rectangles(bench)
    for place in writable(bench, needed(bench, _GET, target=SelTarget.CROP.value)):
        where = {"pad": place["pad"], "which": place["which"], "stream": 0}
        crop = expect_reserved_zeroed(node, ioctls.SUBDEV_G_CROP, **where)
        given, selected = Rectangle.of(crop.rect), _get(node, place)
        expect(given == selected, f"G_CROP gives {given}, and G_SELECTION {selected}")

        crop.rect.width //= 2
        answer = node.attempt(ioctls.SUBDEV_S_CROP, crop)
        expect_errno(answer, 0, EINVAL, ENOTTY)
        right, selected = Rectangle.of(crop.rect) if answer.ok else given, _get(node, place)
        expect(right == selected, f"after S_CROP, G_SELECTION gives {selected}; expected {right}")
