"""How a sensor is mounted, what its flips do to its format, and its rectangles."""

from collections.abc import Iterator
from functools import partial
from math import isclose

from v4l2probe import Bench, Node, checks, expect, ioctls, separately, skip_unless, untested_unless
from v4l2probe.constants import Cid, Colorspace, CtrlFlag, SelTarget

from ..media.pad_formats import Mode, code_name, listed_modes, present_mode, set_mode
from ..media.pad_rectangles import expect_nested, fill_trial_rectangles, rectangle
from ..media.pads import TRY
from .firmware import read_firmware
from .modes import FLIPPING, FLIPS, SENSORS, Sensor, is_raw, named

_NESTED = (SelTarget.CROP, SelTarget.CROP_DEFAULT, SelTarget.CROP_BOUNDS)
_MIRROR = {Cid.HFLIP: (1, 0, 3, 2), Cid.VFLIP: (2, 3, 0, 1)}
"""Where each cell of a 2x2 Bayer pattern comes from."""
_LAST_ORIENTATION = 2
_ORIENTATION, _ROTATION = Cid.CAMERA_ORIENTATION, Cid.CAMERA_SENSOR_ROTATION
_IGNORED = "the firmware gives it, but there is no such control"


def _mirrored(code: int, flip: Cid) -> str:
    name = code_name(code)
    if not (is_raw(code) and name.startswith("S")):
        return name
    return f"S{''.join(name[1 + cell] for cell in _MIRROR[flip])}{name[5:]}"


def _toggles(sensor: Sensor, flips: list[Cid]) -> Iterator[tuple[Cid, Mode, Mode, Mode]]:
    """Changes one flip at a time, through every combination and back to the first.

    Gives the flip, the mode before, what G_FMT gives after, and what S_FMT makes of that.
    """
    values, before = {flip: sensor.value(flip) for flip in flips}, sensor.mode
    for flip in flips * 2:
        values[flip] ^= 1
        sensor.set(flip, values[flip])
        given = sensor.mode
        taken = sensor.select(given)
        yield flip, before, given, taken
        before = taken


def _expect_flips_show(flips: list[Cid], sensor: Sensor) -> None:
    # A list, so that a failure leaves the flips as they were for the next mode.
    for flip, before, given, taken in list(_toggles(sensor, flips)):
        after = f"after {flip.name} changes, G_FMT gives {given}"
        expect(taken == given, f"{after}, which S_FMT makes {taken}")
        flagged = given == before or sensor.control(flip).flags & CtrlFlag.MODIFY_LAYOUT
        expect(flagged, f"{after}, but the control lacks MODIFY_LAYOUT")


def _expect_mirrored(flips: list[Cid], sensor: Sensor) -> None:
    for flip, before, _, taken in list(_toggles(sensor, flips)):
        right = code_name(taken.code) in (code_name(before.code), _mirrored(before.code, flip))
        same_size = (taken.width, taken.height) == (before.width, before.height)
        expect(right and same_size, f"{flip.name} changes {before} to {taken}")


def _codes_with_sizes(sensor: Sensor) -> int:
    return sum(bool(listed_modes(sensor.node, sensor.place, code)) for code in sensor.codes)


def _expect_nested(target: SelTarget, sensor: Sensor) -> None:
    expect_nested(sensor.node, sensor.place, target)


def _expect_covered(sensor: Sensor) -> None:
    crop, mode = rectangle(sensor.node, sensor.place, SelTarget.CROP), sensor.mode
    covered = crop and crop.width >= mode.width and crop.height >= mode.height
    expect(covered, f"CROP is {crop}, which is smaller than the picture")
    if crop and mode.width and mode.height:
        across, down = crop.width / mode.width, crop.height / mode.height
        made = f"{mode.width}x{mode.height} is made from {crop}"
        if not isclose(across, down, rel_tol=0.05):
            sensor.note(f"{made}, so its pixels are not square")
        elif not isclose(across, round(across), rel_tol=0.02):
            sensor.note(f"{made}, which takes a scaler or a further crop, and not only binning")


def _expect_raw_colorspace(sensor: Sensor) -> None:
    if not is_raw(sensor.mode.code):
        return
    found = sensor.node.call(ioctls.SUBDEV_G_FMT, **sensor.place).format.colorspace
    # One that is missing or undefined breaks subdev.colorimetry.
    others = {c.value: c.name for c in Colorspace if c not in (Colorspace.DEFAULT, Colorspace.RAW)}
    expect(found not in others, f"the colorspace is {others.get(found)}")


