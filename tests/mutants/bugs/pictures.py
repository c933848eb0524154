"""Frames that hold something else than the driver says."""

from tests.mutants.bugs.formats import copy
from tests.mutants.mutant import alters, mutant
from v4l2probe import fourcc
from v4l2probe.constants import BufType, Cid, Colorspace, Quantization, SelTarget
from v4l2probe.device.buffer import planes_of
from v4l2probe.device.formats import picture
from v4l2probe.uapi import ioctls

FORMATS = ioctls.S_FMT, ioctls.G_FMT
SAME, PADDED = "picture.formats_hold_the_same_picture", "picture.padded_lines_hold_the_same_picture"
FLIPS, LEVELS = "picture.flips_mirror_the_picture", "picture.levels_change_the_picture"
RECTANGLES = "picture.rectangles_select_the_picture"
BARS = "picture.colour_bars_have_their_colours"


def misprogrammed(check, name, member, change, kind=None, **target):
    """The hardware gets `change(format)` for a member, and the application is told its own."""

    @mutant(check, *FORMATS, name=name, **target)
    def tamper(call):
        pix, key = picture(call.argument), call.argument.type
        if kind not in (None, key):
            return
        if call.request is ioctls.S_FMT:
            asked, used = getattr(pix, member), change(pix)
            call.memo[key] = None if asked == used else asked
            setattr(pix, member, used)
        if call.real() == 0 and call.memo.get(key):
            setattr(pix, member, call.memo[key])


def instead(asked, used):
    swap = {fourcc.encode(asked): fourcc.encode(used)}
    return lambda pix: swap.get(pix.pixelformat, pix.pixelformat)


def control(check, name, number, change, **target):
    """`change(control, call)` edits what S_CTRL gets. If it returns 0, nothing is set."""

    @mutant(check, ioctls.S_CTRL, name=name, **target)
    def tamper(call):
        return change(call.argument, call) if call.argument.id == number else None


misprogrammed(BARS, "cb_for_cr", "pixelformat", instead("YUYV", "YVYU"), breaks="picture.layout")
alters(
    BARS, "says_full_range", ioctls.G_FMT, {"fmt.pix.quantization": Quantization.FULL_RANGE},
    breaks="picture.colorimetry",
)  # fmt: skip
misprogrammed(
    SAME,
    "one_bayer_order",
    "pixelformat",
    instead("GRBG", "GBRG"),
    breaks="picture.layout",
    on="vim2m",
)
misprogrammed(
    SAME, "input_of_the_other_endianness", "pixelformat", instead("RGBR", "RGBP"),
    BufType.VIDEO_OUTPUT, breaks="picture.layout", on="vim2m",
)  # fmt: skip
misprogrammed(
    "picture.every_format_holds_the_picture", "red_for_blue", "pixelformat",
    instead("BGR3", "RGB3"), BufType.VIDEO_CAPTURE, breaks="picture.layout", on="vim2m",
)  # fmt: skip
alters(
    "picture.encoding_is_the_reported_one", "labelled_as_before", ioctls.G_FMT,
    {"fmt.pix.colorspace": Colorspace.SRGB},
)  # fmt: skip


@mutant(SAME, ioctls.DQBUF, breaks="picture.layout", on="vivid-mplane-webcam")
def data_offset_is_not_reported(call):
    if call.real() == 0:
        planes_of(call.argument)[-1].data_offset = 0


@mutant(PADDED, *FORMATS)
def padding_is_rounded_and_not_reported(call):
    pix = call.argument.fmt.pix
    if call.request is ioctls.S_FMT:
        call.memo["stride"] = pix.bytesperline
    call.real()
    # The buffer is large enough, and lines are one pair of pixels further apart than is said.
    pix.bytesperline -= 4 * bool(call.memo.get("stride"))


control(
    FLIPS,
    "other_axis",
    Cid.VFLIP,
    lambda c, _: setattr(c, "id", Cid.HFLIP),
    breaks="picture.flips",
    on="vim2m",
)
control(FLIPS, "stays_on", Cid.VFLIP, lambda c, _: None if c.value else 0, breaks="picture.undone")
control(LEVELS, "stored_only", Cid.SATURATION, lambda *_: 0, breaks="picture.levels")
control(
    LEVELS,
    "backwards",
    Cid.BRIGHTNESS,
    lambda c, _: setattr(c, "value", min(256 - c.value, 255)),
    breaks="picture.levels",
)
control(
    LEVELS,
    "default_is_not_written",
    Cid.HUE,
    lambda c, _: None if c.value else 0,
    breaks="picture.undone",
)
control("picture.alpha_is_that_of_the_control", "stored_only", Cid.ALPHA_COMPONENT, lambda *_: 0)


def offset_is_dropped(target, member, check=RECTANGLES, **where):
    @mutant(
        check, ioctls.S_SELECTION, ioctls.G_SELECTION,
        name=f"{target.name.lower()}_{member}_is_dropped", **where,
    )  # fmt: skip
    def tamper(call):
        selection = call.argument
        if selection.target == target:
            if call.request is ioctls.S_SELECTION:
                call.memo[call.fd] = getattr(selection.r, member)
                setattr(selection.r, member, 0)
            if call.real() == 0:
                setattr(selection.r, member, call.memo.get(call.fd, 0))


offset_is_dropped(SelTarget.CROP, "left", breaks="picture.rectangles")
offset_is_dropped(SelTarget.COMPOSE, "top", breaks="picture.rectangles", on="vivid-output")


@mutant("picture.scaling_keeps_the_whole_picture", *FORMATS, on="vim2m")
def scales_to_another_height(call):
    if call.argument.type == BufType.VIDEO_CAPTURE:
        call.real()
        pix = call.argument.fmt.pix
        pix.height -= pix.height // 10 * (pix.width != 480)


for check in ("encoded_picture_decodes_to_itself", "every_format_survives_coding"):
    misprogrammed(
        f"picture.{check}", "chroma_planes_swapped", "pixelformat", instead("YU12", "YV12"),
        BufType.VIDEO_OUTPUT, on="vicodec-encoder",
    )  # fmt: skip


def says_full_range_if(check, name, holds, **target):
    @mutant(check, *FORMATS, name=name, breaks="picture.colorimetry", **target)
    def tamper(call):
        if call.real() == 0 and holds(call.argument.fmt.pix):
            call.argument.fmt.pix.quantization = Quantization.FULL_RANGE


EVERY = "picture.every_format_holds_the_picture"
says_full_range_if(
    SAME, "one_says_full_range", lambda pix: pix.pixelformat == fourcc.encode("YUYV"), on="vim2m"
)
says_full_range_if(
    EVERY, "one_says_full_range", lambda pix: pix.pixelformat == fourcc.encode("YUYV"), on="vim2m"
)
mutant(EVERY, *FORMATS, breaks="picture.stride")(padding_is_rounded_and_not_reported)


@mutant(RECTANGLES, ioctls.S_SELECTION, ioctls.G_SELECTION, breaks="picture.undone")
def crop_never_moves_back(call):
    selection = call.argument
    if selection.target != SelTarget.CROP:
        return None
    if call.request is ioctls.S_SELECTION and call.memo.get("moved"):
        call.memo["told"] = copy(selection.r)
        return 0
    if call.real() == 0:
        call.memo["moved"] = call.memo.get("moved") or selection.r.left
        selection.r = call.memo.get("told", selection.r)
    return None
