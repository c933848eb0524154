"""Bugs in controls."""

import ctypes
from errno import EACCES, EINVAL, ENOSPC, ERANGE

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import structs
from v4l2probe.uapi.constants import CtrlFlag, CtrlType, CtrlWhich
from v4l2probe.uapi.ioctls import (
    G_CTRL,
    G_EXT_CTRLS,
    QUERY_EXT_CTRL,
    QUERYCTRL,
    QUERYMENU,
    S_CTRL,
    S_EXT_CTRLS,
    TRY_EXT_CTRLS,
)

BRIGHTNESS, CONTRAST = 0x980900, 0x980901


def entries(argument):
    return (structs.v4l2_ext_control * argument.count).from_address(argument.controls or 0)


def where(holds, **members):
    """For `alters`: sets these members in the answers that `holds` picks."""

    def change(argument):
        if holds(argument):
            for name, value in members.items():
                setattr(argument, name, value(argument) if callable(value) else value)

    return change


@mutant("queryctrl.next_walks_upward", QUERYCTRL)
def skips_the_adjacent_id(call):
    call.argument.id += 1


@mutant("queryctrl.compound_controls_are_walked_apart", QUERY_EXT_CTRL)
def next_includes_compound(call):
    call.argument.id |= CtrlFlag.NEXT_COMPOUND if call.argument.id & CtrlFlag.NEXT_CTRL else 0


_ALIKE = "queryctrl.both_ioctls_describe_each_control_alike"
alters(_ALIKE, "stale_reserved", QUERY_EXT_CTRL, {"reserved.31": 0xFF}, breaks="queryctrl.reserved")
alters(
    _ALIKE, "old_ioctl_forgets_default", QUERYCTRL, {"default_value": 0}, breaks="queryctrl.by-id"
)
answers(
    "queryctrl.unknown_id_is_refused", "erange", QUERY_EXT_CTRL, instead_of=EINVAL, gives=ERANGE
)


@mutant("queryctrl.counting_finds_no_other_controls", QUERYCTRL)
def unlisted_private_control(call):
    if call.real() == 0 and call.argument.id == 0x8000001:
        call.argument.name = b"Forgotten"


_SENSE = "queryctrl.descriptions_make_sense"
alters(
    _SENSE,
    "step_of_zero",
    QUERY_EXT_CTRL,
    where(lambda q: q.id == CONTRAST, step=0),
    breaks="queryctrl.limits",
)
alters(
    _SENSE,
    "string_without_payload",
    QUERY_EXT_CTRL,
    where(lambda q: q.type == CtrlType.STRING, flags=0),
    breaks="queryctrl.flags",
)
alters(
    "queryctrl.sizes_add_up", "no_room_for_the_nul", QUERY_EXT_CTRL,
    where(lambda q: q.type == CtrlType.STRING, elem_size=lambda q: q.maximum),
)  # fmt: skip
alters("querymenu.menus_have_items", "name_fills_the_array", QUERYMENU, {"name": b"x" * 32})


@mutant("querymenu.what_is_no_item_is_refused", QUERYMENU)
def minimum_is_not_checked(call):
    query = call.ioctl(QUERYCTRL, id=call.argument.id)
    return (
        0 if query and query.type == CtrlType.MENU and call.argument.index < query.minimum else None
    )


alters(
    "control.values_are_in_range",
    "raw_register",
    G_CTRL,
    where(lambda c: c.id == CONTRAST, value=256),
)


@mutant("control.both_ends_can_be_set", S_CTRL)
def maximum_is_exclusive(call):
    return -ERANGE if (call.argument.id, call.argument.value) == (CONTRAST, 255) else None


@mutant("control.value_out_of_range_is_clamped_or_refused", S_CTRL)
def wraps_round(call):
    if call.argument.id == CONTRAST:
        call.argument.value &= 0xFF


answers(
    "control.only_menu_items_can_be_set", "takes_skipped_item", S_CTRL, instead_of=EINVAL, gives=0
)
answers("control.unknown_id_is_refused", "no_default_case", S_CTRL, instead_of=EINVAL, gives=0)
answers(
    "control.write_only_control_cannot_be_read", "reads_zero", G_CTRL, instead_of=EACCES, gives=0
)
answers(
    "control.read_only_control_cannot_be_set",
    "try_passes",
    TRY_EXT_CTRLS,
    instead_of=EACCES,
    gives=0,
)


@mutant("control.value_outlasts_the_handle", "close")
def close_resets(call):
    call.ioctl(S_CTRL, id=BRIGHTNESS, value=call.ioctl(QUERYCTRL, id=BRIGHTNESS).default_value)