@checks("sensor.mounting", each=SENSORS)
def test_mounting_is_reported(bench: Bench) -> None:
    """Catches a driver that does not pass on the firmware's orientation and rotation."""
    sensor, firmware = Sensor(bench), read_firmware(bench.device.path)
    stated = {_ORIENTATION: firmware.orientation, _ROTATION: firmware.rotation}
    # A rotation of 0 need not be reported.
    needed = {_ROTATION: firmware.rotation, _ORIENTATION: firmware.orientation is not None}

    for number, most in ((_ORIENTATION, _LAST_ORIENTATION), (_ROTATION, 359)):
        with separately(number.name):
            expect(sensor.has(number) or not needed[number], _IGNORED)
            if sensor.has(number):
                value = sensor.value(number)
                expect(sensor.control(number).is_read_only, "it is not read-only")
                expect(0 <= value <= most, f"it is {value}")
                expect(stated[number] in (None, value), f"it is {value}, not {stated[number]}")
    if not sensor.has(_ORIENTATION) and not needed[_ORIENTATION]:
        expect(not bench.device.entry.virtual, "it lacks CAMERA_ORIENTATION")
        untested_unless(False, "no CAMERA_ORIENTATION, and no sign that the firmware gives one")


@checks("sensor.flips-default", each=FLIPPING)
def test_flips_default_to_off(bench: Bench) -> None:
    """Catches a driver that turns its flips on to make up for the sensor's rotation."""
    sensor = Sensor(bench)

    on = [flip for flip in FLIPS if sensor.has(flip) and sensor.control(flip).default]

    expect(not on, f"the default of {named(on)} is 1")


@checks("sensor.flip-format", each=FLIPPING)
def test_flip_shows_in_the_format(bench: Bench) -> None:
    """Catches a G_FMT that keeps the old Bayer order after a flip, until the next S_FMT."""
    sensor = Sensor(bench)
    skip_unless(sensor.flips, "no flip can be changed")
    sensor.in_every_mode(partial(_expect_flips_show, sensor.flips), flipped=False)

    for flips in sensor.each_flip():
        with separately(f"with {named(flips) or 'no flip'}"):
            mode = sensor.select(sensor.mode)
            expect(mode.code in sensor.codes, f"S_FMT gives {mode}, whose code is not listed")


@checks("sensor.flip-format", each=FLIPPING)
def test_flip_shows_in_lists_and_trials(bench: Bench) -> None:
    """Catches an ENUM_FRAME_SIZE, or a trial format, that knows only the unflipped code."""
    sensor = Sensor(bench)
    skip_unless(sensor.flips, "no flip can be changed")
    trial, sized = {**sensor.place, "which": TRY}, _codes_with_sizes(sensor)

    for flips in sensor.each_flip():
        with separately(f"with {named(flips) or 'no flip'}"), Node(sensor.node.path) as new:
            count = _codes_with_sizes(sensor)
            expect(count == sized, f"{count} of the listed codes have sizes, instead of {sized}")
            # subdev.format judges a trial format that is blank.
            if new.ask(ioctls.SUBDEV_G_FMT, **trial) and (first := present_mode(new, trial)).code:
                expect(first.code in sensor.codes, f"a new handle has {first}, which is not listed")
            active = sensor.select(sensor.mode)
            fill_trial_rectangles(bench)
            if (answer := set_mode(sensor.node, trial, active)).ok:
                tried = Mode.of(answer.argument.format)
                expect(tried.code == active.code, f"{active} is active, but a trial gives {tried}")


@checks("sensor.bayer-order", each=FLIPPING)
def test_flip_mirrors_the_bayer_order(bench: Bench) -> None:
    """Catches a table of codes in which the two flips have changed places."""
    sensor = Sensor(bench)
    skip_unless(sensor.flips, "no flip can be changed")
    sensor.in_every_mode(partial(_expect_mirrored, sensor.flips), flipped=False)


@checks("sensor.rectangles", each=SENSORS)
def test_rectangles_nest_in_every_mode(bench: Bench) -> None:
    """Catches a mode whose crop is counted from the active area, and not from the pixel array."""
    sensor = Sensor(bench)
    targets = [target for target in _NESTED if rectangle(sensor.node, sensor.place, target)]
    skip_unless(targets, "no crop rectangles")
    sensor.in_every_mode(*(partial(_expect_nested, target) for target in targets))


@checks("sensor.crop-covers-format", each=SENSORS)
def test_crop_covers_the_picture(bench: Bench) -> None:
    """Catches a crop rectangle that stays as it was when a larger mode is set."""
    sensor = Sensor(bench)
    sensor.require_raw()
    skip_unless(rectangle(sensor.node, sensor.place, SelTarget.CROP), "no crop rectangle")
    sensor.in_every_mode(_expect_covered)


@checks("sensor.raw-colorspace", each=SENSORS)
def test_raw_colorspace(bench: Bench) -> None:
    """Catches Bayer data that is called sRGB."""
    sensor = Sensor(bench)
    skip_unless(any(map(is_raw, sensor.codes)), "no raw format")
    sensor.in_every_mode(_expect_raw_colorspace)
