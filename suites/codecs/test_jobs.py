"""What goes with a job of a memory-to-memory node: its marks, its controls and its waking."""

from errno import EPIPE
from select import POLLOUT
from typing import Any

from v4l2probe import (
    NODES, Bench, Buffer, Node, State, checks, expect, expect_errno, expect_events, expect_member,
    fourcc, ioctls, separately, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag, Cid
from v4l2probe.m2m import stands_alone

from ..controls.choice import is_adjustable, writable, writing
from ..controls.values import another
from ..formats.requests import code_of
from .contexts import ENCODERS, M2M, of_video, running
from .drain import restart_capture
from .test_encoder import FRAME_TYPES

CONVERTERS = NODES.in_role("m2m")
MARKS = (
    BufFlag.KEYFRAME | BufFlag.TIMECODE | BufFlag.TSTAMP_SRC_SOE,
    BufFlag.PFRAME,
    BufFlag.BFRAME | BufFlag.TIMECODE,
)
GIVEN = FRAME_TYPES | BufFlag.TIMECODE | BufFlag.TSTAMP_SRC_MASK
TIMECODE_25FPS = 2
MOST_CONTROLS, GOP = 8, 3
WITHOUT_HEADERS = ("FWHT", "VP80")
"""Each of their key frames stands alone."""


@checks("m2m.marks-copied", each=CONVERTERS)
def test_products_carry_their_frames_marks(bench: Bench) -> None:
    """Catches a driver that copies the timestamp alone, or leaves a buffer its earlier flags."""
    context = running(bench)
    stamp = context.output.source

    def mark(buffer: Buffer, descriptor: Any) -> None:
        number = len(context.sent)
        assert stamp
        stamp(buffer, descriptor)
        descriptor.flags |= MARKS[number % len(MARKS)]
        descriptor.timecode.type, descriptor.timecode.frames = TIMECODE_25FPS, number % 25

    context.output.source = mark
    context.output.enqueue(first := context.free.pop(0))
    queued = context.node.attempt(ioctls.QUERYBUF, context.output.descriptor(first.index))
    expect_member(queued, "flags", "==", MARKS[0], mask=GIVEN)
    context.flow(len(context.capture.buffers) + 1)

    for product in context.products:
        if product.stamp in context.sent and not product.frame.is_error:
            number, answer = context.sent.index(product.stamp), product.frame.answer
            flags = MARKS[number % len(MARKS)]
            source = BufFlag.TSTAMP_SRC_MASK
            expect_member(answer, "flags", "==", flags & source, mask=source)
            if product.frame.flags & BufFlag.TIMECODE:
                expect_member(answer, "timecode.frames", "==", number % 25)


@checks("buffer.codec-sequence", each=M2M.in_role("encoder", "decoder", "stateless-decoder"))
def test_codec_counts_its_frames(bench: Bench) -> None:
    """Catches a codec that numbers no buffer, or goes on counting after a restart."""
    context = running(bench)

    context.flow(3)
    first, last = context.products[0].frame, context.products[-1].frame
    expect_member(last.answer, "sequence", ">=", first.sequence + 1)

    earlier = len(context.products)
    restart_capture(context)
    context.flow()
    expect_member(context.products[earlier].frame.answer, "sequence", "<=", last.sequence - 1)


@checks("m2m.controls-in-job", each=writing(is_adjustable, "plain control", within=CONVERTERS))
def test_controls_change_in_mid_job(bench: Bench, node: Node) -> None:
    """Catches a driver that crashes, or loses a frame, if a control is set while it is at work."""
    controls = writable(bench, is_adjustable)[:MOST_CONTROLS]
    context = running(bench)
    context.flow()

    for control in controls:
        with separately(control.name):
            before, other = node.get_control(control), another(node, control)
            context.within(bench.pace.quiet, lambda: not context.missing)
            context.send()
            if node.attempt(ioctls.S_CTRL, id=control.id, value=other).ok:
                context.within(bench.pace.quiet, lambda: not context.missing)
                node.attempt(ioctls.S_CTRL, id=control.id, value=before)
    context.flow()
    context.until(lambda: not context.missing, "not every frame gave a picture")


@checks("poll.ready-at-once", each=of_video(NODES, "encoder", "decoder"))
def test_output_is_ready_after_a_drain(bench: Bench, node: Node) -> None:
    """Catches a poll method that looks no further once the last capture buffer is gone."""
    context = running(bench)
    context.flow()
    context.send()
    output = context.output
    # With none missing, the context leaves the finished output buffers where they are.
    context.free = list(output.buffers)

    context.drain()

    expect_errno(context.capture.attempt_dequeue(), EPIPE)
    waiting = any(output.state(buffer.index) is State.DONE for buffer in output.buffers)
    untested_unless(waiting, "no output buffer was finished at the end of the drain")
    expect_events(node.poll(POLLOUT | context.capture.ready), has=POLLOUT)


@checks("encoder.key-frames", each=ENCODERS)
def test_key_frames_follow_the_gop_size(bench: Bench, node: Node) -> None:
    """Catches a size that is stored and not applied, or is counted from 1."""
    granted = node.ask(ioctls.S_CTRL, id=Cid.MPEG_VIDEO_GOP_SIZE, value=GOP)
    skip_unless(granted and granted.value == GOP, f"no GOP_SIZE of {GOP}")
    node.attempt(ioctls.S_CTRL, id=Cid.MPEG_VIDEO_B_FRAMES, value=0)
    context = running(bench)
    context.keeps_data, name = True, fourcc.decode(code_of(context.capture.format))

    context.send(GOP + 1)
    context.drain()

    kinds = dict.fromkeys(context.sent, 0)
    for product in (each for each in context.products if each.stamp in kinds):
        kind = product.frame.flags & FRAME_TYPES
        if not kind and name in WITHOUT_HEADERS:
            kind = BufFlag.KEYFRAME if stands_alone(name, product.data) else BufFlag.PFRAME
        kinds[product.stamp] |= kind
    untested_unless(all(kinds.values()), "not every frame is flagged with its type")
    later = list(kinds.values())[1:]
    seen = f"with a GOP_SIZE of {GOP}, none of the {GOP} frames after the first is a key frame"
    expect(any(kind & BufFlag.KEYFRAME for kind in later), seen)
