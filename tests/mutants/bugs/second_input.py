"""Bugs of other checks again, on an input that is not the present one."""

from errno import EINVAL

from tests.mutants.bugs import formats, other_states, selections, validity
from tests.mutants.mutant import mutant, registered
from v4l2probe.uapi import ioctls

FORMATS = "format.formats_on_other_connectors"
_ENUMERATED = "enum-fmt.formats_are_listed"
_SET, _VALID = "format.setting_gives_what_was_tried", "parm.parameters_are_valid"


def in_the_webcam(check, name, clause="", *, fewer_formats=False):
    """The second of two inputs is a webcam. Some checks are repeated only for a new list."""
    bug = registered(check, name)
    calls = {*bug.calls, *[ioctls.ENUM_FMT.name] * fewer_formats}

    @mutant(FORMATS, *calls, name=name, breaks=clause or " ".join(bug.breaks), on="two-inputs")
    def tamper(call):
        if not call.ioctl(ioctls.G_INPUT).value:
            return None
        if fewer_formats and call.request is ioctls.ENUM_FMT and 2 < call.argument.index < 1 << 31:
            return -EINVAL
        return bug.tamper(call) if call.name in bug.calls else None


for _check, _name, *_clause in (
    (validity.AWKWARD, "unknown_format_is_refused"),
    (validity.AWKWARD, "code_is_not_listed"),
    (validity.AWKWARD, "no_height"),
    (validity.AWKWARD, "priv_is_cleared"),
    (validity.AWKWARD, "field_is_any"),
    (validity.AWKWARD, "unknown_transfer_function"),
    ("format.planar_sizes_are_rounded", "height_is_not_rounded", "format.subsampling"),
    ("format.trying_changes_nothing", "try_stores_its_result", "format.try-changes-nothing"),
    (_SET, "padding_is_not_stored"),
    (_SET, "only_set_fills_in_the_field"),
    (other_states.EACH, "stride_only_grows"),
    (formats.SIZES, "list_ends_in_another_error"),
    (formats.SIZES, "stale_reserved"),
    (formats.SIZES, "format_is_not_looked_at"),
    ("framesizes.listed_sizes_are_granted", "height_is_listed_aligned", "framesizes.granted"),
    (formats.INTERVALS, "intervals_end_in_another_error"),
    (formats.INTERVALS, "no_denominator"),
    (formats.INTERVALS, "no_width_means_any"),
    (_VALID, "no_read_buffers"),
    (_VALID, "unknown_mode"),
    ("parm.listed_intervals_are_granted", "comparison_is_strict", "parm.grants-listed"),
):
    in_the_webcam(_check, _name, *_clause)

for _check, _name in (
    (_ENUMERATED, "index_is_compared_as_signed"),
    (_ENUMERATED, "listed_twice"),
    (_ENUMERATED, "no_description"),
    (_ENUMERATED, "codec_flag_on_a_camera"),
    (validity.LISTED, "only_the_present_format_is_granted"),
    (other_states.EACH, "buffers_are_half_the_size"),
):
    in_the_webcam(_check, _name, fewer_formats=True)


def on_the_last_input(check, name):
    bug = registered(check, name)

    @mutant("selection.rectangles_on_other_connectors", *bug.calls, name=name, breaks=bug.breaks[0])
    def tamper(call):
        return bug.tamper(call) if other_states.on_hdmi(call) else None


on_the_last_input(selections.WITHIN, "unknown_target_is_the_crop")
on_the_last_input(selections.WITHIN, "stale_reserved")
on_the_last_input(selections.AWKWARD, "adjusted_place_is_not_handed_back")
on_the_last_input(selections.AWKWARD, "bounds_can_be_set")
on_the_last_input("selection.claims_agree", "crop_has_no_place")
