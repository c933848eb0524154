"""Who decides a format's colorimetry."""

from typing import Any

from v4l2probe import (
    Answer, Bench, Cap, Node, checks, expect_member, fourcc, ioctls, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import (
    V4L2_PIX_FMT_FLAG_SET_CSC, Colorspace, FmtFlag, Quantization, XferFunc, YcbcrEnc,
)  # fmt: skip
from v4l2probe.raw import member_name, picture

from .configurations import VIDEO, listed_formats, present_format
from .requests import changed, code_of, negotiate

CHOICES = {
    "colorspace": (Colorspace.SMPTE170M, Colorspace.REC709),
    "xfer_func": (XferFunc.SRGB, XferFunc._709),
    "ycbcr_enc": (YcbcrEnc._601, YcbcrEnc._709),
    "quantization": (Quantization.FULL_RANGE, Quantization.LIM_RANGE),
}
JPEG = (fourcc.encode("JPEG"), fourcc.encode("MJPG"))
# With IO_MC, the application copies the colorimetry from the pipeline to the node.
SOURCES = VIDEO.capture.not_m2m.where(
    lambda device, _: not device.info.can(Cap.IO_MC), "the pipeline decides the colorimetry"
)


def another(data_format: Any) -> dict[str, int]:
    """Colorimetry that differs from the format's in every member."""
    pix = picture(data_format)
    return {name: pair[getattr(pix, name) == pair[0]] for name, pair in CHOICES.items()}


def expect_colorimetry(answer: Answer, wanted: Any, names: Any = CHOICES) -> None:
    for name in names:
        path = f"fmt.{member_name(answer.argument.type)}.{name}"
        expect_member(answer, path, "==", getattr(picture(wanted), name))


@checks("colorimetry.driver-decides", each=SOURCES)
def test_capture_ignores_a_plain_request(bench: Bench, node: Node) -> None:
    """Catches a driver that labels its frames with whatever the application left in the fields."""
    current = changed(present_format(bench), flags=0)
    plain = negotiate(node, current)
    plain.required()

    answer = negotiate(node, changed(current, **another(current)))

    expect_colorimetry(answer, plain.argument)


@checks("colorimetry.conversion", each=SOURCES)
def test_granted_conversion_is_kept(bench: Bench, node: Node) -> None:
    """Catches a conversion that S_FMT grants and the driver then forgets."""
    current = present_format(bench)
    flags = listed_formats(bench).get(code_of(current), 0)
    offered = [name for name in CHOICES if flags & FmtFlag[f"CSC_{name.upper()}"]]
    skip_unless(offered, "the format offers no conversion")
    # To ask for DEFAULT is to ask for no change, so such a member could not be put back.
    wanted = {name: another(current)[name] for name in offered if getattr(picture(current), name)}
    untested_unless(wanted, "what can be converted is DEFAULT now, and could not be put back")
    current = changed(current, flags=V4L2_PIX_FMT_FLAG_SET_CSC)
    bench.defer(node.attempt, ioctls.S_FMT, current)

    granted = node.call(ioctls.S_FMT, changed(current, **wanted))

    expect_colorimetry(node.attempt(ioctls.G_FMT, type=current.type), granted, wanted)


@checks("colorimetry.passes-through", each=VIDEO.m2m.output)
def test_capture_follows_output(bench: Bench, node: Node) -> None:
    """Catches a converter or codec that labels its result with a colorimetry of its own."""
    current = present_format(bench)
    capture = next(queue.type for queue in bench.info.queues if not queue.is_output)
    codes = code_of(current), code_of(node.get_format(capture))
    if (codes[0] in JPEG) != (codes[1] in JPEG):
        # No page says so, but v4l2-compliance fails a codec for it.
        raw = node.get_format(capture) if codes[0] in JPEG else current
        if picture(raw).colorspace != Colorspace.SRGB:
            bench.note("the colorspace of this JPEG codec's raw side is not sRGB")
    skip_unless(not set(codes) & set(JPEG), "JPEG has a colorimetry of its own")

    granted = node.call(ioctls.S_FMT, changed(current, **another(current)))

    # Between RGB and Y'CbCr, the encoding and the range have to change.
    names = CHOICES if codes[0] == codes[1] else ("colorspace", "xfer_func")
    expect_colorimetry(node.attempt(ioctls.G_FMT, type=capture), granted, names)
