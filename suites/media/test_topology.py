"""What a media node says about itself and its graph."""

import ctypes
from collections import Counter
from errno import EINVAL, ENOSPC
from typing import Any

from v4l2probe import (
    EVERY_NODE, Link, Node, Pad, checks, expect, expect_errno, expect_member, ioctls, skip_unless,
    structs,
)  # fmt: skip
from v4l2probe.constants import (
    MEDIA_ENT_ID_FLAG_NEXT, MEDIA_LNK_FL_LINK_TYPE, EntityFunction, InterfaceType, LinkFlag,
    PadFlag,
)  # fmt: skip
from v4l2probe.raw import TOPOLOGY_ARRAYS, argument_for, node_path, read_topology, text

from ..ioctl_rules import differences, expect_reserved_zeroed, expect_text, expect_zeroed

MEDIA = EVERY_NODE.in_role("media")
_DIRECTIONS = int(PadFlag.SINK | PadFlag.SOURCE)
_V4L_NODES = {
    InterfaceType.V4L_VIDEO: "/dev/video",
    InterfaceType.V4L_VBI: "/dev/vbi",
    InterfaceType.V4L_RADIO: "/dev/radio",
    InterfaceType.V4L_SUBDEV: "/dev/v4l-subdev",
    InterfaceType.V4L_SWRADIO: "/dev/swradio",
    InterfaceType.V4L_TOUCH: "/dev/v4l-touch",
}
_NODE_FUNCTIONS = (EntityFunction.IO_V4L, EntityFunction.IO_VBI, EntityFunction.IO_SWRADIO)


def _unwritten(kind: Any, count: int) -> Any:
    return (kind * count).from_buffer_copy(b"\xff" * count * ctypes.sizeof(kind))


def _written(array: Any) -> list[Any]:
    return [item for item in array if bytes(item).strip(b"\xff")]


def _pad(description: Any) -> Pad:
    return Pad(description.entity, description.index, description.flags)


def _expect_unique(what: str, values: list[Any]) -> None:
    repeated = [value for value, count in Counter(values).items() if count > 1]
    expect(not repeated, f"{what} is not unique: {repeated}")


@checks("media.device-info", each=MEDIA)
def test_device_info(node: Node) -> None:
    """Catches a device that cannot be told from its twin, for want of a place on a bus."""
    info = expect_reserved_zeroed(node, ioctls.MEDIA_IOC_DEVICE_INFO)

    expect_text(info, "driver")
    expect_text(info, "model")
    expect_text(info, "bus_info")
    if info.serial:
        expect_text(info, "serial")
    expect(0 < info.media_version < 1 << 24, f"media_version is {info.media_version:#x}")
    expect(info.driver_version < 1 << 24, f"driver_version is {info.driver_version:#x}")


@checks("media.topology-fills", each=MEDIA)
def test_topology_is_filled_in(node: Node) -> None:
    """Catches counts that differ from what is stored, and stale bytes in an element."""
    pointers = {f"ptr_{name}": 0 for name in TOPOLOGY_ARRAYS}
    counted = expect_reserved_zeroed(node, ioctls.MEDIA_IOC_G_TOPOLOGY, **pointers)
    counts = {name: getattr(counted, f"num_{name}") for name in TOPOLOGY_ARRAYS}
    expect(max(counts.values()) < 1 << 20, f"G_TOPOLOGY counts {counts}")
    arrays = {name: _unwritten(kind, counts[name] + 1) for name, kind in TOPOLOGY_ARRAYS.items()}
    request = type(counted).from_buffer_copy(counted)
    for name, array in arrays.items():
        setattr(request, f"ptr_{name}", ctypes.addressof(array))

    node.call(ioctls.MEDIA_IOC_G_TOPOLOGY, request)

    changes = differences(counted, request, ["ptr_"])
    expect(not changes, f"the second G_TOPOLOGY gives {changes}")
    for name, array in arrays.items():
        stored = _written(array)
        expect(len(stored) == counts[name], f"{len(stored)} of {counts[name]} {name} are stored")
        expect(not any(any(item.reserved) for item in stored), f"{name} have reserved bytes set")


