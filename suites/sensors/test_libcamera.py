"""What libcamera asks of a sensor's driver, beyond the kernel's documentation."""

from math import isclose
from typing import NamedTuple

from v4l2probe import Bench, checks, expect, ioctls, skip_unless, untested_unless
from v4l2probe.constants import Cid, SelTarget

from ..controls.values import highest
from ..media.pad_rectangles import rectangle
from .modes import FLIPPING, FLIPS, SENSORS, TIMING, Sensor, having, is_raw, named

_MANDATORY = (Cid.ANALOGUE_GAIN, Cid.EXPOSURE, *TIMING)
_TARGETS = (SelTarget.CROP, SelTarget.CROP_BOUNDS, SelTarget.CROP_DEFAULT)
_MORE_LINES = 256
EXPOSING = having(Cid.EXPOSURE, Cid.VBLANK)


class Frame(NamedTuple):
    vblank: int
    lines: int
    longest_exposure: int


def _raw_sensor(bench: Bench) -> Sensor:
    sensor = Sensor(bench)
    skip_unless(any(map(is_raw, sensor.codes)), "no raw format")
    return sensor


def _frame(sensor: Sensor) -> Frame:
    vblank = sensor.value(Cid.VBLANK)
    return Frame(vblank, sensor.mode.height + vblank, sensor.control(Cid.EXPOSURE).maximum)


def _frames(sensor: Sensor, *blankings: int) -> list[Frame]:
    """At each of these. A driver does not hear of a value that it has already."""
    control, before, frames = sensor.control(Cid.VBLANK), sensor.value(Cid.VBLANK), []
    for wanted in (highest(control), *blankings):
        sensor.node.attempt(ioctls.S_CTRL, id=Cid.VBLANK, value=wanted)
        frames.append(_frame(sensor))
    sensor.node.attempt(ioctls.S_CTRL, id=Cid.VBLANK, value=before)
    return sorted(set(frames[1:]))


def _expect_exposure_fits(sensor: Sensor) -> None:
    # First as S_FMT left it, since writing VBLANK makes a driver work the limit out again.
    found, vblank = _frame(sensor), sensor.control(Cid.VBLANK)
    frames = _frames(sensor, vblank.minimum, vblank.default, highest(vblank))
    for when, frame in (("after S_FMT", found), *((f"with VBLANK {f.vblank}", f) for f in frames)):
        _, lines, longest = frame
        seen = f"{when} a frame has {lines} lines, but EXPOSURE goes up to {longest}"
        expect(longest <= lines, seen)
    grows = len(frames) == 1 or frames[-1].longest_exposure > frames[0].longest_exposure
    expect(grows, f"EXPOSURE ends at {frames[0].longest_exposure}, whatever VBLANK is")


@checks("libcamera.mandatory-controls", each=SENSORS)
def test_mandatory_controls(bench: Bench) -> None:
    """Catches a driver that has GAIN in place of ANALOGUE_GAIN, or no blanking."""
    sensor = _raw_sensor(bench)

    missing = [number.name for number in _MANDATORY if not sensor.has(number)]

    expect(not missing, f"it lacks {', '.join(missing)}")


@checks("libcamera.mandatory-exposure-unit", each=EXPOSING)
def test_exposure_is_in_lines(bench: Bench) -> None:
    """Catches an exposure in sixteenths of a line, which is what some sensors' registers hold."""
    sensor = _raw_sensor(bench)
    vblank = sensor.control(Cid.VBLANK)
    frames = _frames(sensor, vblank.default, min(vblank.default + _MORE_LINES, highest(vblank)))

    # The unit shows only in how the limit follows the frame.
    short, long = frames[0], frames[-1]
    gained, added = long.longest_exposure - short.longest_exposure, long.vblank - short.vblank
    if gained:
        in_lines = isclose(gained, added, rel_tol=0.25)
        expect(in_lines, f"{added} more lines of VBLANK allow {gained} more of EXPOSURE")
    else:
        near = 0.75 * short.lines <= short.longest_exposure <= short.lines
        untested_unless(near, "the limit of EXPOSURE is unrelated to the frame, and shows no unit")


@checks("libcamera.exposure-fits", each=EXPOSING)
def test_exposure_follows_the_frame(bench: Bench) -> None:
    """Catches a longest exposure that is not updated with the blanking, or with the mode."""
    _raw_sensor(bench).in_every_mode(_expect_exposure_fits)


@checks("libcamera.crop-targets", each=SENSORS)
def test_crop_targets(bench: Bench) -> None:
    """Catches a driver that does not say which part of the pixel array a mode shows."""
    sensor = _raw_sensor(bench)

    missing = [t.name for t in _TARGETS if not rectangle(sensor.node, sensor.place, t)]

    expect(not missing, f"G_SELECTION refuses {', '.join(missing)}")


@checks("libcamera.flips", each=FLIPPING)
def test_flips_can_be_written(bench: Bench) -> None:
    """Catches a flip that is read-only, or that is lost when the other is set."""
    sensor = Sensor(bench)
    fixed = [flip for flip in FLIPS if sensor.has(flip) and flip not in sensor.flips]
    expect(not fixed, f"{named(fixed)} cannot be changed")

    reached = {tuple(flips) for flips in sensor.each_flip()}

    wanted = 2 ** len(sensor.flips)
    expect(len(reached) == wanted, f"only {len(reached)} of {wanted} combinations can be set")
