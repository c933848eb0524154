"""A sensor has power when it needs it, and gives it back."""

from collections.abc import Callable
from pathlib import Path

from v4l2probe import (
    Bench, Node, Only, Queue, checks, expect, ioctls, separately, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import SelTarget

from ..controls.choice import is_harmless, is_number, is_steady
from ..controls.values import highest
from ..media.pad_formats import each_code_and_size
from .firmware import device_folder
from .modes import Sensor
from .pipeline import FED, ON_BOARD, SECONDS_PER_START, borrow, frames_problem, stream_once
from .power import Power


def _rewrite_controls(sensor: Sensor) -> None:
    """Reads each control, and sets each that is safe to another value and back."""
    for control in filter(is_number, sensor.node.list_controls()):
        now = sensor.node.ask(ioctls.G_CTRL, id=control.id)
        if now and is_steady(control) and is_harmless(sensor.bench.device, control):
            other = highest(control) if now.value == control.minimum else control.minimum
            for wanted in (other, now.value):
                sensor.node.attempt(ioctls.S_CTRL, id=control.id, value=wanted)


def _rewrite_pad(sensor: Sensor) -> None:
    """Opens it, sets each flip, code and size, and sets its crop and interval as they are."""
    node, place, first = sensor.node, sensor.place, sensor.mode
    sensor.bench.open(path=node.path)
    for flips in sensor.each_flip():
        for mode in [first] if flips else each_code_and_size(sensor.listed()):
            sensor.select(mode)
    if crop := node.ask(ioctls.SUBDEV_G_SELECTION, target=SelTarget.CROP, **place):
        node.attempt(ioctls.SUBDEV_S_SELECTION, crop)
    if interval := node.ask(ioctls.SUBDEV_G_FRAME_INTERVAL, **place):
        node.attempt(ioctls.SUBDEV_S_FRAME_INTERVAL, interval)


def _stream(sensor: Sensor) -> None:
    sensor.bench.warm_up()
    stream_once(sensor.bench.prime(sensor.bench.queue()))


_RENAMED = "its node came back under another name, since a handle to the old one is still open"
Use = Callable[[Sensor], None] | None
_USES: dict[str, Use] = {
    "probe": None,
    "controls": _rewrite_controls,
    "format": _rewrite_pad,
    "stream": _stream,
}
USES = FED.each(lambda _, variant: {name: (variant.value, use) for name, use in _USES.items()})
REMOVALS = ON_BOARD.each(
    lambda _, variant: {"idle": (variant.value, False), "powered": (variant.value, True)}
)


@checks("power.idle", each=ON_BOARD)
def test_idle_sensor_is_off(bench: Bench, value: str) -> None:
    """Catches a probe() or an open() that keeps its reference, and a driver with no runtime PM."""
    Node(value).close()

    state = Power(bench, value).at_rest()

    expect(state.status != "unsupported", "the driver does not use runtime PM")
    expect(state.status == "suspended", f"with no stream, the sensor stays {state.status}")
    expect(not state.clock, "the sensor is suspended, but its clock runs")


@checks("power.ready-when-registered", each=FED)
def test_runtime_pm_precedes_registration(bench: Bench, value: str) -> None:
    """Catches a probe() that lets a receiver start the sensor before runtime PM is enabled."""
    Node(value).close()  # It is registered, so probe() is over.
    power = Power(bench, value)
    late = power.count("late-runtime-pm")
    skip_unless(power.now().status != "unsupported", "the driver does not use runtime PM")

    expect(not late, "runtime PM was enabled after the sub-device was registered")


@checks("power.registers", each=USES)
def test_registers_have_power(bench: Bench, value: tuple[str, Use]) -> None:
    """Catches a probe(), s_ctrl() or set_fmt() that uses a sensor which is off, or a late write."""
    path, use = value
    power = Power(bench, path)
    if use is None:
        count = power.count("unpowered-in-probe")
        skip_unless(count >= 0, "the driver takes no clock, so firmware powers it for probe()")
        expect(not count, f"probe() made {count} transfers while the clock was off")
        return
    before, sensor = power.count("unpowered-transfers"), borrow(bench, path)
    untested_unless(power.at_rest().is_off, "the sensor is never switched off")

    use(sensor)

    power.at_rest()
    count = power.count("unpowered-transfers") - before
    expect(not count, f"{count} transfers were made while the sensor was off")


@checks("power.follows-stream", each=FED)
def test_stop_gives_power_back(bench: Bench, queue: Queue, value: str) -> None:
    """Catches a stop, or an s_ctrl() in a running stream, that keeps a reference."""
    power, sensor = Power(bench, value), borrow(bench, value)

    for name in ("a stream", "a stream in which controls were set"):
        before = power.baseline()
        queue.start()
        queue.dequeue()
        if "controls" in name:
            _rewrite_controls(sensor)
        with separately(name):
            expect(not power.now().is_off, "the sensor is off while it streams")
        queue.stream_off()

        leaks = power.at_rest().leaks_since(before)
        expect(not leaks, f"after {name}, {', '.join(leaks)}")


@checks("power.removal", each=REMOVALS, only=Only.DESTRUCTIVE, alone=True)
def test_removal_gives_power_back(bench: Bench, queue: Queue, value: tuple[str, bool]) -> None:
    """Catches a remove() that leaves the clock on, or switches off one that is off already."""
    path, powered = value
    untested_unless(Path(path).exists(), _RENAMED)
    # A start shows that the sensor works before, and leaves it as a stream does.
    stream_once(queue)
    power, device = Power(bench, path), device_folder(path)
    driver, before = (device / "driver").resolve(), power.at_rest().clock or 0
    bench.allow(2 * SECONDS_PER_START * bench.slowness)
    power.keep_on(powered)

    (driver / "unbind").write_text(device.name)

    with separately("after remove()"):
        expect(power.count("clock") <= max(before - 1, 0), "the clock is still on")
    power.keep_on(False)
    (driver / "bind").write_text(device.name)
    untested_unless(Path(path).exists(), _RENAMED)
    problem = frames_problem(queue)
    expect(not problem, f"once it is bound again, a start {problem}")
