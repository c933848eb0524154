"""A thumbnail as SVG paths, so that the page's policy can go on forbidding images."""

from __future__ import annotations

import re
from itertools import groupby

from v4l2probe.results.model import Thumbnail

_MOST_PIXELS = 128 * 128


def paths(picture: Thumbnail) -> dict[str, str]:
    """The outline of each colour. Empty if the pixels are not what the size says, or too many."""
    width, count = picture.width, picture.width * picture.height
    fits = width > 0 and 0 < count <= _MOST_PIXELS and len(picture.rgb) == 6 * count
    if not (fits and re.fullmatch("[0-9a-f]+", picture.rgb)):
        return {}
    pixels = re.findall("......", picture.rgb)
    outlines: dict[str, str] = {}
    for y in range(picture.height):
        x = 0
        for colour, run in groupby(pixels[y * width : (y + 1) * width]):
            length = len(list(run))
            outlines[colour] = f"{outlines.get(colour, '')}M{x} {y}h{length}v1H{x}z"
            x += length
    return outlines
