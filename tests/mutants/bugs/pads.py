"""The lists, formats, trial state and rectangles of a sub-device's pads."""

from errno import EINVAL, ENOTTY

from tests.mutants.mutant import alters, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.buscodes import BUS_CODES
from v4l2probe.uapi.constants import Cid, Field, SelTarget, SubdevWhich

RAW, YUV, SCALER = "testcam-subdev-raw-sensor", "testcam-subdev-sensor", "vimc-subdev-scaler"
GET, SET = ioctls.SUBDEV_G_FMT, ioctls.SUBDEV_S_FMT
SIZES, INTERVALS = ioctls.SUBDEV_ENUM_FRAME_SIZE, ioctls.SUBDEV_ENUM_FRAME_INTERVAL
RECTANGLE = ioctls.SUBDEV_G_SELECTION
TRY, ACTIVE = SubdevWhich.TRY, SubdevWhich.ACTIVE
SECOND_CODE = BUS_CODES["SRGGB8_1X8"]

alters("subdev.format", "field_left_any", GET, {"format.field": Field.ANY}, on=RAW)
alters("subdev.colorimetry", "no_colorspace", GET, {"format.colorspace": 0}, on=RAW)


@mutant("subdev.colorimetry", SET, on=RAW)
def transfer_function_is_echoed(call):
    asked = call.argument.format.xfer_func
    call.real()
    call.argument.format.xfer_func = asked


@mutant("subdev.frame_sizes", SIZES, on=RAW)
def second_code_has_an_empty_size(call):
    if call.real() == 0 and call.argument.code == SECOND_CODE:
        call.argument.min_height = 0


@mutant("subdev.frame_sizes", SIZES, on=SCALER)
def fault_behind_a_pad_without_sizes(call):
    if call.argument.pad == 0:
        return -ENOTTY
    call.real()
    call.argument.min_width = call.argument.max_width + 1
    return None


@mutant("subdev.intervals", INTERVALS, on=YUV)
def other_size_has_a_zero_interval(call):
    if call.real() == 0 and call.argument.width == 64:
        call.argument.interval.numerator = 0


@mutant("subdev.lists_are_complete", SIZES, on=RAW)
def only_the_first_code_has_sizes(call):
    return -EINVAL if call.argument.code == SECOND_CODE else None


@mutant("subdev.lists_are_complete", INTERVALS, on=YUV)
def only_the_present_size_has_intervals(call):
    return -EINVAL if call.argument.width == 64 else None


@mutant("subdev.nothing_is_listed_twice", SIZES, on=RAW)
def each_size_twice(call):
    index, call.argument.index = call.argument.index, call.argument.index // 2
    call.real()
    call.argument.index = index


@mutant("subdev.colorimetry", SET, on=RAW)
def second_code_has_no_colorspace(call):
    if call.real() == 0 and call.argument.format.code == SECOND_CODE:
        call.argument.format.colorspace = 0


@mutant("subdev.listed_formats_can_be_set", SET, on=RAW)
def code_is_ignored(call):
    call.argument.format.code = 0


for name, request in (("format", GET), ("setting", SET), ("rectangle", RECTANGLE)):

    @mutant("subdev.trial_is_answered", request, on=RAW, name=f"refuses_a_trial_{name}")
    def refuses_a_trial(call):
        return -EINVAL if call.argument.which == TRY else None


@mutant("subdev.first_trial_is_valid", GET, on=RAW)
def starts_as_the_pixel_array(call):
    if call.real() == 0 and call.argument.which == TRY:
        call.argument.format.width = 144


@mutant("subdev.trial_ignores_the_active_format", GET, on=RAW)
def trial_is_the_present_mode(call):
    asked, call.argument.which = call.argument.which, ACTIVE
    call.real()
    call.argument.which = asked


@mutant("subdev.trial_is_adjusted_as_active", RECTANGLE, on=RAW)
def trial_crop_stays(call):
    if call.argument.which == TRY and call.argument.target == SelTarget.CROP:
        call.argument.target = SelTarget.CROP_DEFAULT


@mutant("subdev.trial_is_private", SET, on=RAW)
def trial_resets_the_blanking(call):
    call.ioctl(ioctls.S_CTRL, id=Cid.VBLANK, value=call.argument.format.height)


@mutant("subdev.other_targets", RECTANGLE, on=RAW)
def native_size_is_the_active_area(call):
    if call.real() == 0 and call.argument.target == SelTarget.NATIVE_SIZE:
        call.argument.r.width, call.argument.r.height = 128, 96


@mutant("subdev.bounds_cannot_be_set", ioctls.SUBDEV_S_SELECTION, on=SCALER)
def every_target_is_the_crop(call):
    call.argument.target = SelTarget.CROP
