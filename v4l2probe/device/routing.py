"""The routes inside a sub-device, which only a kernel with the streams API shows."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from v4l2probe.device.graph import Entity, Graph, Route
from v4l2probe.device.handle import Handle
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls, structs
from v4l2probe.uapi.constants import SubdevWhich
from v4l2probe.uapi.graph import RouteFlag, SubdevClientCap
from v4l2probe.uapi.ioctls import Ioctl
from v4l2probe.uapi.trace import Answer, Refused

MOST_ROUTES = 256
"""The kernel takes no longer array."""


def exchange_routes(
    subdev: Handle,
    request: Ioctl,
    routes: Sequence[Route] = (),
    *,
    which: int = SubdevWhich.ACTIVE,
    room: int = MOST_ROUTES,
) -> tuple[Answer, tuple[Route, ...]]:
    """G_ROUTING or S_ROUTING with an array of `room` entries, and the routes that it then holds."""
    array = (structs.v4l2_subdev_route * max(room, len(routes), 1))()
    for entry, route in zip(array, routes, strict=False):
        entry.sink_pad, entry.sink_stream = route.sink_pad, route.sink_stream
        entry.source_pad, entry.source_stream = route.source_pad, route.source_stream
        entry.flags = RouteFlag.ACTIVE if route.active else 0
    members = {"which": which, "len_routes": room, "num_routes": len(routes)}
    answer = subdev.attempt(request, routes=ctypes.addressof(array), **members)
    count = min(answer.argument.num_routes, room) if answer.ok else 0
    return answer, tuple(
        Route(e.sink_pad, e.source_pad, e.sink_stream, e.source_stream, bool(e.flags & 1))
        for e in array[:count]
    )


def get_routes(subdev: Handle) -> tuple[Route, ...] | None:
    answer, routes = exchange_routes(subdev, ioctls.SUBDEV_G_ROUTING)
    return routes if answer.ok else None


def set_routes(subdev: Handle, routes: Sequence[Route]) -> None:
    """This resets the sub-device's formats, so a table that it has already is not set again."""
    if get_routes(subdev) != tuple(routes):
        exchange_routes(subdev, ioctls.SUBDEV_S_ROUTING, routes)[0].required()


def open_subdev(entity: Entity) -> Node:
    """If the entity has routes, the handle may name any stream."""
    subdev = Node(entity.path)
    if entity.routes is not None:
        subdev.attempt(ioctls.SUBDEV_S_CLIENT_CAP, capabilities=SubdevClientCap.STREAMS)
    return subdev


def with_routes(graph: Graph) -> Graph:
    """Asks each sub-device that passes data on. Opening a sensor may power it, so none is asked."""

    def asked(entity: Entity) -> Entity:
        if entity.is_subdev and len({pad.is_sink for pad in entity.pads}) == 2:
            with suppress(Refused), Node(entity.path) as subdev:
                return replace(entity, routes=get_routes(subdev))
        return entity

    return replace(graph, entities=tuple(map(asked, graph.entities)))
