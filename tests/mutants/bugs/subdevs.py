"""Intervals, client capabilities, read-only nodes and connectors, on sub-devices."""

from errno import EINVAL, ENOTTY, EPERM

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import SubdevWhich

SENSOR, RECEIVER = "testcam-subdev-sensor", "testcam-subdev-receiver"
TRANSMITTER = "testcam-subdev-transmitter"
GET, SET = ioctls.SUBDEV_G_FRAME_INTERVAL, ioctls.SUBDEV_S_FRAME_INTERVAL


@mutant("subdev.intervals", ioctls.SUBDEV_ENUM_FRAME_INTERVAL, on=SENSOR)
def height_ignored(call):
    call.argument.height = call.argument.width * 3 // 4


@mutant("subdev.interval", GET, on=SENSOR)
def pad_ignored(call):
    call.argument.pad = 0


answers(
    "subdev.listed_choice_is_reported", "only_listed", GET, instead_of=0, gives=ENOTTY, on=SENSOR
)


@mutant("subdev.interval_is_a_time", GET, on=SENSOR)
def never_initialised(call):
    call.real()
    call.argument.interval.numerator = call.argument.interval.denominator = 0


@mutant("subdev.interval_sticks", SET, on=SENSOR)
def size_follows_the_rate(call):
    if call.argument.interval.denominator >= 30:
        call.ioctl(ioctls.SUBDEV_S_FMT, which=SubdevWhich.ACTIVE)


@mutant("subdev.unsupported_interval", SET, on=SENSOR)
def zero_is_refused(call):
    return None if call.argument.interval.numerator else -EINVAL


@mutant("subdev.trial_interval_is_private", SET, on=SENSOR)
def which_ignored(call):
    call.ioctl(SET, which=SubdevWhich.ACTIVE, interval=call.argument.interval)


@mutant(
    "subdev.client_capabilities", ioctls.SUBDEV_S_CLIENT_CAP, breaks="subdev.client-caps", on=SENSOR
)
def capabilities_add_up(call):
    call.argument.capabilities |= call.ioctl(ioctls.SUBDEV_G_CLIENT_CAP).capabilities


alters(
    "subdev.client_capabilities",
    "which_is_kept",
    GET,
    {"which": SubdevWhich.TRY},
    breaks="subdev.client-unaware",
    on=SENSOR,
)
for name, setter, device in (
    ("interval", SET, "testcam-subdev-fixed-sensor"),
    ("timings", ioctls.SUBDEV_S_DV_TIMINGS, "testcam-subdev-fixed-receiver"),
):
    check = "subdev.read_only_node_refuses"
    answers(check, f"takes_{name}", setter, instead_of=EPERM, gives=0, on=device)


@mutant("dv-timings.other_pads", ioctls.ENUM_DV_TIMINGS, on=RECEIVER)
def lists_for_any_pad(call):
    call.argument.pad = 1


# The checks that sub-devices share with video nodes, once for each of their scopes.
answers(
    "std.refusal", "subdev_takes_anything", ioctls.S_STD, instead_of=EINVAL, gives=0, on=RECEIVER
)
narrow = {"bt.max_width": 1280}
alters("dv-timings.enumeration", "subdev_limits", ioctls.DV_TIMINGS_CAP, narrow, on=RECEIVER)


@mutant("dv-timings.output_selection", ioctls.S_DV_TIMINGS, on=TRANSMITTER)
def subdev_keeps_its_timings(call):
    return 0


@mutant("edid.write", ioctls.S_EDID, on=RECEIVER)
def subdev_keeps_its_edid(call):
    call.argument.reserved[:] = [0] * 5
    return 0
