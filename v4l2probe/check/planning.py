"""Works out the set-up that a profile leaves unsaid: a node's pipeline, and its companions.

It sets links, routes and formats to see what the drivers make of them, and starts no stream. The
result is what a profile could have said, and is set up before each check in the same way.
"""

from __future__ import annotations

import glob
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from v4l2probe.check.paths import Path, is_ours_to_set, is_wired, paths_to, wiring_for
from v4l2probe.check.pipeline import arrange_pads, arrange_wiring, rewired
from v4l2probe.check.propagation import Propagation, format_choice
from v4l2probe.check.setup import choose_format
from v4l2probe.check.signals import has_signal
from v4l2probe.device.graph import Entity, Graph, Link
from v4l2probe.device.info import Identity
from v4l2probe.device.node import Node
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import (
    DETECTED,
    CompanionChoice,
    FormatChoice,
    Match,
    NodeFormat,
    Pipeline,
    SubdevChoice,
)
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import Cap
from v4l2probe.uapi.graph import EntityFunction
from v4l2probe.uapi.trace import Refused

_MOST_PATHS = 4
Nodes = Mapping[int, Identity]
"""The video nodes of a graph that no other program uses, by the id of their entity."""


@dataclass(frozen=True)
class PipelinePlan:
    pipeline: Pipeline
    format: FormatChoice
    """Of the node itself."""
    companions: tuple[Identity, ...]
    path: str
    """The names of the entities on the way, for people."""
    changes: bool
    """False if the pipeline and the node were found like that."""

    def keys(self) -> dict[str, object]:
        """As those of a profile's device. Where no pad has a format, there is no pipeline."""
        matches = (Match(entity=glob.escape(n.entity), role=n.role) for n in self.companions)
        set_up = {"format": self.format, "pipeline": self.pipeline} if self.pipeline.pads else {}
        return {**set_up, "companions": tuple(map(CompanionChoice, matches))}


def _role(nodes: Nodes, entity: int) -> str:
    return nodes[entity].role if entity in nodes else ""


def _video_paths(graph: Graph, nodes: Nodes, capture: Entity) -> Iterator[Path]:
    def usable(link: Link) -> bool:
        from_memory = graph.owner(link.source).is_video_node
        return not from_memory or _role(nodes, link.source.entity) == "video-output"

    return paths_to(graph, capture, usable)


def _candidates(graph: Graph, nodes: Nodes, own: Entity) -> Iterator[tuple[Path, tuple[Link, ...]]]:
    """Paths to a video capture node, each with the link that ties a metadata node to it."""
    role = _role(nodes, own.id)
    captures = [e for e in graph.entities if _role(nodes, e.id) == "video-capture"]
    ties = [link for link in graph.links if own.id in (link.source.entity, link.sink.entity)]
    for capture in [own] if role == "video-capture" else captures:
        for path in _video_paths(graph, nodes, capture):
            passed = {link.source.entity for link in path}
            if role == "video-capture" or own.id in passed:
                yield path, ()
            elif role.startswith("meta"):
                near = [k for k in ties if {k.source.entity, k.sink.entity} & passed]
                yield from ((path, (link,)) for link in near[:1])


def _companions(graph: Graph, nodes: Nodes, path: Path, own: Entity) -> tuple[Identity, ...]:
    """Both ends of the path. An ISP that reads from memory also waits for its parameters."""
    ends = [path[0].source.entity, path[-1].sink.entity]
    if ends[0] in nodes:
        passed = {link.sink.entity for link in path}
        feeding = (k.source.entity for k in graph.links if k.enabled and k.sink.entity in passed)
        ends += [entity for entity in feeding if _role(nodes, entity) == "meta-output"]
    return tuple(nodes[end] for end in ends if end in nodes and end != own.id)


def _detected(source: Entity) -> tuple[SubdevChoice, ...]:
    """A receiver gives pictures only once it is set to the signal that it has."""
    if not source.is_subdev or source.function == EntityFunction.CAM_SENSOR:
        return ()
    with Node(source.path) as subdev:
        if not has_signal(subdev, subdev=True):
            return ()
        digital = subdev.ask(ioctls.SUBDEV_QUERY_DV_TIMINGS) is not None
    choice = SubdevChoice(source.name)
    return (replace(choice, timings=DETECTED) if digital else replace(choice, standard=DETECTED),)


