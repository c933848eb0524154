"""The built-in streams, and how pictures are compared with their checksums."""

import random
from hashlib import sha256
from types import SimpleNamespace

import pytest

from suites.codecs.pictures import checksum
from v4l2probe import fourcc, structs
from v4l2probe.check.bitstream import Clip, split, stands_alone
from v4l2probe.check.built_in import FOLDER, FORMATS, SIZES, built_in_clip
from v4l2probe.constants import BufType

WIDTH, HEIGHT, STRIDE, LINES = 8, 4, 16, 10


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("name", FORMATS)
def test_a_stream_begins_with_its_key_frame(name, size):
    clip = built_in_clip(name, size)

    assert (clip.pixelformat, clip.width, clip.height) == (name, *size)
    # coda does not start with less.
    assert len(clip.chunks[0]) >= 512
    assert len(clip.chunks) > 1
    assert stands_alone(name, clip.chunks[0]) is not False


@pytest.mark.parametrize("file", ["h264-320x240.h264", "hevc-384x304.hevc", "vp80-320x240.ivf"])
def test_we_cut_a_file_where_ffmpeg_did(file):
    ours = split((FOLDER / file).read_bytes())
    indexed = built_in_clip(ours.pixelformat, SIZES["384" in file])

    # The zero before a start code may go with either frame.
    assert [c.strip(b"\0") for c in ours.chunks] == [c.strip(b"\0") for c in indexed.chunks]


def laid_out(name, left, top, y, cb, cr):
    """The picture amid noise, as a driver would store it."""
    chance = random.Random(name)

    def padded(samples, step):
        stride, width = STRIDE // step, WIDTH // step
        plane = bytearray(chance.randbytes(stride * LINES // step))
        for line in range(HEIGHT // step):
            start = (top // step + line) * stride + left // step
            plane[start : start + width] = samples[line * width : (line + 1) * width]
        return bytes(plane)

    chroma = [padded(cb, 2), padded(cr, 2)][:: -1 if name == "YV12" or "21" in name else 1]
    if name[0] == "N":
        chroma = [bytes(sample for pair in zip(*chroma, strict=True) for sample in pair)]
    planes = [padded(y, 1), *chroma]
    return planes if name[1] == "M" else [b"".join(planes)]


@pytest.mark.parametrize("corner", [(0, 0), (4, 2)])
@pytest.mark.parametrize("name", ["NV12", "NV21", "NM12", "NM21", "YU12", "YV12", "YM12", "YM21"])
def test_every_layout_of_a_picture_has_one_checksum(name, corner):
    y, cb, cr = bytes(range(32)), bytes(range(100, 108)), bytes(range(200, 208))
    planes = laid_out(name, *corner, y, cb, cr)
    chosen = structs.v4l2_format(type=BufType.VIDEO_CAPTURE_MPLANE)
    pix = chosen.fmt.pix_mp
    pix.pixelformat, pix.height, pix.num_planes = fourcc.encode(name), LINES, len(planes)
    for number in range(len(planes)):
        pix.plane_fmt[number].bytesperline = STRIDE // (2 if number and name[0] == "Y" else 1)
    shown = structs.v4l2_selection(r=structs.v4l2_rect(*corner, WIDTH, HEIGHT))
    context = SimpleNamespace(
        capture=SimpleNamespace(format=chosen), node=SimpleNamespace(ask=lambda *_, **__: shown)
    )
    product = SimpleNamespace(frame=SimpleNamespace(planes=tuple(planes)))

    assert (
        checksum(context, product, Clip("", (), WIDTH, HEIGHT)) == sha256(y + cb + cr).hexdigest()
    )