@checks("media.topology-enospc", each=MEDIA)
def test_topology_too_small(node: Node) -> None:
    """Catches a graph that is silently cut short, or written past the end of the array."""
    counted = node.call(ioctls.MEDIA_IOC_G_TOPOLOGY)
    tried = [name for name in TOPOLOGY_ARRAYS if getattr(counted, f"num_{name}") > 1]
    skip_unless(tried, "the graph has only one of everything")
    for name in tried:
        room = getattr(counted, f"num_{name}") - 1
        array = _unwritten(TOPOLOGY_ARRAYS[name], room + 1)
        members = {f"num_{name}": room, f"ptr_{name}": ctypes.addressof(array)}
        expect_errno(node.attempt(ioctls.MEDIA_IOC_G_TOPOLOGY, **members), ENOSPC)
        expect(len(_written(array)) <= room, f"more {name} were stored than there was room for")


@checks("media.entities", each=MEDIA)
def test_entities(node: Node) -> None:
    """Catches two entities with one name, and one whose function was never set."""
    parts = read_topology(node)
    entities = parts["entities"]
    expect(len(entities), "the graph has no entity")

    _expect_unique("an id", [item.id for array in parts.values() for item in array])
    _expect_unique("an entity's name", [expect_text(entity, "name") for entity in entities])
    for entity in entities:
        unknown = entity.function in (EntityFunction.UNKNOWN, EntityFunction.V4L2_SUBDEV_UNKNOWN)
        expect(not unknown, f"{text(entity.name)} has no function")


@checks("media.pads", each=MEDIA)
def test_pads(node: Node) -> None:
    """Catches a pad that is both sink and source or neither, and a gap in an entity's pads."""
    parts = read_topology(node)
    skip_unless(len(parts["pads"]), "no pads")
    names = {entity.id: text(entity.name) for entity in parts["entities"]}
    for pad in parts["pads"]:
        expect(pad.entity_id in names, f"pad {pad.id} belongs to no entity")
        one_way = (pad.flags & _DIRECTIONS).bit_count() == 1
        expect(one_way, f"pad {pad.index} of {names[pad.entity_id]} has the flags {pad.flags:#x}")
    for entity, name in names.items():
        indices = sorted(pad.index for pad in parts["pads"] if pad.entity_id == entity)
        expect(indices == list(range(len(indices))), f"{name} has the pads {indices}")


@checks("media.links", each=MEDIA)
def test_links(node: Node) -> None:
    """Catches a link that runs backwards or to nothing, and one that is fixed but disabled."""
    parts = read_topology(node)
    skip_unless(len(parts["links"]), "no links")
    entities = {entity.id for entity in parts["entities"]}
    sinks = {pad.id for pad in parts["pads"] if pad.flags & PadFlag.SINK}
    ends = {
        LinkFlag.DATA_LINK.value: ({pad.id for pad in parts["pads"]} - sinks, sinks),
        LinkFlag.INTERFACE_LINK.value: ({each.id for each in parts["interfaces"]}, entities),
        LinkFlag.ANCILLARY_LINK.value: (entities, entities),
    }
    for link in parts["links"]:
        name = f"the link from {link.source_id:#x} to {link.sink_id:#x} with flags {link.flags:#x}"
        sources, targets = ends.get(link.flags & MEDIA_LNK_FL_LINK_TYPE, ((), ()))
        expect(link.source_id in sources and link.sink_id in targets, f"{name} has a wrong end")
        if link.flags & LinkFlag.IMMUTABLE:
            expect(link.flags & LinkFlag.ENABLED, f"{name} is immutable but disabled")
            expect(not link.flags & LinkFlag.DYNAMIC, f"{name} is immutable but dynamic")
    enabled = [link for link in parts["links"] if link.flags & LinkFlag.ENABLED]
    fed = [link.sink_id for link in enabled if link.sink_id in sinks]
    _expect_unique("the enabled link into a pad", fed)


