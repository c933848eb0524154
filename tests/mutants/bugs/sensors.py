"""Camera sensors: timing, flips, rectangles, and what libcamera asks."""

from errno import EINVAL

from tests.mutants.mutant import REAL, alters, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.buscodes import BUS_CODES
from v4l2probe.uapi.colorimetry import Colorspace
from v4l2probe.uapi.constants import Cid, CtrlFlag, SelTarget, SubdevWhich

RAW, CAPTURE, ON_BOARD = "testcam-subdev-raw-sensor", "sensor-capture", "sensor"
GET, SET, QUERY = ioctls.SUBDEV_G_FMT, ioctls.SUBDEV_S_FMT, ioctls.QUERY_EXT_CTRL
RECTANGLE = ioctls.SUBDEV_G_SELECTION


def is_binned(call):
    return call.ioctl(GET, which=SubdevWhich.ACTIVE).format.width < 128


def describes(check, name, control, member, change, *, when=lambda call: True):
    """A driver that gets one member of a control's description wrong."""

    @mutant(check, QUERY, on=RAW, name=name)
    def tamper(call):
        if call.real() == 0 and call.argument.id == control and when(call):
            setattr(call.argument, member, change(getattr(call.argument, member)))


def lacks(check, name, control, on=RAW):
    @mutant(check, QUERY, ioctls.QUERYCTRL, on=on, name=name)
    def tamper(call):
        return -EINVAL if call.argument.id == control else None


def without(flag):
    return lambda flags: flags & ~int(flag)


