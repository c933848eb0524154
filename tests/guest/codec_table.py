"""The table from which the test codecs take their pictures, and a profile that loads it."""

import struct
import zlib

from scripts.streams import ffmpeg
from scripts.streams.__main__ import RECIPES
from tests.commands import ROOT
from v4l2probe.check.built_in import FOLDER, SIZES

TESTCODEC = ROOT / "tests/codec"


def records():
    """FFmpeg cuts and decodes the streams afresh: nothing comes from their indexes."""
    for name, recipe in RECIPES.items():
        for size in SIZES if name != "AV01" else ():
            stream = FOLDER / "{}-{}x{}.{}".format(name.lower(), *size, recipe.suffix)
            compared = recipe.exact and size == SIZES[0]
            pictures = ffmpeg.pictures(stream, *size, "nv12") if compared else [b""] * recipe.frames
            for number, (start, end) in enumerate(ffmpeg.frames(stream)):
                crc, key = zlib.crc32(stream.read_bytes()[start:end]), name == "JPEG" or not number
                yield struct.pack("=5I", crc, key, *size, len(pictures[number])) + pictures[number]


def profile_with_table(folder, parent):
    table, profile = folder / "pictures", folder / "with-pictures.yaml"
    table.write_bytes(b"".join(records()))
    module = f"{{name: testcodec, options: {{pictures: '{table}'}}}}"
    profile.write_text(f"schema: 1\nextends: '{parent}'\nmodules: [{module}]\n")
    return profile
