"""Reading, painting and comparing pictures. FFmpeg is the second opinion on the formats."""

import subprocess
from random import Random
from types import SimpleNamespace

import pytest

from suites.formats.layouts import LAYOUTS
from suites.formats.rectangles import Rect
from suites.pictures.colours import Encoding, distance
from suites.pictures.comparison import Expected, Stage, unchanged
from suites.pictures.painted import CHART
from suites.pictures.pixels import Picture, is_readable
from suites.pictures.sources import EXACT, FILTERED, Pattern
from v4l2probe import Failed, Untested, fourcc, structs
from v4l2probe.constants import BufType, Colorspace, Field, Quantization, YcbcrEnc

WIDTH, HEIGHT = 96, 64
FFMPEG = dict(
    pair.split("=")
    for pair in """RGB1=rgb8 RGBP=rgb565le RGBR=rgb565be XR15=rgb555le XR15-BE=rgb555be
    XB15=bgr555le XR12=rgb444le XB12=bgr444le RGB3=rgb24 BGR3=bgr24 AR24=bgra RA24=abgr AB24=rgba
    BA24=argb AR30=x2rgb10le RGB6=rgb48le BGR6=bgr48le B412=bgra64le YUYV=yuyv422 UYVY=uyvy422
    YVYU=yvyu422 Y210=y210le NV12=nv12 NV21=nv21 NV24=nv24 NV42=nv42 P010=p010le YU12=yuv420p
    422P=yuv422p 411P=yuv411p YUV9=yuv410p GREY=gray Y10=gray10le Y12=gray12le Y14=gray14le
    Y16=gray16le Y16-BE=gray16be BA81=bayer_bggr8 GBRG=bayer_gbrg8 GRBG=bayer_grbg8
    RGGB=bayer_rggb8 BYR2=bayer_bggr16le""".split()  # noqa: SIM905
)


def made(name, padding=0, size=(WIDTH, HEIGHT), **members):
    data_format = structs.v4l2_format(type=BufType.VIDEO_CAPTURE_MPLANE)
    pix, layout = data_format.fmt.pix_mp, LAYOUTS[fourcc.encode(name)]
    pix.width, pix.height, pix.pixelformat, pix.field = *size, fourcc.encode(name), Field.NONE
    strides = [stride + padding for stride in layout.least_strides(size[0])]
    pix.num_planes = len(strides)
    for plane, *shape in zip(
        pix.plane_fmt, strides, layout.least_sizes(strides, size[1]), strict=False
    ):
        plane.bytesperline, plane.sizeimage = shape
    for member, value in members.items():
        setattr(pix, member, value)
    return data_format


def chart(name="RGB3", **options):
    return Picture(made(name, **options)).paint(CHART)


def ffmpeg(source, name, filters="null"):
    command = f"""ffmpeg -v error -f rawvideo -pix_fmt {FFMPEG[source.name]} -s {WIDTH}x{HEIGHT}
        -i - -vf {filters} -f rawvideo -pix_fmt {FFMPEG[name]} -"""
    done = subprocess.run(command.split(), input=source.data[0], capture_output=True, check=True)
    return [done.stdout]


class Bench(SimpleNamespace):
    def __init__(self):
        super().__init__(pictures=[], notes=[])
        self.note = self.notes.append

    def show(self, *picture):
        self.pictures.append(picture)


def complaint(seen, expected=None, bench=None):
    with pytest.raises(Failed) as failure:
        (expected or unchanged(chart(), EXACT, "the chart")).judge(bench or Bench(), seen, "it")
    return failure.value


@pytest.mark.parametrize("name", FFMPEG)
def test_ffmpeg_agrees_on_the_format(name):
    if name == "Y210" or LAYOUTS[fourcc.encode(name)].mosaic:
        # It reads these, and does not write them.
        seen = Picture(made("RGB3"), ffmpeg(chart(name), "RGB3"))
    else:
        seen = Picture(made(name), ffmpeg(chart(), name, "scale=flags=neighbor"))
    expected = unchanged(chart(), FILTERED, "")

    assert expected.is_telling
    assert expected.misses(seen) == []


@pytest.mark.parametrize(
    ("filters", "members"),
    [
        ("out_color_matrix=bt709", {"colorspace": Colorspace.REC709}),
        ("out_color_matrix=bt2020", {"ycbcr_enc": YcbcrEnc.BT2020}),
        ("out_range=full", {"colorspace": Colorspace.JPEG}),
        ("out_range=full", {"quantization": Quantization.FULL_RANGE}),
    ],
)
def test_ffmpeg_agrees_on_the_encoding(filters, members):
    data = ffmpeg(chart(), "422P", f"scale=flags=neighbor:{filters}")

    assert unchanged(chart(), EXACT, "").misses(Picture(made("422P", **members), data)) == []
    failure = complaint(Picture(made("422P"), data))
    assert str(failure).endswith("but its format says BT.601 in limited range")
    assert failure.clauses == ("picture.colorimetry",)


