"""Controls that change the layout of the data, and those that a stream holds on to."""

from errno import EBUSY
from typing import Any

from v4l2probe import (
    QUEUES, Answer, Bench, Control, Device, Node, Stream, checks, expect, expect_errno, ioctls,
    separately, skip_unless,
)  # fmt: skip
from v4l2probe.constants import Cid, CtrlFlag, CtrlType
from v4l2probe.raw import is_video, picture

from ..ioctl_rules import differences
from ..media.pads import ACTIVE, pads_of
from .choice import is_harmless, is_number, is_steady, writable, writing
from .values import another, expect_value, extremes, named

_GRABBED, _LAYOUT = int(CtrlFlag.GRABBED), int(CtrlFlag.MODIFY_LAYOUT)
_ORIENTATION = (Cid.HFLIP, Cid.VFLIP, Cid.ROTATE)
_TYPES = (CtrlType.INTEGER, CtrlType.BOOLEAN, CtrlType.MENU, CtrlType.INTEGER_MENU)


def _has_choice(control: Control) -> bool:
    plain = is_number(control) and control.type in _TYPES
    return plain and control.is_setting and control.minimum < control.maximum


def _changes_orientation(control: Control) -> bool:
    return control.id in _ORIENTATION and _has_choice(control)


def _layout_controls(device: Device) -> list[Control]:
    flagged = (control for control in device.info.controls if control.flags & _LAYOUT)
    return [c for c in flagged if _has_choice(c) and is_harmless(device, c)]


def _change(node: Node, control: Control) -> Answer:
    if control.is_menu:
        first, last = extremes(node, control)
        value = last if node.get_control(control) == first else first
    else:
        value = another(node, control)
    return node.attempt(ioctls.S_CTRL, id=control.id, value=value)


def _formats(bench: Bench) -> list[Any]:
    """Those of the node's video queues, or of a sub-device's pads."""
    node = bench.node
    if bench.info.role != "subdev":
        return [picture(node.get_format(q.type)) for q in bench.info.queues if is_video(q.type)]
    asked = (
        node.ask(ioctls.SUBDEV_G_FMT, pad=p.index, which=ACTIVE) for p in pads_of(bench.device)
    )
    return [answer.format for answer in asked if answer]


def _changes(before: list[Any], bench: Bench) -> str:
    return ", ".join(filter(None, map(differences, before, _formats(bench))))


ORIENTATION_CONTROLS = writing(
    _changes_orientation, "unflagged control that flips or rotates"
).where(
    lambda device, _: (
        device.info.role == "subdev" or any(is_video(q.type) for q in device.info.queues)
    ),
    "carries no pictures",
)
RESHAPING = QUEUES.video.where(
    lambda device, _: _layout_controls(device), "no control that modifies the layout"
)
# A check on either queue of a memory-to-memory node starts both, so one stands for the two.
CONTROLLED = QUEUES.video.where(lambda device, _: device.info.controls, "no controls").where(
    lambda device, v: not (device.info.is_m2m and v.queue and v.queue.is_output), "no capture queue"
)


@checks("buffer.layout-flagged", each=ORIENTATION_CONTROLS)
def test_unflagged_turn_keeps_the_format(bench: Bench, node: Node) -> None:
    """Catches a flip that changes the Bayer order, with no flag to say so."""
    skip_unless(_formats(bench), "no formats")

    for control in writable(bench, _changes_orientation):
        with separately(control.name):
            before = _formats(bench)
            expect_errno(_change(node, control), 0)
            changes = _changes(before, bench)
            expect(not changes, f"{named(control)} lacks MODIFY_LAYOUT, but leads to {changes}")


@checks("buffer.layout-streaming", each=RESHAPING, stream=Stream.ENDS)
def test_layout_is_held_while_streaming(bench: Bench, node: Node) -> None:
    """Catches a rotation under running DMA, and a refusal that the flags do not announce."""
    queue = bench.running_queue()
    queue.dequeue()

    for control in _layout_controls(bench.device):
        with separately(control.name):
            before, value = _formats(bench), node.get_control(control)
            answer = _change(node, control)
            # The flag says only that some values may change the layout, in some formats.
            expect_errno(answer, 0, EBUSY)
            changes = _changes(before, bench)
            expect(not changes, f"while streaming, {named(control)} leads to {changes}")
            if not answer.ok:
                expect_value(node, control, value, "a refused change")
                grabbed = node.query_control(control.id).flags & _GRABBED
                expect(grabbed, f"{named(control)} gives EBUSY while streaming, but is not GRABBED")


@checks("buffer.layout-released", each=CONTROLLED, stream=Stream.ENDS)
def test_grabbed_controls_are_released(bench: Bench, node: Node) -> None:
    """Catches a control that is grabbed at the start of a stream, and forgotten at its end."""
    free = [c for c in bench.info.controls if c.is_setting and not c.flags & _GRABBED]
    queue = bench.running_queue()
    queue.dequeue()
    held = [control for control in free if node.query_control(control.id).flags & _GRABBED]
    skip_unless(held, "a stream grabs no control")

    for each in bench.queues:
        each.close()

    for control in (node.query_control(each.id) for each in held):
        with separately(control.name):
            expect(not control.flags & _GRABBED, f"{named(control)} stays GRABBED after the stream")
            changeable = is_steady(control) or control in _layout_controls(bench.device)
            if changeable and _has_choice(control) and is_harmless(bench.device, control):
                expect_errno(_change(node, control), 0)
