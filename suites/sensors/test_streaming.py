"""A sensor's controls and modes, while a capture node streams from it."""

from itertools import pairwise
from math import isclose
from statistics import median

from v4l2probe import (
    Bench, Control, Queue, checks, expect, expect_member, ioctls, separately, skip_unless,
    untested_unless,
)  # fmt: skip
from v4l2probe.constants import Cid, CtrlFlag

from ..controls.choice import is_adjustable, is_steady
from ..controls.values import (
    another, change_value, expect_value, extremes, highest, menu_items, named,
)  # fmt: skip
from ..formats.sizes import seconds
from ..media.pad_formats import each_code_and_size
from ..media.pads import ACTIVE
from . import modes
from .modes import TIMING, Sensor
from .pipeline import (
    FED, ON_BOARD, SECONDS_PER_START, borrow, frames_problem, free_controls, grabbed,
    subdevs_upstream,
)  # fmt: skip

_SETTLING, _MEASURED = 3, 8
"""In frames. A sensor applies new blanking a frame or two late."""
_TOLERANCE = 0.03
_NO_CLOCK = "a virtual device, whose frames no sensor times"
_LAYOUT = CtrlFlag.MODIFY_LAYOUT


def _controls_to_write(sensor: Sensor) -> list[Control]:
    controls = free_controls(sensor)
    skip_unless(controls, "the sensor has no control that can safely be written")
    return controls


def _values_to_write(sensor: Sensor, control: Control) -> list[int]:
    """On hardware the longest blanking, for one, would hold up the frames."""
    if control.is_menu:
        return menu_items(sensor.node, control)
    ends = extremes(sensor.node, control) if sensor.bench.device.entry.virtual else []
    return [another(sensor.node, control), *ends]


def _skips_frames(bench: Bench) -> bool:
    """Whether a sub-device on the way has pads with different intervals."""
    for entity in subdevs_upstream(bench.device):
        node = bench.open(path=entity.path)
        answers = [
            node.ask(ioctls.SUBDEV_G_FRAME_INTERVAL, pad=pad.index, which=ACTIVE)
            for pad in entity.pads
        ]
        if len({seconds(answer.interval) for answer in answers if answer}) > 1:
            return True
    return False


def _measure(queue: Queue) -> float:
    """The usual time from one frame to the next, in a stream of its own."""
    queue.start()
    frames = []
    for _ in range(_SETTLING + _MEASURED):
        frames.append(queue.dequeue())
        queue.enqueue(queue.buffer_of(frames[-1]))
    queue.stream_off()
    return median(
        (new.timestamp - old.timestamp) / max(new.sequence - old.sequence, 1)
        for old, new in pairwise(frames[_SETTLING:])
    )


@checks("sensor.frame-rate", each=FED.where(lambda d, _: not d.entry.virtual, _NO_CLOCK))
def test_frames_come_as_the_controls_say(bench: Bench, queue: Queue, value: str) -> None:
    """Catches a pixel rate or line length that is not the one which the registers program."""
    sensor = borrow(bench, value)
    skip_unless(all(map(sensor.has, TIMING)), "the sensor has no blanking or pixel rate")
    sensor.require_raw()
    untested_unless(not _skips_frames(bench), "a sub-device on the way skips frames")
    vblank, now = sensor.control(Cid.VBLANK), sensor.value(Cid.VBLANK)
    # Never less, because the receiver may not keep up with a higher rate.
    longer = min(now + sensor.mode.height // 2, highest(vblank)) if is_steady(vblank) else now

    for wanted in sorted({now, longer}):
        with separately(f"{sensor.mode}, VBLANK {wanted}"):
            if wanted != now:
                sensor.set(Cid.VBLANK, wanted)
            measured, stated = _measure(queue), sensor.intervals()
            untested_unless(measured > 0, "the frames have no timestamps")
            agree = any(isclose(measured, each, rel_tol=_TOLERANCE) for each in stated)
            expect(
                agree, f"frames come every {measured:.4g} s; the controls give {stated[0]:.4g} s"
            )


@checks("sensor.start-keeps-controls", each=FED)
def test_start_keeps_controls(bench: Bench, queue: Queue, value: str) -> None:
    """Catches a driver that sets its mode again at the start, and with it the default blanking."""
    sensor = borrow(bench, value)
    node, controls = sensor.node, _controls_to_write(sensor)
    for control in (node.query_control(each.id) for each in controls):
        if is_steady(control) and is_adjustable(control):
            change_value(node, control)
    steady = [c for c in controls if is_steady(node.query_control(c.id))]
    values = node.read_controls(steady)

    for name, step in (("STREAMON", queue.start), ("STREAMOFF", queue.stream_off)):
        step()
        for control in steady:
            with separately(control.name):
                expect_value(node, control, values[control.id], name)
        values = node.read_controls(steady)


@checks("sensor.controls-while-streaming", each=FED)
def test_controls_while_streaming(bench: Bench, queue: Queue, value: str) -> None:
    """Catches a control that s_ctrl() does not know, which shows only when the sensor has power."""
    sensor = borrow(bench, value)
    node, controls = sensor.node, _controls_to_write(sensor)
    queue.start()
    queue.enqueue(queue.buffer_of(queue.dequeue()))

    for control in filter(is_steady, (node.query_control(each.id) for each in controls)):
        before = node.call(ioctls.G_CTRL, id=control.id).value
        with separately(named(control)):
            for wanted in (*_values_to_write(sensor, control), before):
                answer = node.attempt(ioctls.S_CTRL, id=control.id, value=wanted)
                expect_member(answer, "result", "==", 0)
                expect_value(node, control, answer.argument.value, f"setting {wanted}")
    # Those that were filled meanwhile prove nothing.
    for _ in range(len(queue.buffers) + 1):
        queue.enqueue(queue.buffer_of(queue.dequeue()))


@checks("sensor.stop-frees-controls", each=FED)
def test_stop_frees_grabbed_controls(bench: Bench, queue: Queue, value: str) -> None:
    """Catches flips that are grabbed at the start, and never released."""
    sensor = Sensor(bench, value)
    before = grabbed(sensor.node)
    queue.start()
    during = grabbed(sensor.node) - before
    loose = [c.name for c in map(sensor.control, sensor.flips) if c.flags & _LAYOUT]
    if loose := [name for name in loose if name not in during]:
        bench.note(f"a stream does not grab {' and '.join(loose)}, which can change the bus code")
    skip_unless(during, "the sensor grabs no control")

    queue.stream_off()

    kept = grabbed(sensor.node) - before
    expect(not kept, f"after STREAMOFF, {' and '.join(sorted(kept))} cannot be set")


@checks("sensor.modes-stream", each=ON_BOARD)
def test_every_mode_streams(bench: Bench, value: str) -> None:
    """Catches a start that fails for one size's table of registers, one code or one flip."""
    # Not the fixture, which may excuse silence: this receiver needs nothing but the sensor.
    queue, sensor = bench.prime(bench.queue()), borrow(bench, value)
    first, problem = sensor.mode, frames_problem(queue)
    expect(not problem, f"{first}, as it was found: the start {problem}")

    for flips in sensor.each_flip():
        for wanted in [first] if flips else each_code_and_size(sensor.listed()):
            bench.allow(SECONDS_PER_START * bench.slowness + queue.patience)
            mode = sensor.select(wanted)
            found = sensor.mode
            with separately(f"{mode} with {modes.named(flips) or 'no flip'}"):
                problem = frames_problem(queue)
                expect(not problem, f"the start {problem}")
                expect(sensor.mode == found, f"after a stream, the format is {sensor.mode}")
