"""The streams that ship in streams/, which `python -m scripts.streams` makes."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path

from v4l2probe.check.bitstream import Clip

FOLDER = Path(__file__).with_name("streams")
SIZES = (320, 240), (384, 304)
FORMATS = ("H264", "VP80", "HEVC", "VP90", "AV01", "MPG2", "MPG4", "JPEG", "MJPG")
"""In the order in which they are preferred."""


@cache
def built_in_clip(pixelformat: str, size: tuple[int, int] = SIZES[0]) -> Clip:
    name = "JPEG" if pixelformat == "MJPG" else pixelformat
    index = json.loads((FOLDER / "{}-{}x{}.json".format(name.lower(), *size)).read_bytes())
    data = (FOLDER / index["file"]).read_bytes()
    chunks = tuple(data[start:end] for start, end in index["frames"])
    checksums, controls = (tuple(index.get(key, ())) for key in ("checksums", "controls"))
    return Clip(pixelformat, chunks, *size, frozenset(range(len(chunks))), checksums, controls)
