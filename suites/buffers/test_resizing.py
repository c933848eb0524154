"""Every call but S_FMT's plain change of size that can make the format outgrow its buffers."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from errno import EBUSY, EINVAL, ENOSPC
from functools import partial
from itertools import permutations
from typing import Any, NamedTuple

from v4l2probe import (
    Answer, Bench, Queue, Refused, checks, expect, expect_errno, ioctls, separately, skip_unless,
    syscalls,
)  # fmt: skip
from v4l2probe.constants import CtrlFlag, Field, SelTarget
from v4l2probe.raw import is_video, member_name, size_of

from ..controls.choice import is_harmless, is_number
from ..controls.values import extremes
from ..formats.configurations import connectors, listed_formats, present_format, queue_of, sample
from ..formats.history import BufferLayout, present_layout, remember_geometry
from ..formats.rectangles import Rect, default_of, present_rectangles, query, select
from ..formats.requests import changed, in_code, planes, reshaped
from ..handles.sharing import PLAIN
from .calls import enqueue

Call = Callable[[], Answer]
NTSC_M, PAL_B = 0x1000, 0x1
TIMINGS_SAMPLED = (0, 4, 16)
FORMATS_SAMPLED = 3
DATA = PLAIN.where(
    lambda _, v: v.queue and not is_video(v.queue.type), "no queue of VBI, SDR or metadata"
)


class Change(NamedTuple):
    """Two values of one setting, of which the second may need the larger buffer."""

    name: str
    less: Call
    more: Call
    keeps_size: bool = False
    """It is of no use to begin with the smallest picture."""


def setting(bench: Bench, request: Any, argument: Any) -> Call:
    return lambda: bench.node.attempt(request, type(argument).from_buffer_copy(argument))


def signal_changes(bench: Bench) -> Iterator[Change]:
    """Those of a real output would show on its screen."""
    node = bench.node
    if queue_of(bench).is_output and not bench.device.may_switch_outputs:
        return
    if node.ask(ioctls.G_STD) is not None:
        less, more = (partial(node.attempt, ioctls.S_STD, value=std) for std in (NTSC_M, PAL_B))
        yield Change("S_STD", less, more, keeps_size=True)
    if node.ask(ioctls.G_DV_TIMINGS) is not None:
        entries = filter(None, (node.ask(ioctls.ENUM_DV_TIMINGS, index=n) for n in TIMINGS_SAMPLED))
        if timings := sorted((e.timings for e in entries), key=lambda t: t.bt.width * t.bt.height):
            ends = (setting(bench, ioctls.S_DV_TIMINGS, timings[n]) for n in (0, -1))
            yield Change("S_DV_TIMINGS", next(ends), next(ends), keeps_size=True)


def rectangle_changes(bench: Bench) -> Iterator[Change]:
    for target in present_rectangles(bench):
        if (default := query(bench, default_of(target))).ok:
            whole = Rect.of(default.argument.r)
            small = whole.sized(whole.width // 16, whole.height // 16)
            less, more = (partial(select, bench, target, rect) for rect in (small, whole))
            yield Change(f"S_SELECTION of {SelTarget(target).name}", less, more)


def format_changes(bench: Bench) -> Iterator[Change]:
    now = bench.node.get_format(queue_of(bench).type)
    formats = partial(setting, bench, ioctls.S_FMT)
    padded = changed(now, bytesperline=2 * planes(now)[0].bytesperline, sizeimage=0)
    yield Change("S_FMT of a stride", formats(reshaped(now)), formats(padded), keeps_size=True)
    field = reshaped(now, field=Field.TOP, height=size_of(now)[1] // 2)
    yield Change("S_FMT of a field order", formats(field), formats(now), keeps_size=True)
    for other in bench.info.queues if bench.info.is_m2m else ():
        if other.type != now.type and is_video(other.type):
            theirs = bench.node.get_format(other.type)
            width, height = size_of(theirs)
            larger = reshaped(theirs, width=2 * width, height=2 * height)
            yield Change("S_FMT on the other queue", formats(theirs), formats(larger))


def data_changes(bench: Bench, now: Any) -> Iterator[Change]:
    """Of a format that is no picture."""
    formats, member = partial(setting, bench, ioctls.S_FMT), member_name(now.type)
    if member in ("sdr", "meta"):
        for codes in permutations(sample(list(listed_formats(bench)), FORMATS_SAMPLED), 2):
            less, more = (formats(in_code(now, code)) for code in codes)
            yield Change("S_FMT of another format", less, more, keeps_size=True)
    if member == "meta":
        meta = now.fmt.meta
        larger = changed(now, buffersize=2 * meta.buffersize, height=2 * meta.height)
        yield Change("S_FMT of a size", formats(now), formats(larger), keeps_size=True)


def control_changes(bench: Bench) -> Iterator[Change]:
    for control in bench.info.controls:
        reshapes = control.flags & CtrlFlag.MODIFY_LAYOUT.value and is_number(control)
        if reshapes and control.is_setting and is_harmless(bench.device, control):
            write = partial(bench.node.attempt, ioctls.S_CTRL, id=control.id)
            low, high = (partial(write, value=value) for value in extremes(bench.node, control))
            yield Change(f"S_CTRL of {control.name!r}", low, high, keeps_size=True)
            yield Change(f"S_CTRL of {control.name!r}", high, low, keeps_size=True)


def connector_change(bench: Bench) -> Iterator[Change]:
    """To the next one."""
    output = queue_of(bench).is_output
    count = len(bench.info.outputs if output else bench.info.inputs)
    if count > 1 and (not output or bench.device.may_switch_outputs):
        getter, setter = (
            ioctls.BY_NAME[f"VIDIOC_{x}_{'OUT' if output else 'IN'}PUT"] for x in "GS"
        )
        here = bench.node.call(getter).value
        less, more = (
            partial(bench.node.attempt, setter, value=n % count) for n in (here, here + 1)
        )
        yield Change(setter.name.removeprefix("VIDIOC_"), less, more)


def outgrows(layout: BufferLayout, room: tuple[int, ...]) -> bool:
    more_planes = len(layout.lengths) > len(room)
    return more_planes or any(a > b for a, b in zip(layout.lengths, room, strict=False))


def shrink(bench: Bench, change: Change) -> None:
    change.less()
    if not change.keeps_size:
        with suppress(Refused):
            bench.node.set_format(1, 1, buffer_type=queue_of(bench).type)


def can_grow(bench: Bench, change: Change) -> bool:
    """Tried with no buffers. If so, the smaller of the two is left set."""
    with syscalls.aside():
        shrink(bench, change)
        small = present_layout(bench)
        grows = all(small.lengths) and change.more().ok
        grows = grows and outgrows(present_layout(bench), small.lengths)
    if grows:
        shrink(bench, change)
    return grows


def expect_buffers_stay_large_enough(bench: Bench, queue: Queue, change: Change) -> None:
    queue.allocate(1)
    for buffer in queue.buffers[:1]:
        room, before = tuple(plane.length for plane in buffer.planes), present_layout(bench)
        for queued in (True, False):
            if not queued:
                queue.stream_off()
            elif is_video(queue.type) or not queue.is_output:
                queue.enqueue(buffer)
            elif not enqueue(queue, buffer).ok:
                continue  # An ISP may refuse parameters that were not made for this format.

            answer = change.more()

            expect_errno(answer, 0, EBUSY, ENOSPC)
            now = present_layout(bench)
            expect(answer.ok or now == before, f"it is refused, but turns {before} into {now}")
            if outgrows(now, room):
                seen = f"the format became {now}, and a buffer of {'+'.join(map(str, room))} bytes"
                if queued:
                    expect_errno(answer, EBUSY, ENOSPC, seen=f"{seen} is queued")
                else:
                    refusal = enqueue(queue, buffer)
                    expect_errno(refusal, EINVAL, seen=f"{seen} does not give EINVAL")
            if (
                answer.ok
                and answer.name == ioctls.S_FMT.name
                and answer.argument.type == queue.type
            ):
                granted = BufferLayout.of(answer.argument)
                expect(granted == now, f"it grants {granted}, but the format is {now}")


@checks("buffer.format-allocated", each=PLAIN.video)
def test_no_call_outgrows_the_buffers(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that guards S_FMT alone, though a standard or rectangle sets the size."""
    kinds = format_changes, rectangle_changes, control_changes, signal_changes, connector_change
    tried, sole = False, f" on the {'output' if bare_queue.is_output else 'input'}"

    for connector in connectors(bench):
        put_back = remember_geometry(bench)
        for change in (change for kind in kinds for change in kind(bench)):
            bench.allow(2 * bench.slowness)
            with separately(f"{change.name} on {connector}".removesuffix(sole)), bare_queue:
                if can_grow(bench, change):
                    tried = True
                    expect_buffers_stay_large_enough(bench, bare_queue, change)
            change.less()
            put_back()
    skip_unless(tried, "no other call makes the format larger")


