"""Bugs in listing and negotiating formats, sizes and rates."""

from errno import EBUSY, EINVAL, ENOTTY

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import fourcc, ioctls
from v4l2probe.uapi.colorimetry import Colorspace
from v4l2probe.uapi.constants import V4L2_PIX_FMT_PRIV_MAGIC, Field, FmtFlag

NV12 = fourcc.encode("NV12")


def copy(argument):
    return type(argument).from_buffer_copy(argument)


@mutant("enum-fmt.formats_are_listed", ioctls.ENUM_FMT, breaks="enum-fmt.enumerates", on="testcam")
def index_is_compared_as_signed(call):
    if call.argument.index >= 1 << 31:
        return 0
    return None


alters(
    "enum-fmt.formats_are_listed",
    "codec_flag_on_a_camera",
    ioctls.ENUM_FMT,
    {"flags": lambda flags: flags | FmtFlag.DYN_RESOLUTION},
    breaks="enum-fmt.flags",
    on="compressed",
)


alters(
    "enum-fmt.formats_are_listed",
    "listed_twice",
    ioctls.ENUM_FMT,
    {"pixelformat": NV12},
    breaks="enum-fmt.once",
)


@mutant("enum-fmt.bus_code_narrows_the_list", ioctls.ENUM_FMT, on="vimc-raw")
def bus_code_is_ignored(call):
    code, call.argument.mbus_code = call.argument.mbus_code, 0
    call.real()
    call.argument.mbus_code = code


def _keeps_a_byte_of_the_type(call):
    call.argument.type &= 0xFF


for _check, _request in (
    ("enum-fmt.other_types_have_no_list", ioctls.ENUM_FMT),
    ("format.other_types_have_no_format", ioctls.TRY_FMT),
    ("parm.other_types_have_no_parameters", ioctls.G_PARM),
):
    mutant(_check, _request, on="testcam", name="type_in_a_byte")(_keeps_a_byte_of_the_type)


@mutant("format.present_format_is_valid", ioctls.G_FMT, breaks="format.field")
def field_is_any_on_another_input(call):
    if call.real() == 0 and call.ioctl(ioctls.G_INPUT).value:
        call.argument.fmt.pix.field = Field.ANY


