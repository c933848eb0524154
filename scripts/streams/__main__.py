"""Rewrites v4l2probe/check/streams: python -m scripts.streams"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple

from scripts.streams import controls, ffmpeg
from scripts.streams.vp8 import vp8
from v4l2probe.check.built_in import FOLDER, SIZES


class Recipe(NamedTuple):
    suffix: str
    options: str
    exact: bool
    """Whether the format's standard leaves a decoder no choice in any sample."""
    controls: Callable[[Path], Iterator[controls.Controls]] | None = None
    frames: int = 8


# Sloping, so that a driver that takes a matrix in the wrong order gives another picture.
_MATRIX = ",".join(str(8 + 3 * (at // 8) + 2 * (at % 8)) for at in range(64))
# The lowest profile of each format, one slice in a frame, and no frame out of order.
RECIPES = {
    "H264": Recipe(
        "h264",
        "libx264 -profile:v baseline -x264-params ref=2:scenecut=0:qp=32"
        " -bsf:v filter_units=remove_types=6",
        True,
        controls.h264,
    ),
    "VP80": Recipe("ivf", "libvpx -b:v 200k -qmin 40 -auto-alt-ref 0 -lag-in-frames 0", True, vp8),
    "HEVC": Recipe(
        "hevc",
        "libx265 -x265-params log-level=none:info=0:ref=1:bframes=0:scenecut=0:qp=32:wpp=0"
        ":weightp=0:pools=none:frame-threads=1",
        True,
        controls.hevc,
    ),
    "VP90": Recipe("ivf", "libvpx-vp9 -b:v 0 -crf 45 -auto-alt-ref 0 -lag-in-frames 0", True),
    "AV01": Recipe("ivf", "libaom-av1 -b:v 0 -crf 45 -cpu-used 6 -lag-in-frames 0", True),
    "MPG2": Recipe(
        "m2v",
        f"mpeg2video -q:v 16 -intra_matrix {_MATRIX} -inter_matrix {_MATRIX}",
        False,
        controls.mpeg2,
    ),
    "MPG4": Recipe("m4v", "mpeg4 -q:v 16 -level 5 -f m4v", False),
    "JPEG": Recipe(
        "mjpeg", "mjpeg -q:v 16 -pix_fmt yuvj420p -huffman default -force_duplicated_matrix 1",
        False, frames=2,
    ),
}  # fmt: skip


def describe(stream: Path, recipe: Recipe, size: tuple[int, int]) -> dict[str, Any]:
    """What the index says about a stream."""
    entry: dict[str, Any] = {"file": stream.name, "frames": ffmpeg.frames(stream)}
    assert len(entry["frames"]) == recipe.frames
    if recipe.exact:
        entry["checksums"] = [sha256(each).hexdigest() for each in ffmpeg.pictures(stream, *size)]
    if recipe.controls and size == SIZES[0]:
        entry["controls"] = list(recipe.controls(stream))
    return entry


def main() -> None:
    for name, recipe in RECIPES.items():
        for width, height in SIZES:
            stream = FOLDER / f"{name.lower()}-{width}x{height}.{recipe.suffix}"
            ffmpeg.run(
                *("-y", "-f", "lavfi", "-i", f"testsrc2=size={width}x{height}:rate=25"),
                *("-frames:v", recipe.frames, "-threads", 1, "-bitexact"),
                *("-c:v", *recipe.options.split(), stream),
            )
            entry = describe(stream, recipe, (width, height))
            stream.with_suffix(".json").write_text(json.dumps(entry) + "\n")


if __name__ == "__main__":
    main()