@checks("media.interfaces", each=MEDIA)
def test_interfaces(node: Node) -> None:
    """Catches an interface that names the wrong node, and a video entity that has none."""
    parts = read_topology(node)
    interfaces = [each for each in parts["interfaces"] if each.intf_type in _V4L_NODES]
    streaming = [entity for entity in parts["entities"] if entity.function in _NODE_FUNCTIONS]
    skip_unless(interfaces or streaming, "no V4L2 nodes")
    for interface in interfaces:
        major, minor = interface.devnode.major, interface.devnode.minor
        path, prefix = node_path(major, minor), _V4L_NODES[interface.intf_type]
        expect(path.startswith(prefix), f"{major}:{minor} is {path or 'no node'}, not a {prefix}N")
    ids = {interface.id for interface in interfaces}
    reached = {link.sink_id for link in parts["links"] if link.source_id in ids}
    for entity in streaming:
        expect(entity.id in reached, f"{text(entity.name)} is linked to no interface")


@checks("media.enum-entities", each=MEDIA)
def test_entity_enumeration(node: Node) -> None:
    """Catches an older interface that skips an entity, or counts inbound links."""
    graph, request = node.read_graph(), ioctls.MEDIA_IOC_ENUM_ENTITIES
    previous = 0
    for entity in sorted(graph.entities, key=lambda entity: entity.id):
        after = argument_for(request, 0xFF, id=previous | MEDIA_ENT_ID_FLAG_NEXT)
        answer = node.attempt(request, after)
        expect_zeroed(answer)
        outbound = sum(link.source.entity == entity.id for link in graph.links)
        right = {"id": entity.id, "pads": len(entity.pads), "links": outbound}
        for member, value in {**right, "revision": 0, "group_id": 0}.items():
            expect_member(answer, member, "==", value)
        # This structure has less room for the name, and may cut it within a character.
        named = after.name and entity.name.encode().startswith(after.name)
        expect(named, f"{entity.name} is called {text(after.name)!r} here")
        changes = differences(after, node.call(request, id=entity.id))
        expect(not changes, f"asked for by its id, {entity.name} has {changes}")
        previous = entity.id

    for absent in (previous | MEDIA_ENT_ID_FLAG_NEXT, previous + 1, 0):
        expect_errno(node.attempt(request, id=absent), EINVAL)


@checks("media.enum-links", each=MEDIA)
def test_link_enumeration(node: Node) -> None:
    """Catches inbound links that are stored too, past the room that the caller was told to make."""
    graph, request = node.read_graph(), ioctls.MEDIA_IOC_ENUM_LINKS
    for entity in graph.entities:
        pads = _unwritten(structs.media_pad_desc, len(entity.pads) + 1)
        links = _unwritten(structs.media_link_desc, len(graph.links) + 1)
        arrays = {"pads": ctypes.addressof(pads), "links": ctypes.addressof(links)}
        expect_reserved_zeroed(node, request, entity=entity.id, **arrays)
        node.call(request, entity=entity.id)

        stored_pads = [_pad(pad) for pad in _written(pads)]
        stored = {Link(_pad(x.source), _pad(x.sink), x.flags) for x in _written(links)}
        outbound = {link for link in graph.links if link.source.entity == entity.id}
        expect(stored_pads == list(entity.pads), f"{entity.name} has other pads: {stored_pads}")
        expect(stored == outbound, f"{entity.name} differs in these links: {stored ^ outbound}")
        stale = any(any(item.reserved) for item in _written(pads) + _written(links))
        expect(not stale, f"the pads or links of {entity.name} have reserved bytes set")

    absent = max((entity.id for entity in graph.entities), default=0) + 1
    expect_errno(node.attempt(request, entity=absent), EINVAL)
