"""Buffer types that a node does not have."""

from errno import EINVAL, ENOTTY
from typing import Any

from v4l2probe import NODES, Bench, BufType, Cap, Ioctl, checks, expect_errno, ioctls, skip_unless
from v4l2probe.raw import is_video

WITH_QUEUES = NODES.where(lambda device, _: device.info.queues, "no queue")


def implemented(bench: Bench, request: Ioctl, argument: Any) -> bool:
    return bench.node.attempt(request, type(argument).from_buffer_copy(argument)).errno != ENOTTY


def expect_others_refused(bench: Bench, *requests: Ioctl) -> None:
    own = [queue.type for queue in bench.info.queues]
    overlays = (BufType.VIDEO_OVERLAY, BufType.VIDEO_OUTPUT_OVERLAY)
    claimed = own + [kind for kind in overlays if bench.info.can(Cap[kind.name])]
    # The first is the getter. Handing its answer to the others changes nothing.
    current = bench.node.attempt(requests[0], type=own[0])
    present = [requests[0]] if current.errno != ENOTTY else []
    if current.ok:
        present += [r for r in requests[1:] if implemented(bench, r, current.argument)]
    skip_unless(present, f"no {requests[0].name.removeprefix('VIDIOC_')}")
    # The last becomes a supported type if a driver keeps only its low bits.
    for kind in sorted((*BufType, 0, 0xFFFFFFFF, 0x100 + own[0]), key=is_video):
        for request in present if kind not in claimed else ():
            expect_errno(bench.node.attempt(request, type=kind), EINVAL)


@checks("enum-fmt.einval-type", each=WITH_QUEUES)
def test_other_types_have_no_list(bench: Bench) -> None:
    """Catches a driver that lists its capture formats for any type."""
    expect_others_refused(bench, ioctls.ENUM_FMT)


@checks("format.einval-type", each=WITH_QUEUES)
def test_other_types_have_no_format(bench: Bench) -> None:
    """Catches a driver that looks only at the direction of the type."""
    expect_others_refused(bench, ioctls.G_FMT, ioctls.TRY_FMT, ioctls.S_FMT)


@checks("parm.einval-type", each=WITH_QUEUES)
def test_other_types_have_no_parameters(bench: Bench) -> None:
    """Catches a driver that never looks at the type."""
    expect_others_refused(bench, ioctls.G_PARM, ioctls.S_PARM)
