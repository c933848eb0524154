"""Compares a frame with a reference, at points where the reference is of one colour all round."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import islice, product
from typing import NamedTuple

from v4l2probe import Bench, Failed, untested_unless

from ..formats.rectangles import Rect
from .colours import Colour, Encoding, clipped, distance, possible
from .pixels import Picture

_FLAT = 6
"""Colours this close are the same."""
_LEAST_POINTS, _LEAST_COLOURS, _MOST_TRIES = 12, 3, 600
_BATCH = 16
_THUMBNAIL = 32, 24
_STEPS = 0.7548776662, 0.5698402910
"""Their multiples spread evenly over a square, in step with no pattern's cells."""


class Stage(NamedTuple):
    """One rectangle is scaled to fill another."""

    source: Rect
    target: Rect
    hflip: bool = False
    vflip: bool = False


class Point(NamedTuple):
    x: int
    y: int
    colour: Colour


class Accuracy(NamedTuple):
    tolerance: float
    """Of a component, beyond what its depth explains."""
    margin: int
    """How many pixels from an edge of colour may be blurred."""
    borders: bool = False
    """Whether the outermost pixels count, in a picture that is not scaled or moved."""


def _text(colour: Colour) -> str:
    return "(" + ", ".join(f"{part:.0f}" for part in colour) + ")"


