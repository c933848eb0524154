"""The other queue of a memory-to-memory node, without which the one under test cannot run."""

from __future__ import annotations

from dataclasses import replace

from v4l2probe.check.bitstream import Clip
from v4l2probe.check.built_in import FORMATS, built_in_clip
from v4l2probe.check.clips import Feed, clip_for
from v4l2probe.check.context import Context, buffers_for
from v4l2probe.check.late_format import LateFormatNode, lacks_capture_format
from v4l2probe.check.requests import RequestQueue
from v4l2probe.check.resources import Resources
from v4l2probe.check.stateless import MODES, PARSED, SEQUENCE_CONTROLS, StatelessFeed, parsed
from v4l2probe.check.verdicts import Failed, NotApplicable, Untested
from v4l2probe.device.controls import Batch
from v4l2probe.device.formats import get_format, is_multiplanar, picture, set_format, size_of
from v4l2probe.device.info import NodeInfo, QueueInfo
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue, Stalled
from v4l2probe.uapi import fourcc, ioctls, trace
from v4l2probe.uapi.constants import EventType, FmtFlag, Memory
from v4l2probe.uapi.controls import CtrlClass


def side(info: NodeInfo, *, output: bool) -> QueueInfo:
    return next(queue for queue in info.queues if queue.is_output == output)


def new_queue(bench: Resources, node: Node, *, output: bool) -> Queue:
    """One side of a handle, with no buffers."""
    info = side(bench.info, output=output)
    memory = next(iter(info.memories), Memory.MMAP)
    if output and bench.info.role == "stateless-decoder":
        return RequestQueue(bench, node, info.type, memory)
    return bench.queue(info.type, memory, node)


def coded_formats(info: NodeInfo) -> list[str]:
    """Those that a decoder takes."""
    return [entry.fourcc for entry in side(info, output=True).formats]


def built_in_clips(info: NodeInfo) -> dict[str, Clip]:
    """By each format of this decoder for which there is one."""
    taken = coded_formats(info)
    if info.role == "stateless-decoder":
        names = (name for name in PARSED if name in taken and PARSED[name] in FORMATS)
        return {name: parsed(built_in_clip(PARSED[name]), name) for name in names}
    return {name: built_in_clip(name) for name in FORMATS if name in taken}


def follows_stream(info: NodeInfo, clip: Clip) -> bool:
    """Whether the decoder says that it finds the resolution in such a stream."""
    formats = side(info, output=True).formats
    return any(f.fourcc == clip.pixelformat and f.flags & FmtFlag.DYN_RESOLUTION for f in formats)


def load(output: Queue, clip: Clip, size: tuple[int, int] | None = None) -> Feed:
    """Gives a decoder's output queue the clip's format, buffers that suit it, and its data."""
    wanted = get_format(output.node, output.type)
    before, coded = bytes(wanted), picture(wanted)
    coded.pixelformat = fourcc.encode(clip.pixelformat)
    if size or clip.width:
        coded.width, coded.height = size or (clip.width, clip.height)
    plane = coded.plane_fmt[0] if is_multiplanar(output.type) else coded
    plane.sizeimage = max(plane.sizeimage, *map(len, clip.chunks))
    count = len(output.buffers)
    if not count or bytes(wanted) != before:
        if count:
            output.free()
        output.node.call(ioctls.S_FMT, wanted)
        output.allocate(count or buffers_for(output))
    feed = output.source = Feed(clip)
    return feed


def _stateless_clip(bench: Resources) -> Clip:
    """In the profile's format, if that is a coded one."""
    entry, taken = bench.device.entry, coded_formats(bench.info)
    wanted = [entry.format.pixelformat] if entry.format.pixelformat in taken else taken
    names = [name for name in PARSED if name in wanted]
    if not names:
        raise Untested(
            f"needs a parsed stream of {' or '.join(wanted)}, and there is one only of "
            + ", ".join(PARSED)
        )
    if names == ["SFWH"] or (entry.bitstream and "SFWH" in names):
        return parsed(clip_for(bench, ["FWHT"]), "SFWH")
    return built_in_clips(bench.info)[names[0]]


