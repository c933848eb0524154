"""Strings, arrays and compound controls."""

from __future__ import annotations

import sys
from errno import EINVAL, ENOSPC, ERANGE

from v4l2probe.check import (
    Bench,
    Divergent,
    checks,
    expect,
    expect_errno,
    refused,
    separately,
    untested_unless,
)
from v4l2probe.device.controls import Batch, Control, get_control, set_control
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import CtrlFlag, CtrlType

from .choice import ONE_DIAL, having, is_dial, writable, writing
from .values import another, extended, highest, named, send

WIDTHS: dict[int, int] = {
    CtrlType.U8: 1, CtrlType.U16: 2, CtrlType.U32: 4, CtrlType.INTEGER: 4, CtrlType.INTEGER64: 8,
}  # fmt: skip


def is_readable_payload(control: Control) -> bool:
    return control.has_payload and control.is_readable


def is_string(control: Control) -> bool:
    return control.type == CtrlType.STRING and not control.dimensions


def is_array(control: Control) -> bool:
    return bool(control.dimensions) and control.type in WIDTHS


def is_dynamic(control: Control) -> bool:
    return is_array(control) and bool(control.flags & CtrlFlag.DYNAMIC_ARRAY)


def is_fixed_array(control: Control) -> bool:
    return is_array(control) and not is_dynamic(control)


def element(control: Control, value: int) -> bytes:
    return value.to_bytes(WIDTHS[control.type], sys.byteorder, signed=value < 0)


def letters(length: int) -> bytes:
    return b"a" * length + b"\0"


def payload(node: Node, control: Control) -> bytes:
    value = get_control(node, control)
    assert isinstance(value, bytes)
    return value


@checks("ext-ctrls.enospc", each=having(is_readable_payload, "string, array or compound control"))
def test_too_little_room_gives_the_size(bench: Bench) -> None:
    """Catches a payload that is cut short, and a size that is still too small."""
    node = extended(bench)
    for control in filter(is_readable_payload, bench.info.controls):
        with separately(control.name):
            batch = Batch([control], [b""])
            expect_errno(send(node, ioctls.G_EXT_CTRLS, batch), ENOSPC)

            size = batch.entries[0].size
            expect(0 < size < 1 << 28, f"{named(control)} asks for {size} bytes")
            expect_errno(send(node, ioctls.G_EXT_CTRLS, Batch([control], [bytes(size)])), 0)


@checks("ext-ctrls.strings", each=writing(is_string, "string control"))
def test_string_lengths_are_enforced(bench: Bench) -> None:
    """Catches a limit that counts the terminating NUL, and a long string that is stored whole."""
    node = extended(bench)
    for control in writable(bench, is_string):
        with separately(control.name):
            for length in (control.minimum, highest(control)):
                set_control(node, control, letters(length))
                now = payload(node, control)
                expect(now.startswith(letters(length)), f"{named(control)} keeps {now[:40]!r}")
            for length in (n for n in (control.minimum - 1, control.maximum + 1) if n >= 0):
                answer = send(node, ioctls.S_EXT_CTRLS, Batch([control], [letters(length)]))
                expect_errno(answer, 0, ERANGE)
                kept = payload(node, control).find(b"\0")
                fits = control.minimum <= kept <= control.maximum
                expect(fits, f"{named(control)} keeps a string of {length} characters")


@checks("ext-ctrls.arrays", each=writing(is_fixed_array, "array control"))
def test_arrays_are_set_whole(bench: Bench) -> None:
    """Catches a copy that misses the last element, and a partial array that is accepted."""
    node = extended(bench)
    for control in writable(bench, is_fixed_array):
        with separately(control.name):
            low, high = element(control, control.minimum), element(control, highest(control))
            data = low * (control.size // len(low) - 1) + high

            set_control(node, control, data)
            expect(payload(node, control) == data, f"{named(control)} does not keep every element")
            with refused():
                set_control(node, control, data[: -len(high)])


@checks("ext-ctrls.dynamic-arrays", each=writing(is_dynamic, "dynamic array control"))
def test_dynamic_array_takes_the_size_given(bench: Bench) -> None:
    """Catches `elems` that stays as it was, and an array that grows past its dimension."""
    node = extended(bench)
    for control in writable(bench, is_dynamic):
        with separately(control.name):
            one, most = element(control, control.minimum), control.dimensions[0]
            for length in (most, 1):
                set_control(node, control, one * length)
                elems = node.call(ioctls.QUERY_EXT_CTRL, id=control.id).elems
                expect(
                    elems == length, f"set to {length} elements, {named(control)} reports {elems}"
                )
                expect(
                    payload(node, control) == one * length, f"{named(control)} keeps other elements"
                )
            with refused():
                set_control(node, control, one * (most + 1))


@checks("ext-ctrls.atomic-payloads", each=writing(is_string, "string control", within=ONE_DIAL))
def test_bad_payload_spoils_the_whole_call(bench: Bench) -> None:
    """Catches a call that sets one control, refuses the next, and claims to have touched none."""
    node = extended(bench)
    (dial,), (string,) = writable(bench, is_dial, 1), writable(bench, is_string, 1)
    before = get_control(node, dial)
    batch = Batch([dial, string], [another(node, dial), letters(string.maximum + 1)])

    answer = send(node, ioctls.S_EXT_CTRLS, batch)

    expect_errno(answer, 0, ERANGE, EINVAL)
    untested_unless(not answer.ok, "the driver shortens a long string instead of refusing it")
    if get_control(node, dial) != before:
        seen = f"S_EXT_CTRLS refuses {named(string)}, but has set {named(dial)}"
        expect(batch.argument.error_idx == 1, f"{seen}, with error_idx {batch.argument.error_idx}")
        raise Divergent(seen)
