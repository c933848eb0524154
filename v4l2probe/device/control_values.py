"""The values that a node's controls should have, and putting those back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

from v4l2probe.device.controls import Batch, Control, Value, read_controls, set_control
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.trace import Refused

_PASSES = 2
"""An automatic control locks its manual ones, so the right order is not known."""


class ControlValues:
    """Asked after every check, so the usual case, that nothing has changed, takes one call."""

    def __init__(self, controls: Sequence[Control], values: Mapping[int, Value]) -> None:
        self._controls = controls
        self._wanted = [values[control.id] for control in controls]
        self._renew()

    def _renew(self) -> None:
        self._batch = Batch(self._controls, self._wanted)
        self._unchanged = self._batch.memory()

    def _changed(self, node: Node) -> list[tuple[Control, Value]]:
        now: Sequence[Value | None]
        if node.attempt(ioctls.G_EXT_CTRLS, self._batch.argument).ok:
            if self._batch.memory() == self._unchanged:
                return []
            now = self._batch.values
        else:
            readable = read_controls(node, self._controls)
            now = [readable.get(control.id) for control in self._controls]
        if len(self._unchanged) > 1:
            # It has payloads, whose sizes the driver may have raised past our memory.
            self._renew()
        rows = zip(self._controls, self._wanted, now, strict=True)
        return [(control, wanted) for control, wanted, seen in rows if seen not in (None, wanted)]

    def restore(self, node: Node) -> list[str]:
        """Returns the names of those that could not be put back."""
        if not self._controls:
            return []
        for _ in range(_PASSES):
            if not (changed := self._changed(node)):
                return []
            # Those that an automatic mode will lock again go first.
            for control, value in sorted(changed, key=lambda pair: not pair[0].is_inactive):
                with suppress(Refused):
                    set_control(node, control, value)
        # One that an automatic mode had taken over may follow the hardware, and be locked.
        return [control.name for control, _ in self._changed(node) if not control.is_inactive]
