"""Cropping and composing on the pads of a sub-device."""

from errno import EINVAL, ENOTTY
from typing import Any

from v4l2probe import (
    Bench, Node, checks, expect, expect_errno, expect_member, ioctls, skip_unless, structs,
)  # fmt: skip
from v4l2probe.constants import SelTarget
from v4l2probe.raw import argument_for

from ..ioctl_rules import expect_reserved_zeroed, expect_zeroed
from .pads import PADDED, TRY, Place, needed, places, writable

_GET, _SET = ioctls.SUBDEV_G_SELECTION, ioctls.SUBDEV_S_SELECTION
_BOUNDS = {
    SelTarget.CROP.value: SelTarget.CROP_BOUNDS.value,
    SelTarget.COMPOSE.value: SelTarget.COMPOSE_BOUNDS.value,
}
Rectangle = tuple[int, int, int, int]


def _plain(r: Any) -> Rectangle:
    return r.left, r.top, r.width, r.height


def _get(node: Node, place: Place) -> Rectangle:
    return _plain(node.call(_GET, **place).r)


def _actual(bench: Bench) -> list[Place]:
    found = [place for target in _BOUNDS for place in places(bench, _GET, target=target)]
    skip_unless(found, "no pad crops or composes")
    return found


def _settable(bench: Bench) -> list[Place]:
    """A sensor often reports a rectangle that only its format can change."""
    node, found = bench.node, []
    for place in writable(bench, _actual(bench)):
        answer = node.attempt(_SET, node.call(_GET, **place))
        expect_errno(answer, 0, EINVAL, ENOTTY)
        found += [place] if answer.ok else []
    skip_unless(found, "no rectangle can be set")
    return found


def _expect_within_bounds(node: Node, place: Place) -> None:
    left, top, width, height = found = _get(node, place)
    expect(width and height, f"pad {place['pad']} has the empty rectangle {found}")
    if bounds := node.ask(_GET, **{**place, "target": _BOUNDS[place["target"]]}):
        x, y, most_width, most_height = limit = _plain(bounds.r)
        inside = x <= left <= x + most_width - width and y <= top <= y + most_height - height
        expect(inside, f"pad {place['pad']} has {found}, outside its bounds {limit}")


@checks("subdev.selection", each=PADDED)
def test_selection(bench: Bench, node: Node) -> None:
    """Catches a rectangle that is empty or out of bounds, and one given for any target at all."""
    for place in _actual(bench):
        answer = node.attempt(_GET, argument_for(_GET, 0xFF, stream=0, flags=0, **place))
        expect_zeroed(answer)
        for member, value in place.items():
            expect_member(answer, member, "==", value)
        _expect_within_bounds(node, place)
        expect_errno(node.attempt(_GET, **{**place, "target": 0xFF}), EINVAL)


@checks("subdev.selection-adjusted", each=PADDED)
def test_selection_is_adjusted(bench: Bench, node: Node) -> None:
    """Catches a rectangle that is stored unclamped, or is not the one that was returned."""
    for place in _settable(bench):
        left, top, width, height = _get(node, place)
        for wanted in (
            (left + width // 4, top + height // 4, width // 2, height // 2),
            (left + width, top + height, 4 * width, 4 * height),
            (left, top, width, height),
        ):
            members = {"r": structs.v4l2_rect(*wanted), "flags": 0, "stream": 0, **place}
            answer = node.attempt(_SET, argument_for(_SET, 0xFF, **members))
            expect_zeroed(answer)
            returned, stored = _plain(answer.argument.r), _get(node, place)
            expect(returned == stored, f"S_SELECTION returned {returned}, but stored {stored}")
            _expect_within_bounds(node, place)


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
        expect(now == old, f"a trial on another handle changed {old} to {now} at {place}")


@checks("subdev.crop", each=PADDED)
def test_crop_is_the_selection(bench: Bench, node: Node) -> None:
    """Catches older crop calls that keep a rectangle of their own."""
    for place in writable(bench, needed(bench, _GET, target=SelTarget.CROP.value)):
        where = {"pad": place["pad"], "which": place["which"], "stream": 0}
        crop = expect_reserved_zeroed(node, ioctls.SUBDEV_G_CROP, **where)
        given, selected = _plain(crop.rect), _get(node, place)
        expect(given == selected, f"G_CROP gives {given}, and G_SELECTION {selected}")

        crop.rect.width //= 2
        answer = node.attempt(ioctls.SUBDEV_S_CROP, crop)
        expect_errno(answer, 0, EINVAL, ENOTTY)
        right, selected = _plain(crop.rect) if answer.ok else given, _get(node, place)
        expect(right == selected, f"after S_CROP, G_SELECTION gives {selected}; expected {right}")
