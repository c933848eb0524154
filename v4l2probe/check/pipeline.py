"""Sets the links, routes and sub-devices of a media graph up as a profile says."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from v4l2probe.check.signals import choose_signal
from v4l2probe.device.graph import Entity, Graph, Link, Route, set_link, set_pad_format
from v4l2probe.device.node import Node
from v4l2probe.device.routing import open_subdev, set_routes
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import LinkChoice, PadFormat, Pipeline, Rectangle, RouteChoice
from v4l2probe.uapi import ioctls, structs
from v4l2probe.uapi.constants import Field, LinkFlag, SelTarget, SubdevWhich


def entity_named(graph: Graph | None, name: str) -> Entity:
    entity = graph.entity(name) if graph else None
    if entity is None:
        names = ", ".join(entity.name for entity in graph.entities) if graph else "none"
        raise SetupError(f"The profile's pipeline names {name!r}, but the entities are: {names}.")
    return entity


def with_node(graph: Graph | None, name: str) -> Entity:
    if not (entity := entity_named(graph, name)).path:
        raise SetupError(f"The profile's pipeline sets {name!r} up, but that entity has no node.")
    return entity


def _link(graph: Graph | None, choice: LinkChoice) -> Link:
    source, sink = entity_named(graph, choice.source), entity_named(graph, choice.sink)
    assert graph is not None
    ends = (source.id, choice.source_pad, sink.id, choice.sink_pad)
    for link in graph.links:
        if (link.source.entity, link.source.index, link.sink.entity, link.sink.index) == ends:
            return link
    raise SetupError(f"No link joins those pads of {source.name} and {sink.name}.")


def _tables(choices: Iterable[RouteChoice]) -> dict[str, tuple[Route, ...]]:
    tables: dict[str, tuple[Route, ...]] = {}
    for each in choices:
        route = Route(each.sink_pad, each.source_pad, each.sink_stream, each.source_stream)
        tables[each.entity] = (*tables.get(each.entity, ()), route)
    return tables


def rewired(graph: Graph, pipeline: Pipeline) -> Graph:
    """The graph as `arrange_wiring` leaves it. No call is made."""
    states = {_link(graph, choice): choice.enabled for choice in pipeline.links}
    tables = {entity_named(graph, name).id: t for name, t in _tables(pipeline.routes).items()}
    links = (
        replace(k, flags=k.flags & ~LinkFlag.ENABLED.value | states.get(k, k.enabled))
        for k in graph.links
    )
    entities = (
        e if e.routes is None else replace(e, routes=tables.get(e.id, e.routes))
        for e in graph.entities
    )
    return replace(graph, entities=tuple(entities), links=tuple(links))


def arrange_wiring(graph: Graph | None, pipeline: Pipeline) -> None:
    """Links, and then routes."""
    for choice in pipeline.links:
        link = _link(graph, choice)
        assert graph is not None
        with Node(graph.path) as media:
            set_link(media, link, choice.enabled)
    for name, routes in _tables(pipeline.routes).items():
        if (entity := entity_named(graph, name)).routes is None:
            raise SetupError(
                f"The profile's pipeline has routes for {name!r}, which does not answer G_ROUTING. "
                "That takes a kernel with the streams API: in a guest, --module videodev-streams."
            )
        with open_subdev(entity) as subdev:
            set_routes(subdev, routes)


def as_rect(rectangle: Rectangle) -> structs.v4l2_rect:
    return structs.v4l2_rect(rectangle.left, rectangle.top, rectangle.width, rectangle.height)


def _select(subdev: Node, pad: PadFormat) -> None:
    where = {"which": SubdevWhich.ACTIVE, "pad": pad.pad, "stream": pad.stream}
    for target, rectangle in ((SelTarget.CROP, pad.crop), (SelTarget.COMPOSE, pad.compose)):
        if rectangle:
            subdev.call(ioctls.SUBDEV_S_SELECTION, target=target, r=as_rect(rectangle), **where)


def arrange_pads(graph: Graph | None, pipeline: Pipeline) -> None:
    """A sink's rectangles follow its format, and a source's come before it (dev-subdev.rst)."""
    for choice in pipeline.subdevs:
        with Node(with_node(graph, choice.entity).path) as subdev:
            choose_signal(subdev, choice.standard, choice.timings, subdev=True)
    for pad in pipeline.pads:
        from v4l2probe.uapi.buscodes import BUS_CODES

        entity = with_node(graph, pad.entity)
        if pad.stream and entity.routes is None:
            raise SetupError(f"The profile names a stream of {entity.name!r}, which has no routes.")
        members = {"code": BUS_CODES[pad.code], "width": pad.width, "height": pad.height}
        members |= {"field": Field[pad.field]} if pad.field else {}
        is_sink = any(each.is_sink and each.index == pad.pad for each in entity.pads)
        with open_subdev(entity) as subdev:
            if not is_sink:
                _select(subdev, pad)
            set_pad_format(subdev, pad.pad, pad.stream, **members)
            if is_sink:
                _select(subdev, pad)
