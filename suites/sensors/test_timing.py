"""The controls that give a sensor's frame interval, and how they follow its mode."""

from functools import partial
from math import isclose

from v4l2probe import (
    Bench, checks, expect, ioctls, separately, skip_unless, structs, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Cid, CtrlType, SelTarget

from ..controls.choice import is_steady
from ..controls.values import expect_valid, expect_value, highest
from ..formats.sizes import seconds
from ..media.pad_formats import Mode
from ..media.pad_rectangles import rectangle
from .firmware import read_firmware
from .modes import SENSORS, TIMING, Sensor, having

_RANGES = (Cid.HBLANK, Cid.VBLANK, Cid.EXPOSURE, Cid.ANALOGUE_GAIN, Cid.DIGITAL_GAIN, Cid.GAIN)
_OF_THE_MODE = (Cid.PIXEL_RATE, Cid.LINK_FREQ, Cid.HBLANK, Cid.VBLANK, Cid.EXPOSURE)
_TOLERANCE = 0.05
"""G_FRAME_INTERVAL usually gives a round rate."""


def _link_frequency(sensor: Sensor) -> int:
    index = sensor.value(Cid.LINK_FREQ)
    return int(sensor.node.call(ioctls.QUERYMENU, id=Cid.LINK_FREQ, index=index).value)


def _expect_timing(sensor: Sensor) -> None:
    expect(sensor.value(Cid.PIXEL_RATE) > 0, f"PIXEL_RATE is {sensor.value(Cid.PIXEL_RATE)}")
    for blanking in (Cid.HBLANK, Cid.VBLANK):
        least = min(sensor.control(blanking).minimum, sensor.value(blanking))
        expect(least >= 0, f"{blanking.name} can be negative: {least}")
    if sensor.has(Cid.LINK_FREQ):
        expect(_link_frequency(sensor) > 0, f"LINK_FREQ is {_link_frequency(sensor)} Hz")


def _expect_link_allowed(allowed: tuple[int, ...], sensor: Sensor) -> None:
    used, given = _link_frequency(sensor), ", ".join(map(str, allowed))
    expect(used in allowed, f"LINK_FREQ is {used} Hz, and the firmware allows only {given}")


def _expect_same_interval(sensor: Sensor) -> None:
    stated = seconds(sensor.node.call(ioctls.SUBDEV_G_FRAME_INTERVAL, **sensor.place).interval)
    intervals = sensor.intervals()
    agree = any(isclose(stated, interval, rel_tol=_TOLERANCE) for interval in intervals)
    expect(agree, f"G_FRAME_INTERVAL gives {stated:.4g} s, and the controls {intervals[0]:.4g} s")


def _expect_limits_hold(number: Cid, sensor: Sensor) -> None:
    control, before = sensor.control(number), sensor.value(number)
    if not is_steady(control) and not control.is_read_only:
        return
    expect_valid(control, before)
    inside = control.minimum <= control.default <= control.maximum
    expect(inside, f"the default of {number.name}, {control.default}, is outside its limits")
    for value in (control.minimum, highest(control)) if is_steady(control) else ():
        taken = sensor.node.call(ioctls.S_CTRL, id=number, value=value).value
        # A driver may cut an exposure down to the frame, which libcamera.exposure-fits judges.
        right = taken if number is Cid.EXPOSURE else value
        expect_value(sensor.node, control, right, f"setting {value}")
        sensor.set(number, before)


def _limits(sensor: Sensor) -> dict[str, str]:
    """With the default blanking, since the longest exposure follows that."""
    for blanking in filter(sensor.has, (Cid.HBLANK, Cid.VBLANK)):
        sensor.node.attempt(ioctls.S_CTRL, id=blanking, value=sensor.control(blanking).default)
    found = {}
    for number in filter(sensor.has, _OF_THE_MODE):
        control = sensor.control(number)
        limits = f"{control.minimum} to {control.maximum}"
        found[number.name] = str(sensor.value(number)) if control.is_read_only else limits
    return found


@checks("sensor.timing-controls", each=SENSORS)
def test_has_timing_controls(bench: Bench) -> None:
    """Catches a raw sensor whose frame interval an application cannot work out."""
    sensor = Sensor(bench)
    sensor.require_raw()
    if not sensor.has(Cid.LINK_FREQ):
        bench.note("no LINK_FREQ: a receiver has to get it from get_mbus_config()")

    missing = [number.name for number in TIMING if not sensor.has(number)]
    expect(not missing, f"it lacks {', '.join(missing)}")
    rate = sensor.control(Cid.PIXEL_RATE)
    expect(rate.is_read_only, "PIXEL_RATE is not read-only")
    expect(rate.type == CtrlType.INTEGER64, f"PIXEL_RATE has the type {rate.type}")


@checks("sensor.timing", each=having(*TIMING))
def test_timing_in_every_mode(bench: Bench) -> None:
    """Catches a mode that is wider than its line length, or that has no pixel rate."""
    Sensor(bench).in_every_mode(_expect_timing)


@checks("sensor.link-frequency", each=having(Cid.LINK_FREQ))
def test_link_frequency_is_the_firmwares(bench: Bench) -> None:
    """Catches a mode that is offered although the board does not allow its link frequency."""
    allowed = read_firmware(bench.device.path).link_frequencies
    untested_unless(allowed, "the firmware's link frequencies cannot be read")
    Sensor(bench).in_every_mode(partial(_expect_link_allowed, allowed), flipped=False)


@checks("sensor.interval-agrees", each=having(*TIMING).implementing(ioctls.SUBDEV_G_FRAME_INTERVAL))
def test_interval_agrees_with_blanking(bench: Bench) -> None:
    """Catches a pixel rate or blanking that was copied from another mode."""
    sensor = Sensor(bench)
    timed = sensor.node.ask(ioctls.SUBDEV_G_FRAME_INTERVAL, **sensor.place)
    skip_unless(timed, "the pad has no frame interval")
    sensor.in_every_mode(_expect_same_interval)


@checks("sensor.limits", each=SENSORS)
def test_limits_in_every_mode(bench: Bench) -> None:
    """Catches a range that a new mode leaves the value outside of, or whose end is refused."""
    sensor = Sensor(bench)
    numbers = list(filter(sensor.has, _RANGES))
    skip_unless(numbers, "no blanking, exposure or gain")
    sensor.in_every_mode(*(partial(_expect_limits_hold, number) for number in numbers))


@checks("sensor.mode-decides-limits", each=having(Cid.VBLANK))
def test_limits_do_not_depend_on_the_last_mode(bench: Bench) -> None:
    """Catches an update of a range that fails unnoticed, or that uses the mode being left."""
    sensor = Sensor(bench)
    modes = sensor.listed()
    skip_unless(len(modes) > 1, "it has one mode")
    first: dict[Mode, dict[str, str]] = {}
    reported = set()

    for wanted in (*modes, *modes[:1], *reversed(modes), *modes[-1:]):
        last, mode, limits = sensor.mode, sensor.select(wanted), _limits(sensor)
        for name, before in first.setdefault(mode, limits).items():
            if limits[name] != before and name not in reported:
                reported.add(name)
                with separately(f"{mode}, set after {last}"):
                    expect(False, f"{name} is {limits[name]}; the first time it was {before}")


@checks("sensor.mode-decides-limits", each=having(Cid.HBLANK, Cid.VBLANK))
def test_limits_follow_the_crop(bench: Bench) -> None:
    """Catches an S_SELECTION that changes the picture's size, and leaves the blanking as it was."""
    sensor = Sensor(bench)
    before, crop = sensor.mode, rectangle(sensor.node, sensor.place, SelTarget.CROP)
    if crop:
        half = structs.v4l2_rect(crop.left, crop.top, crop.width // 2, crop.height // 2)
        sensor.node.attempt(
            ioctls.SUBDEV_S_SELECTION, target=SelTarget.CROP, r=half, **sensor.place
        )
    mode, cropped = sensor.mode, _limits(sensor)
    skip_unless(mode != before, "no crop rectangle changes its format")

    skip_unless(sensor.select(mode) == mode, "S_FMT does not keep the cropped format")

    # The longest exposure follows the default blanking, which S_FMT may choose anew.
    for name, limits in _limits(sensor).items():
        with separately(f"cropped to {mode}"):
            same = limits == cropped[name] or name == Cid.EXPOSURE.name
            expect(same, f"{name} is {cropped[name]}, and after S_FMT of that format {limits}")