@dataclass(frozen=True)
class Expected:
    """What a reference looks like after some stages."""

    reference: Picture
    stages: Sequence[Stage]
    accuracy: Accuracy
    label: str
    """For messages: where the reference comes from."""
    count: int = 32

    def _origin(self, x: float, y: float, inset: int = 0) -> tuple[int, int] | None:
        """The reference's pixel that ends up here, if any does."""
        x, y = x + 0.5, y + 0.5
        for source, target, hflip, vflip in reversed(self.stages):
            x, y = x - target.left, y - target.top
            if not (inset <= x < target.width - inset and inset <= y < target.height - inset):
                return None
            x, y = target.width - x if hflip else x, target.height - y if vflip else y
            x = source.left + x * source.width / target.width
            y = source.top + y * source.height / target.height
        whole = self.reference.rect
        return (int(x), int(y)) if 0 <= x < whole.width and 0 <= y < whole.height else None

    def _candidates(self, inset: int) -> Iterator[tuple[int, int, tuple[int, int]]]:
        """Spots of the frame, each with its origin."""
        area = self.stages[-1].target
        left, top = area.left + inset, area.top + inset
        width, height = area.width - 1 - 2 * inset, area.height - 1 - 2 * inset
        corners = [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0), (1.0, 1.0)]
        for n in range(_MOST_TRIES):
            u, v = corners[n] if n < len(corners) else (n * _STEPS[0] % 1, n * _STEPS[1] % 1)
            x, y = left + round(u * width), top + round(v * height)
            if origin := self._origin(x, y, inset):
                yield x, y, origin

    def _flat_points(self) -> Iterator[Point]:
        reference = self.reference
        reach, across, down = self.accuracy.margin, 1.0, 1.0
        for source, target, *_ in self.stages:
            across *= source.width / max(target.width, 1)
            down *= source.height / max(target.height, 1)
        moved = any(stage.source != stage.target for stage in self.stages)
        # A scaler rounds positions, on either side of it.
        dx, dy = (round((reach + 2 * moved) * max(scale, 1)) for scale in (across, down))
        inset = 0 if self.accuracy.borders and not moved else reach + 2 * moved
        right, bottom = reference.rect.width - 1, reference.rect.height - 1
        candidates, decode = self._candidates(inset), cache(reference.encodings[0].decode)
        while batch := list(islice(candidates, _BATCH)):
            spots = []
            for _, _, (x, y) in batch:
                columns, lines = (max(x - dx, 0), min(x + dx, right)), (y - dy, y + dy)
                spots += [(x, y), *product(columns, (max(lines[0], 0), min(lines[1], bottom)))]
            found = reference.components_at(spots)
            for n, (x, y, _) in enumerate(batch):
                middle, *around = found[5 * n : 5 * n + 5]
                if around.count(middle) == 4 or all(distance(c, middle) <= _FLAT for c in around):
                    yield Point(x, y, decode(middle))

    @cached_property
    def points(self) -> list[Point]:
        return list(islice(self._flat_points(), self.count))

    @cached_property
    def is_telling(self) -> bool:
        """Whether enough of it is flat, and in enough colours, for a match to mean something."""
        colours: list[Colour] = []
        for point in self.points:
            if all(distance(point.colour, other) > 8 * _FLAT for other in colours):
                colours.append(point.colour)
            if len(colours) == _LEAST_COLOURS:
                return len(self.points) >= _LEAST_POINTS
        return False

    def misses(self, seen: Picture, encodings: Sequence[Encoding] = ()) -> list[Point]:
        """The points that are wrong, under the encoding that suits the frame best."""
        allowed = self.accuracy.tolerance + sum(
            256 >> depth for each in (seen, self.reference) if (depth := each.layout.depth) < 8
        )
        found = seen.components_at([point[:2] for point in self.points])
        pairs = [(parts, point[2]) for parts, point in zip(found, self.points, strict=True)]
        best = self.points
        for encoding in encodings or seen.encodings:
            if not (bad := {pair for pair in set(pairs) if encoding.error(*pair) > allowed}):
                return []
            wrong = [point for point, pair in zip(self.points, pairs, strict=True) if pair in bad]
            best = min(best, wrong, key=len)
        return best

    def show(self, bench: Bench, seen: Picture, name: str, title: str = "Expected") -> None:
        """Of the first failure. Each picture only if it is certain to be a test pattern."""
        if bench.pictures:
            return
        columns, lines = _THUMBNAIL
        spots = [
            ((2 * x + 1) * seen.rect.width // (2 * columns),
             (2 * y + 1) * seen.rect.height // (2 * lines))
            for y in range(lines) for x in range(columns)
        ]  # fmt: skip
        origins = [self._origin(*spot) for spot in spots]
        for label, shown, places in (
            (f"{title}: {self.label}", self.reference, origins),
            (f"Seen: {name}", seen, spots),
        ):
            if rgb := _thumbnail(shown, places):
                bench.show(label, columns, lines, rgb)
            else:
                bench.note("a picture is left out of the report, since a camera may have seen it")

    def judge(self, bench: Bench, seen: Picture, name: str) -> None:
        """`name` says how the frame was made."""
        untested_unless(self.is_telling, f"{self.label} has too few areas of plain colour")
        if not (wrong := self.misses(seen)):
            return
        self.show(bench, seen, name)
        said = seen.encodings[0]
        others = (each for each in possible(seen.layout) if not self.misses(seen, [each]))
        if fitting := next(others, None):
            text = f"{name} is encoded as {fitting}, but its format says {said}"
            raise Failed(text, clause="picture.colorimetry")
        x, y, colour = wrong[0]
        text = (
            f"{name} differs from {self.label} at {len(wrong)} of {len(self.points)} points: "
            f"pixel ({x}, {y}) has {said.model.upper()} {_text(seen.components(x, y))}; "
            f"expected {_text(said.encode(colour))}"
        )
        raise Failed(text)


def _thumbnail(shown: Picture, places: Sequence[tuple[int, int] | None]) -> bytes:
    if not shown.is_pattern:
        return b""
    try:
        pixels = [shown.components(*place) if place else None for place in places]
    except Failed:
        return b""
    decode = shown.encodings[0].decode
    colours = {p: bytes(map(round, clipped(decode(p)))) if p else b"\x80" * 3 for p in set(pixels)}
    return b"".join(colours[pixel] for pixel in pixels)


def unchanged(reference: Picture, accuracy: Accuracy, label: str, count: int = 32) -> Expected:
    return Expected(reference, [Stage(reference.rect, reference.rect)], accuracy, label, count)
