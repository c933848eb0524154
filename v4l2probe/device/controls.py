"""Finding, reading and setting controls."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from v4l2probe.device.handle import MOST_ITEMS, Handle, text
from v4l2probe.uapi import ioctls, structs
from v4l2probe.uapi.constants import Cid, CtrlFlag, CtrlType

Value = int | bytes
"""A number, or the payload of a string, array or compound control."""

_NEXT = int(CtrlFlag.NEXT_CTRL | CtrlFlag.NEXT_COMPOUND)
_PAYLOAD = int(CtrlFlag.HAS_PAYLOAD)
_DISABLED, _INACTIVE = int(CtrlFlag.DISABLED), int(CtrlFlag.INACTIVE)
_READ_ONLY, _WRITE_ONLY = int(CtrlFlag.READ_ONLY), int(CtrlFlag.WRITE_ONLY)
_VALUELESS = (CtrlType.BUTTON, CtrlType.CTRL_CLASS)
_MENUS = (CtrlType.MENU, CtrlType.INTEGER_MENU)
_TURNS = (Cid.HFLIP, Cid.VFLIP, Cid.ROTATE)
_FIRST_COMPOUND_TYPE = 0x100
_NO_SETTING = int(
    CtrlFlag.DISABLED | CtrlFlag.READ_ONLY | CtrlFlag.WRITE_ONLY | CtrlFlag.EXECUTE_ON_WRITE
)


@dataclass(frozen=True)
class Control:
    id: int
    name: str
    type: int
    minimum: int
    maximum: int
    step: int
    default: int
    flags: int
    size: int = 4
    """Of the largest payload, in bytes."""
    dimensions: tuple[int, ...] = ()

    @property
    def has_payload(self) -> bool:
        return bool(self.flags & _PAYLOAD)

    @property
    def control_class(self) -> int:
        return self.id & 0x0FFF0000

    @property
    def is_private(self) -> bool:
        """Whether its meaning is the driver's own."""
        return self.id & 0xFFFF >= 0x1000 or self.id >= 0x8000000

    @property
    def is_compound(self) -> bool:
        return self.type >= _FIRST_COMPOUND_TYPE or bool(self.dimensions)

    @property
    def is_menu(self) -> bool:
        return self.type in _MENUS

    @property
    def changes_layout(self) -> bool:
        """Older drivers do not flag their flips, which still decide a sensor's bus code."""
        return bool(self.flags & CtrlFlag.MODIFY_LAYOUT) or self.id in _TURNS

    @property
    def is_disabled(self) -> bool:
        return bool(self.flags & _DISABLED)

    @property
    def is_inactive(self) -> bool:
        return bool(self.flags & _INACTIVE)

    @property
    def is_read_only(self) -> bool:
        return bool(self.flags & _READ_ONLY)

    @property
    def is_write_only(self) -> bool:
        return bool(self.flags & _WRITE_ONLY)

    @property
    def is_readable(self) -> bool:
        return self.type not in _VALUELESS and not self.flags & (_DISABLED | _WRITE_ONLY)

    @property
    def is_setting(self) -> bool:
        """Whether it holds a value that can be read and put back."""
        return self.type not in _VALUELESS and not self.flags & _NO_SETTING


def control_from(query: Any) -> Control:
    """From the answer to QUERY_EXT_CTRL or QUERYCTRL."""
    size, dimensions = 4, ()
    if isinstance(query, structs.v4l2_query_ext_ctrl):
        dimensions = tuple(query.dims[: query.nr_of_dims])
        dynamic = query.flags & CtrlFlag.DYNAMIC_ARRAY.value
        size = query.elem_size * (query.dims[0] if dynamic else query.elems)
    limits = query.minimum, query.maximum, query.step, query.default_value
    return Control(query.id, text(query.name), query.type, *limits, query.flags, size, dimensions)


