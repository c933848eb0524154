"""Learns what a node can do, and changes nothing."""

from __future__ import annotations

import errno

from v4l2probe.device.controls import list_controls
from v4l2probe.device.discovery import identify, open_node, users_of
from v4l2probe.device.formats import claimed_types as claimed_types
from v4l2probe.device.formats import frame_sizes as frame_sizes
from v4l2probe.device.graph import Graph, read_graph
from v4l2probe.device.handle import text
from v4l2probe.device.info import Connector, FormatInfo, Identity, NodeInfo, QueueInfo
from v4l2probe.device.node import Node
from v4l2probe.device.routing import with_routes
from v4l2probe.errors import SetupError
from v4l2probe.uapi import fourcc, ioctls, structs
from v4l2probe.uapi.constants import BufCap, BufType, FmtFlag, Memory
from v4l2probe.uapi.graph import SubdevCap
from v4l2probe.uapi.ioctls import Ioctl

_MEMORIES = (Memory.MMAP, Memory.USERPTR, Memory.DMABUF)
_OPTIONAL = (ioctls.G_JPEGCOMP, ioctls.G_ENC_INDEX, ioctls.DBG_G_CHIP_INFO)
_OPTIONAL_ON_SUBDEVS = (
    ioctls.G_STD, ioctls.DV_TIMINGS_CAP, ioctls.G_EDID, ioctls.SUBDEV_ENUM_FRAME_INTERVAL,
    ioctls.SUBDEV_G_FRAME_INTERVAL, ioctls.SUBDEV_G_CLIENT_CAP, ioctls.SUBDEV_G_ROUTING,
    ioctls.DBG_G_CHIP_INFO,
)  # fmt: skip


def probe(path: str | Node, *, sizes: bool = True) -> NodeInfo:
    """Everything about a node, with the sizes and rates of each format. Raises SetupError.

    An open node is asked through a second handle, so that its buffers and its stream are kept.
    """
    identity = identify(path.path if isinstance(path, Node) else path)
    if not isinstance(path, Node):
        refuse_if_used([identity.path])
    return examine(identity, sizes=sizes, shared=isinstance(path, Node))


def refuse_if_used(paths: list[str]) -> None:
    for path, user in users_of(paths).items():
        raise SetupError(f"{path} is in use by {user}. Close that program and try again.")


def examine(
    identity: Identity, *, sizes: bool = False, graph: Graph | None = None, shared: bool = False
) -> NodeInfo:
    """Sizes and rates can take thousands of calls. `shared` allows another handle its buffers."""
    if identity.media and graph is None:
        with open_node(identity.media) as media:
            graph = with_routes(read_graph(media))
    if identity.role == "media":
        return NodeInfo(identity, graph=graph)
    with open_node(identity.path) as node:
        # Where types share a queue, asking selects one. The first is the default, so it goes last.
        kinds = claimed_types(identity.capabilities)
        is_subdev = identity.role == "subdev"
        optional = _OPTIONAL_ON_SUBDEVS if is_subdev else _OPTIONAL
        claims = node.ask(ioctls.SUBDEV_QUERYCAP) if is_subdev else None
        return NodeInfo(
            identity,
            tuple(_queue(node, kind, sizes, shared) for kind in reversed(kinds))[::-1],
            _connectors(node, ioctls.ENUMINPUT),
            _connectors(node, ioctls.ENUMOUTPUT),
            list_controls(node),
            graph,
            tuple(request.name for request in optional if node.has(request)),
            claims is not None and bool(claims.capabilities & SubdevCap.RO_SUBDEV),
        )


def _connectors(node: Node, request: Ioctl) -> tuple[Connector, ...]:
    return tuple(
        Connector(index, text(entry.name), entry.type, entry.capabilities)
        for index, entry in enumerate(node.enumerate(request))
    )


def _queue(node: Node, kind: BufType, sizes: bool, shared: bool) -> QueueInfo:
    if "VBI" in kind.name and (current := node.ask(ioctls.G_FMT, type=kind)):
        # Raw and sliced VBI share a queue, which may take only the type that was set last.
        node.attempt(ioctls.S_FMT, current)
    answers = {m: node.attempt(ioctls.REQBUFS, type=kind, memory=m) for m in _MEMORIES}
    if any(answer.errno == errno.EBUSY for answer in answers.values()):
        if not shared:
            raise SetupError(f"{node.path} is in use by another program. Close it and try again.")
        # With a count of 0, CREATE_BUFS only checks the types, and never gives EBUSY.
        wanted = structs.v4l2_format(type=kind)
        answers = {m: node.attempt(ioctls.CREATE_BUFS, format=wanted, memory=m) for m in _MEMORIES}
        if not any(answer.ok for answer in answers.values()):
            raise SetupError(f"{node.path} has buffers. Probe it before they are allocated.")
    memories = tuple(memory for memory, answer in answers.items() if answer.ok)
    capabilities = answers[memories[0]].argument.capabilities if memories else 0
    if shared:
        # Only CREATE_BUFS gives this one, and the result must not depend on which was asked.
        capabilities &= ~BufCap.SUPPORTS_MAX_NUM_BUFFERS.value
    formats = tuple(
        FormatInfo(
            fourcc.decode(entry.pixelformat),
            text(entry.description),
            FmtFlag(entry.flags),
            frame_sizes(node, entry.pixelformat) if sizes else (),
        )
        for entry in node.enumerate(ioctls.ENUM_FMT, type=kind)
    )
    return QueueInfo(kind, memories, BufCap(capabilities), formats)
