"""The stateful encoder."""

from v4l2probe import (
    QUEUES, Bench, BufType, Node, State, checks, expect, expect_member, expect_states, fourcc,
    ioctls, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag, CtrlType, SelTarget
from v4l2probe.m2m import STOP, side, stands_alone
from v4l2probe.raw import picture, size_of

from . import drain
from .commit import expect_format_locked, other_format
from .contexts import ENCODERS, of_video, running, sides

CODEC_CLASS = 0x99
FRAME_TYPES = int(BufFlag.KEYFRAME | BufFlag.PFRAME | BufFlag.BFRAME)


@checks("encoder.coded-size", each=ENCODERS)
def test_coded_size_is_read_only(bench: Bench, node: Node) -> None:
    """Catches an encoder that lets S_FMT on its capture queue say what size the stream has."""
    capture = side(bench.info, output=False).type
    width, height = size_of(node.set_format(buffer_type=capture))

    granted = size_of(node.set_format(2 * width, 2 * height, buffer_type=capture))

    expect(granted == (width, height), "S_FMT changed the coded size to {}x{}".format(*granted))


@checks("encoder.crop", each=ENCODERS)
def test_format_resets_the_crop(bench: Bench, node: Node) -> None:
    """Catches an encoder that keeps cropping to the size of the previous format."""
    kind = BufType.VIDEO_OUTPUT
    skip_unless(node.has(ioctls.G_SELECTION, type=kind), "no selections")
    # This size has been through TRY_FMT, so the driver has no padding to add.
    wanted = other_format(node, side(bench.info, output=True).type)

    width, height = size_of(node.call(ioctls.S_FMT, wanted))

    for target in SelTarget.CROP_BOUNDS, SelTarget.CROP_DEFAULT, SelTarget.CROP:
        answer = node.attempt(ioctls.G_SELECTION, type=kind, target=target)
        expect_member(answer, "r.width", "==", width)
        expect_member(answer, "r.height", "==", height)


@checks("encoder.commit", each=of_video(QUEUES, "encoder"))
def test_buffers_lock_the_coded_format(bench: Bench) -> None:
    """Catches an encoder that looks for buffers only on the queue whose format is set."""
    expect_format_locked(bench, side(bench.info, output=False).type)


@checks("encoder.start-keeps-buffers", each=ENCODERS.each({"least": 0, "most": 1}))
def test_start_at_the_limits_keeps_buffers(bench: Bench, node: Node, value: int) -> None:
    """Catches an encoder that loses its buffers when the firmware turns a setting down."""
    for control in bench.info.controls:
        plain = control.type in (CtrlType.INTEGER, CtrlType.MENU) and control.is_setting
        if plain and control.id >> 16 == CODEC_CLASS:
            limit = (control.minimum, control.maximum)[value]
            node.attempt(ioctls.S_CTRL, id=control.id, value=limit)
    queues = sides(bench)
    for queue in queues:
        queue.allocate(2)
        queue.enqueue_all()

    for queue in queues:
        if not node.attempt(ioctls.STREAMON, value=queue.type).ok:
            bench.note(f"with these settings the {queue.name} queue does not start")
            expect_states(queue, State.QUEUED)

    for queue in queues:
        queue.stream_off()
        expect_states(queue, State.DEQUEUED)


@checks("encoder.drain", each=ENCODERS)
def test_drain_gives_every_frame(bench: Bench) -> None:
    """Catches an encoder that flags a buffer as the last while it still holds a frame."""
    drain.expect_complete_drain(bench)


@checks("encoder.drain-empty", each=ENCODERS)
def test_drain_of_nothing_ends_at_once(bench: Bench) -> None:
    """Catches an encoder that can flag only a buffer that comes of a frame."""
    context = running(bench)

    context.command(STOP).required()

    drain.expect_empty_last(context)


@checks("encoder.drain-empty", each=ENCODERS)
def test_drain_waits_for_a_capture_buffer(bench: Bench) -> None:
    """Catches an encoder that forgets the drain if it has no buffer to flag."""
    context = running(bench)
    context.stop_capture()
    context.capture.stream_on()

    context.command(STOP).required()

    context.start_capture()
    drain.expect_empty_last(context)


@checks("encoder.drain-needs-streaming", each=ENCODERS)
def test_stop_before_start_does_nothing(bench: Bench) -> None:
    """Catches an encoder that refuses an early STOP, or acts on it once it runs."""
    drain.expect_no_drain_before_start(bench)


@checks("encoder.drain-aborted", each=ENCODERS)
def test_capture_stop_cancels_the_drain(bench: Bench) -> None:
    """Catches an encoder that goes on draining after its capture queue has been restarted."""
    drain.expect_drain_cancelled(bench)


@checks("encoder.drain-aborted", each=ENCODERS)
def test_output_stop_ends_the_drain(bench: Bench) -> None:
    """Catches an encoder that waits for ever for frames that STREAMOFF has taken back."""
    context = drain.held_in_drain(bench)

    context.stop_output()

    context.give_back()
    context.finish()


@checks("encoder.stopped", each=ENCODERS.each(drain.RESUMPTIONS))
def test_waits_after_a_drain(bench: Bench, value: drain.Resumption) -> None:
    """Catches an encoder that runs on past its last buffer, or cannot be made to go on."""
    drain.expect_pause_until(bench, value)


@checks("encoder.reset", each=ENCODERS)
def test_reset_begins_a_new_stream(bench: Bench) -> None:
    """Catches an encoder that goes on predicting from frames of the old stream."""
    context = running(bench)
    context.send(2)
    context.drain()
    context.keeps_data, old = True, len(context.products)

    drain.restart_capture(context)
    context.flow(2)

    new = context.products[old:]
    name = fourcc.decode(picture(context.node.get_format(context.capture.type)).pixelformat)
    alone = stands_alone(name, b"".join(product.data for product in new))
    types = [flags for product in new if (flags := product.frame.flags & FRAME_TYPES)]
    if not types:
        bench.note("no capture buffer is flagged with the type of its frame")
    untested_unless(alone is not None or types, f"key frames cannot be told apart in {name}")
    expect(alone is not False, "the new stream does not begin with its headers and a key frame")
    expect(
        not types or types[0] & BufFlag.KEYFRAME, "the first frame is not flagged as a key frame"
    )
