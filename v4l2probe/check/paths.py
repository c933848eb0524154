"""Finds the ways through a media graph to a node, and what each takes. No call is made."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator
from itertools import count, pairwise

from v4l2probe.device.graph import Entity, Graph, Link, Route, stream_into_node
from v4l2probe.device.info import Identity
from v4l2probe.profile.model import LinkChoice, Pipeline, RouteChoice
from v4l2probe.uapi.constants import Cap
from v4l2probe.uapi.graph import EntityFunction

Path = tuple[Link, ...]
"""From a source to a node."""
_RECEIVERS = (EntityFunction.CAM_SENSOR, EntityFunction.ATV_DECODER, EntityFunction.DV_DECODER)


def is_source(graph: Graph, entity: Entity) -> bool:
    """The sink pads of a video decoder stand for its connectors, which need not be entities."""
    if entity.function in _RECEIVERS:
        return not any(link.sink.entity == entity.id for link in graph.links)
    return not any(pad.is_sink for pad in entity.pads)


def is_ours_to_set(graph: Graph, node: Identity) -> bool:
    """Other drivers with a graph, such as those of TV cards, switch its links themselves."""
    return bool(node.capabilities & Cap.IO_MC) or any(e.is_subdev for e in graph.entities)


def _missing_routes(graph: Graph, path: Path) -> dict[Entity, Route]:
    """Those that the stream which reaches the path's end would need, to come from its start."""
    missing, stream = {}, stream_into_node(graph, path[-1])
    for out, into in pairwise(reversed(path)):
        entity, ends = graph.owner(into.sink), (into.sink.index, out.source.index)
        routes = [r for r in entity.routes or () if r.active and r.source_stream == stream]
        routes = [r for r in routes if (r.sink_pad, r.source_pad) == ends]
        if entity.routes is not None and not routes:
            missing[entity] = Route(*ends, source_stream=stream)
        stream = routes[0].sink_stream if routes else 0
    return missing


def paths_to(graph: Graph, node: Entity, usable: Callable[[Link], bool]) -> Iterator[Path]:
    """One from each source. Those that need the fewest changes come first, and memory last."""
    order, seen = count(), set()
    pending: list[tuple[int, bool, int, Path]] = []

    def extend(entity: Entity, path: Path) -> None:
        visited = {link.sink.entity for link in path} | {entity.id}
        for link in graph.links:
            possible = link.enabled or not link.immutable
            if link.sink.entity == entity.id and link.source.entity not in visited and possible:
                longer = (link, *path)
                # A new route may take a camera from another node, so it counts for more.
                changes = 2 * len(_missing_routes(graph, longer))
                changes += sum(not each.enabled for each in longer)
                from_memory = graph.owner(link.source).is_video_node
                heapq.heappush(pending, (changes, from_memory, next(order), longer))

    extend(node, ())
    while pending:
        path = heapq.heappop(pending)[-1]
        if path[0].source in seen or not usable(path[0]):
            continue
        seen.add(path[0].source)
        if is_source(graph, entity := graph.owner(path[0].source)):
            yield path
        else:
            extend(entity, path)


def link_choice(graph: Graph, link: Link, enabled: bool) -> LinkChoice:
    source, sink = graph.owner(link.source).name, graph.owner(link.sink).name
    return LinkChoice(source, link.source.index, sink, link.sink.index, enabled)


def _rivals(graph: Graph, path: Path, link: Link) -> bool:
    """Whether an enabled link would share one of the path's pads, or a multiplexer with it."""
    for own in path:
        if link.source == own.source or link.sink == own.sink:
            return True
        selects = graph.owner(own.sink).function == EntityFunction.VID_MUX
        if selects and graph.owner(own.sink).routes is None and link.sink.entity == own.sink.entity:
            return not own.enabled
    return False


def wiring_for(graph: Graph, path: Path, more: tuple[Link, ...] = ()) -> Pipeline:
    """The links and routes that make the path, with `more` links. Others on its pads are cut."""
    wanted = (*path, *more)
    others = (k for k in graph.links if k.enabled and not k.immutable and k not in wanted)
    links = [link_choice(graph, link, False) for link in others if _rivals(graph, path, link)]
    links += [link_choice(graph, link, True) for link in wanted if not link.immutable]
    routes, missing = [], _missing_routes(graph, path)
    for entity in (graph.owner(link.sink) for link in path[:-1]):
        table = [route for route in entity.routes or () if route.active]
        if new := missing.get(entity):
            leaving = new.source_pad, new.source_stream
            table = [r for r in table if (r.source_pad, r.source_stream) != leaving]
            table = [*(r for r in table if r.sink_pad != new.sink_pad), new]
        routes += [
            RouteChoice(entity.name, r.sink_pad, r.source_pad, r.sink_stream, r.source_stream)
            for r in table
        ]
    return Pipeline(links=tuple(links), routes=tuple(routes))


def is_wired(graph: Graph, path: Path) -> bool:
    return not _missing_routes(graph, path) and all(link.enabled for link in path)
