"""Changing the format before, while and after buffers exist."""

from contextlib import suppress
from errno import EBUSY, EINVAL, ENOSPC
from typing import Any

from v4l2probe import (
    Answer, Bench, Cap, Demand, Failed, NotApplicable, Queue, Refused, Stalled, Stream, checks,
    expect_errno, expect_member, fourcc, ioctls, skip_unless, structs, syscalls, under,
)  # fmt: skip
from v4l2probe.constants import ParmCap
from v4l2probe.raw import is_multiplanar, picture, plane_sizes, stream_parameters

from ..formats.configurations import queue_of
from ..handles.sharing import PLAIN
from .calls import allocate, enqueue, member, query
from .scopes import CAMERAS

VIDEO = PLAIN.video
SWITCHING = CAMERAS.where(lambda device, _: len(device.info.inputs) > 1, "only one input")
FASTER_THAN_ANY = 1000


def words(data_format: Any) -> str:
    shape = picture(data_format)
    return f"{shape.width}x{shape.height} {fourcc.decode(shape.pixelformat)}"


def size(data_format: Any) -> int:
    return sum(plane_sizes(data_format))


def apply(bench: Bench, data_format: Any) -> Answer:
    return bench.node.attempt(ioctls.S_FMT, structs.v4l2_format.from_buffer_copy(data_format))


def another_format(bench: Bench) -> Any:
    """One that S_FMT has just accepted, and whose frames are much larger or much smaller.

    Look for it before any warm-up: a driver may wrongly keep the format that it has streamed in.
    """
    kind = queue_of(bench).type
    original = bench.node.get_format(kind)
    width, height = picture(original).width, picture(original).height
    wishes = [(width // 2, height // 2, ""), (2 * width, 2 * height, "")]
    wishes += [(width, height, info.fourcc) for info in queue_of(bench).formats]
    # S_FMT may give the stream to its handle, as uvcvideo does, and so keep the warm-up out.
    with syscalls.aside(), bench.scratch() as scratch:
        for wish in wishes:
            with suppress(Refused):
                scratch.node.set_format(*wish, buffer_type=kind)
            other = scratch.node.get_format(kind)
            apply(scratch, original)
            if not 0.7 < size(other) / max(size(original), 1) < 1.4:
                return other
    raise NotApplicable("no format of another size can be set")


def expect_format(bench: Bench, wanted: Any, when: str) -> None:
    answer = bench.node.attempt(ioctls.G_FMT, type=wanted.type)
    expect_errno(answer, 0)
    seen = f"{when}, the format is {words(answer.argument)}; expected {words(wanted)}"
    arm = "pix_mp" if is_multiplanar(wanted.type) else "pix"
    for name in ("width", "height", "pixelformat"):
        expect_member(answer, f"fmt.{arm}.{name}", "==", getattr(picture(wanted), name), seen=seen)


@checks("buffer.format-streaming", each=VIDEO)
def test_format_is_fixed_while_streaming(bench: Bench) -> None:
    """Catches a format that changes under the hardware, and a refusal passed off as success."""
    other = another_format(bench)
    bench.warm_up()
    queue = bench.prime(bench.queue())
    queue.start()

    expect_errno(apply(bench, other), EBUSY)

    expect_format(bench, queue.format, "after S_FMT was refused")
    queue.dequeue()


@checks("buffer.format-streaming", each=SWITCHING, stream=Stream.ENDS)
def test_input_keeps_the_format_while_streaming(bench: Bench) -> None:
    """Catches an S_INPUT that brings another frame size to a running stream."""
    queue = bench.running_queue()

    for connector in bench.info.inputs:
        expect_errno(bench.node.attempt(ioctls.S_INPUT, value=connector.index), 0, EBUSY)
        expect_format(bench, queue.format, f"after S_INPUT({connector.index}) while streaming")


@checks("buffer.format-allocated", each=VIDEO)
def test_small_buffers_never_meet_a_large_format(bench: Bench) -> None:
    """Catches a driver that lets the format outgrow its buffers, and then writes past their end."""
    small, large = sorted([another_format(bench), bench.queue().format], key=size)
    expect_errno(apply(bench, small), 0)
    queue = bench.queue()
    first = allocate(queue)[0]
    roomy = sum(plane.length for plane in first.planes) >= size(large)
    skip_unless(not roomy, "the buffers are large enough for either format")

    queue.enqueue(first)
    expect_errno(apply(bench, large), EBUSY, ENOSPC)
    queue.stream_off()
    answer = apply(bench, large)

    expect_errno(answer, 0, EBUSY)
    if answer.ok:
        expect_errno(enqueue(queue, first), EINVAL)
    else:
        expect_format(bench, small, "after S_FMT was refused")


@checks("buffer.format-after-free", each=VIDEO)
def test_format_is_free_again(bench: Bench) -> None:
    """Catches a driver that holds on to the format, or the buffer size, of its first stream."""
    other = another_format(bench)
    bench.warm_up()
    queue = bench.prime(bench.queue())
    queue.start()
    queue.dequeue()
    queue.stream_off()
    queue.free()
    if queue.partner:
        queue.partner.close()

    expect_errno(apply(bench, other), 0)

    expect_format(bench, other, f"after STREAMOFF, REQBUFS(0) and S_FMT({words(other)})")
    queue.refresh_format()
    queue.request(4)
    for number, least in enumerate(queue.sizes):
        expect_member(query(queue, 0), member(queue, number, "length"), ">=", least)


def choose_fastest_mode(bench: Bench, queue: Queue) -> None:
    # The size of a node in a pipeline has to match its neighbour's.
    free = not bench.info.can(Cap.IO_MC)
    with syscalls.aside():
        sizes = bench.node.frame_sizes(picture(queue.format).pixelformat) if free else ()
    modes = [(max(s.rates), -s.width * s.height, s.width, s.height) for s in sizes if s.rates]
    modes = [mode for mode in modes if mode[0] >= 1]
    if modes:
        bench.node.set_format(*max(modes)[2:], buffer_type=queue.type)
    bench.node.set_rate(max(modes)[0] if modes else FASTER_THAN_ANY, buffer_type=queue.type)


def expect_start(queue: Queue, when: str) -> None:
    try:
        queue.start()
        queue.dequeue()
    except (Refused, Stalled) as error:
        seen = syscalls.describe(error.answer) if isinstance(error, Refused) else error
        raise Failed(f"no frames {when}: {seen}", Demand(error.answer)) from None
    queue.stream_off()


@checks("buffer.format-after-free", "streamoff.restartable", each=CAMERAS)
def test_restarts_at_the_highest_rate(bench: Bench) -> None:
    """Catches a camera that cannot be started again once it has run in its fastest mode."""
    bench.warm_up()
    queue = bench.queue()
    usual, parm = queue.format, bench.node.ask(ioctls.G_PARM, type=queue.type)
    settable = parm and stream_parameters(parm).capability & ParmCap.TIMEPERFRAME
    skip_unless(settable, "the frame rate cannot be chosen")
    choose_fastest_mode(bench, queue)
    bench.prime(queue).start()
    queue.cycle(2)
    queue.stream_off()

    with under("streamoff.restartable"):
        expect_start(queue, "on a restart at the highest frame rate")

    queue.free()
    apply(bench, usual).required()
    bench.node.attempt(ioctls.S_PARM, parm)
    with under("buffer.format-after-free"):
        expect_start(bench.prime(queue), "in the usual mode, after the highest frame rate")