def load_stateless(
    bench: Resources, output: RequestQueue, *, references: bool = False, clip: Clip | None = None
) -> None:
    """As `load`. Without `references` every frame is the key frame, so any may be dropped."""
    clip, node = clip or _stateless_clip(bench), output.node
    clip = clip if references else replace(clip, chunks=clip.chunks[:1])
    load(output, clip)
    modes = []
    for number in MODES.get(clip.pixelformat, ()):
        # The format's page wants these set at least once. A profile may have chosen them.
        modes.append(node.call(ioctls.G_CTRL, id=number).value)
        node.call(ioctls.S_CTRL, id=number, value=modes[-1])
    feed = StatelessFeed(clip, modes)
    first = feed.controls(0)
    for control in bench.info.controls:
        if control.id in SEQUENCE_CONTROLS and control.id in first:
            node.set_control(control, first[control.id])
    set_format(node, side(bench.info, output=False).type, clip.width, clip.height)
    output.source, output.parameters = feed, feed.parameters


def load_idle(bench: Resources, output: RequestQueue) -> None:
    """For requests that are never decoded. With no stream, they repeat the present controls."""
    try:
        load_stateless(bench, output)
    except Untested:
        output.allocate(len(output.buffers) or 2)
        values = {}
        for control in bench.info.controls:
            if control.control_class == CtrlClass.CODEC_STATELESS and control.has_payload:
                batch = Batch([control])
                calls = ioctls.G_EXT_CTRLS, ioctls.TRY_EXT_CTRLS
                if all(output.node.attempt(call, batch.argument).ok for call in calls):
                    values[control.id] = batch.values[0]
        output.parameters = lambda _: values


def parse_headers(context: Context, clip: Clip) -> None:
    """Starts a decoder's output queue, and goes on until the capture format is the stream's."""
    must_parse = follows_stream(context.bench.info, clip) or not clip.width
    announces = context.subscribe(EventType.SOURCE_CHANGE)
    if isinstance(context.node, LateFormatNode):
        info = context.bench.info
        context.parse(lambda: bool(context.sent) and not lacks_capture_format(context.node, info))
        return
    if announces and must_parse:
        context.parse()
        return
    # Such a decoder goes by the size that it is given.
    set_format(context.node, context.capture.type, *size_of(context.output.format))
    if announces:
        context.offer_headers()
    else:
        context.output.stream_on()


def _prepare_decoder(
    bench: Resources, output: Queue, capture: Queue, count: int, *, leave_running: bool
) -> None:
    """`count` is that of the capture buffers, if there are none yet."""
    clip, count = clip_for(bench, coded_formats(bench.info)), len(capture.buffers) or count
    if capture.buffers:
        capture.free()
    feed = load(output, clip)
    context = Context(bench, output, capture)
    try:
        parse_headers(context, clip)
    except Failed as silence:
        raise Stalled(str(silence), trace.last()) from None
    output.source = feed
    output.node.attempt(ioctls.UNSUBSCRIBE_EVENT, type=EventType.SOURCE_CHANGE)
    capture.allocate(buffers_for(capture, count))
    if leave_running:
        output.enqueue_all(context.free)
        return
    # The way to a decoder that knows its stream and has no input is to finish setting up, and seek.
    capture.stream_on()
    output.stream_off()
    capture.stream_off()
    feed.play(clip)


def _pair(bench: Resources, queue: Queue, count: int = 4, *, running: bool) -> Queue:
    role = bench.info.role
    if role == "stateless-decoder" and queue.is_output and not isinstance(queue, RequestQueue):
        raise NotApplicable("the queue takes buffers only in requests")
    partner = new_queue(bench, queue.node, output=not queue.is_output)
    if role == "decoder":
        output, capture = (queue, partner) if queue.is_output else (partner, queue)
        _prepare_decoder(bench, output, capture, count, leave_running=running and partner is output)
        running &= partner is capture
    elif isinstance(partner, RequestQueue):
        count = len(queue.buffers) or count
        queue.free()
        load_stateless(bench, partner)
        queue.allocate(count)
    else:
        partner.allocate(buffers_for(partner) if role == "encoder" else 4)
    if running:
        partner.start()
    return partner


def other_side(bench: Resources, queue: Queue) -> Queue:
    """The other queue on the same handle, with buffers, stopped.

    A decoder is given a stream, for which `queue` may get new buffers.
    """
    return _pair(bench, queue, running=False)


def start_partner(bench: Resources, queue: Queue) -> None:
    """Makes an allocated queue behave like that of a plain capture or output node."""
    queue.partner = _pair(bench, queue, running=True)


def prime(bench: Resources, queue: Queue, count: int = 4) -> Queue:
    if bench.info.role == "decoder" and not queue.is_output:
        # It gets its buffers once the headers are parsed.
        queue.partner = _pair(bench, queue, count, running=True)
        return queue
    queue.allocate(count)
    if bench.info.is_m2m:
        start_partner(bench, queue)
    return queue
