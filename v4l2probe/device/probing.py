"""Learns what a node can do, and changes nothing."""

from __future__ import annotations

import errno
from typing import Any

from v4l2probe.device.controls import list_controls
from v4l2probe.device.discovery import identify, open_node, users_of
from v4l2probe.device.graph import Graph, read_graph
from v4l2probe.device.info import Connector, FormatInfo, FrameSize, Identity, NodeInfo, QueueInfo
from v4l2probe.device.node import Node, text
from v4l2probe.errors import SetupError
from v4l2probe.uapi import fourcc, ioctls
from v4l2probe.uapi.constants import BufCap, BufType, Cap, FmtFlag, FrmsizeType, Memory
from v4l2probe.uapi.graph import SubdevCap
from v4l2probe.uapi.ioctls import Ioctl

_MEMORIES = (Memory.MMAP, Memory.USERPTR, Memory.DMABUF)
_M2M = {
    Cap.VIDEO_M2M: Cap.VIDEO_CAPTURE | Cap.VIDEO_OUTPUT,
    Cap.VIDEO_M2M_MPLANE: Cap.VIDEO_CAPTURE_MPLANE | Cap.VIDEO_OUTPUT_MPLANE,
}
_OPTIONAL = (ioctls.G_JPEGCOMP, ioctls.G_ENC_INDEX)
_OPTIONAL_ON_SUBDEVS = (
    ioctls.G_STD, ioctls.DV_TIMINGS_CAP, ioctls.G_EDID, ioctls.SUBDEV_ENUM_FRAME_INTERVAL,
    ioctls.SUBDEV_G_FRAME_INTERVAL, ioctls.SUBDEV_G_CLIENT_CAP,
)  # fmt: skip


def probe(path: str) -> NodeInfo:
    """Everything about a node, with the sizes and rates of each format. Raises SetupError."""
    identity = identify(path)
    refuse_if_used([identity.path])
    return examine(identity, sizes=True)


def refuse_if_used(paths: list[str]) -> None:
    for path, user in users_of(paths).items():
        raise SetupError(f"{path} is in use by {user}. Close that program and try again.")


def claimed_types(capabilities: Cap) -> list[BufType]:
    """The types of the queues that these capabilities promise. An overlay has no queue."""
    for m2m, both in _M2M.items():
        if capabilities & m2m:
            capabilities |= both
    named = (kind for kind in BufType if kind.name in Cap.__members__)
    return [kind for kind in named if capabilities & Cap[kind.name] and "OVERLAY" not in kind.name]


def examine(identity: Identity, *, sizes: bool = False, graph: Graph | None = None) -> NodeInfo:
    """Sizes and rates can take thousands of calls, so they are left out unless asked for."""
    if identity.media and graph is None:
        with open_node(identity.media) as media:
            graph = read_graph(media)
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
            tuple(_queue(node, kind, sizes) for kind in reversed(kinds))[::-1],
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


def _queue(node: Node, kind: BufType, sizes: bool) -> QueueInfo:
    if "VBI" in kind.name and (current := node.ask(ioctls.G_FMT, type=kind)):
        # Raw and sliced VBI share a queue, which may take only the type that was set last.
        node.attempt(ioctls.S_FMT, current)
    answers = {m: node.attempt(ioctls.REQBUFS, type=kind, memory=m) for m in _MEMORIES}
    if any(answer.errno == errno.EBUSY for answer in answers.values()):
        raise SetupError(f"{node.path} is in use by another program. Close it and try again.")
    memories = tuple(memory for memory, answer in answers.items() if answer.ok)
    capabilities = answers[memories[0]].argument.capabilities if memories else 0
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


def frame_sizes(node: Node, pixelformat: int) -> tuple[FrameSize, ...]:
    found: list[tuple[int, int]] = []
    for entry in node.enumerate(ioctls.ENUM_FRAMESIZES, pixel_format=pixelformat):
        if entry.type == FrmsizeType.DISCRETE:
            found.append((entry.discrete.width, entry.discrete.height))
        else:
            span = entry.stepwise
            found += [(span.min_width, span.min_height), (span.max_width, span.max_height)]
    return tuple(FrameSize(*size, _rates(node, pixelformat, *size)) for size in found)


def _rates(node: Node, pixelformat: int, width: int, height: int) -> tuple[float, ...]:
    periods: list[Any] = []
    size = {"pixel_format": pixelformat, "width": width, "height": height}
    for entry in node.enumerate(ioctls.ENUM_FRAMEINTERVALS, **size):
        discrete = entry.type == FrmsizeType.DISCRETE
        periods += [entry.discrete] if discrete else [entry.stepwise.max, entry.stepwise.min]
    return tuple(round(p.denominator / p.numerator, 3) for p in periods if p.numerator)
