"""Bugs of identity, priority and the ioctl dispatcher."""

import ctypes
from errno import EBUSY, EFAULT, EINVAL, ENOTTY

from suites.basics.test_calls import UNKNOWN
from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import Cap, Priority

IDENTIFIES = "querycap.identifies_the_device"
alters(
    IDENTIFIES,
    "lower_case_bus",
    ioctls.QUERYCAP,
    {"bus_info": b"pci:0000:05:06.0"},
    breaks="querycap.bus-info",
)
alters(IDENTIFIES, "own_version", ioctls.QUERYCAP, {"version": 0x010203}, breaks="querycap.version")
alters(
    IDENTIFIES,
    "stale_reserved",
    ioctls.QUERYCAP,
    {"reserved.2": 0xFFFFFFFF},
    breaks="querycap.reserved",
)


@mutant(IDENTIFIES, ioctls.QUERYCAP, breaks="querycap.names")
def card_fills_its_array(call):
    call.real()
    card = type(call.argument).card
    ctypes.memset(ctypes.addressof(call.argument) + card.offset, ord("x"), card.size)


alters(
    "querycap.capabilities_are_consistent",
    "device_caps_copied_whole",
    ioctls.QUERYCAP,
    {"device_caps": lambda caps: caps | Cap.DEVICE_CAPS},
    breaks="querycap.device-caps",
)
alters(
    "querycap.video_goes_one_way",
    "converter_claims_capture",
    ioctls.QUERYCAP,
    {"device_caps": lambda caps: caps | Cap.VIDEO_CAPTURE},
    on="vim2m",
)
alters(
    "querycap.capabilities_match_the_ioctls",
    "tuner_forgotten",
    ioctls.QUERYCAP,
    {"device_caps": lambda caps: caps & ~int(Cap.TUNER)},
)
alters(
    "querycap.capabilities_match_the_ioctls",
    "modulator_of_a_sibling",
    ioctls.QUERYCAP,
    {"device_caps": lambda caps: caps | Cap.MODULATOR},
)


@mutant("priority.priority_follows_its_handle", ioctls.G_PRIORITY, breaks="priority.reported")
def priority_outlasts_its_handle(call):
    call.real()
    call.argument.value = call.memo["most"] = max(call.argument.value, call.memo.get("most", 0))


@mutant("priority.priority_follows_its_handle", ioctls.S_PRIORITY, breaks="priority.einval")
def priority_kept_in_a_byte(call):
    call.argument.value &= 0xFF
    call.argument.value = min(call.argument.value, Priority.RECORD + 1)


answers(
    "priority.higher_priority_blocks_changes",
    "input_is_not_guarded",
    ioctls.S_INPUT,
    breaks="priority.blocks-changes",
    instead_of=EBUSY,
    gives=0,
)
answers(
    "priority.higher_priority_blocks_changes",
    "modulator_is_not_guarded",
    ioctls.S_MODULATOR,
    breaks="priority.blocks-changes",
    instead_of=EBUSY,
    gives=0,
    on="vivid-radio-transmitter",
)
answers(
    "ioctl.unknown_request_is_refused",
    "default_case_gives_einval",
    UNKNOWN[1],
    instead_of=ENOTTY,
    gives=EINVAL,
)
answers(
    "ioctl.bad_pointer_is_refused", "copy_is_unchecked", ioctls.QUERYCAP, instead_of=EFAULT, gives=0
)
answers(
    "log-status.status_is_logged", "subdev_error", ioctls.LOG_STATUS, instead_of=0, gives=EINVAL
)
alters(
    "priority.priority_follows_its_handle", "starts_unset", ioctls.G_PRIORITY, {"value": 0},
    breaks="priority.default",
)  # fmt: skip
answers(
    "priority.higher_priority_blocks_changes", "two_recorders", ioctls.S_PRIORITY, instead_of=EBUSY,
    gives=0, breaks="priority.one-recorder",
)  # fmt: skip
alters(
    "querycap.capabilities_are_consistent", "no_method", ioctls.QUERYCAP,
    {"device_caps": lambda caps: caps & ~int(Cap.READWRITE | Cap.STREAMING)},
    breaks="querycap.combinations",
)  # fmt: skip
