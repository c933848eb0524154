"""Brings about what an application cannot, in the way that the profile describes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace

from v4l2probe.check import commands
from v4l2probe.check.device import Device
from v4l2probe.check.feeder import Producer
from v4l2probe.check.pipeline import with_node
from v4l2probe.check.setup import control_named
from v4l2probe.check.verdicts import Untested
from v4l2probe.device.controls import Control, Value, get_control, set_control
from v4l2probe.device.node import Node
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import LEVERS, Action
from v4l2probe.uapi.trace import Refused

_OF_THE_FEEDER = ("starve", "moving-rows")


class Levers:
    """Named as in `profile.model.LEVERS`. Whatever is still pulled is released after the check."""

    def __init__(self, device: Device, node: Callable[[], Node], producer: Producer | None) -> None:
        self._device, self._node, self._producer = device, node, producer
        self._pulled: dict[str, ExitStack] = {}

    def has(self, name: str) -> bool:
        own = self._producer is not None and name in _OF_THE_FEEDER
        return own or name in self._device.entry.levers

    def require(self, name: str) -> None:
        if not self.has(name):
            raise Untested(f"needs the profile's lever `{name}`, which {LEVERS[name]}")

    def pull(self, name: str, n: int | None = None) -> None:
        """`n` is for a lever that takes a number: it is a control's value, and a command's {n}."""
        self.require(name)
        undo = self._pulled.setdefault(name, ExitStack())
        if self._producer and name == "starve" and name not in self._device.entry.levers:
            self._producer.pause(True)
            undo.callback(self._producer.pause, False)
        for action in self._device.entry.levers.get(name, ()):
            if n is not None:
                command = tuple(word.replace("{n}", str(n)) for word in action.command)
                action = replace(action, value=n, command=command)
            try:
                self._act(action, undo)
            except Refused as error:
                raise SetupError(f"The lever `{name}` was refused: {error.strerror}.") from None

    def _act(self, action: Action, undo: ExitStack) -> None:
        if action.control is None:
            if action.release:
                undo.callback(commands.run, action.release, self._device.path)
            commands.run(action.command, self._device.path)
            return
        if action.entity:
            path = with_node(self._device.info.graph, action.entity).path
            subdev = undo.enter_context(Node(path))
            control = subdev.query_control(action.control)
        else:
            control = control_named(self._device.info, action.control)
        node: Callable[[], Node] = (lambda: subdev) if action.entity else self._node
        if control.is_setting:
            undo.callback(self._put_back, node, control, get_control(node(), control))
        set_control(node(), control, action.value)

    def _put_back(self, node: Callable[[], Node], control: Control, value: Value) -> None:
        # The device may be gone. If it is not, the final restoring tries again and reports.
        with suppress(Refused):
            set_control(node(), control, value)

    def release(self, name: str) -> None:
        self._pulled.pop(name).close()

    def close(self) -> None:
        with ExitStack() as each:
            for name in list(self._pulled):
                each.callback(self.release, name)
