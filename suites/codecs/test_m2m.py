"""What holds for every memory-to-memory node, codec or not."""

from v4l2probe import (
    NODES, QUEUES, Bench, Node, State, checks, expect, expect_member, expect_no_frame,
    expect_states, ioctls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag
from v4l2probe.m2m import side
from v4l2probe.raw import size_of

from .commit import format_and_size, other_format
from .contexts import M2M, of_video, running
from .drain import restart_capture, restart_output
from .safe_control import has_safe_control, other_value, safe_control

EACH_SIDE = QUEUES.m2m


@checks("m2m.own-properties", each=M2M)
def test_formats_belong_to_a_handle(bench: Bench, node: Node) -> None:
    """Catches a driver that keeps its formats in the device, or hands them to the next opener."""
    kinds, output = [queue.type for queue in bench.info.queues], side(bench.info, output=True).type
    bystander = bench.keep(Node(node.path))
    untested_unless(all(node.ask(ioctls.G_FMT, type=k) for k in kinds), "a queue has no format")
    before = [format_and_size(bystander.get_format(kind)) for kind in kinds]
    changer = bench.keep(Node(node.path))

    changer.call(ioctls.S_FMT, other_format(changer, output))

    for handle, who in (bystander, "another"), (bench.keep(Node(node.path)), "a new"):
        now = [format_and_size(handle.get_format(kind)) for kind in kinds]
        expect(now == before, f"S_FMT on one handle changed the formats of {who} handle")


@checks("m2m.own-properties", each=M2M.where(has_safe_control, "no control that can be changed"))
def test_controls_belong_to_a_handle(bench: Bench, node: Node) -> None:
    """Catches a driver with one control handler for all of its handles."""
    control = safe_control(bench.info)
    before = node.get_control(control)

    bench.open().set_control(control, other_value(control, before))

    answer = node.attempt(ioctls.G_CTRL, id=control.id)
    seen = f"setting {control.name} on one handle changed it on another"
    expect_member(answer, "value", "==", int(before), seen=seen)


@checks("m2m.independent", each=M2M)
def test_two_handles_work_at_once(bench: Bench) -> None:
    """Catches a driver that mixes up its handles' frames, or stops all when one is closed."""
    first, second = running(bench), running(bench, bench.open(), second=2000)

    first.send()
    second.flow()
    first.flow()
    second.send(2)
    second.output.release_memory()
    second.capture.release_memory()
    second.node.close()
    first.flow()

    for own, other in (first, second), (second, first):
        strays = [product for product in own.products if product.stamp in other.sent]
        expect(not strays, "a handle was given the product of another handle's frame")


@checks("m2m.restart-one-queue", each=EACH_SIDE)
def test_one_queue_restarts_alone(bench: Bench) -> None:
    """Catches a driver that takes up work again only when both queues have been restarted."""
    assert bench.variant.queue
    context = running(bench)
    context.flow()

    (restart_output if bench.variant.queue.is_output else restart_capture)(context)

    context.flow()


@checks("m2m.stop-returns-buffers", each=EACH_SIDE)
def test_stop_in_mid_job_returns_buffers(bench: Bench) -> None:
    """Catches a driver that keeps the buffers that its hardware is working on."""
    assert bench.variant.queue
    context = running(bench)
    context.flow()
    order = [context.output, context.capture]
    context.send(max(len(context.free), 1))

    for queue in order if bench.variant.queue.is_output else order[::-1]:
        queue.stream_off()
        expect_states(queue, State.DEQUEUED)

    bench.idle()
    for queue in order:
        expect_no_frame(queue)
        expect_states(queue, State.DEQUEUED)
        queue.free()


@checks("m2m.timestamps-copied", each=M2M)
def test_products_carry_their_frames_timestamps(bench: Bench) -> None:
    """Catches timestamps that are rounded, or taken from the frame that was queued last."""
    context = running(bench)
    context.proves_timestamps = True

    context.send(3)
    context.within(bench.pace.quiet_start, lambda: not context.missing)
    wanted = context.due[0]
    context.flow()

    stamps = [product.stamp for product in context.products]
    if bench.info.role != "m2m":
        # An encoder's headers may come first, in a buffer that is the product of no frame.
        for stamp in stamps[bench.info.role == "encoder" :]:
            expect(stamp in context.sent, f"no output buffer had the timestamp {stamp / 1e6:.6f}")
    expect(wanted in stamps, "no capture buffer has the timestamp of the first frame")
    copied = int(BufFlag.TIMESTAMP_COPY)
    answer = context.products[-1].frame.answer
    expect_member(answer, "flags", "==", copied, mask=BufFlag.TIMESTAMP_MASK)


@checks("m2m.capture-follows-output", each=of_video(NODES, "encoder", "decoder"))
def test_capture_size_follows_output(bench: Bench, node: Node) -> None:
    """Catches a codec whose capture format keeps its old size until a frame has gone through."""
    output, capture = (side(bench.info, output=flag).type for flag in (True, False))
    old, before = size_of(node.get_format(output)), size_of(node.get_format(capture))
    wanted = other_format(node, output)
    untested_unless(size_of(wanted) != old, "the output queue offers only one size")

    node.call(ioctls.S_FMT, wanted)

    expect(
        size_of(node.get_format(capture)) != before,
        "the capture format stayed {}x{} when the output went to {}x{}".format(
            *before, *size_of(wanted)
        ),
    )
