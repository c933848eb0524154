"""G_CTRL and S_CTRL."""

from __future__ import annotations

from errno import EACCES, EINVAL, ERANGE

from v4l2probe.check import Bench, checks, expect, expect_errno, separately, untested_unless
from v4l2probe.device.controls import Batch, Control, get_control, list_controls, set_control
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import CtrlType

from .choice import (
    CONTROLS,
    ONE_DIAL,
    having,
    is_dial,
    is_harmless,
    is_range,
    is_user,
    writable,
    writing,
)
from .values import (
    expect_valid,
    expect_value,
    extremes,
    highest,
    menu_indices,
    menu_items,
    named,
    outside,
    send,
    turn,
    unknown_control,
)


def is_readable_user(control: Control) -> bool:
    return is_user(control) and control.is_readable


def is_user_range(control: Control) -> bool:
    return is_user(control) and is_range(control)


def is_user_menu(control: Control) -> bool:
    return is_user(control) and control.is_menu


def is_unreadable(control: Control) -> bool:
    hidden = control.is_write_only or control.type == CtrlType.BUTTON
    return hidden and control.type != CtrlType.CTRL_CLASS and not control.is_disabled


def is_fixed(control: Control) -> bool:
    return control.is_read_only and control.is_readable and not control.has_payload


@checks("control.get", each=having(is_readable_user, "readable user control"))
def test_values_are_in_range(node: Node) -> None:
    """Catches a value that the control's own description rules out."""
    controls = [c for c in list_controls(node) if is_readable_user(c) and not c.is_inactive]
    untested_unless(controls, "every user control is inactive")
    for control in controls:
        with separately(control.name):
            got = node.call(ioctls.G_CTRL, id=control.id)
            expect(got.id == control.id, f"asked for {named(control)}, G_CTRL gives {got.id:#x}")
            expect_valid(control, got.value)


@checks("control.set", each=writing(is_user, "user control"))
def test_both_ends_can_be_set(bench: Bench, node: Node) -> None:
    """Catches a range that is off by one, and a value that is accepted but not kept."""
    for control in writable(bench, is_user):
        with separately(control.name):
            for value in (*extremes(node, control), get_control(node, control)):
                # S_CTRL need not say what it made of the value, but it may.
                taken = node.call(ioctls.S_CTRL, id=control.id, value=value).value
                now = get_control(node, control)
                expect(now in (value, taken), f"set to {value!r}, {named(control)} is {now!r}")


@checks("control.out-of-range", each=writing(is_user_range, "bounded user control"))
def test_value_out_of_range_is_clamped_or_refused(bench: Bench, node: Node) -> None:
    """Catches a value that is stored as it is, or that wraps round to the other end."""
    for control in writable(bench, is_user_range):
        with separately(control.name):
            before = get_control(node, control)
            for value in outside(control):
                answer = node.attempt(ioctls.S_CTRL, id=control.id, value=value)
                expect_errno(answer, 0, ERANGE)
                ends = (
                    (control.maximum, highest(control)) if value > control.maximum else (value + 1,)
                )
                now = get_control(node, control)
                expect(
                    now in ends if answer.ok else now == before,
                    f"set to {value}, {named(control)} with the range {control.minimum} to "
                    f"{control.maximum} becomes {now!r}",
                )
                set_control(node, control, before)


@checks("control.menu-items", each=writing(is_user_menu, "menu user control"))
def test_only_menu_items_can_be_set(bench: Bench, node: Node) -> None:
    """Catches S_CTRL and QUERYMENU that disagree on which items there are."""
    for control in writable(bench, is_user_menu):
        with separately(control.name):
            before, items = get_control(node, control), menu_items(node, control)
            for index in menu_indices(control):
                answer = node.attempt(ioctls.S_CTRL, id=control.id, value=index)
                expect_errno(answer, 0 if index in items else EINVAL)
            for index in outside(control):
                expect_errno(
                    node.attempt(ioctls.S_CTRL, id=control.id, value=index), 0, ERANGE, EINVAL
                )
                expect_valid(control, get_control(node, control))
            set_control(node, control, before)


@checks("control.einval", each=CONTROLS)
def test_unknown_id_is_refused(bench: Bench, node: Node) -> None:
    """Catches a driver whose switch has no default case."""
    for number in (0, unknown_control(bench.info.controls).id):
        expect_errno(node.attempt(ioctls.G_CTRL, id=number), EINVAL)
        expect_errno(node.attempt(ioctls.S_CTRL, id=number), EINVAL)


@checks("control.write-only", each=having(is_unreadable, "write-only control"))
def test_write_only_control_cannot_be_read(bench: Bench, node: Node) -> None:
    """Catches a button that reads as 0."""
    extended = node.has(ioctls.G_EXT_CTRLS)
    for control in filter(is_unreadable, bench.info.controls):
        with separately(control.name):
            if is_user(control) or not extended:
                expect_errno(node.attempt(ioctls.G_CTRL, id=control.id), EACCES)
            if extended:
                expect_errno(send(node, ioctls.G_EXT_CTRLS, Batch([control])), EACCES)


@checks("control.read-only", each=having(is_fixed, "read-only control"))
def test_read_only_control_cannot_be_set(bench: Bench, node: Node) -> None:
    """Catches a write that is silently ignored. The value that it sends is the present one."""
    controls = [c for c in bench.info.controls if is_fixed(c) and is_harmless(bench.device, c)]
    untested_unless(controls, "no read-only control is safe to write on real hardware")
    extended = node.has(ioctls.G_EXT_CTRLS)
    for control in controls:
        with separately(control.name):
            value = get_control(node, control)
            if is_user(control) or not extended:
                expect_errno(node.attempt(ioctls.S_CTRL, id=control.id, value=value), EACCES)
            if extended:
                expect_errno(send(node, ioctls.TRY_EXT_CTRLS, Batch([control], [value])), EACCES)
                expect_errno(send(node, ioctls.S_EXT_CTRLS, Batch([control], [value])), EACCES)


@checks("control.global", each=ONE_DIAL.not_m2m)
def test_value_outlasts_the_handle(bench: Bench, node: Node) -> None:
    """Catches a driver that resets its controls in open() or close()."""
    (control,) = writable(bench, is_dial, 1)
    value = turn(node, control)
    if value == control.default:
        value = next(n for n in extremes(node, control) if n != control.default)
        set_control(node, control, value)
        value = get_control(node, control)

    node.close()

    expect_value(bench.node, control, value, "closing and opening the node")
