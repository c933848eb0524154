"""Selection rectangles."""

from __future__ import annotations

from errno import EINVAL, ENODATA, ENOTTY
from typing import Any, NamedTuple

from v4l2probe import Answer, Bench, expect, expect_errno, ioctls, skip_unless, structs
from v4l2probe.constants import SelTarget
from v4l2probe.raw import size_of

from .configurations import find_connector, present_format, queue_of

UNSUPPORTED = (EINVAL, ENODATA, ENOTTY)


class Rect(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    @classmethod
    def of(cls, rect: Any) -> Rect:
        return cls(rect.left, rect.top, rect.width, rect.height)

    def __str__(self) -> str:
        return f"{self.width}x{self.height} at ({self.left}, {self.top})"

    def holds(self, other: Rect) -> bool:
        return (
            self.left <= other.left
            and self.top <= other.top
            and other.left + other.width <= self.left + self.width
            and other.top + other.height <= self.top + self.height
        )

    def sized(self, width: int, height: int) -> Rect:
        return Rect(self.left, self.top, width, height)

    def halved(self) -> Rect:
        return self.sized(self.width // 2, self.height // 2)


def corner(whole: Rect) -> Rect:
    """The lower right quarter, which a smaller picture has no room for."""
    half = whole.halved()
    return half._replace(left=whole.left + half.width, top=whole.top + half.height)


def default_of(target: SelTarget) -> SelTarget:
    return SelTarget[f"{target.name}_DEFAULT"]


def bounds_of(target: SelTarget) -> SelTarget:
    return SelTarget[f"{target.name}_BOUNDS"]


def buffer_side(bench: Bench) -> SelTarget:
    """The target that names a part of the buffer, and not of the signal."""
    return SelTarget.CROP if queue_of(bench).is_output else SelTarget.COMPOSE


def query(bench: Bench, target: int) -> Answer:
    return bench.node.attempt(ioctls.G_SELECTION, type=queue_of(bench).type, target=target)


def get(bench: Bench, target: int) -> Rect:
    answer = query(bench, target)
    expect_errno(answer, 0)
    return Rect.of(answer.argument.r)


def present_rectangles(bench: Bench) -> dict[SelTarget, Rect]:
    """CROP and COMPOSE, as far as the present input or output has them."""
    answers = {target: query(bench, target) for target in (SelTarget.CROP, SelTarget.COMPOSE)}
    return {target: Rect.of(answer.argument.r) for target, answer in answers.items() if answer.ok}


def select(bench: Bench, target: int, rect: Rect, flags: int = 0) -> Answer:
    members = {"target": target, "flags": flags, "r": structs.v4l2_rect(*rect)}
    return bench.node.attempt(ioctls.S_SELECTION, type=queue_of(bench).type, **members)


def _supported(bench: Bench) -> list[SelTarget]:
    answers = {target: query(bench, target) for target in (SelTarget.CROP, SelTarget.COMPOSE)}
    skip_unless(any(answer.errno != ENOTTY for answer in answers.values()), "no G_SELECTION")
    for answer in answers.values():
        expect_errno(answer, 0, *UNSUPPORTED)
    return [target for target, answer in answers.items() if answer.ok]


def readable_targets(bench: Bench) -> list[SelTarget]:
    """CROP, COMPOSE or both, after moving to an input or output that has either."""
    skip_unless(find_connector(bench, lambda: _supported(bench)), "no cropping or composing")
    return _supported(bench)


def settable_targets(bench: Bench) -> list[SelTarget]:
    answers = {t: select(bench, t, get(bench, t)) for t in readable_targets(bench)}
    targets = [target for target, answer in answers.items() if answer.errno not in UNSUPPORTED]
    skip_unless(targets, "no rectangle can be set")
    return targets


def expect_inside(name: str, rect: Rect, outer_name: str, outer: Rect) -> None:
    expect(rect.width and rect.height, f"{name} is empty: {rect}")
    expect(outer.holds(rect), f"{name}, {rect}, is not inside {outer_name}, {outer}")


def expect_within_bounds(bench: Bench, target: SelTarget) -> None:
    bounds = bounds_of(target)
    expect_inside(target.name, get(bench, target), bounds.name, get(bench, bounds))


def expect_placed(bench: Bench, targets: list[SelTarget]) -> None:
    """Each lies inside its bounds, and the one in the buffer inside the image too."""
    for target in targets:
        expect_within_bounds(bench, target)
    if (target := buffer_side(bench)) in targets:
        image = Rect(0, 0, *size_of(present_format(bench)))
        expect_inside(target.name, get(bench, target), "the image", image)
