"""Tells the controls that our calls changed from those that moved by themselves.

A camera may track a face, and its owner may switch privacy on. So on hardware the controls are
read before and after each call that sets anything, and only what that call changed is put back.
The record is in shared memory, where a new sandbox finds it after a hang.
"""

from __future__ import annotations

import ctypes
import mmap
import os
import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from v4l2probe.device.controls import Control, Value, query_control, read_controls
from v4l2probe.device.handle import Handle, watchers
from v4l2probe.uapi import structs, trace
from v4l2probe.uapi.constants import CtrlType
from v4l2probe.uapi.trace import Answer, Refused

_ROOM = 16 << 20
_SWITCHES = (CtrlType.BOOLEAN, CtrlType.MENU)
_MECHANICAL = range(0x9A0904, 0x9A0913)
"""Pan, tilt, focus, zoom, privacy and iris. They may move during a call that is not about them."""

_memory, _owner = mmap.mmap(-1, _ROOM), os.getpid()


def share_with_children() -> None:
    """Call before forking a sandbox. Each worker has a record of its own."""
    global _memory, _owner
    if _owner != os.getpid():
        _memory, _owner = mmap.mmap(-1, _ROOM), os.getpid()


def _load() -> dict[str, dict[int, Value]]:
    return pickle.loads(_memory) if _memory[0] else {}


def _store(path: str, values: Mapping[int, Value]) -> None:
    data = pickle.dumps({**_load(), path: values})
    _memory[: len(data)] = data


def earlier_values(path: str) -> dict[int, Value] | None:
    """Of the controls that we changed, by id. None if the node is not watched."""
    return _load().get(path, {}) if path in watchers else None


def remember(path: str, values: Mapping[int, Value]) -> None:
    """These are to be put back, unless an earlier value is known."""
    _store(path, {**values, **_load().get(path, {})})


def forget(path: str, numbers: Iterable[int]) -> None:
    gone = set(numbers)
    _store(path, {n: value for n, value in _load().get(path, {}).items() if n not in gone})


def watch(nodes: Mapping[str, Sequence[Control]]) -> None:
    """From now on, records what calls on these nodes, and no others, do to these controls."""
    watchers.clear()
    watchers.update({path: partial(_record, controls) for path, controls in nodes.items()})


def _named(argument: Any) -> set[int]:
    if isinstance(argument, structs.v4l2_control):
        return {argument.id}
    if isinstance(argument, structs.v4l2_ext_controls):
        data, size = trace.snapshot(argument)[1], ctypes.sizeof(structs.v4l2_ext_control)
        starts = range(0, len(data), size)
        return {structs.v4l2_ext_control.from_buffer_copy(data, start).id for start in starts}
    return set()


def _taken_over(node: Handle, controls: Iterable[Control]) -> Iterator[int]:
    """Those that an automatic mode, which we switched on, will now move."""
    for control in controls:
        with suppress(Refused):
            if not control.is_inactive and query_control(node, control.id).is_inactive:
                yield control.id


def _record(
    controls: Sequence[Control], node: Handle, argument: Any, call: Callable[[], Answer]
) -> Answer:
    with trace.aside():
        before = read_controls(node, controls)
    earlier, named = _load().get(node.path, {}), _named(argument) & before.keys()
    # The call may never return.
    remember(node.path, {number: before[number] for number in named})
    answer = call()
    with trace.aside():
        after = read_controls(node, controls)
        moved = [c for c in controls if c.id in before and after.get(c.id) != before[c.id]]
        # A motor is still on its way when the call returns.
        ours = set(named) if answer.ok else {c.id for c in moved} & named
        ours |= {c.id for c in moved if not c.is_inactive and c.id not in _MECHANICAL}
        if any(c.id in named and c.type in _SWITCHES for c in moved):
            ours |= set(_taken_over(node, controls)) & before.keys()
    _store(node.path, {**{number: before[number] for number in ours}, **earlier})
    return answer