alters(
    "format.present_format_is_valid",
    "stride_in_pixels",
    ioctls.G_FMT,
    {"fmt.pix.bytesperline": lambda stride: stride // 2},
    breaks="format.sizes",
)
alters(
    "format.present_format_is_valid",
    "no_colorspace",
    ioctls.G_FMT,
    {"fmt.pix.colorspace": 0},
    breaks="colorimetry.defined",
)


@mutant("format.awkward_request_is_adjusted", ioctls.TRY_FMT, breaks="format.sizes")
def size_ignores_padding(call):
    call.real()
    pix = call.argument.fmt.pix
    pix.sizeimage = pix.width * pix.height * 2


@mutant("format.awkward_request_is_adjusted", ioctls.TRY_FMT, breaks="format.adjusts", on="testcam")
def unknown_format_is_refused(call):
    asked = call.argument.fmt.pix.pixelformat
    call.real()
    return -EINVAL if call.argument.fmt.pix.pixelformat != asked else None


@mutant("format.listed_formats_are_granted", ioctls.TRY_FMT, breaks="format.sizes")
def size_leaves_out_chroma(call):
    call.real()
    pix = call.argument.fmt.pix
    if pix.pixelformat == NV12:
        pix.sizeimage = pix.bytesperline * pix.height


@mutant("format.listed_formats_are_granted", ioctls.TRY_FMT, breaks="format.grants-listed")
def one_format_is_only_listed(call):
    if call.argument.fmt.pix.pixelformat == NV12:
        call.argument.fmt.pix.pixelformat = 0


@mutant("format.planar_sizes_are_rounded", ioctls.TRY_FMT)
def height_is_not_rounded(call):
    height = call.argument.fmt.pix.height
    call.real()
    call.argument.fmt.pix.height = height


@mutant("format.trying_changes_nothing", ioctls.TRY_FMT)
def try_stores_its_result(call):
    call.bench.node.attempt(ioctls.S_FMT, copy(call.argument))


@mutant("format.trying_works_with_buffers", ioctls.TRY_FMT, ioctls.REQBUFS)
def try_is_busy(call):
    if call.request is ioctls.REQBUFS:
        call.memo["busy"] = call.argument.count
    elif call.memo.get("busy"):
        return -EBUSY
    return None


@mutant("format.setting_gives_what_was_tried", ioctls.TRY_FMT, breaks="format.try-equals-set")
def only_set_fills_in_the_field(call):
    field = call.argument.fmt.pix.field
    call.real()
    call.argument.fmt.pix.field = field


@mutant("format.setting_gives_what_was_tried", ioctls.G_FMT, breaks="format.set-is-kept")
def padding_is_not_stored(call):
    call.real()
    call.argument.fmt.pix.bytesperline = call.argument.fmt.pix.width * 2


@mutant("format.format_outlasts_its_handle", ioctls.G_FMT, "close")
def last_close_resets_the_format(call):
    if call.name == "close":
        call.ioctl(ioctls.S_FMT, call.memo["first"])
    else:
        call.real()
        call.memo.setdefault("first", copy(call.argument))


@mutant("format.extended_fields_need_the_magic", ioctls.TRY_FMT)
def magic_is_assumed(call):
    call.argument.fmt.pix.priv = V4L2_PIX_FMT_PRIV_MAGIC


@mutant("colorimetry.capture_ignores_a_plain_request", ioctls.TRY_FMT)
def quantization_is_echoed(call):
    asked = call.argument.fmt.pix.quantization
    call.real()
    call.argument.fmt.pix.quantization = asked


alters(
    "colorimetry.granted_conversion_is_kept",
    "colorspace_is_forgotten",
    ioctls.G_FMT,
    {"fmt.pix.colorspace": Colorspace.SRGB},
)
alters(
    "colorimetry.capture_follows_output",
    "only_colorspace_is_copied",
    ioctls.G_FMT,
    {"fmt.pix.xfer_func": 0},
    on="vim2m",
)
alters(
    "vbi.lines_suit_each_standard",
    "second_field_as_for_525_lines",
    ioctls.G_FMT,
    {"fmt.vbi.start.1": 273},
    breaks="vbi.lines",
    on="vivid-vbi-capture",
)
alters(
    "sliced-vbi.services_are_listed",
    "summary_has_every_service",
    ioctls.G_SLICED_VBI_CAP,
    {"service_set": 0x5401},
    breaks="sliced-vbi.capabilities",
    on="vivid-vbi-capture",
)
alters(
    "sliced-vbi.services_are_granted",
    "room_for_one_field",
    ioctls.TRY_FMT,
    {"fmt.sliced.io_size": lambda size: size // 2},
    on="vivid-vbi-capture",
    variant="all",
)
alters(
    "sdr.samples_have_a_format",
    "no_size",
    ioctls.G_FMT,
    {"fmt.sdr.buffersize": 0},
    breaks="sdr.format",
    on="vivid-sdr",
)
alters(
    "meta.metadata_has_a_format",
    "size_as_a_width",
    ioctls.G_FMT,
    {"fmt.meta.width": 22},
    breaks="meta.lines",
    on="vivid-meta-capture",
)


@mutant(
    "framesizes.sizes_are_listed",
    ioctls.ENUM_FRAMESIZES,
    breaks="framesizes.enumerates",
    on="vim2m",
)
def range_at_every_index(call):
    index, call.argument.index = call.argument.index, call.argument.index // 2
    call.real()
    call.argument.index = index


answers(
    "framesizes.sizes_are_listed",
    "list_ends_in_another_error",
    ioctls.ENUM_FRAMESIZES,
    breaks="framesizes.enumerates",
    instead_of=EINVAL,
    gives=EBUSY,
)
alters(
    "framesizes.listed_sizes_are_granted",
    "height_is_listed_aligned",
    ioctls.ENUM_FRAMESIZES,
    {"discrete.height": lambda height: -(-height // 16) * 16},
)


@mutant(
    "frameintervals.intervals_are_listed",
    ioctls.ENUM_FRAMEINTERVALS,
    breaks="frameintervals.einval",
    on="testcam",
)
def height_is_not_looked_at(call):
    height, call.argument.height = call.argument.height, call.argument.width * 3 // 4
    call.real()
    call.argument.height = height


alters(
    "parm.parameters_are_valid",
    "no_read_buffers",
    ioctls.G_PARM,
    {"parm.capture.readbuffers": 0},
    breaks="parm.buffers",
)


@mutant("parm.awkward_interval_is_adjusted", ioctls.S_PARM, breaks="parm.adjusts")
def request_is_handed_back(call):
    asked = copy(call.argument.parm.capture.timeperframe)
    if call.real() == 0 and asked.numerator and asked.denominator:
        call.argument.parm.capture.timeperframe = asked


alters(
    "parm.adjustable_interval_is_claimed",
    "claimed_only_by_s_parm",
    ioctls.G_PARM,
    {"parm.capture.capability": 0},
)


@mutant("parm.awkward_interval_is_adjusted", ioctls.G_PARM, ioctls.S_PARM, breaks="parm.adjusts")
def unclaimed_and_zero_is_refused(call):
    parameters = call.argument.parm.capture
    if call.name == ioctls.S_PARM.name and not parameters.timeperframe.numerator:
        return -EINVAL
    result = call.real()
    parameters.capability = 0
    return result


@mutant("parm.listed_intervals_are_granted", ioctls.S_PARM)
def comparison_is_strict(call):
    period = call.argument.parm.capture.timeperframe
    period.numerator, period.denominator = period.numerator * 100 - 1, period.denominator * 100


answers(
    "parm.listed_intervals_are_granted", "only_listed", ioctls.S_PARM, instead_of=0, gives=ENOTTY
)


@mutant("framesizes.granted_sizes_are_listed", ioctls.ENUM_FRAMESIZES, on="testcam")
def only_the_first_size_is_listed(call):
    return -EINVAL if call.argument.index else None


@mutant("parm.frames_are_no_faster_than_reported", ioctls.G_PARM, on="testcam")
def rate_is_reported_as_the_interval(call):
    if call.real() == 0:
        period = call.argument.parm.capture.timeperframe
        period.numerator, period.denominator = period.denominator, period.numerator


SIZES, INTERVALS = "framesizes.sizes_are_listed", "frameintervals.intervals_are_listed"
_AWKWARD = "parm.awkward_interval_is_adjusted"
for _check, _name, _request, _change, _clause in (
    ("enum-fmt.formats_are_listed", "no_description", ioctls.ENUM_FMT, {"description": b""},
     "enum-fmt.entries"),
    (SIZES, "stale_reserved", ioctls.ENUM_FRAMESIZES, {"reserved.1": 1}, "framesizes.values"),
    (INTERVALS, "no_denominator", ioctls.ENUM_FRAMEINTERVALS, {"discrete.denominator": 0},
     "frameintervals.values"),
    ("parm.parameters_are_valid", "unknown_mode", ioctls.G_PARM, {"parm.capture.capturemode": 2},
     "parm.values"),
    (_AWKWARD, "stale_reserved", ioctls.S_PARM, {"parm.capture.reserved.3": 1}, "parm.values"),
):  # fmt: skip
    alters(_check, _name, _request, _change, breaks=_clause)

answers(
    INTERVALS, "intervals_end_in_another_error", ioctls.ENUM_FRAMEINTERVALS, instead_of=EINVAL,
    gives=EBUSY, breaks="frameintervals.enumerates",
)  # fmt: skip


@mutant(SIZES, ioctls.ENUM_FRAMESIZES, breaks="framesizes.einval-format")
def format_is_not_looked_at(call):
    asked, call.argument.pixel_format = call.argument.pixel_format, NV12
    call.real()
    call.argument.pixel_format = asked


@mutant(INTERVALS, ioctls.ENUM_FRAMEINTERVALS, breaks="frameintervals.einval")
def no_width_means_any(call):
    return None if call.argument.width else 0


@mutant("format.listed_formats_are_granted", ioctls.TRY_FMT, breaks="format.grants-listed")
def only_the_present_format_is_granted(call):
    call.argument.fmt.pix.pixelformat = call.ioctl(ioctls.G_FMT, type=1).fmt.pix.pixelformat


@mutant(_AWKWARD, ioctls.S_PARM, breaks="parm.keeps-format")
def rate_chooses_another_format(call):
    present = call.ioctl(ioctls.G_FMT, type=1)
    if not call.memo.get("changed"):
        call.memo["changed"] = True
        call.bench.defer(call.bench.node.attempt, ioctls.S_FMT, copy(present))
    present.fmt.pix.pixelformat = NV12
    call.ioctl(ioctls.S_FMT, present)
