"""The media controller and sub-devices."""

from errno import EBUSY, EINVAL, ENOSPC

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.device.graph import TOPOLOGY_ARRAYS
from v4l2probe.uapi import ioctls, structs
from v4l2probe.uapi.constants import LinkFlag, PadFlag, SubdevWhich
from v4l2probe.uapi.graph import InterfaceType

MEDIA, SCALER = "vimc-media", "vimc-subdev-scaler"
TOPOLOGY, SETUP = ioctls.MEDIA_IOC_G_TOPOLOGY, ioctls.MEDIA_IOC_SETUP_LINK


def alters_last(check, name, part, **members):
    """A graph whose last entity, interface, pad or link has these members."""

    def change(topology):
        if address := getattr(topology, f"ptr_{part}"):
            array = (TOPOLOGY_ARRAYS[part] * getattr(topology, f"num_{part}")).from_address(address)
            for member, value in members.items():
                setattr(array[-1], member, value)

    alters(check, name, TOPOLOGY, change, on=MEDIA)


alters("media.device_info", "no_bus", ioctls.MEDIA_IOC_DEVICE_INFO, {"bus_info": b""}, on=MEDIA)
alters_last("media.topology_is_filled_in", "stale_reserved", "pads", reserved=(0, 0, 0, 1))
answers("media.topology_too_small", "cut_short", TOPOLOGY, instead_of=ENOSPC, gives=0, on=MEDIA)
alters_last("media.entities", "function_not_set", "entities", function=0)
alters_last("media.pads", "both_ways", "pads", flags=PadFlag.SINK | PadFlag.SOURCE)
fixed = LinkFlag.INTERFACE_LINK | LinkFlag.IMMUTABLE
alters_last("media.links", "immutable_but_disabled", "links", flags=fixed)
alters_last("media.interfaces", "wrong_type", "interfaces", intf_type=InterfaceType.V4L_VBI)
inbound = {"links": lambda count: count or 1}
alters("media.entity_enumeration", "inbound", ioctls.MEDIA_IOC_ENUM_ENTITIES, inbound, on=MEDIA)


@mutant("media.link_enumeration", ioctls.MEDIA_IOC_ENUM_LINKS, on=MEDIA)
def link_flags_lose_immutable(call):
    if call.real() == 0 and call.argument.links:
        first = structs.media_link_desc.from_address(call.argument.links)
        if first.flags != 0xFFFFFFFF:
            first.flags &= ~int(LinkFlag.IMMUTABLE)


@mutant("media.link_switches", SETUP, on=MEDIA)
def disabling_is_ignored(call):
    call.argument.flags |= LinkFlag.ENABLED


answers("media.immutable_link", "pretends", SETUP, instead_of=EINVAL, gives=0, on=MEDIA)
answers(
    "media.link_is_held_while_streaming", "pipeline_not_marked", SETUP,
    instead_of=EBUSY, gives=0, on="vimc-scaled",
)  # fmt: skip


@mutant("media.absent_link", SETUP, on=MEDIA)
def sink_pad_ignored(call):
    call.argument.sink.index = 0


alters("subdev.capabilities", "own_version", ioctls.SUBDEV_QUERYCAP, {"version": 1}, on=SCALER)
alters("subdev.bus_codes", "repeated", ioctls.SUBDEV_ENUM_MBUS_CODE, {"code": 0x100A}, on=SCALER)
alters("subdev.format", "field_not_filled", ioctls.SUBDEV_G_FMT, {"format.field": 0xFF}, on=SCALER)


@mutant("subdev.bad_pad_or_which", ioctls.SUBDEV_G_FMT, on=SCALER)
def anything_but_try_is_active(call):
    call.argument.which = min(call.argument.which, SubdevWhich.ACTIVE)


@mutant("subdev.frame_sizes", ioctls.SUBDEV_ENUM_FRAME_SIZE, on=SCALER)
def code_ignored(call):
    asked, call.argument.code = call.argument.code, 0x100A
    call.real()
    call.argument.code = asked


@mutant("subdev.format_sticks", ioctls.SUBDEV_S_FMT, on=SCALER)
def adjustment_is_not_returned(call):
    asked = call.argument.format.width
    call.real()
    call.argument.format.width = asked


@mutant("subdev.unsupported_format", ioctls.SUBDEV_S_FMT, on=SCALER, variant="huge")
def refuses_an_unknown_code(call):
    return -EINVAL if call.argument.format.code == 0xFFFFFFFF else None


for check, setter in (
    ("subdev.trial_is_private", ioctls.SUBDEV_S_FMT),
    ("subdev.trial_selection_is_private", ioctls.SUBDEV_S_SELECTION),
):

    @mutant(check, setter, on=SCALER)
    def trial_is_applied_too(call):
        active = type(call.argument).from_buffer_copy(call.argument)
        active.which = SubdevWhich.ACTIVE
        call.ioctl(call.request, active)


@mutant("subdev.selection", ioctls.SUBDEV_G_SELECTION, on=SCALER)
def unknown_target_is_the_crop(call):
    if call.argument.target == 0xFF:
        call.argument.target = 0


@mutant("subdev.selection_is_adjusted", ioctls.SUBDEV_S_SELECTION, on=SCALER)
def clamping_is_not_returned(call):
    asked = call.argument.r.width
    call.real()
    call.argument.r.width = asked


@mutant("subdev.crop_is_the_selection", ioctls.SUBDEV_S_CROP, on=SCALER)
def old_call_does_nothing(call):
    return 0