def _as_found(
    graph: Graph, nodes: Nodes, capture: Entity, wish: FormatChoice
) -> PipelinePlan | None:
    """If the pads need no change. Without IO_MC, S_FMT may be what sets the sub-devices."""
    with Propagation(graph, capture, lambda _: False) as found:
        found.wish = wish
        if not (found.is_fed() and found.pads_agree() and found.branches_agree()):
            return None
        fits = found.node_agrees() or not nodes[capture.id].capabilities & Cap.IO_MC
        if not fits and not found.adapt_node():
            return None
        return PipelinePlan(Pipeline(pads=found.pads()), FormatChoice(), (), "", changes=not fits)


def _carried(
    graph: Graph, nodes: Nodes, path: Path, wiring: Pipeline, wish: FormatChoice
) -> PipelinePlan | None:
    arrange_wiring(graph, wiring)
    arrange_pads(graph, wiring)
    graph = rewired(graph, wiring)
    ends = {(link.source, link.sink) for link in path}
    links = sorted(
        (link for link in graph.links if (link.source, link.sink) in ends),
        key=lambda link: [k.sink for k in path].index(link.sink),
    )
    with Propagation(graph, graph.owner(path[-1].sink), lambda e: e.id in nodes) as carrier:
        carrier.wish = wish
        if carrier.carry(links, exact=True) or carrier.carry(links, exact=False):
            pipeline = replace(wiring, pads=carrier.pads(), nodes=carrier.nodes())
            return PipelinePlan(pipeline, FormatChoice(), (), "", changes=True)
    return None


def _along(
    graph: Graph, nodes: Nodes, path: Path, ties: tuple[Link, ...], own: Entity, wish: FormatChoice
) -> PipelinePlan | None:
    capture = graph.owner(path[-1].sink)
    kept = wish if own is capture else FormatChoice()
    if not ties:
        with Node(own.path) as node:
            choose_format(node, node.buffer_type, replace(wish, fps=0))
    wiring = replace(wiring_for(graph, path, ties), subdevs=_detected(graph.owner(path[0].source)))
    plan = None
    if is_wired(graph, path) and all(link.enabled for link in ties):
        arrange_pads(graph, wiring)
        if plan := _as_found(graph, nodes, capture, kept):
            enabled = tuple(link for link in wiring.links if link.enabled)
            pipeline = replace(wiring, links=enabled, pads=plan.pipeline.pads)
            plan = replace(plan, pipeline=pipeline, changes=plan.changes or bool(wiring.subdevs))
    if not plan and is_ours_to_set(graph, nodes[own.id]):
        plan = _carried(graph, nodes, path, wiring, kept)
    if not plan:
        return None
    with Node(capture.path) as node:
        stored = format_choice(node)
    if own is capture:
        plan = replace(plan, format=replace(stored, fps=wish.fps))
    else:
        others = (*plan.pipeline.nodes, NodeFormat(capture.name, stored))
        plan = replace(plan, format=wish, pipeline=replace(plan.pipeline, nodes=others))
    names = [*(graph.owner(link.source).name for link in path), capture.name]
    return replace(plan, companions=_companions(graph, nodes, path, own), path=" -> ".join(names))


def plans(
    graph: Graph, nodes: Nodes, own: Entity, wish: FormatChoice
) -> Iterator[PipelinePlan | None]:
    """Tries one path after another. The caller puts the settings back after each."""
    for path, ties in islice(_candidates(graph, nodes, own), _MOST_PATHS):
        plan = None
        with suppress(Refused, SetupError):
            plan = _along(graph, nodes, path, ties, own, wish)
        yield plan


def bystanders(graph: Graph, nodes: Nodes, own: Entity) -> Sequence[Identity]:
    """Other nodes that a stream may be waiting for, though the graph does not say so."""
    reached = [own.id]
    for entity in reached:
        for link in graph.links:
            ends = [link.source.entity, link.sink.entity]
            if link.enabled and entity in ends:
                reached += [end for end in ends if end not in reached]
    if len(reached) == 1 and _role(nodes, own.id) == "meta-capture":
        # A camera's metadata node is in no pipeline, and is registered after its video node.
        cameras = [n for n in nodes if n < own.id and nodes[n].role == "video-capture"]
        return [nodes[max(cameras)]] if cameras else []
    return [nodes[entity] for entity in reached[1:] if entity in nodes]
