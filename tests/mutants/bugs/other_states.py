"""Bugs that hide in another format, on another input, or behind an earlier setting."""

from errno import EBUSY, EINVAL, ENOTTY

from tests.mutants.bugs.formats import NV12, copy
from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import BufType, SelTarget
from v4l2probe.uapi.controls import CtrlChange

HDMI = 3
"""The last input of the webcam's node."""
FORMAT_CALLS = ioctls.TRY_FMT, ioctls.S_FMT


def on_hdmi(call):
    return call.ioctl(ioctls.G_INPUT).value == HDMI


def in_nv12(call):
    return call.real() == 0 and call.argument.fmt.pix.pixelformat == NV12


EACH = "format.each_format_is_set_and_kept"


@mutant(EACH, ioctls.G_FMT, breaks="format.set-is-kept")
def stored_size_leaves_out_chroma(call):
    if in_nv12(call):
        call.argument.fmt.pix.sizeimage = call.argument.fmt.pix.sizeimage * 2 // 3


@mutant(EACH, ioctls.TRY_FMT, breaks="format.try-equals-set")
def only_try_rounds_the_size(call):
    if in_nv12(call):
        call.argument.fmt.pix.sizeimage += 4096


@mutant(EACH, *FORMAT_CALLS, ioctls.G_FMT, breaks="format.sizes")
def chroma_ignores_padding(call):
    pix = call.argument.fmt.pix
    if call.real() == 0 and pix.bytesperline > pix.width and pix.pixelformat in SEMI_PLANAR:
        pix.sizeimage = (pix.bytesperline + pix.width // 2) * pix.height


SEMI_PLANAR = NV12, int.from_bytes(b"NV21", "little")


@mutant(EACH, ioctls.QUERYBUF, breaks="querybuf.describes")
def buffers_are_for_two_bytes_a_pixel(call):
    if call.real() == 0:
        call.argument.length = min(call.argument.length, 2 * 320 * 180)


def stride_only_grows(call):
    pix = call.argument.fmt.pix
    pix.bytesperline = max(pix.bytesperline, call.ioctl(ioctls.G_FMT, type=1).fmt.pix.bytesperline)


alters(
    EACH,
    "buffers_are_half_the_size",
    ioctls.QUERYBUF,
    {"length": lambda length: length // 2},
    breaks="querybuf.describes",
    on="testcam",
)
for _check in (EACH, "format.earlier_format_leaves_no_trace"):
    mutant(_check, *FORMAT_CALLS, breaks="format.repeatable")(stride_only_grows)

_LISTS = "framesizes.each_format_has_its_lists"
for _request in (ioctls.ENUM_FRAMESIZES, ioctls.ENUM_FRAMEINTERVALS):
    _list = _request.name[12:].lower()
    mutant(_LISTS, _request, name=f"{_list}_leave_out_a_layout", breaks=f"{_list}.enumerates")(
        lambda call: -EINVAL if call.argument.pixel_format in SEMI_PLANAR else None
    )


def _semi_planar_sizes(name, change, breaks):
    @mutant(_LISTS, ioctls.ENUM_FRAMESIZES, name=name, breaks=breaks)
    def tamper(call):
        if call.real() == 0 and call.argument.pixel_format in SEMI_PLANAR:
            call.argument.discrete.height = change(call.argument.discrete.height)


_semi_planar_sizes(
    "height_includes_chroma", lambda height: height * 3 // 2, breaks="framesizes.granted"
)
_semi_planar_sizes("height_is_left_out", lambda _: 0, breaks="framesizes.values")


@mutant("frameintervals.earlier_interval_leaves_no_trace", ioctls.G_PARM, on="testcam")
def rate_is_of_the_mode_before(call):
    if call.real() == 0 and call.ioctl(ioctls.G_FMT, type=1).fmt.pix.width > 64:
        call.argument.parm.capture.timeperframe.denominator *= 2


answers("parm.claims_agree", "only_claimed", ioctls.S_PARM, instead_of=0, gives=ENOTTY)
answers("parm.claims_agree", "only_set", ioctls.G_PARM, instead_of=0, gives=EINVAL)


@mutant("expbuf.exports_the_plane", ioctls.EXPBUF, breaks="expbuf.exports")
def first_buffer_counts_as_none(call):
    return None if call.argument.index else -EINVAL


_OUTPUT, _PLANES = {"on": "vivid-output"}, {"on": "vivid-mplane-output"}
_CLAIMS = "selection.claims_agree"
alters(_CLAIMS, "crop_has_no_place", ioctls.G_CROP, {"c.left": 2}, breaks="crop.sets", **_OUTPUT)


@mutant(_CLAIMS, ioctls.S_SELECTION, breaks="selection.argument", **_PLANES)
def only_one_type_can_be_set(call):
    return -EINVAL if call.argument.type == BufType.VIDEO_OUTPUT else None


@mutant(_CLAIMS, ioctls.S_SELECTION, breaks="selection.adjusts", **_OUTPUT)
def whole_image_is_refused(call):
    whole = call.ioctl(ioctls.G_FMT, type=BufType.VIDEO_OUTPUT).fmt.pix.width
    crops = call.argument.target == SelTarget.CROP
    return -EINVAL if crops and call.argument.r.width == whole else None


_EARLIER = "selection.earlier_rectangle_leaves_no_trace"


@mutant(_EARLIER, ioctls.G_SELECTION, ioctls.S_SELECTION, breaks="selection.within-bounds")
def place_outlasts_a_smaller_image(call):
    if call.real() == 0 and call.argument.target == SelTarget.COMPOSE:
        if call.request is ioctls.S_SELECTION:
            call.memo["left"] = call.argument.r.left
        call.argument.r.left = call.memo.get("left", call.argument.r.left)


@mutant(_EARLIER, ioctls.S_SELECTION, breaks="selection.adjusts")
def limited_by_the_present_rectangle(call):
    now = call.ioctl(ioctls.G_SELECTION, type=1, target=call.argument.target).r
    call.argument.r.width = min(call.argument.r.width, now.width)


@mutant("format.formats_on_other_connectors", ioctls.TRY_FMT, breaks="format.sizes")
def last_input_ignores_padding(call):
    if call.real() == 0 and on_hdmi(call):
        pix = call.argument.fmt.pix
        pix.sizeimage = min(pix.sizeimage, 2 * pix.width * pix.height)


@mutant(
    "selection.rectangles_on_other_connectors", ioctls.G_SELECTION, breaks="selection.within-bounds"
)
def bounds_stay_those_of_television(call):
    if call.real() == 0 and call.argument.target == SelTarget.CROP_BOUNDS and on_hdmi(call):
        call.argument.r.width, call.argument.r.height = 720, 576


def _unguarded(check, request, grow, **target):
    """The call is taken, and G_FMT then gives a larger or smaller picture."""

    @mutant(check, request, ioctls.G_FMT, ioctls.REQBUFS, name=request.name[7:].lower(), **target)
    def tamper(call):
        if call.request is request and call.real() == -EBUSY:
            call.memo["changed"] = True
            return 0
        if call.request is ioctls.REQBUFS:
            call.memo.pop("changed", None)
        elif call.request is ioctls.G_FMT and call.real() == 0 and "changed" in call.memo:
            call.argument.fmt.pix.sizeimage = int(call.argument.fmt.pix.sizeimage * grow)
        return None


for _request in (ioctls.S_STD, ioctls.S_DV_TIMINGS, ioctls.S_SELECTION, ioctls.S_INPUT):
    _unguarded("buffer.no_call_outgrows_the_buffers", _request, 64)
_unguarded("buffer.no_call_reshapes_a_stream", ioctls.S_DV_TIMINGS, 0.5, **_OUTPUT)


@mutant(
    "buffer.no_call_outgrows_data_buffers",
    ioctls.S_STD,
    ioctls.G_FMT,
    on="vivid-vbi-capture",
    variant="vbi-capture",
)
def standard_looks_only_for_video_buffers(call):
    if call.request is ioctls.S_STD:
        call.memo["changed"] = call.real() == -EBUSY
        return 0
    if call.real() == 0 and call.memo.get("changed"):
        call.argument.fmt.vbi.count[:] = 18, 18
    return None


_SIGNAL = "format.standard_or_timings_leave_it_valid"


@mutant(_SIGNAL, ioctls.S_STD, ioctls.G_FMT)
def image_size_stays_that_of_ntsc(call):
    if call.request is ioctls.S_STD:
        call.memo["before"] = call.ioctl(ioctls.G_FMT, type=1).fmt.pix.sizeimage
    elif call.real() == 0 and call.ioctl(ioctls.G_STD):
        call.argument.fmt.pix.sizeimage = call.memo.get("before", call.argument.fmt.pix.sizeimage)


@mutant(_SIGNAL, ioctls.S_DV_TIMINGS, ioctls.S_SELECTION, ioctls.G_SELECTION)
def crop_outlasts_smaller_timings(call):
    if call.request is ioctls.S_DV_TIMINGS:
        call.memo["crop"] = call.ioctl(ioctls.G_SELECTION, type=1, target=SelTarget.CROP).r
    elif call.request is ioctls.S_SELECTION:
        call.memo.pop("crop", None)
    elif call.real() == 0 and call.argument.target == SelTarget.CROP and "crop" in call.memo:
        call.argument.r = call.memo["crop"]


_TIMES = "buffer.numbers_and_times_agree"
alters(_TIMES, "counts_fields", ioctls.DQBUF, {"sequence": lambda number: 2 * number})


@mutant(_TIMES, ioctls.DQBUF)
def time_is_taken_for_every_other_frame(call):
    if call.real() == 0:
        if "stamp" in call.memo:
            call.argument.timestamp = call.memo.pop("stamp")
        else:
            call.memo["stamp"] = copy(call.argument.timestamp)


@mutant("event.idle_call_leaves_no_trace", ioctls.TRY_EXT_CTRLS, ioctls.SUBSCRIBE_EVENT)
def trial_is_set_and_undone(call):
    if call.request is ioctls.SUBSCRIBE_EVENT:
        call.memo["id"] = call.argument.id
    else:
        before = call.ioctl(ioctls.G_CTRL, id=call.memo["id"])
        call.ioctl(ioctls.S_EXT_CTRLS, copy(call.argument))
        call.ioctl(ioctls.S_CTRL, before)


@mutant("ext-ctrls.refusal_is_written_back", ioctls.G_EXT_CTRLS)
def nothing_is_copied_out_on_an_error(call):
    given = call.argument.error_idx
    if call.real() < 0:
        call.argument.error_idx = given


_CONTROLS = "queryctrl.controls_on_other_connectors"
alters(
    _CONTROLS,
    "silent",
    ioctls.DQEVENT,
    {"u.ctrl.changes": CtrlChange.VALUE},
    breaks="event.range-change",
)


@mutant(_CONTROLS, ioctls.S_INPUT, ioctls.DQEVENT, ioctls.G_CTRL, breaks="control.get")
def value_is_not_moved(call):
    """Not while the input's settings are saved: a wrong value would be written back to vivid."""
    if call.request is not ioctls.G_CTRL:
        call.memo["saved"] = call.request is ioctls.DQEVENT
    elif call.real() == 0 and call.memo.get("saved"):
        call.argument.value %= 256


@mutant(_CONTROLS, ioctls.QUERY_EXT_CTRL, breaks="queryctrl.limits")
def default_is_not_moved(call):
    if call.real() == 0 and call.argument.name == b"Brightness":
        call.argument.default_value = 128
