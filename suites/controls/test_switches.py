"""Controls that set the format without a flag to say so."""

from contextlib import suppress

from v4l2probe import Bench, Control, Device, Node, Queue, Refused, checks, expect, ioctls
from v4l2probe.constants import CtrlType
from v4l2probe.raw import find_control, plane_sizes

from ..formats.configurations import connectors
from ..handles.sharing import PLAIN
from .choice import is_adjustable, is_harmless, is_steady
from .values import named


def switches(device: Device) -> list[Control]:
    """With no hardware, also those of the driver's own class, unless a lever needs them."""
    levers = [a.control for each in device.entry.levers.values() for a in each if a.control]
    return [
        control
        for control in device.info.controls
        if control.type == CtrlType.BOOLEAN
        and is_steady(control)
        and is_adjustable(control)
        and (device.entry.virtual or is_harmless(device, control))
        and not any(find_control([control], key) for key in levers)
    ]


SWITCHED = PLAIN.video.where(lambda d, _: switches(d), "no switch that can safely be written")


def expect_no_growth(queue: Queue, control: Control, value: int, connector: str) -> None:
    node, room = queue.node, [plane.length for plane in queue.buffers[0].planes]
    if not node.attempt(ioctls.S_CTRL, id=control.id, value=not value).ok:
        return
    try:
        needed = plane_sizes(node.get_format(queue.type))
    finally:
        node.attempt(ioctls.S_CTRL, id=control.id, value=value)
    if any(size > length for size, length in zip(needed, room, strict=False)):
        seen = f"on {connector}, switching {named(control)} makes the format need {sum(needed)}"
        expect(False, f"{seen} bytes, while a buffer of {sum(room)} is queued")


@checks("buffer.format-allocated", each=SWITCHED)
def test_no_switch_outgrows_the_buffers(bench: Bench, node: Node, bare_queue: Queue) -> None:
    """Catches a control that resets the format, and does not look for buffers first."""
    controls = switches(bench.device)

    for connector in connectors(bench):
        values = node.read_controls(controls)
        with suppress(Refused):
            node.set_format(1, 1, buffer_type=bare_queue.type)
        with bare_queue:
            bare_queue.allocate(1)
            bare_queue.enqueue_all()
            for control in (each for each in controls if each.id in values):
                # After a failure, the format is too large for any other to be judged.
                expect_no_growth(bare_queue, control, bool(values[control.id]), connector)
