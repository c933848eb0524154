"""Sends a chart through an encoder, and then through the decoder that belongs with it."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from v4l2probe import Bench, Cap, Memory, Node, Queue, expect, fourcc, ioctls, untested_unless
from v4l2probe.constants import Cid, Colorspace, SelTarget
from v4l2probe.m2m import STOP, Clip, Context, buffers_for, load, parse_headers, sibling_nodes
from v4l2probe.raw import claimed_types, find_control, is_video, size_of

from ..codecs.contexts import STILLS, sides
from ..controls.values import extremes
from ..formats.rectangles import Rect
from ..formats.requests import code_of
from .choice import faithful_first
from .comparison import Expected, Stage
from .painted import CHART, route_name, write
from .pixels import Picture, is_readable
from .sources import ROUGH, Source
from .test_rectangles import place

LOSSY = ROUGH._replace(margin=16)
QUALITIES = {
    "FWHT": Cid.FWHT_I_FRAME_QP, "H263": 0x990A2C, "H264": 0x990A5E, "MPG4": 0x990A90,
    "VP80": 0x990AFD, "VP90": 0x990AFD, "HEVC": 0x990B5A,
    "JPEG": Cid.JPEG_COMPRESSION_QUALITY, "MJPG": Cid.JPEG_COMPRESSION_QUALITY,
}  # fmt: skip
"""For each coded format, its I_FRAME_QP or the like."""
_RATE_CONTROLS = 0x9909D7, 0x9909DA
"""FRAME_RC_ENABLE and MB_RC_ENABLE."""
_BORDER, _OVERHANG = 64, 12


def noise(_: int) -> bytes:
    """It cannot be compressed, and does not repeat within a block."""
    return Random(0).randbytes(8191)


def bands(stride: int) -> bytes:
    """It survives coding, and makes a block cheaper to predict than to code anew."""
    return b"\x10" * 4 * stride + bytes(4 * stride)


class Coded(NamedTuple):
    chart: Picture
    area: Rect
    """The part of it that was encoded."""
    clip: Clip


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


def set_quality(bench: Bench, coded: int, *, best: bool) -> bool:
    """False unless the encoder has a control for it, and no rate control that overrides that."""
    node, controls = bench.node, bench.info.controls
    control = find_control(controls, QUALITIES.get(fourcc.decode(coded), 0))
    if not (control and control.is_setting):
        return False
    stopped = [node.attempt(ioctls.S_CTRL, id=number, value=0).ok for number in _RATE_CONTROLS]
    if find_control(controls, Cid.MPEG_VIDEO_BITRATE) and not stopped[0]:
        return False
    low, high = extremes(node, node.query_control(control.id))
    if control.id == Cid.JPEG_COMPRESSION_QUALITY:
        # 0 means that the application gives the tables.
        low, high = high, max(low, 1)
    value = low if best else high
    return low != high and node.attempt(ioctls.S_CTRL, id=control.id, value=value).ok


def _crop(source: Source, output: Queue) -> None:
    """Enlarges the frame, and crops it off centre to a size that is no whole number of blocks."""
    width, height = size_of(output.format)
    size = {"width": width + _BORDER, "height": height + _BORDER}
    source.choose(output, code_of(output.format), **size)
    place(output, SelTarget.CROP, Rect(32, 16, width + _OVERHANG, height + _OVERHANG))


def encode(
    bench: Bench,
    code: int,
    *,
    frames: int = 1,
    cropped: bool = False,
    rough: str = "",
    texture: Callable[[int], bytes] = noise,
) -> Coded:
    """The components in `rough` get the texture."""
    output, capture = sides(bench)
    source = Source(bench, output, capture)
    source.choose(output, code, colorspace=Colorspace.SMPTE170M)
    if cropped:
        _crop(source, output)
    output.allocate(buffers_for(output, frames))
    chart = Picture(output.format).paint(CHART)
    write(Picture(chart.format, chart.data).roughen(rough, texture) if rough else chart, output)
    context = Context(bench, output, capture)
    context.keeps_data = True
    output.stream_on()
    context.set_up_capture()
    context.send(frames)
    # A JPEG encoder may take the command, and yet flag no buffer LAST.
    if fourcc.decode(code_of(capture.format)) not in STILLS and context.command(STOP).ok:
        context.finish()
    else:
        context.flow()
    damaged = any(product.frame.is_error for product in context.products)
    untested_unless(not (damaged and rough), "the encoder flags such a picture as an error")
    # Headers may have any timestamp.
    chunks = [b"".join(p.data for p in context.products if p.stamp not in context.sent[1:])]
    for stamp in context.sent[1:frames]:
        chunks.append(b"".join(p.data for p in context.products if p.stamp == stamp))
    clip = Clip(fourcc.decode(code_of(capture.format)), tuple(filter(None, chunks)))
    expect(clip.chunks, "the encoder gave no data")
    return Coded(chart, source.in_buffer(output), clip)


def decode(bench: Bench, path: str, clip: Clip, area: Rect, wish: int) -> tuple[Picture, Rect]:
    """The last frame, in the format `wish` if that is listed, or else in the decoder's choice."""
    output, capture = queues_of(bench, bench.open(path=path))
    load(output, clip, (area.width, area.height))
    context, source = Context(bench, output, capture), Source(bench, output, capture)
    context.keeps_data = True
    parse_headers(context, clip)
    capture.refresh_format()
    if wish and wish in source.codes(capture):
        source.choose(capture, wish)
    elif not is_readable(code_of(capture.format)):
        untested_unless(codes := faithful_first(source.codes(capture)), "no format can be read")
        source.choose(capture, codes[0])
    context.set_up_capture()
    if bench.device.entry.virtual:
        # Each further frame would cost processor time.
        context.send(len(clip.chunks) - len(context.sent))
        output.node.call(ioctls.DECODER_CMD, cmd=STOP)
        context.finish()
    else:
        context.flow(len(clip.chunks))
    good = [product.frame for product in context.products if not product.frame.is_error]
    expect(len(good) >= len(clip.chunks), "the decoder gives no picture, or flags it as an error")
    seen = Picture(capture.format, good[len(clip.chunks) - 1].planes)
    seen.is_pattern = True
    shown = source.rectangle(capture, SelTarget.COMPOSE) or Rect(0, 0, *size_of(capture.format))
    return seen, shown.sized(min(area.width, shown.width), min(area.height, shown.height))


def expect_decoded(bench: Bench, path: str, coded: Coded, wish: int = 0) -> int:
    """Returns the format that it was decoded into."""
    seen, shown = decode(bench, path, coded.clip, coded.area, wish)
    stage, got = Stage(coded.area.sized(shown.width, shown.height), shown), code_of(seen.format)
    name = f"{route_name(code_of(coded.chart.format), got)} through {coded.clip.pixelformat}"
    Expected(coded.chart, [stage], LOSSY, "the chart that went in").judge(bench, seen, name)
    return got
