"""Sets up a handle of any memory-to-memory node in the way that its own page describes."""

from dataclasses import replace

from v4l2probe import (
    NODES, Bench, Memory, Node, NodeInfo, Queue, Scope, expect, fourcc, syscalls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import FmtFlag
from v4l2probe.m2m import (
    Clip, Context, Feed, RequestQueue, buffers_for, clip_for, coded_formats, load, load_stateless,
    new_queue, parse_headers, side, stripes,
)  # fmt: skip
from v4l2probe.raw import picture

STILLS = {"JPEG", "MJPG", "PJPG", "JPGL"}


def _coded(info: NodeInfo) -> set[str]:
    formats = (entry for queue in info.queues for entry in queue.formats)
    return {entry.fourcc for entry in formats if entry.flags & FmtFlag.COMPRESSED}


def of_video(scope: Scope, *roles: str) -> Scope:
    """Codecs of still pictures keep no state, and are not held to the pages of those that do."""
    return scope.in_role(*roles).where(lambda d, _: _coded(d.info) - STILLS, "a JPEG codec")


M2M = NODES.m2m
ENCODERS = of_video(NODES, "encoder")
DECODERS = of_video(NODES, "decoder")
STATELESS = NODES.in_role("stateless-decoder")

_ALL = slice(None)
_studied: dict[str, Clip] = {}


def warm_up(bench: Bench) -> None:
    capture = side(bench.info, output=False)
    bench.warm_up(capture.type, next(iter(capture.memories), Memory.MMAP))


def sides(bench: Bench, node: Node | None = None) -> tuple[Queue, Queue]:
    """The output and the capture queue, with no buffers."""
    node = node or bench.node
    return new_queue(bench, node, output=True), new_queue(bench, node, output=False)


def usual_clip(bench: Bench) -> Clip:
    """A file is decoded once, twice over and with no drain, to see which chunks give a picture."""
    clip = clip_for(bench, coded_formats(bench.info))
    if clip.pictures is None and bench.device.name not in _studied:
        with syscalls.aside(), bench.scratch() as scratch:
            context, _ = decoder(scratch, clip)
            start(context, clip)
            context.flow(len(clip.chunks))
            context.send(len(clip.chunks))
        shown = {product.stamp for product in context.products if not product.frame.is_error}
        pictures = frozenset(n for n in range(len(clip.chunks)) if context.sent[n] in shown)
        _studied[bench.device.name] = replace(clip, pictures=pictures)
    clip = _studied.get(bench.device.name, clip)
    untested_unless(clip.pictures, "no picture came with the timestamp of a frame of the stream")
    return clip


def decoder(
    bench: Bench,
    clip: Clip,
    node: Node | None = None,
    second: int = 1000,
    placeholder: tuple[int, int] | None = None,
) -> tuple[Context, Feed]:
    """A stateful decoder that has output buffers, and is stopped."""
    output, capture = sides(bench, node)
    feed = load(output, clip, placeholder)
    context = Context(bench, output, capture, second)
    context.gives_product = feed.gave_picture
    return context, feed


def start(context: Context, clip: Clip | None = None) -> None:
    """`clip` is that of a stateful decoder."""
    if clip:
        parse_headers(context, clip)
    else:
        context.output.stream_on()
    context.set_up_capture()


def stopped(bench: Bench, node: Node | None = None, second: int = 1000) -> Context:
    """A context with output buffers and something to put in them, on a device known to work."""
    warm_up(bench)
    if bench.info.role == "decoder":
        return decoder(bench, usual_clip(bench), node, second)[0]
    output, capture = sides(bench, node)
    if isinstance(output, RequestQueue):
        load_stateless(bench, output)
    else:
        is_raw = fourcc.decode(picture(output.format).pixelformat) not in _coded(bench.info)
        untested_unless(is_raw, "the input is compressed: choose a raw `format` in a profile")
        output.allocate(buffers_for(output))
        output.source = stripes()
    return Context(bench, output, capture, second)


def start_processing(bench: Bench, context: Context) -> Context:
    start(context, usual_clip(bench) if bench.info.role == "decoder" else None)
    return context


def running(bench: Bench, node: Node | None = None, second: int = 1000) -> Context:
    """Both queues stream, and every capture buffer is queued."""
    return start_processing(bench, stopped(bench, node, second))


def expect_nothing_lost(context: Context, when: str, among: slice = _ALL) -> None:
    """Each frame that went in, or each of some, has given its product."""
    total = len(context.sent)
    lost = [number for number in context.missing if number in range(total)[among]]
    expect(not lost, f"{when}, nothing had come of frames {lost} of the {total} that went in")
