"""Remembers how a node is set up, and puts that back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from v4l2probe.device import control_changes
from v4l2probe.device.control_values import ControlValues
from v4l2probe.device.controls import Control, Value, read_controls
from v4l2probe.device.formats import is_video
from v4l2probe.device.graph import Entity, Graph, read_graph, set_link
from v4l2probe.device.info import NodeInfo
from v4l2probe.device.node import Node
from v4l2probe.device.routing import open_subdev, set_routes
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import Cap, CtrlFlag, CtrlType, SelTarget, SubdevWhich
from v4l2probe.uapi.graph import V4L2_MBUS_FRAMEFMT_SET_CSC
from v4l2probe.uapi.trace import Refused

_CONTROL_SETTERS = frozenset({"VIDIOC_S_CTRL", "VIDIOC_S_EXT_CTRLS"})
_MOVE_CONTROLS = _CONTROL_SETTERS | {
    "VIDIOC_S_INPUT", "VIDIOC_SUBDEV_S_FMT", "VIDIOC_SUBDEV_S_SELECTION", "VIDIOC_SUBDEV_S_CROP",
    "VIDIOC_SUBDEV_S_FRAME_INTERVAL", "VIDIOC_SUBDEV_S_STD", "VIDIOC_SUBDEV_S_DV_TIMINGS",
}  # fmt: skip
"""What may change a control on a virtual device. On hardware, each call is watched."""
_TARGETS = (SelTarget.CROP, SelTarget.COMPOSE)

Query = tuple[str, dict[str, int]]
"""A G_ ioctl that has a matching S_, and the members that say what is asked for."""


@dataclass(frozen=True)
class Setting:
    getter: str
    members: Mapping[str, int]
    value: bytes

    def holds(self, node: Node) -> bool:
        now = node.ask(ioctls.BY_NAME[self.getter], **self.members)
        return now is not None and bytes(now) == self.value

    def restore(self, node: Node) -> None:
        setter = ioctls.BY_NAME[self.getter.replace("_G_", "_S_")]
        assert setter.argument is not None
        node.attempt(setter, setter.argument.from_buffer_copy(self.value))
        if setter is ioctls.SUBDEV_S_FMT and not self.holds(node):
            # A source pad takes its colorimetry only with this flag.
            request = setter.argument.from_buffer_copy(self.value)
            request.format.flags |= V4L2_MBUS_FRAMEFMT_SET_CSC
            node.attempt(setter, request)


def _node_queries(info: NodeInfo) -> Iterator[Query]:
    """In the order in which to set them: each may reset those after it."""
    for name in ("INPUT", "OUTPUT", "STD", "DV_TIMINGS", "AUDIO", "AUDOUT", "JPEGCOMP"):
        yield f"VIDIOC_G_{name}", {}
    if info.can(Cap.TUNER | Cap.MODULATOR):
        yield from (("VIDIOC_G_FREQUENCY", {"tuner": tuner}) for tuner in (0, 1))
    for queue in sorted(info.queues, key=lambda queue: not queue.is_output):
        kind = {"type": int(queue.type)}
        yield "VIDIOC_G_FMT", kind
        if is_video(queue.type):
            yield from (("VIDIOC_G_SELECTION", {**kind, "target": int(t)}) for t in _TARGETS)
        yield "VIDIOC_G_PARM", kind


def _pad_queries(entity: Entity) -> Iterator[Query]:
    yield from ((f"VIDIOC_SUBDEV_G_{name}", {}) for name in ("STD", "DV_TIMINGS"))
    streams = [(pad.index, 0) for pad in sorted(entity.pads, key=lambda pad: not pad.is_sink)]
    if entity.routes:
        streams = [(route.sink_pad, route.sink_stream) for route in entity.routes]
        streams += [(route.source_pad, route.source_stream) for route in entity.routes]
    for pad, stream in dict.fromkeys(streams):
        where = {"which": int(SubdevWhich.ACTIVE), "pad": pad, "stream": stream}
        yield "VIDIOC_SUBDEV_G_FMT", where
        yield from (("VIDIOC_SUBDEV_G_SELECTION", {**where, "target": int(t)}) for t in _TARGETS)
        yield "VIDIOC_SUBDEV_G_FRAME_INTERVAL", where


def _read(node: Node, queries: Iterator[Query]) -> tuple[Setting, ...]:
    answers = ((name, ask, node.ask(ioctls.BY_NAME[name], **ask)) for name, ask in queries)
    return tuple(Setting(name, ask, bytes(got)) for name, ask, got in answers if got is not None)


def _put_back(node: Node, settings: tuple[Setting, ...]) -> list[str]:
    # A format and its rectangles limit each other, so one pass may not be enough.
    for _ in range(3):
        changed = []
        for setting in settings:
            if not setting.holds(node):
                setting.restore(node)
                changed.append(setting)
        if not changed:
            return []
    return [setting.getter.partition("_G_")[2] for setting in changed if not setting.holds(node)]


def _may_limit_formats(control: Control) -> bool:
    """A mode, such as HDR, may do so without being flagged."""
    is_mode = control.is_menu or control.type == CtrlType.BOOLEAN
    return not control.has_payload and (control.changes_layout or is_mode)


@dataclass(frozen=True)
class NodeSettings:
    """A node's input, standard, formats, rectangles, rates and controls."""

    path: str
    settings: tuple[Setting, ...]
    controls: tuple[Control, ...]
    values: Mapping[int, Value]

    @classmethod
    def read(cls, node: Node, info: NodeInfo) -> NodeSettings:
        return replace(
            cls.of_controls(node, info.controls), settings=_read(node, _node_queries(info))
        )

    @classmethod
    def of_controls(cls, node: Node, offered: Iterable[Control]) -> NodeSettings:
        # A volatile control's value is the hardware's, and says nothing about a setting.
        volatile = CtrlFlag.VOLATILE.value
        controls = [c for c in offered if c.is_setting and not c.flags & volatile]
        values = read_controls(node, controls)
        readable = tuple(control for control in controls if control.id in values)
        return cls(node.path, (), readable, values)

    def reread(self) -> NodeSettings:
        """With the formats and rectangles as they are now."""
        with Node(self.path) as node:
            queries = ((each.getter, dict(each.members)) for each in self.settings)
            return replace(self, settings=_read(node, queries))

    def restore(self) -> list[str]:
        """Within a check, goes back to these settings. Returns what could not be put back."""
        changed = control_changes.earlier_values(self.path)
        controls = [c for c in self.controls if changed is None or c.id in changed]
        with Node(self.path) as node:
            _put_back(node, self._connectors)
            ControlValues([c for c in controls if not c.has_payload], self.values).restore(node)
            lost = _put_back(node, self.settings)
            return lost + ControlValues(controls, self.values).restore(node)

    def restore_layout(self, made: frozenset[str] | None) -> list[str]:
        """Some controls decide which formats there are. A payload's size may follow the format."""
        if self._connectors and (made is None or made & {"VIDIOC_S_INPUT", "VIDIOC_S_OUTPUT"}):
            with Node(self.path) as node:
                _put_back(node, self._connectors)
        changed = control_changes.earlier_values(self.path)
        if changed is None and self.controls and (made is None or made & _CONTROL_SETTERS):
            self._write(self._numbers)
        elif changed:
            # One that an automatic mode had locked cannot be written once that mode is back.
            early = [c for c in self.controls if c.id in changed and not c.has_payload]
            early = [c for c in early if _may_limit_formats(c) or c.is_inactive]
            self._write(ControlValues(early, changed))
        return []

    def restore_formats(self, made: frozenset[str] | None) -> list[str]:
        if not self.settings or (made is not None and not any("_S_" in name for name in made)):
            return []
        with Node(self.path) as node:
            return _put_back(node, self.settings)

    def restore_controls(self, made: frozenset[str] | None) -> list[str]:
        changed = control_changes.earlier_values(self.path)
        if changed is None and self.controls and (made is None or made & _MOVE_CONTROLS):
            return self._write(self._all)
        if not changed:
            return []
        lost = self._write(ControlValues([c for c in self.controls if c.id in changed], changed))
        control_changes.forget(self.path, (c.id for c in self.controls if c.name not in lost))
        return lost

    def _write(self, values: ControlValues) -> list[str]:
        with Node(self.path) as node:
            return values.restore(node)

    @property
    def _connectors(self) -> tuple[Setting, ...]:
        """These go back before any control, since each input or output may have its own values."""
        return tuple(s for s in self.settings if s.getter in ("VIDIOC_G_INPUT", "VIDIOC_G_OUTPUT"))

    @cached_property
    def _all(self) -> ControlValues:
        return ControlValues(self.controls, self.values)

    @cached_property
    def _numbers(self) -> ControlValues:
        return ControlValues([c for c in self.controls if not c.has_payload], self.values)


