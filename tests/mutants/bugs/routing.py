"""Bugs in routing tables, and in the validation of the last link."""

from errno import EINVAL, ENOSPC, ENXIO, EPIPE

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import ioctls, structs
from v4l2probe.uapi.constants import SubdevWhich

GET, SET, ON = ioctls.SUBDEV_G_ROUTING, ioctls.SUBDEV_S_ROUTING, "crossbar"


def swap_ends(routing):
    route = structs.v4l2_subdev_route.from_address(routing.routes)
    route.sink_pad, route.source_pad = route.source_pad, route.sink_pad


alters("routing.routes_join_sinks_to_sources", "swaps_the_ends", GET, swap_ends, on=ON)


@mutant("routing.short_array_is_no_error", GET, on=ON)
def wants_room_for_all(call):
    call.real()
    return -ENOSPC if call.argument.num_routes > call.argument.len_routes else None


@mutant("routing.returned_table_holds", SET, on=ON, variant="try")
def sets_the_active_table_too(call):
    active = type(call.argument).from_buffer_copy(call.argument)
    active.which = SubdevWhich.ACTIVE
    call.ioctl(SET, active)


alters(
    "routing.routed_streams_have_formats",
    "leaves_zeros",
    ioctls.SUBDEV_G_FMT,
    {"format.code": 0},
    on=ON,
)
answers("routing.wrong_pads_are_refused", "gives_enxio", SET, instead_of=EINVAL, gives=ENXIO, on=ON)
answers(
    "streamon.mismatched_node_gives_no_other_error",
    "calls_it_invalid",
    ioctls.STREAMON,
    instead_of=EPIPE,
    gives=EINVAL,
    on="vimc-raw",
)
