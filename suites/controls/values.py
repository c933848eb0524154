"""The values that a control can have, and the calls that carry them."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable
from itertools import count

from v4l2probe import Answer, Bench, Control, Ioctl, Node, expect, ioctls, skip_unless
from v4l2probe.constants import CtrlType
from v4l2probe.raw import Batch

Value = int | bytes
_LONGEST_MENU = 256


def named(control: Control) -> str:
    return f"{control.name!r} ({control.id:#x})"


def unknown_control(controls: Iterable[Control]) -> Control:
    """A user control that is not there, and that no kernel defines."""
    taken = {control.id for control in controls}
    free = next(number for number in count(0x980FF0) if number not in taken)
    return Control(free, "unknown", CtrlType.INTEGER, 0, 1, 1, 0, 0)


def highest(control: Control) -> int:
    """The maximum, or the last step below it."""
    return control.maximum - (control.maximum - control.minimum) % max(control.step, 1)


def menu_indices(control: Control) -> range:
    return range(control.minimum, control.maximum + 1)[:_LONGEST_MENU]


def menu_items(node: Node, control: Control) -> list[int]:
    indices = menu_indices(control)
    return [n for n in indices if node.attempt(ioctls.QUERYMENU, id=control.id, index=n).ok]


def as_carried(control: Control, value: int) -> int:
    """A bitmask's limits are unsigned, but its value travels in a signed member."""
    return ctypes.c_int32(value).value if control.type == CtrlType.BITMASK else value


def extremes(node: Node, control: Control) -> list[int]:
    """The lowest and the highest value that it has to take."""
    if control.is_menu:
        items = menu_items(node, control)
        return items[:1] + items[-1:]
    return [control.minimum, as_carried(control, highest(control))]


def outside(control: Control) -> list[int]:
    """The values next to its range, as far as its type can carry them."""
    limit = 1 << (63 if control.type == CtrlType.INTEGER64 else 31)
    return [n for n in (control.minimum - 1, control.maximum + 1) if -limit <= n < limit]


def another(node: Node, control: Control) -> int:
    """A valid value one step from the present one."""
    now = node.get_control(control)
    assert isinstance(now, int)
    now = min(max(now, control.minimum), control.maximum)
    now -= (now - control.minimum) % control.step
    return now + control.step if now + control.step <= control.maximum else now - control.step


def change_value(node: Node, control: Control) -> Value:
    """Changes a control, and returns what it then is."""
    node.set_control(control, another(node, control))
    return node.get_control(control)


def expect_valid(control: Control, value: Value) -> None:
    assert isinstance(value, int)
    if control.type == CtrlType.BITMASK:
        stray = value & 0xFFFFFFFF & ~control.maximum
        expect(not stray, f"{named(control)} has the bits {stray:#x}, which its maximum lacks")
    else:
        expect(
            control.minimum <= value <= control.maximum,
            f"{named(control)} is {value}, outside {control.minimum} to {control.maximum}",
        )


def expect_value(node: Node, control: Control, wanted: Value, after: str) -> None:
    now = node.get_control(control)
    expect(now == wanted, f"after {after}, {named(control)} is {now!r}; expected {wanted!r}")


def send(node: Node, request: Ioctl, batch: Batch) -> Answer:
    return node.attempt(request, batch.argument)


def extended(bench: Bench) -> Node:
    """The check's handle, if the driver has the extended control ioctls."""
    skip_unless(bench.node.has(ioctls.G_EXT_CTRLS), "no extended controls")
    return bench.node
