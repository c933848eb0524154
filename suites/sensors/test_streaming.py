"""A sensor's controls, while a capture node streams from it."""

from itertools import pairwise
from math import isclose
from statistics import median

from v4l2probe import (
    QUEUES, Bench, Control, Device, Node, Queue, Variant, checks, expect, expect_errno, ioctls,
    separately, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Cid, EntityFunction

from ..controls.choice import is_adjustable, is_harmless, is_number, is_steady
from ..controls.values import another, change_value, expect_value, highest, menu_items, named
from .modes import FLIPS, TIMING, Sensor

_OF_THE_LINK = (*FLIPS, Cid.LINK_FREQ)
"""These may change what the receiver was set up for, even with no flag to say so."""
_SETTLING, _MEASURED = 3, 8
"""In frames. A sensor applies new blanking a frame or two late."""
_TOLERANCE = 0.03
_NO_CLOCK = "a virtual device, whose frames no sensor times"


def _sensors(device: Device, _: Variant) -> dict[str, str]:
    """The path of the sensor that feeds a node. The result's id does not name it."""
    graph = device.info.graph
    if graph is None or (own := graph.entity(device.path)) is None:
        return {}
    sources = [graph.entity(link.source.entity) for link in graph.upstream(own)]
    paths = [
        e.path for e in sources if e and e.is_subdev and e.function == EntityFunction.CAM_SENSOR
    ]
    return {"sensor": paths[0]} if len(set(paths)) == 1 else {}


FED = QUEUES.capture.video.each(_sensors, "not fed by one camera sensor")


def _open_sensor(bench: Bench, path: str) -> tuple[Node, list[Control]]:
    """A handle, and the controls to write. They are put back after the check."""
    sensor = bench.open(path=path)
    controls = sensor.list_controls()
    bench.preserve_controls(sensor)
    free = [c for c in controls if is_steady(c) and is_number(c) and c.id not in _OF_THE_LINK]
    free = [c for c in free if is_harmless(bench.device, c) and (is_adjustable(c) or c.is_menu)]
    skip_unless(free, "the sensor has no control that can safely be written")
    return sensor, free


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
    sensor = Sensor(bench, value)
    skip_unless(all(map(sensor.has, TIMING)), "the sensor has no blanking or pixel rate")
    sensor.require_raw()
    bench.preserve_controls(sensor.node)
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
    sensor, controls = _open_sensor(bench, value)
    for control in (sensor.query_control(each.id) for each in controls):
        if is_steady(control) and is_adjustable(control):
            change_value(sensor, control)
    steady = [c for c in controls if is_steady(sensor.query_control(c.id))]
    values = sensor.read_controls(steady)

    for name, step in (("STREAMON", queue.start), ("STREAMOFF", queue.stream_off)):
        step()
        for control in steady:
            with separately(control.name):
                expect_value(sensor, control, values[control.id], name)
        values = sensor.read_controls(steady)


@checks("sensor.controls-while-streaming", each=FED)
def test_controls_while_streaming(bench: Bench, queue: Queue, value: str) -> None:
    """Catches a control that s_ctrl() does not know, which shows only when the sensor has power."""
    sensor, controls = _open_sensor(bench, value)
    queue.start()
    queue.enqueue(queue.buffer_of(queue.dequeue()))

    for control in filter(is_steady, (sensor.query_control(each.id) for each in controls)):
        before = sensor.call(ioctls.G_CTRL, id=control.id).value
        others = menu_items(sensor, control) if control.is_menu else [another(sensor, control)]
        with separately(named(control)):
            for wanted in (*others, before):
                expect_errno(sensor.attempt(ioctls.S_CTRL, id=control.id, value=wanted), 0)
    # Those that were filled meanwhile prove nothing.
    for _ in range(len(queue.buffers) + 1):
        queue.enqueue(queue.buffer_of(queue.dequeue()))
