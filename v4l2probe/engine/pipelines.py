"""Completes a device's entry with its pipeline and companions. It runs in the sandbox."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace

from v4l2probe.check import planning
from v4l2probe.check.device import Companion, Device
from v4l2probe.check.pipeline import rewired
from v4l2probe.device.discovery import users_of
from v4l2probe.device.graph import Graph
from v4l2probe.device.info import Identity
from v4l2probe.device.settings import NodeSettings
from v4l2probe.errors import SetupError
from v4l2probe.profile.matching import matches
from v4l2probe.profile.model import CompanionChoice, Pipeline
from v4l2probe.uapi import trace

_PLANNED_ROLES = ("video-capture", "video-output", "meta-capture", "meta-output")
Lookup = Callable[[str], tuple[Identity, NodeSettings]]
"""What a node is, and how it was found. Raises SetupError if it is in use."""


def _free_nodes(graph: Graph, lookup: Lookup) -> dict[int, tuple[Identity, NodeSettings]]:
    entities = [entity for entity in graph.entities if entity.is_video_node]
    used, found = users_of([entity.path for entity in entities]), {}
    for entity in (entity for entity in entities if entity.path not in used):
        with suppress(SetupError):
            found[entity.id] = lookup(entity.path)
    return found


def _chosen(choice: CompanionChoice, nodes: planning.Nodes, own: int) -> Companion:
    """Of several that fit, the last before the node: a camera registers its nodes in pairs."""
    fitting = [n for n in nodes if n != own and matches(choice.match, nodes[n])]
    if not fitting:
        wanted = ", ".join(f"{key}: {glob}" for key, glob in vars(choice.match).items() if glob)
        return Companion(f"({wanted})", "")
    node = nodes[max((n for n in fitting if n < own), default=fitting[0])]
    return Companion(node.entity, node.path, choice.format, choice.payload)


def _plain(nodes: Sequence[Identity]) -> tuple[Companion, ...]:
    return tuple(Companion(node.entity, node.path) for node in nodes)


def plan_for(
    device: Device, nodes: planning.Nodes, notices: list[str]
) -> planning.PipelinePlan | None:
    """The device's settings are put back, or a notice names them."""
    graph = device.info.graph
    own = graph.entity(device.path) if graph else None
    assert graph is not None and own is not None
    # Restoring caches ioctl arguments in the settings, which then cannot leave this process.
    trial = replace(device, found=deepcopy(device.found))
    trial.watch_controls()
    attempts = planning.plans(graph, nodes, own, device.entry.format)
    while True:
        trace.start()
        try:
            plan = next(attempts)
        except StopIteration:
            return None
        finally:
            if lost := ", ".join(trial.restore(trace.names())):
                notices.append(f"Seeking a pipeline for {device.path} left {lost} changed.")
        if plan:
            return plan


def completed(
    device: Device, lookup: Lookup, notices: list[str]
) -> tuple[Device, planning.PipelinePlan | None]:
    """Also the plan that was made, if the entry has no pipeline and a path was found."""
    graph, entry = device.info.graph, device.entry
    own = graph.entity(device.path) if graph else None
    if not (graph and own and device.info.role in _PLANNED_ROLES):
        return replace(device, companions=tuple(_chosen(c, {}, 0) for c in entry.companions)), None
    linked = any(own.id in (k.source.entity, k.sink.entity) for k in graph.links)
    if not (linked or entry.companions or device.info.role == "meta-capture"):
        return device, None
    free = _free_nodes(graph, lookup)
    nodes = {number: identity for number, (identity, _) in free.items()}
    settings = {identity.path: found for identity, found in free.values()}

    def keeping(paths: Sequence[str]) -> Device:
        """The node's own settings stay last."""
        known = {getattr(each, "path", "") for each in device.found if getattr(each, "settings", 0)}
        more = [settings[p] for p in dict.fromkeys(paths) if p in settings and p not in known]
        return replace(device, found=(*device.found[:-1], *more, device.found[-1]))

    unsaid = entry.pipeline == Pipeline()
    plan = plan_for(keeping(list(settings)), nodes, notices) if unsaid else None
    if plan and plan.changes:
        entry = replace(entry, pipeline=plan.pipeline, format=plan.format)
    with suppress(SetupError):
        graph = rewired(graph, entry.pipeline)
    companions = tuple(_chosen(choice, nodes, own.id) for choice in entry.companions)
    others: tuple[Companion, ...] = ()
    if not companions:
        companions = _plain(plan.companions if plan else ())
        others = _plain(planning.bystanders(graph, nodes, own))
    named = [e.path for each in entry.pipeline.nodes if (e := graph.entity(each.entity))]
    device = replace(
        keeping([*named, *(each.path for each in (*companions, *others))]),
        info=replace(device.info, graph=graph),
        entry=entry,
        companions=companions,
        bystanders=tuple(replace(each, optional=True) for each in others if each not in companions),
        planned=bool(plan and plan.changes),
    )
    return device, plan
