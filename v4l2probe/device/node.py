"""An open node, with what an application does to one by name."""

from __future__ import annotations

import select
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from v4l2probe.device import controls, formats, graph
from v4l2probe.device.controls import Control, Value
from v4l2probe.device.handle import Handle
from v4l2probe.errors import SetupError
from v4l2probe.uapi import fourcc, ioctls, structs
from v4l2probe.uapi.constants import BufType, Cap


class Node(Handle):
    """A file handle on a video, radio, sub-device or media node. Methods raise Refused."""

    @cached_property
    def buffer_type(self) -> BufType:
        """What is meant where no type is given: video before other data, capture before output."""
        got = self.call(ioctls.QUERYCAP)
        own = got.device_caps if got.capabilities & Cap.DEVICE_CAPS else got.capabilities
        if not (kinds := formats.claimed_types(Cap(own))):
            raise SetupError(f"{self.path} has no queue, and so no format.")
        return min(kinds, key=lambda kind: (not formats.is_video(kind), formats.is_output(kind)))

    def _type(self, buffer_type: int | None) -> int:
        return self.buffer_type if buffer_type is None else buffer_type

    def get_format(self, buffer_type: int | None = None) -> structs.v4l2_format:
        return formats.get_format(self, self._type(buffer_type))

    def set_format(
        self,
        width: int = 0,
        height: int = 0,
        pixelformat: str = "",
        *,
        buffer_type: int | None = None,
    ) -> structs.v4l2_format:
        """Changes the given parts of a video format, and returns what the driver made of it."""
        if not formats.is_video(kind := self._type(buffer_type)):
            raise SetupError(f"That queue of {self.path} is not a video one: use ioctls.S_FMT.")
        return formats.set_format(self, kind, width, height, pixelformat)

    def set_rate(self, fps: float, *, buffer_type: int | None = None) -> None:
        """Asks for a frame rate, if the node lets it be chosen."""
        formats.set_rate(self, self._type(buffer_type), fps)

    def frame_sizes(self, pixelformat: str | int) -> tuple[formats.FrameSize, ...]:
        code = fourcc.encode(pixelformat) if isinstance(pixelformat, str) else pixelformat
        return formats.frame_sizes(self, code)

    def list_controls(self) -> tuple[Control, ...]:
        return controls.list_controls(self)

    def query_control(self, key: str | int) -> Control:
        """How a control is described now. By id, or by name in any letter case."""
        if not isinstance(key, str):
            return controls.query_control(self, key)
        if found := controls.find_control(offered := self.list_controls(), key):
            return found
        names = ", ".join(control.name for control in offered) or "none"
        raise SetupError(f"{self.path} has no control {key!r}. Its controls are: {names}.")

    def get_control(self, key: Control | str | int) -> Value:
        control = key if isinstance(key, Control) else self.query_control(key)
        return controls.get_control(self, control)

    def set_control(self, key: Control | str | int, value: Value) -> None:
        """A payload is bytes. With a `Control`, as a check has it, the value is not looked at."""
        if not isinstance(key, Control):
            key = self.query_control(key)
            controls.require_carried(key, value)
        controls.set_control(self, key, value)

    def read_controls(self, chosen: Sequence[Control]) -> Mapping[int, Value]:
        """The values of those that can be read, by id."""
        return controls.read_controls(self, chosen)

    def subscribe(self, event_type: int, id: int = 0, flags: int = 0) -> None:
        self.call(ioctls.SUBSCRIBE_EVENT, type=event_type, id=id, flags=flags)

    def next_event(self, seconds: float = 0) -> Any:
        """A `v4l2_event`, or None if none comes in that time."""
        pending = self.poll(select.POLLPRI, seconds) & select.POLLPRI
        return self.call(ioctls.DQEVENT) if pending else None

    def read_graph(self) -> graph.Graph:
        """Of a media node, as it is now."""
        return graph.read_graph(self)

    def set_link(self, link: graph.Link, enabled: bool) -> None:
        graph.set_link(self, link, enabled)

    def get_pad_format(self, pad: int) -> Any:
        """The active `v4l2_mbus_framefmt` of a sub-device's pad."""
        return graph.get_pad_format(self, pad).format

    def set_pad_format(self, pad: int, code: str | int | None = None, **members: int) -> Any:
        """Changes the given members, and returns what the driver made of the format."""
        if isinstance(code, str):
            from v4l2probe.uapi.buscodes import BUS_CODES

            if code not in BUS_CODES:
                raise ValueError(f"{code!r} is not a media bus code, such as SRGGB10_1X10")
            code = BUS_CODES[code]
        if code is not None:
            members["code"] = code
        return graph.set_pad_format(self, pad, **members)
