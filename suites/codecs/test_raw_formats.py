"""Decoding into each raw format that a stateful decoder offers for its stream."""

from v4l2probe.check import Bench, Failed, Only, checks, skip_unless
from v4l2probe.check.bitstream import MOST_CHUNKS, Clip
from v4l2probe.check.context import Context, Product
from v4l2probe.check.partners import parse_headers
from v4l2probe.check.rehearsal import shortage
from v4l2probe.device.formats import get_format, picture, set_format
from v4l2probe.uapi import fourcc, ioctls, trace
from v4l2probe.uapi.trace import Refused

from ..formats.layouts import LAYOUTS
from .contexts import DECODERS, decoder, rehearse, usual_clip


def sampling(code: int) -> object:
    """Equal for formats that are known to differ only in the order of their samples."""
    layout = LAYOUTS.get(code)
    return (layout.bits, layout.across, layout.down) if layout and layout.chroma_planes else code


def parsed(bench: Bench, clip: Clip) -> Context:
    context, _ = decoder(bench, clip)
    parse_headers(context, clip)
    return context


def first_picture(context: Context) -> Product:
    def pictures() -> list[Product]:
        return [product for product in context.products if product.stamp in context.due]

    context.set_up_capture()
    # A decoder may want more input before it gives anything.
    for _ in range(2 * MOST_CHUNKS):
        if context.within(context.bench.pace.interval, pictures):
            break
        context.send()
    context.until(pictures, "no picture came")
    return pictures()[0]


def fault_in(bench: Bench, clip: Clip, code: int) -> str:
    bench.allow(2 * bench.patience)
    try:
        with trace.aside(), bench.understudy() as understudy:
            context = parsed(understudy, clip)
            chosen = set_format(context.node, context.capture.type, pixelformat=fourcc.decode(code))
            if picture(chosen).pixelformat != code:
                return "S_FMT gives another format"
            frame = first_picture(context).frame
            if picture(get_format(context.node, context.capture.type)).pixelformat != code:
                return "the decoder went back to another format"
            return "the picture is flagged ERROR" if frame.is_error else ""
    except (Failed, Refused) as error:
        if isinstance(error, Refused) and shortage(error):
            raise
        return str(error)


@checks(
    "decoder.raw-formats",
    each=DECODERS.each({"reordered": True, "converted": False}),
    only=Only.THOROUGH,
)
def test_every_listed_format_is_decoded(bench: Bench, value: bool) -> None:
    """Catches a decoder that lists all its raw formats, whichever of them suit the stream."""
    rehearse(bench)
    clip = usual_clip(bench)
    with bench.understudy() as understudy:
        context = parsed(understudy, clip)
        node, kind = context.node, context.capture.type
        native = sampling(picture(get_format(node, kind)).pixelformat)
        listed = [entry.pixelformat for entry in node.enumerate(ioctls.ENUM_FMT, type=kind)]
    codes = [code for code in listed if (sampling(code) == native) == value]
    skip_unless(codes, "no such format is listed for the stream")

    faults = {fourcc.decode(code): fault_in(bench, clip, code) for code in codes}

    if bad := [name for name, fault in faults.items() if fault]:
        raise Failed(f"in {bad[0]}, {faults[bad[0]]}; of those listed, {', '.join(bad)} fail")
    bench.note(f"decoded into {', '.join(faults)}")
