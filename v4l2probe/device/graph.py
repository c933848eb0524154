"""The media graph: entities, pads and links."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from v4l2probe.device.handle import Handle, text
from v4l2probe.uapi import ioctls, structs
from v4l2probe.uapi.constants import MEDIA_LNK_FL_LINK_TYPE, LinkFlag, PadFlag, SubdevWhich

TOPOLOGY_ARRAYS = {
    "entities": structs.media_v2_entity,
    "interfaces": structs.media_v2_interface,
    "pads": structs.media_v2_pad,
    "links": structs.media_v2_link,
}


@dataclass(frozen=True)
class Pad:
    entity: int
    index: int
    flags: int

    @property
    def is_sink(self) -> bool:
        return bool(self.flags & PadFlag.SINK)


@dataclass(frozen=True)
class Route:
    """The way of one stream through an entity."""

    sink_pad: int
    source_pad: int
    sink_stream: int = 0
    source_stream: int = 0
    active: bool = True


@dataclass(frozen=True)
class Entity:
    id: int
    name: str
    function: int
    path: str
    """Of its node, if it has one."""
    pads: tuple[Pad, ...]
    routes: tuple[Route, ...] | None = None
    """None if it was not asked, or does not say."""

    @property
    def is_subdev(self) -> bool:
        return "v4l-subdev" in self.path

    @property
    def is_video_node(self) -> bool:
        return self.path.startswith("/dev/video")


@dataclass(frozen=True)
class Link:
    """A data link."""

    source: Pad
    sink: Pad
    flags: int

    @property
    def enabled(self) -> bool:
        return bool(self.flags & LinkFlag.ENABLED)

    @property
    def immutable(self) -> bool:
        return bool(self.flags & LinkFlag.IMMUTABLE)


@dataclass(frozen=True)
class Hop:
    """A link on the way to an entity."""

    link: Link
    stream: int
    certain: bool
    """False behind an entity that has several inputs, and does not say which it passes on."""


@dataclass(frozen=True)
class Graph:
    path: str
    entities: tuple[Entity, ...]
    links: tuple[Link, ...]

    def entity(self, key: str | int) -> Entity | None:
        """By id, name or the path of its node."""
        return next((e for e in self.entities if key in (e.id, e.name, e.path)), None)

    def owner(self, pad: Pad) -> Entity:
        return next(entity for entity in self.entities if entity.id == pad.entity)

    def _into(self, entity: Entity) -> list[Link]:
        return [link for link in self.links if link.enabled and link.sink.entity == entity.id]

    def _before(self, hop: Hop) -> list[Hop]:
        entity = self.owner(hop.link.source)
        links = self._into(entity)
        if entity.routes is not None:
            leaving = hop.link.source.index, hop.stream
            routes = [r for r in entity.routes if (r.source_pad, r.source_stream) == leaving]
            pairs = ((link, route) for link in links for route in routes if route.active)
            return [
                Hop(k, r.sink_stream, hop.certain) for k, r in pairs if r.sink_pad == k.sink.index
            ]
        # Beside a sub-device, a video node is more likely to bring parameters than pictures.
        rivals = [link for link in links if not self.owner(link.source).is_video_node] or links
        return [Hop(link, 0, hop.certain and rivals == [link]) for link in links]

    def hops(self, entity: Entity) -> list[Hop]:
        """As `upstream`, with the stream on each link, and whether the data surely takes it."""
        found = [Hop(link, stream_into_node(self, link), True) for link in self._into(entity)]
        for hop in found:
            found += [new for new in self._before(hop) if all(new.link != h.link for h in found)]
        return found

    def upstream(self, entity: Entity) -> list[Link]:
        """The enabled links through which data may reach an entity, nearest first."""
        return [hop.link for hop in self.hops(entity)]


def stream_into_node(graph: Graph, link: Link) -> int:
    """A video node has no routes, and is taken to get the first stream of its link."""
    routes = graph.owner(link.source).routes or ()
    return min((r.source_stream for r in routes if r.source_pad == link.source.index), default=0)


def node_path(major: int, minor: int) -> str:
    try:
        lines = Path(f"/sys/dev/char/{major}:{minor}/uevent").read_text().splitlines()
    except OSError:
        return ""
    return next((f"/dev/{line[8:]}" for line in lines if line.startswith("DEVNAME=")), "")


def read_topology(media: Handle) -> dict[str, Any]:
    """G_TOPOLOGY's four arrays, by name."""
    topology = media.call(ioctls.MEDIA_IOC_G_TOPOLOGY)
    arrays = {
        name: (kind * getattr(topology, f"num_{name}"))() for name, kind in TOPOLOGY_ARRAYS.items()
    }
    for name, array in arrays.items():
        setattr(topology, f"ptr_{name}", ctypes.addressof(array))
    media.call(ioctls.MEDIA_IOC_G_TOPOLOGY, topology)
    return arrays


def read_graph(media: Handle) -> Graph:
    parts = read_topology(media)
    pads = {pad.id: Pad(pad.entity_id, pad.index, pad.flags) for pad in parts["pads"]}
    nodes = {i.id: node_path(i.devnode.major, i.devnode.minor) for i in parts["interfaces"]}
    paths = {link.sink_id: nodes.get(link.source_id, "") for link in parts["links"]
             if link.flags & MEDIA_LNK_FL_LINK_TYPE == LinkFlag.INTERFACE_LINK}  # fmt: skip
    entities = tuple(
        Entity(
            entity.id,
            text(entity.name),
            entity.function,
            paths.get(entity.id, ""),
            tuple(pad for pad in pads.values() if pad.entity == entity.id),
        )
        for entity in parts["entities"]
    )
    links = tuple(
        Link(pads[link.source_id], pads[link.sink_id], link.flags)
        for link in parts["links"]
        if link.source_id in pads and link.sink_id in pads
    )
    return Graph(media.path, entities, links)


def link_request(link: Link, enabled: bool) -> structs.media_link_desc:
    """The argument of SETUP_LINK."""
    request = structs.media_link_desc(flags=link.flags & ~LinkFlag.ENABLED.value | enabled)
    for end, pad in ((request.source, link.source), (request.sink, link.sink)):
        end.entity, end.index = pad.entity, pad.index
    return request


def set_link(media: Handle, link: Link, enabled: bool) -> None:
    media.call(ioctls.MEDIA_IOC_SETUP_LINK, link_request(link, enabled))


def get_pad_format(subdev: Handle, pad: int, stream: int = 0) -> Any:
    return subdev.call(ioctls.SUBDEV_G_FMT, which=SubdevWhich.ACTIVE, pad=pad, stream=stream)


def set_pad_format(subdev: Handle, pad: int, stream: int = 0, **members: int) -> Any:
    """Changes the given members of a pad's format, and returns what the driver made of it."""
    request = get_pad_format(subdev, pad, stream)
    for name, value in members.items():
        setattr(request.format, name, value)
    return subdev.call(ioctls.SUBDEV_S_FMT, request).format
