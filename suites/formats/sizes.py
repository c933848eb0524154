"""Frame sizes and intervals as numbers."""

from __future__ import annotations

from typing import Any

from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import FrmsizeType

LONGEST_INTERVAL = 60.0
"""In seconds. A longer one is more likely a mistake, and is never waited for."""


def seconds(period: Any) -> float:
    """A `v4l2_fract`, or 0 if it is not a number."""
    return float(period.numerator / period.denominator) if period.denominator else 0.0


def listed_sizes(node: Node, code: int, *, ranges: bool = True) -> list[tuple[int, int]]:
    """The discrete sizes of a format, or the two ends of its range."""
    sizes = []
    for entry in node.enumerate(ioctls.ENUM_FRAMESIZES, pixel_format=code):
        span = entry.stepwise
        if entry.type == FrmsizeType.DISCRETE:
            sizes.append((entry.discrete.width, entry.discrete.height))
        elif ranges:
            sizes += [(span.min_width, span.min_height), (span.max_width, span.max_height)]
    return sizes