def test_every_format_is_read_as_it_was_painted():
    expected = unchanged(chart(), EXACT._replace(margin=4), "")
    names = [fourcc.decode(code) for code in LAYOUTS if is_readable(code)]

    assert len(names) > 130
    assert [name for name in names if expected.misses(chart(name, padding=16))] == []


def test_pixels_read_together_are_those_read_singly():
    spots = [(x, y) for x in range(0, WIDTH, 5) for y in (0, 1, 2, HEIGHT - 1)]
    for code in filter(is_readable, LAYOUTS):
        seen = chart(fourcc.decode(code), padding=16)
        # Few values, so that the bytes of different pixels are often the same.
        seen.data = [bytes(Random(code).choices(b"\0\0\0\xa5", k=len(d))) for d in seen.data]

        assert seen.components_at(spots) == [seen.components(*spot) for spot in spots], seen.name


@pytest.mark.parametrize(
    ("name", "line", "levels"),
    [
        ("Y10P", "10 20 30 40 ff 50", [16, 32, 48, 64, 80]),
        ("Y12P", "10 20 ff 30 40 ff", [16, 32, 48, 64]),
        ("Y14P", "10 20 30 40 ff ff ff 50", [16, 32, 48, 64, 80]),
        ("Y10B", "10 08 03 01 00", [16, 32, 48, 64]),
        ("NV15", "40 00 02 0c 40", [16, 32, 48, 64]),
        ("Y41P", "00 10 00 20 00 30 00 40 50 60 70 80", [16, 32, 48, 64, 80, 96, 112, 128]),
    ],
)
def test_luma_that_ffmpeg_has_no_raw_format_for(name, line, levels):
    seen = Picture(made(name), [bytes.fromhex(line) + bytes(16)])

    assert [seen.sample("y", x, 0) for x in range(len(levels))] == levels


def test_hue_has_either_scale():
    assert distance(Encoding("hsv", turn=180).decode((60, 255, 255)), (0, 255, 0)) < 1
    assert distance(Encoding("hsv", turn=256).decode((128, 255, 200)), (0, 200, 200)) < 1


@pytest.mark.parametrize(
    ("written", "said"),
    [("NV21", "NV12"), ("YV12", "YU12"), ("RGBR", "RGBP"), ("GRBG", "RGGB"), ("XR15", "RGBP")],
)
def test_a_similar_format_is_told_apart(written, said):
    assert "differs from the chart" in str(complaint(Picture(made(said), chart(written).data)))


def test_a_wrong_stride_and_a_short_frame_fail():
    assert "differs" in str(complaint(Picture(made("YUYV"), chart("YUYV", padding=4).data)))
    assert "data ends at" in str(complaint(Picture(made("NV12"), [chart("NV12").data[0][:-96]])))


@pytest.mark.parametrize("scaler", ["neighbor", "bilinear", "lanczos"])
def test_a_filtering_scaler_passes_and_a_misplaced_crop_fails(scaler):
    filters = f"crop=64:48:24:8,hflip,scale=120:72:flags={scaler}"
    seen = Picture(made("NV12", size=(120, 72)), ffmpeg(chart(), "NV12", filters))

    def expected(left):
        stage = Stage(Rect(left, 8, 64, 48), seen.rect, hflip=True)
        return Expected(chart(), [stage], FILTERED._replace(margin=2), "", 96)

    assert expected(24).is_telling
    assert expected(24).misses(seen) == []
    assert expected(16).misses(seen)


def test_a_plain_picture_proves_nothing():
    black = Picture(made("RGB3")).paint([[(0, 0, 0)]])

    with pytest.raises(Untested):
        unchanged(black, EXACT, "").judge(Bench(), black, "it")


def taken_from_hardware(frames):
    source = Pattern.__new__(Pattern)
    source.virtual = False
    return source.take(Picture(made("RGB3"), [data]) for data in frames)


def test_only_a_test_pattern_gets_into_the_report():
    pattern = chart("BGR3").data[0]
    noisy = [pattern[:-1] + bytes([n]) for n in range(4)]
    frozen = [bytes(n * n % 251 for n in range(len(pattern)))] * 4
    labels = {}
    for name, frames in {"pattern": [pattern] * 4, "noisy": noisy, "frozen": frozen}.items():
        complaint(taken_from_hardware(frames), bench=(bench := Bench()))
        labels[name] = [label for label, *_ in bench.pictures]

    assert labels == {
        "pattern": ["Expected: the chart", "Seen: it"],
        "noisy": ["Expected: the chart"],
        "frozen": ["Expected: the chart"],
    }


def test_a_moving_pattern_is_not_judged():
    with pytest.raises(Untested, match="stand still"):
        taken_from_hardware([chart().data[0], *chart("BGR3").data * 3])
