"""The stateful decoder."""

from contextlib import suppress
from errno import EPIPE
from itertools import dropwhile

from v4l2probe import (
    QUEUES, Bench, BufType, Node, Refused, checks, expect, expect_errno, expect_member, ioctls,
    skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import EventType, SelTarget
from v4l2probe.m2m import Clip, Context, clip_for, coded_formats, follows_stream, side, two_sizes
from v4l2probe.raw import plane_sizes, size_of

from . import drain
from .commit import expect_format_locked
from .contexts import DECODERS, decoder, expect_nothing_lost, of_video, start, usual_clip, warm_up

RESOLUTION = 1
"""V4L2_EVENT_SRC_CH_RESOLUTION"""
GROWTH = 64


def self_describing_clip(bench: Bench) -> Clip:
    clip = clip_for(bench, coded_formats(bench.info))
    skip_unless(follows_stream(bench.info, clip), "the decoder does not claim DYN_RESOLUTION")
    return clip


def expect_announced(context: Context, clip: Clip) -> None:
    """The latest event is a change of resolution, and queries now describe the clip."""
    expect_member(context.changes[-1], "u.src_change.changes", "==", RESOLUTION, mask=RESOLUTION)
    width, height = size_of(context.node.get_format(context.capture.type))
    expect(
        width >= clip.width and height >= clip.height,
        f"the capture format is {width}x{height} for a stream of {clip.width}x{clip.height}",
    )
    kind, target = BufType.VIDEO_CAPTURE, SelTarget.COMPOSE
    answer = context.node.attempt(ioctls.G_SELECTION, type=kind, target=target)
    expect_member(answer, "r.width", "<=", width - answer.argument.r.left)
    expect_member(answer, "r.height", "<=", height - answer.argument.r.top)
    if clip.width:
        expect_member(answer, "r.width", "==", clip.width)
        expect_member(answer, "r.height", "==", clip.height)


@checks("decoder.finds-format", each=DECODERS)
def test_headers_give_the_format(bench: Bench) -> None:
    """Catches a decoder that sends its event before the format is there, or sends none."""
    clip = self_describing_clip(bench)
    placeholder = (clip.width or 640) + GROWTH, (clip.height or 480) + GROWTH
    context, _ = decoder(bench, clip, placeholder=placeholder)
    context.node.call(ioctls.SUBSCRIBE_EVENT, type=EventType.SOURCE_CHANGE)

    context.parse()

    expect_announced(context, clip)


@checks("decoder.finds-format", each=DECODERS)
def test_expected_format_is_announced(bench: Bench, node: Node) -> None:
    """Catches a decoder that sends its first event only if the size differs from what was set."""
    clip = self_describing_clip(bench)
    untested_unless(clip.width, "the size of the profile's stream is not known")
    context, _ = decoder(bench, clip)
    if node.ask(ioctls.G_FMT, type=context.capture.type):
        with suppress(Refused):
            node.set_format(clip.width, clip.height, buffer_type=context.capture.type)
    node.call(ioctls.SUBSCRIBE_EVENT, type=EventType.SOURCE_CHANGE)

    context.parse()

    expect_announced(context, clip)


@checks("decoder.commit", each=of_video(QUEUES, "decoder"))
def test_buffers_lock_the_coded_format(bench: Bench) -> None:
    """Catches a decoder that looks for buffers only on the queue whose format is set."""
    expect_format_locked(bench, side(bench.info, output=True).type)


@checks("decoder.drain", each=DECODERS)
def test_drain_gives_every_frame(bench: Bench) -> None:
    """Catches a decoder that flags a buffer as the last while it still holds a frame."""
    drain.expect_complete_drain(bench)


@checks("decoder.drain-needs-streaming", each=DECODERS)
def test_stop_before_start_does_nothing(bench: Bench) -> None:
    """Catches a decoder that refuses an early STOP, or acts on it once it runs."""
    drain.expect_no_drain_before_start(bench)


@checks("decoder.drain-aborted", each=DECODERS)
def test_capture_stop_cancels_the_drain(bench: Bench) -> None:
    """Catches a decoder that goes on draining after its capture queue has been restarted."""
    drain.expect_drain_cancelled(bench)


@checks("decoder.stopped", each=DECODERS.each(drain.RESUMPTIONS))
def test_waits_after_a_drain(bench: Bench, value: drain.Resumption) -> None:
    """Catches a decoder that runs on past its last buffer, or cannot be made to go on."""
    drain.expect_pause_until(bench, value)


@checks("decoder.seek", each=DECODERS)
def test_seek_decodes_from_the_resume_point(bench: Bench) -> None:
    """Catches a decoder that drops the key frame after a seek, or mixes in frames from before."""
    warm_up(bench)
    clip = usual_clip(bench)
    context, feed = decoder(bench, clip)
    start(context, clip)
    context.flow()
    context.send()
    earlier = list(context.sent)

    drain.restart_output(context)
    feed.play(clip)
    context.flow()
    context.send()
    context.drain()

    expect_nothing_lost(context, "after the seek", slice(len(earlier), None))
    later = dropwhile(lambda product: product.stamp in earlier, context.products)
    stale = [product for product in later if product.stamp in earlier]
    expect(not stale, "a frame from before the seek came after one from after it")


@checks("decoder.seek-anywhere", each=DECODERS)
def test_seek_may_miss_the_resume_point(bench: Bench) -> None:
    """Catches a decoder to which a frame with no reference is a fatal error."""
    warm_up(bench)
    clip = usual_clip(bench)
    untested_unless(len(clip.chunks) > 1, "the stream has only one frame")
    context, feed = decoder(bench, clip)
    start(context, clip)
    context.flow()

    drain.restart_output(context)
    feed.play(clip, len(clip.chunks) - 1)

    context.flow(2)


CHANGES = {
    "larger": (1, Context.set_up_capture),
    "smaller": (-1, Context.set_up_capture),
    "smaller-same-buffers": (-1, Context.resume),
}


@checks("decoder.resolution-change", each=DECODERS.each(CHANGES))
def test_no_frame_is_lost_at_a_change(bench: Bench, value: tuple[int, drain.Resumption]) -> None:
    """Catches a decoder that drops the frames that it holds when the resolution changes."""
    direction, resume = value
    warm_up(bench)
    old, new = two_sizes(bench, self_describing_clip(bench))[::direction]
    context, feed = decoder(bench, old)
    start(context, old)
    context.flow()
    context.send()
    before, changes = len(context.sent), len(context.changes)

    def on_change() -> None:
        expect_nothing_lost(context, "at the change of resolution", slice(before))
        expect_errno(context.capture.attempt_dequeue(), EPIPE)
        expect_announced(context, new)
        needed = plane_sizes(context.node.get_format(context.capture.type))
        fits = all(a <= b for a, b in zip(needed, context.capture.sizes, strict=False))
        untested_unless(fits or resume is not Context.resume, "the old buffers are too small")
        context.on_change = context.set_up_capture
        resume(context)

    context.on_change = on_change
    feed.play(new)
    context.flow()
    context.drain()

    expect(len(context.changes) > changes, "the new frames came with no source change event")
    expect(context.on_change is not on_change, "no buffer was flagged LAST at the change")
    expect_nothing_lost(context, "after the change of resolution and a drain")
