"""The geometry of a plot of frame intervals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

WIDTH, HEIGHT = 300, 80
_POINTS = 200


@dataclass(frozen=True)
class Plot:
    """Times are in milliseconds; `path` and `median_y` are in a box of WIDTH by HEIGHT."""

    path: str
    median_y: float
    bottom: float
    top: float
    shortest: float
    median: float
    longest: float


def plot(intervals: Sequence[float]) -> Plot:
    times = [interval * 1000 for interval in intervals]
    middle = median(times)
    # From zero, so that jitter looks as small as it is; below it if a timestamp ran backwards.
    bottom, top = min(0.0, *times), max(*times, middle * 1.5, 0.001)

    def y(time: float) -> float:
        return round(HEIGHT * (top - time) / (top - bottom), 1)

    # A long series is thinned by keeping the outlier of each stretch, which is what matters.
    stride = -(-len(times) // _POINTS)
    shown = [
        max(times[at : at + stride], key=lambda time: abs(time - middle))
        for at in range(0, len(times), stride)
    ]
    step = WIDTH / len(shown)
    stairs = "".join(f"V{y(time)}H{(n + 1) * step:.1f}" for n, time in enumerate(shown))
    return Plot(f"M0 {y(shown[0])}{stairs}", y(middle), bottom, top, min(times), middle, max(times))