@checks("buffer.format-allocated", each=DATA)
def test_no_call_outgrows_data_buffers(bench: Bench, bare_queue: Queue) -> None:
    """Catches a standard with more VBI lines, or larger metadata, that is taken beside buffers."""
    found, tried = present_format(bench), False
    changes = list(data_changes(bench, found))
    if member_name(found.type) in ("vbi", "sliced"):
        changes += signal_changes(bench)

    for change in changes:
        bench.allow(2 * bench.slowness)
        with separately(change.name), bare_queue:
            if can_grow(bench, change):
                tried = True
                expect_buffers_stay_large_enough(bench, bare_queue, change)
    skip_unless(tried, "no call makes the format larger")


@checks("buffer.format-streaming", each=PLAIN.video.not_m2m)
def test_no_call_reshapes_a_stream(bench: Bench) -> None:
    """Catches a standard, timings or a rectangle that changes the format under running DMA."""
    changes = [*rectangle_changes(bench), *signal_changes(bench)]
    skip_unless(changes, "no rectangle, standard or timings that may be set")
    bench.warm_up()
    queue = bench.prime(bench.queue())
    queue.start()
    before = present_layout(bench)
    may_overrun = bench.device.entry.virtual or bench.device.destructive

    for change in changes:
        # The first failure ends the check, since the hardware may now be overrunning its buffers.
        for call in (change.less, change.more) if may_overrun else (change.less,):
            answer, now = call(), present_layout(bench)
            seen = f"while streaming, {syscalls.describe(answer)} turns {before} into {now}"
            expect(now == before, seen)
