"""Controls that one call offers and another hides, so that their checks would be skipped."""

from itertools import product

from v4l2probe import EVERY_NODE, Bench, Node, checks, expect, ioctls, skip_unless, syscalls
from v4l2probe.constants import CtrlClass, CtrlFlag, CtrlType

from .choice import CONTROLS
from .test_query import PREDEFINED
from .values import named

UNLISTED = EVERY_NODE.where(lambda device, _: device.info.role != "media", "a media node").where(
    lambda device, _: not device.info.controls, "it lists controls"
)


@checks("queryctrl.listed", each=UNLISTED)
def test_empty_list_hides_no_control(node: Node) -> None:
    """Catches a driver that answers for its controls by id, and refuses NEXT_CTRL."""
    numbers = *PREDEFINED, *(kind + 1 for kind in CtrlClass)

    for request, number in product(filter(node.has, (ioctls.QUERYCTRL, ioctls.G_CTRL)), numbers):
        answer = node.attempt(request, id=number)
        if answer.ok and not getattr(answer.argument, "flags", 0) & CtrlFlag.DISABLED:
            expect(False, f"NEXT_CTRL finds no control, but {syscalls.describe(answer)}")


@checks("ext-ctrls.offered", each=CONTROLS)
def test_extended_calls_come_together(bench: Bench, node: Node) -> None:
    """Catches a driver that lacks G_EXT_CTRLS, though a control or another call needs it."""
    requests = ioctls.G_EXT_CTRLS, ioctls.TRY_EXT_CTRLS, ioctls.S_EXT_CTRLS
    wide = (c for c in bench.info.controls if c.has_payload or c.type == CtrlType.INTEGER64)

    # With a count of 0 they set nothing.
    present = [request.name for request in requests if node.has(request)]

    reason = next((f"{name} exists" for name in present), "")
    reason = reason or next((f"{named(control)} does not fit G_CTRL" for control in wide), "")
    skip_unless(reason, "no extended controls")
    missing = [request.name for request in requests if request.name not in present]
    expect(not missing, f"{reason}, but there is no {' or '.join(missing)}")