writable = without(CtrlFlag.READ_ONLY)
lacks("sensor.has_timing_controls", "no_hblank", Cid.HBLANK)
lacks("libcamera.mandatory_controls", "no_analogue_gain", Cid.ANALOGUE_GAIN)
lacks("sensor.mounting_is_reported", "no_orientation", Cid.CAMERA_ORIENTATION)
lacks("sensor.mounting_is_reported", "no_rotation", Cid.CAMERA_SENSOR_ROTATION, ON_BOARD)
alters(
    "sensor.link_frequency_is_the_firmwares", "twice_as_fast", ioctls.QUERYMENU,
    {"value": lambda hertz: 2 * hertz}, on=ON_BOARD,
)  # fmt: skip
describes("sensor.has_timing_controls", "writable_rate", Cid.PIXEL_RATE, "flags", writable)
describes(
    "sensor.timing_in_every_mode", "negative_when_binned", Cid.HBLANK, "minimum",
    lambda least: least - 64, when=is_binned,
)  # fmt: skip
describes(
    "sensor.limits_in_every_mode", "one_line_too_many", Cid.VBLANK, "maximum",
    lambda most: most + 1, when=is_binned,
)  # fmt: skip
describes("sensor.flips_default_to_off", "upside_down", Cid.VFLIP, "default_value", lambda _: 1)
describes(
    "sensor.flip_shows_in_the_format", "no_layout_flag", Cid.VFLIP, "flags",
    without(CtrlFlag.MODIFY_LAYOUT),
)  # fmt: skip
describes("libcamera.exposure_is_in_lines", "sixteenths", Cid.EXPOSURE, "maximum", lambda n: 16 * n)
describes("libcamera.exposure_is_in_lines", "pairs", Cid.EXPOSURE, "maximum", lambda n: n // 2)
describes(
    "libcamera.exposure_follows_the_frame", "full_height_when_binned", Cid.EXPOSURE, "maximum",
    lambda most: most + 64, when=is_binned,
)  # fmt: skip
describes("libcamera.exposure_follows_the_frame", "fixed", Cid.EXPOSURE, "maximum", lambda _: 30)


@mutant("sensor.interval_agrees_with_blanking", ioctls.SUBDEV_G_FRAME_INTERVAL, on=RAW)
def same_rate_in_every_mode(call):
    call.real()
    call.argument.interval.numerator, call.argument.interval.denominator = 1, 30


@mutant("sensor.limits_do_not_depend_on_the_last_mode", QUERY, on=RAW)
def limit_only_grows(call):
    if call.real() == 0 and call.argument.id == Cid.VBLANK:
        call.memo["most"] = max(call.memo.get("most", 0), call.argument.maximum)
        call.argument.maximum = call.memo["most"]


@mutant("sensor.flip_shows_in_the_format", GET, SET, on=RAW)
def code_waits_for_s_fmt(call):
    call.real()
    if call.request is SET:
        call.memo["code"] = call.argument.format.code
    call.argument.format.code = call.memo.get("code", call.argument.format.code)


@mutant("sensor.flip_shows_in_lists_and_trials", ioctls.SUBDEV_ENUM_FRAME_SIZE, on=RAW)
def sizes_only_without_flips(call):
    return -EINVAL if call.ioctl(ioctls.G_CTRL, id=Cid.VFLIP).value else None


@mutant("libcamera.exposure_follows_the_frame", SET, QUERY, ioctls.S_CTRL, on=RAW)
def limit_waits_for_vblank(call):
    call.real()
    if call.request is not QUERY:
        call.memo["stale"] = call.request is SET
    elif call.argument.id == Cid.EXPOSURE and call.memo.get("stale"):
        call.argument.maximum = 121


@mutant("sensor.flip_mirrors_the_bayer_order", GET, SET, on=RAW)
def flips_change_places(call):
    one, other = BUS_CODES["SGRBG10_1X10"], BUS_CODES["SGBRG10_1X10"]
    call.real()
    found = call.argument.format
    found.code = {one: other, other: one}.get(found.code, found.code)


@mutant("sensor.rectangles_nest_in_every_mode", RECTANGLE, on=RAW)
def flip_moves_the_crop_out(call):
    flipped = call.ioctl(ioctls.G_CTRL, id=Cid.HFLIP).value
    if call.real() == 0 and call.argument.target == SelTarget.CROP and flipped:
        call.argument.r.left += 1


@mutant("sensor.crop_covers_the_picture", RECTANGLE, on=RAW)
def crop_of_the_other_mode(call):
    call.real()
    call.argument.r.width = 96


@mutant("sensor.raw_colorspace", GET, on=RAW)
def binned_mode_is_srgb(call):
    if call.real() == 0 and is_binned(call):
        call.argument.format.colorspace = Colorspace.SRGB


@mutant("libcamera.crop_targets", RECTANGLE, on=RAW)
def no_default(call):
    return -EINVAL if call.argument.target == SelTarget.CROP_DEFAULT else None


@mutant("libcamera.flips_can_be_written", ioctls.S_CTRL, on=RAW)
def one_flip_clears_the_other(call):
    if call.argument.id == Cid.VFLIP:
        call.ioctl(ioctls.S_CTRL, id=Cid.HFLIP, value=0)


@mutant("sensor.frames_come_as_the_controls_say", ioctls.G_CTRL, on=CAPTURE)
def line_length_is_a_tenth_off(call):
    if call.real() == 0 and call.argument.id == Cid.HBLANK:
        call.argument.value += 20


@mutant("sensor.start_keeps_controls", ioctls.S_CTRL, ioctls.STREAMON, on=CAPTURE)
def start_resets_a_control(call):
    if call.request is ioctls.S_CTRL:
        call.memo["reset"] = call.fd, call.ioctl(ioctls.G_CTRL, id=call.argument.id)
    else:
        sensor, old = call.memo["reset"]
        REAL.ioctl(sensor, ioctls.S_CTRL, old)


@mutant("sensor.controls_while_streaming", ioctls.S_CTRL, on=CAPTURE)
def one_is_not_handled(call):
    return -EINVAL if call.argument.id == Cid.ANALOGUE_GAIN else None


@mutant("sensor.controls_while_streaming", ioctls.S_CTRL, on=CAPTURE)
def gives_a_count_for_success(call):
    return call.real() or 1
