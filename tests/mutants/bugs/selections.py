"""Bugs in cropping and composing, and bugs that show only in some format or on some input."""

from errno import EINVAL, EIO

from tests.mutants.mutant import alters, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import BufType, Field, SelTarget

OUTPUT = "vivid-output"
BOUNDS = SelTarget.CROP_BOUNDS, SelTarget.COMPOSE_BOUNDS


@mutant(
    "selection.rectangles_lie_within_bounds", ioctls.G_SELECTION, breaks="selection.within-bounds"
)
def default_is_not_implemented(call):
    return -EINVAL if call.argument.target == SelTarget.COMPOSE_DEFAULT else None


def bounds_include_padding(call):
    if call.real() == 0 and call.argument.target in BOUNDS:
        call.argument.r.height += 8


_IMAGE = "selection.bounds_in_the_buffer_are_the_image", ioctls.G_SELECTION
mutant(*_IMAGE, on="vicodec-encoder", variant="output")(bounds_include_padding)
mutant(*_IMAGE, on="vicodec-decoder", variant="capture", name="past_the_coded_size")(
    bounds_include_padding
)


@mutant("selection.awkward_rectangle_is_adjusted", ioctls.S_SELECTION, breaks="selection.adjusts")
def adjusted_place_is_not_handed_back(call):
    left = call.argument.r.left
    call.real()
    call.argument.r.left = left


@mutant("selection.constraints_are_kept", ioctls.S_SELECTION, variant="rounding")
def flags_are_ignored(call):
    call.argument.flags = 0


@mutant("selection.rectangle_follows_a_scaled_image", ioctls.G_SELECTION)
def compose_keeps_its_size(call):
    if call.real() == 0 and call.argument.target == SelTarget.COMPOSE:
        call.argument.r.width = call.memo.setdefault("width", call.argument.r.width)


alters("crop.limits_are_given", "aspect_is_unset", ioctls.CROPCAP, {"pixelaspect.numerator": 0})


@mutant("crop.rectangle_is_set", ioctls.S_CROP)
def rectangle_only_shrinks(call):
    call.argument.c.width = min(call.argument.c.width, call.ioctl(ioctls.G_CROP, type=1).c.width)


def _picture(call):
    return call.ioctl(ioctls.G_FMT, type=call.bench.variant.queue.type).fmt.pix


@mutant("sweep.every_format_streams", ioctls.STREAMON, on="vim2m", variant="capture")
def second_format_cannot_start(call):
    if call.argument.value != BufType.VIDEO_CAPTURE:
        return None
    second = call.ioctl(ioctls.ENUM_FMT, type=BufType.VIDEO_CAPTURE, index=1)
    return -EIO if _picture(call).pixelformat == second.pixelformat else None


@mutant("sweep.every_size_streams", ioctls.DQBUF, on="testcam")
def length_of_the_first_size(call):
    if call.real() == 0:
        call.argument.bytesused = min(call.argument.bytesused, 64 * 48)


@mutant("sweep.every_field_order_streams", ioctls.STREAMON, on=OUTPUT)
def sequential_fields_cannot_start(call):
    return -EINVAL if _picture(call).field == Field.SEQ_TB else None


@mutant("sweep.every_rectangle_streams", ioctls.STREAMON, on=OUTPUT)
def cropped_picture_cannot_start(call):
    crop = call.ioctl(ioctls.G_SELECTION, type=BufType.VIDEO_OUTPUT, target=SelTarget.CROP)
    return -EINVAL if crop.r.width < _picture(call).width else None


@mutant("sweep.every_connector_streams", ioctls.STREAMON, on=OUTPUT)
def first_output_cannot_start(call):
    return None if call.ioctl(ioctls.G_OUTPUT).value else -EIO


WITHIN = "selection.rectangles_lie_within_bounds"
AWKWARD = "selection.awkward_rectangle_is_adjusted"
alters(WITHIN, "stale_reserved", ioctls.G_SELECTION, {"reserved.8": 1}, breaks="selection.argument")


@mutant(WITHIN, ioctls.G_SELECTION, breaks="selection.einval")
def unknown_target_is_the_crop(call):
    if call.argument.target > SelTarget.COMPOSE_PADDED:
        call.argument.target = SelTarget.CROP


@mutant(AWKWARD, ioctls.S_SELECTION, breaks="selection.read-only")
def bounds_can_be_set(call):
    return 0 if call.argument.target in BOUNDS else None


@mutant(AWKWARD, ioctls.S_SELECTION, ioctls.G_SELECTION, breaks="selection.within-bounds")
def place_is_not_limited(call):
    selection = call.argument
    if call.request is ioctls.S_SELECTION and selection.target == SelTarget.CROP:
        call.memo["left"] = selection.r.left
    if call.real() == 0 and selection.target == SelTarget.CROP:
        selection.r.left = call.memo.get("left", selection.r.left)
