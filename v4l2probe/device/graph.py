"""The media graph: entities, pads and links."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from v4l2probe.device.handle import Handle, text
from v4l2probe.uapi import ioctls, structs
from v4l2probe.uapi.constants import LinkFlag, PadFlag, SubdevWhich

PARTS = {
    "entities": structs.media_v2_entity,
    "interfaces": structs.media_v2_interface,
    "pads": structs.media_v2_pad,
    "links": structs.media_v2_link,
}
LINK_KIND = 0xF << 28


@dataclass(frozen=True)
class Pad:
    entity: int
    index: int
    flags: int

    @property
    def is_sink(self) -> bool:
        return bool(self.flags & PadFlag.SINK)


@dataclass(frozen=True)
class Entity:
    id: int
    name: str
    function: int
    path: str
    """Of its node, if it has one."""
    pads: tuple[Pad, ...]

    @property
    def is_subdev(self) -> bool:
        return "v4l-subdev" in self.path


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
class Graph:
    path: str
    entities: tuple[Entity, ...]
    links: tuple[Link, ...]

    def entity(self, key: str | int) -> Entity | None:
        """By id, name or the path of its node."""
        return next((e for e in self.entities if key in (e.id, e.name, e.path)), None)

    def upstream(self, entity: Entity) -> list[Link]:
        """The enabled links through which data reaches an entity, nearest first."""
        found: list[Link] = []
        reached = [entity.id]
        for sink in reached:
            for link in self.links:
                if link.enabled and link.sink.entity == sink and link not in found:
                    found.append(link)
                    reached.append(link.source.entity)
        return found


def node_path(major: int, minor: int) -> str:
    try:
        lines = Path(f"/sys/dev/char/{major}:{minor}/uevent").read_text().splitlines()
    except OSError:
        return ""
    return next((f"/dev/{line[8:]}" for line in lines if line.startswith("DEVNAME=")), "")


def read_topology(media: Handle) -> dict[str, Any]:
    """G_TOPOLOGY's four arrays, by name."""
    topology = media.call(ioctls.MEDIA_IOC_G_TOPOLOGY)
    arrays = {name: (kind * getattr(topology, f"num_{name}"))() for name, kind in PARTS.items()}
    for name, array in arrays.items():
        setattr(topology, f"ptr_{name}", ctypes.addressof(array))
    media.call(ioctls.MEDIA_IOC_G_TOPOLOGY, topology)
    return arrays


def read_graph(media: Handle) -> Graph:
    parts = read_topology(media)
    pads = {pad.id: Pad(pad.entity_id, pad.index, pad.flags) for pad in parts["pads"]}
    nodes = {i.id: node_path(i.devnode.major, i.devnode.minor) for i in parts["interfaces"]}
    paths = {link.sink_id: nodes.get(link.source_id, "") for link in parts["links"]
             if link.flags & LINK_KIND == LinkFlag.INTERFACE_LINK}  # fmt: skip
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


def get_pad_format(subdev: Handle, pad: int) -> Any:
    return subdev.call(ioctls.SUBDEV_G_FMT, which=SubdevWhich.ACTIVE, pad=pad)


def set_pad_format(subdev: Handle, pad: int, **members: int) -> Any:
    """Changes the given members of a pad's format, and returns what the driver made of it."""
    request = get_pad_format(subdev, pad)
    for name, value in members.items():
        setattr(request.format, name, value)
    return subdev.call(ioctls.SUBDEV_S_FMT, request).format