@mutant("ext-ctrls.all_values_come_in_one_call", G_EXT_CTRLS, breaks="ext-ctrls.get")
def misses_the_last_entry(call):
    if call.argument.count:
        call.argument.count -= 1
        call.real()
        call.argument.count += 1


@mutant("ext-ctrls.both_ends_can_be_set", G_EXT_CTRLS)
def cuts_to_32_bits(call):
    call.real()
    for entry in entries(call.argument):
        entry.value64 = entry.value


@mutant("ext-ctrls.try_changes_nothing_and_set_everything", TRY_EXT_CTRLS, breaks="ext-ctrls.try")
def try_sets(call):
    call.arguments[1] = S_EXT_CTRLS


@mutant("ext-ctrls.try_gives_the_closest_value", TRY_EXT_CTRLS)
def try_passes_anything(call):
    return 0


@mutant("ext-ctrls.unknown_id_spoils_the_whole_call", S_EXT_CTRLS, breaks="ext-ctrls.error-index")
def blames_the_control(call):
    call.real()
    call.argument.error_idx = 1


@mutant("ext-ctrls.bad_value_spoils_the_whole_call", S_EXT_CTRLS)
def sets_as_it_goes(call):
    first = entries(call.argument)[0]
    call.ioctl(S_CTRL, id=first.id, value=first.value)


answers(
    "ext-ctrls.empty_call_tells_which_classes_exist",
    "any_class",
    G_EXT_CTRLS,
    instead_of=EINVAL,
    gives=0,
)


@mutant("ext-ctrls.controls_must_be_of_the_named_class", S_EXT_CTRLS)
def ignores_the_class(call):
    call.argument.which = CtrlWhich.CUR_VAL


@mutant("ext-ctrls.defaults_can_only_be_read", G_EXT_CTRLS)
def default_is_current(call):
    call.argument.which = CtrlWhich.CUR_VAL


@mutant("ext-ctrls.too_little_room_gives_the_size", G_EXT_CTRLS)
def size_is_one_short(call):
    if call.real() == -ENOSPC:
        entries(call.argument)[0].size -= 1


@mutant("ext-ctrls.string_lengths_are_enforced", S_EXT_CTRLS)
def limit_counts_the_nul(call):
    entry = entries(call.argument)[0]
    return -ERANGE if entry.size > call.ioctl(QUERYCTRL, id=entry.id).maximum else None


@mutant("ext-ctrls.arrays_are_set_whole", G_EXT_CTRLS)
def misses_the_last_byte(call):
    if call.real() == 0 and call.argument.count:
        entry = entries(call.argument)[0]
        ctypes.memset(entry.ptr + entry.size - 1, 0, 1)


alters(
    "ext-ctrls.dynamic_array_takes_the_size_given",
    "elems_is_the_dimension",
    QUERY_EXT_CTRL,
    where(lambda q: q.nr_of_dims, elems=lambda q: q.dims[0]),
)


@mutant("ext-ctrls.bad_payload_spoils_the_whole_call", S_EXT_CTRLS)
def claims_to_have_touched_none(call):
    call.real()
    call.argument.error_idx = call.argument.count


_TRY_AND_SET = "ext-ctrls.try_changes_nothing_and_set_everything"
_UNKNOWN = "ext-ctrls.unknown_id_spoils_the_whole_call"
for _check, _call in (
    ("ext-ctrls.all_values_come_in_one_call", G_EXT_CTRLS),
    (_TRY_AND_SET, S_EXT_CTRLS),
):
    alters(_check, "stale_reserved", _call, {"reserved.0": 1}, breaks="ext-ctrls.reserved")
answers(
    _UNKNOWN, "erange", TRY_EXT_CTRLS, instead_of=EINVAL, gives=ERANGE, breaks="ext-ctrls.einval-id"
)
mutant(_UNKNOWN, S_EXT_CTRLS, breaks="ext-ctrls.atomic")(sets_as_it_goes)
mutant(_TRY_AND_SET, S_EXT_CTRLS, breaks="ext-ctrls.several")(misses_the_last_entry)


@mutant(_SENSE, QUERY_EXT_CTRL, breaks="queryctrl.classes")
def user_class_has_no_heading(call):
    if call.real() == 0 and call.argument.id == 0x980001:
        call.argument.id |= CtrlFlag.NEXT_CTRL
        call.ioctl(QUERY_EXT_CTRL, call.argument)