def list_controls(node: Handle) -> tuple[Control, ...]:
    for request, flags in ((ioctls.QUERY_EXT_CTRL, _NEXT), (ioctls.QUERYCTRL, CtrlFlag.NEXT_CTRL)):
        found: dict[int, Control] = {}
        last = 0
        while len(found) < MOST_ITEMS:
            query = node.ask(request, id=last | flags)
            if query is None or query.id in found:
                break
            found[query.id], last = control_from(query), query.id
        if found:
            return tuple(found.values())
    return ()


def query_control(node: Handle, number: int) -> Control:
    """How the control with this id is described now. Raises Refused."""
    query = node.ask(ioctls.QUERY_EXT_CTRL, id=number)
    return control_from(node.call(ioctls.QUERYCTRL, id=number) if query is None else query)


def find_control(controls: Iterable[Control], key: str | int) -> Control | None:
    """By id, or by name in any letter case."""
    name = key.casefold() if isinstance(key, str) else None
    return next((c for c in controls if c.id == key or c.name.casefold() == name), None)


class Batch:
    """The argument of G_, S_ and TRY_EXT_CTRLS, with the memory that it points to."""

    def __init__(
        self, controls: Sequence[Control], values: Sequence[Value] = (), which: int = 0
    ) -> None:
        self.controls = controls
        self.entries = (structs.v4l2_ext_control * len(controls))()
        self.argument = structs.v4l2_ext_controls(
            which=which, count=len(controls), controls=ctypes.addressof(self.entries)
        )
        self._payloads = {}
        for index, (entry, control) in enumerate(zip(self.entries, controls, strict=True)):
            entry.id = control.id
            value = values[index] if values else None
            if control.has_payload:
                data = value if isinstance(value, bytes) else bytes(control.size)
                payload = self._payloads[index] = ctypes.create_string_buffer(data, len(data))
                entry.ptr, entry.size = ctypes.addressof(payload), len(data)
            elif value is not None:
                setattr(entry, _member(control), value)

    def memory(self) -> list[bytes]:
        """All that a driver can write, which is quicker to compare than `values`."""
        return [bytes(self.entries), *map(bytes, self._payloads.values())]

    @property
    def values(self) -> list[Value]:
        return [
            self._payloads[index].raw[: entry.size]
            if control.has_payload
            else getattr(entry, _member(control))
            for index, (entry, control) in enumerate(zip(self.entries, self.controls, strict=True))
        ]


def _member(control: Control) -> str:
    return "value64" if control.type == CtrlType.INTEGER64 else "value"


def _is_plain(control: Control) -> bool:
    """Whether G_CTRL and S_CTRL, which even the oldest drivers have, can carry it."""
    return not control.has_payload and control.type != CtrlType.INTEGER64


def get_control(node: Handle, control: Control) -> Value:
    if _is_plain(control):
        return int(node.call(ioctls.G_CTRL, id=control.id).value)
    batch = Batch([control])
    node.call(ioctls.G_EXT_CTRLS, batch.argument)
    return batch.values[0]


def require_carried(control: Control, value: Value) -> None:
    """ctypes would cut a number short, and a batch would send zeros for one that is no payload."""
    if not isinstance(value, bytes if control.has_payload else int):
        raise TypeError(f"{control.name} takes {'bytes' if control.has_payload else 'an integer'}")
    bits = 32 if _is_plain(control) else 64
    most = 1 << bits - (control.type != CtrlType.BITMASK)
    if isinstance(value, int) and not -(1 << bits - 1) <= value < most:
        raise ValueError(f"{value} does not fit the {bits} bits of {control.name}")


def set_control(node: Handle, control: Control, value: Value) -> None:
    if _is_plain(control):
        node.call(ioctls.S_CTRL, id=control.id, value=value)
    else:
        batch = Batch([control], [value])
        node.call(ioctls.S_EXT_CTRLS, batch.argument)


def read_controls(node: Handle, controls: Sequence[Control]) -> Mapping[int, Value]:
    """The values of those that can be read, by id."""
    batch = Batch(controls)
    if controls and node.attempt(ioctls.G_EXT_CTRLS, batch.argument).ok:
        return {control.id: value for control, value in zip(controls, batch.values, strict=True)}
    values = {}
    for control in controls:
        try:
            values[control.id] = get_control(node, control)
        except OSError:
            continue
    return values