@dataclass(frozen=True)
class GraphSettings:
    """A media graph's links and routes, and the formats and rectangles of its pads."""

    graph: Graph
    pads: Mapping[str, tuple[Setting, ...]]

    @classmethod
    def read(cls, graph: Graph) -> GraphSettings:
        pads = {}
        for entity in graph.entities:
            if entity.is_subdev:
                with suppress(Refused), open_subdev(entity) as subdev:
                    pads[entity.path] = _read(subdev, _pad_queries(entity))
        return cls(graph, pads)

    def restore(self, made: frozenset[str] | None = None) -> list[str]:
        lost = []
        if made is None or "MEDIA_IOC_SETUP_LINK" in made:
            lost += self._put_back_links()
        if made is None or any(name.startswith("VIDIOC_SUBDEV_S_") for name in made):
            for path, settings in self.pads.items():
                entity = self.graph.entity(path)
                assert entity is not None
                with open_subdev(entity) as subdev:
                    if entity.routes is not None:
                        try:
                            set_routes(subdev, entity.routes)
                        except Refused:
                            lost.append(f"ROUTING of {path}")
                    lost += [f"{name} of {path}" for name in _put_back(subdev, settings)]
        return lost

    def _put_back_links(self) -> list[str]:
        with Node(self.graph.path) as media:
            changed = set(self.graph.links) - set(read_graph(media).links)
            # A sink may allow only one enabled link, so links are disabled first.
            for link in sorted(changed, key=lambda link: link.enabled):
                with suppress(Refused):
                    set_link(media, link, link.enabled)
            return ["links"] if changed and read_graph(media).links != self.graph.links else []


def restore_all(
    found: Sequence[GraphSettings | NodeSettings], made: frozenset[str] | None
) -> list[str]:
    """Returns what could not be put back. `made` names the calls made since, if known.

    A sensor's flips decide its bus code, and its format limits its blanking and exposure. So
    controls come both before and after the pads and formats.
    """
    nodes = [each for each in found if isinstance(each, NodeSettings)]
    steps: list[Callable[[frozenset[str] | None], list[str]]] = [
        *(each.restore_layout for each in nodes),
        *(e.restore_formats if isinstance(e, NodeSettings) else e.restore for e in found),
        *(each.restore_controls for each in nodes),
    ]
    lost = []
    for step in steps:
        try:
            lost += step(made)
        except Refused as error:
            lost.append(f"its settings ({error.strerror})")
    return list(dict.fromkeys(lost))
