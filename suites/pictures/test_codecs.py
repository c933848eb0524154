"""What an encoder is given comes out of the decoder that belongs with it."""

from v4l2probe import (
    Bench, Cap, Memory, Node, Only, Queue, checks, fourcc, ioctls, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Colorspace, SelTarget
from v4l2probe.m2m import STOP, Clip, Context, buffers_for, load, parse_headers, sibling_nodes
from v4l2probe.raw import claimed_types, is_video, size_of

from ..codecs.contexts import ENCODERS, sides, warm_up
from ..formats.rectangles import Rect
from ..formats.requests import code_of
from .choice import faithful_first, representatives
from .comparison import Expected, Stage
from .painted import CHART, route_name, write
from .pixels import Picture, is_readable
from .sources import ROUGH, Source
from .trials import Trials

REAL = ENCODERS.where(lambda device, _: not device.blank, "the emulated hardware makes no picture")
LOSSY = ROUGH._replace(margin=16)


def queues_of(bench: Bench, node: Node) -> list[Queue]:
    """The output and the capture queue, if it is a memory-to-memory node."""
    claims = Cap(node.call(ioctls.QUERYCAP).device_caps)
    is_m2m = claims & (Cap.VIDEO_M2M | Cap.VIDEO_M2M_MPLANE)
    kinds = sorted(filter(is_video, claimed_types(claims)), reverse=True) if is_m2m else []
    return [bench.queue(kind, Memory.MMAP, node) for kind in kinds]


def find_decoder(bench: Bench, coded: int) -> str:
    for path in sibling_nodes(bench):
        with bench.scratch() as scratch:
            for output in queues_of(scratch, scratch.open(path=path))[:1]:
                if coded in Source(scratch, output).listed(output):
                    return path
    return ""


def encode(bench: Bench, code: int) -> tuple[Picture, Rect, Clip]:
    """The chart, the part of it that is encoded, and one coded frame."""
    output, capture = sides(bench)
    source = Source(bench, output, capture)
    source.choose(output, code, colorspace=Colorspace.SMPTE170M)
    output.allocate(buffers_for(output))
    write(chart := Picture(output.format).paint(CHART), output)
    context = Context(bench, output, capture)
    context.keeps_data = True
    output.stream_on()
    context.set_up_capture()
    context.send()
    if context.command(STOP).ok:
        context.finish()
    else:
        context.flow()
    data = b"".join(p.data for p in context.products if p.stamp not in context.sent[1:])
    clip = Clip(fourcc.decode(code_of(capture.format)), (data,))
    return chart, source.in_buffer(output), clip


def decode(bench: Bench, path: str, clip: Clip, area: Rect, wish: int) -> tuple[Picture, Rect]:
    """Into the format `wish` if that is granted, and otherwise into the decoder's own choice."""
    output, capture = queues_of(bench, bench.open(path=path))
    load(output, clip, (area.width, area.height))
    context, source = Context(bench, output, capture), Source(bench, output, capture)
    context.keeps_data = True
    parse_headers(context, clip)
    capture.refresh_format()
    if wish in source.codes(capture):
        source.choose(capture, wish)
    elif not is_readable(code_of(capture.format)):
        untested_unless(codes := faithful_first(source.codes(capture)), "no format can be read")
        source.choose(capture, codes[0])
    context.set_up_capture()
    context.flow()
    frame = next(product.frame for product in context.products if not product.frame.is_error)
    seen = Picture(capture.format, frame.planes)
    seen.is_pattern = True
    shown = source.rectangle(capture, SelTarget.COMPOSE) or Rect(0, 0, *size_of(capture.format))
    return seen, shown.sized(min(area.width, shown.width), min(area.height, shown.height))


def round_trips(bench: Bench, *, every: bool) -> None:
    output, capture = sides(bench)
    path, trials = find_decoder(bench, code_of(capture.format)), Trials(bench)
    skip_unless(path, "no stateful decoder of its format is on the same device")
    warm_up(bench)
    codes = Source(bench, output).codes(output)

    for code in codes if every else representatives(codes)[:2]:
        bench.allow(3 * bench.patience)
        with trials.of(fourcc.decode(code)), bench.scratch() as scratch:
            chart, area, clip = encode(scratch, code)
            # With one format on both sides, two equal mistakes would cancel out.
            for wish in (0, code) if every else (0,):
                seen, shown = decode(scratch, path, clip, area, wish)
                stage = Stage(area.sized(shown.width, shown.height), shown)
                name = f"{route_name(code, code_of(seen.format))} through {clip.pixelformat}"
                Expected(chart, [stage], LOSSY, "the chart that went in").judge(bench, seen, name)
                if code_of(seen.format) == code:
                    break

    trials.account("no input format can be written")


@checks("picture.layout", each=REAL)
def test_encoded_picture_decodes_to_itself(bench: Bench) -> None:
    """Catches an encoder that takes its planes, or the bytes of a pixel, in the wrong order."""
    round_trips(bench, every=False)


@checks("picture.layout", each=REAL, only=Only.THOROUGH)
def test_every_format_survives_coding(bench: Bench) -> None:
    """Catches the same in a rare format, and in the decoder's writing of it."""
    round_trips(bench, every=True)
