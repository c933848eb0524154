"""Decoding into each raw format that a stateful decoder offers for its stream."""

from errno import ENOMEM, ENOSPC

from v4l2probe import Bench, Failed, Only, Refused, checks, fourcc, ioctls, skip_unless, syscalls
from v4l2probe.m2m import MAX_DELAY, Clip, Context, Product, parse_headers
from v4l2probe.raw import picture

from ..formats.layouts import LAYOUTS
from .contexts import DECODERS, decoder, usual_clip, warm_up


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
    for _ in range(MAX_DELAY):
        if context.within(context.bench.pace.interval, pictures):
            break
        context.send()
    context.until(pictures, "no picture came")
    return pictures()[0]


def fault_in(bench: Bench, clip: Clip, code: int) -> str:
    bench.allow(2 * bench.patience)
    try:
        with syscalls.aside(), bench.scratch() as scratch:
            context = parsed(scratch, clip)
            chosen = context.node.set_format(
                pixelformat=fourcc.decode(code), buffer_type=context.capture.type
            )
            if picture(chosen).pixelformat != code:
                return "S_FMT gives another format"
            frame = first_picture(context).frame
            if picture(context.node.get_format(context.capture.type)).pixelformat != code:
                return "the decoder went back to another format"
            return "the picture is flagged ERROR" if frame.is_error else ""
    except (Failed, Refused) as error:
        if isinstance(error, Refused) and error.errno in (ENOMEM, ENOSPC):
            raise
        return str(error)


@checks(
    "decoder.raw-formats",
    each=DECODERS.each({"reordered": True, "converted": False}),
    only=Only.THOROUGH,
)
def test_every_listed_format_is_decoded(bench: Bench, value: bool) -> None:
    """Catches a decoder that lists all its raw formats, whichever of them suit the stream."""
    warm_up(bench)
    clip = usual_clip(bench)
    with bench.scratch() as scratch:
        context = parsed(scratch, clip)
        node, kind = context.node, context.capture.type
        native = sampling(picture(node.get_format(kind)).pixelformat)
        listed = [entry.pixelformat for entry in node.enumerate(ioctls.ENUM_FMT, type=kind)]
    codes = [code for code in listed if (sampling(code) == native) == value]
    skip_unless(codes, "no such format is listed for the stream")

    faults = {fourcc.decode(code): fault_in(bench, clip, code) for code in codes}

    if bad := [name for name, fault in faults.items() if fault]:
        raise Failed(f"in {bad[0]}, {faults[bad[0]]}; of those listed, {', '.join(bad)} fail")
    bench.note(f"decoded into {', '.join(faults)}")
