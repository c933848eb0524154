"""The rectangles of a pad."""

from __future__ import annotations

from typing import Any, NamedTuple

from v4l2probe import Bench, Node, expect, ioctls
from v4l2probe.constants import SelTarget

from .pads import ACTIVE, TRY, Place, sinks_first

_GET = ioctls.SUBDEV_G_SELECTION
ACTUAL = (SelTarget.CROP, SelTarget.COMPOSE)
WITHIN = {
    SelTarget.CROP: SelTarget.CROP_BOUNDS,
    SelTarget.COMPOSE: SelTarget.COMPOSE_BOUNDS,
    SelTarget.CROP_DEFAULT: SelTarget.CROP_BOUNDS,
    SelTarget.CROP_BOUNDS: SelTarget.NATIVE_SIZE,
}
"""The target that contains each."""


class Rectangle(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    @classmethod
    def of(cls, r: Any) -> Rectangle:
        return cls(r.left, r.top, r.width, r.height)

    @property
    def is_empty(self) -> bool:
        return not (self.width and self.height)

    def contains(self, other: Rectangle) -> bool:
        across = self.left <= other.left <= self.left + self.width - other.width
        return across and self.top <= other.top <= self.top + self.height - other.height

    def __str__(self) -> str:
        return f"({self.left},{self.top})/{self.width}x{self.height}"


def rectangle(node: Node, place: Place, target: int) -> Rectangle | None:
    """None if the pad does not have that target."""
    found = node.ask(_GET, **{**place, "target": target})
    return Rectangle.of(found.r) if found else None


def expect_nested(node: Node, place: Place, target: int) -> None:
    """If the pad has this rectangle, it is not empty, and lies in the one that limits it."""
    inner, name = rectangle(node, place, target), SelTarget(target).name
    if inner is None:
        return
    expect(not inner.is_empty, f"{name} is the empty rectangle {inner}")
    limit = WITHIN.get(SelTarget(target))
    if limit is not None and (outer := rectangle(node, place, limit)):
        expect(
            outer.contains(inner), f"{name} is {inner}, outside its bounds {outer}, {limit.name}"
        )


def fill_trial_rectangles(bench: Bench) -> None:
    """Gives each empty trial rectangle the active one, if it can be set.

    A driver that leaves them empty may divide by their size in S_FMT. One check shows that, and
    the others call this first so as not to crash the kernel again.
    """
    for pad in sinks_first(bench.device):
        for target in ACTUAL:
            trial = rectangle(bench.node, {"pad": pad, "which": TRY}, target)
            where = {"pad": pad, "which": ACTIVE, "target": target}
            if trial and trial.is_empty and (active := bench.node.ask(_GET, **where)):
                active.which = TRY
                bench.node.attempt(ioctls.SUBDEV_S_SELECTION, active)
