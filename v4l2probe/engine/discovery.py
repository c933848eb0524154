"""Finds and probes the devices of a job. Like the checks, it calls drivers from a sandbox."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from v4l2probe import spec
from v4l2probe.check.device import Device
from v4l2probe.check.feeder import examine_fed, feeding
from v4l2probe.check.fitting import fit
from v4l2probe.check.planning import PipelinePlan
from v4l2probe.device import discovery
from v4l2probe.device.controls import list_controls
from v4l2probe.device.graph import Graph
from v4l2probe.device.info import Identity, NodeInfo
from v4l2probe.device.node import Node
from v4l2probe.device.probing import examine, refuse_if_used
from v4l2probe.device.settings import GraphSettings, NodeSettings
from v4l2probe.engine import verdict
from v4l2probe.engine.job import Job, load_profile
from v4l2probe.engine.pipelines import completed
from v4l2probe.engine.sandbox import Lost, Sandbox
from v4l2probe.errors import SetupError
from v4l2probe.profile import locations
from v4l2probe.profile.matching import Assignment, assign, matches, slug
from v4l2probe.profile.model import DeviceEntry, Match, Profile
from v4l2probe.results.model import Result, Status
from v4l2probe.shipped import PROFILES
from v4l2probe.uapi.trace import Refused

_DEADLINE = 30.0
_graphs: dict[str, Graph | None] = {}
"""Filled in the sandbox."""


@dataclass
class Discovery:
    devices: list[Device] = field(default_factory=list)
    probe_failures: list[Result] = field(default_factory=list)
    """A failure for each node that hung or crashed while it was probed."""
    notices: list[str] = field(default_factory=list)


def _identify(path: str) -> Identity:
    return discovery.identify(path, _graphs)


def _members(media: str) -> list[str]:
    graph = _graphs.get(media)
    paths = (entity.path for entity in graph.entities) if graph else ()
    return [path for path in paths if path in discovery.find_nodes()]


@cache
def _examine(identity: Identity) -> tuple[NodeInfo, NodeSettings]:
    info = examine(identity, graph=_graphs.get(identity.media))
    with discovery.open_node(identity.path) as node:
        return info, NodeSettings.read(node, info)


@cache
def _graph_settings(graph: Graph) -> GraphSettings:
    return GraphSettings.read(graph)


def _neighbours(info: NodeInfo, entry: DeviceEntry) -> Iterator[NodeSettings]:
    pipeline = entry.pipeline
    for name in dict.fromkeys(
        each.entity for part in (pipeline.pads, pipeline.nodes) for each in part
    ):
        entity = info.graph.entity(name) if info.graph else None
        if entity and entity.path and entity.path != info.path:
            yield _examine(_identify(entity.path))[1]


@cache
def _controls_at(path: str) -> NodeSettings | None:
    with suppress(Refused), Node(path) as node:
        if controls := list_controls(node):
            return NodeSettings.of_controls(node, controls)
    return None


def _affected_controls(info: NodeInfo) -> Iterator[NodeSettings]:
    """The controls that a pad's format, or the node's buffers, may change."""
    for entity in info.graph.entities if info.graph else ():
        reached = entity.is_subdev or info.takes_parameters
        if reached and entity.path not in ("", info.path) and (found := _controls_at(entity.path)):
            yield found


def _found_at(path: str) -> tuple[Identity, NodeSettings]:
    identity = _identify(path)
    return identity, _examine(identity)[1]


def plan_at(path: str) -> tuple[list[str], PipelinePlan | None]:
    """How a run with no profile would set this node's pipeline up, after any notices."""
    entry = DeviceEntry("", Match(path=path))
    return _describe(Assignment("", _identify(path), entry), None)[1:]


def _describe(
    assignment: Assignment, loop: Identity | None
) -> tuple[Device, list[str], PipelinePlan | None]:
    """The device, notices about it, and our own set-up, if any."""
    entry, path = assignment.entry, assignment.identity.path
    info, settings = _examine(assignment.identity)
    if entry.role:
        if not info.is_m2m:
            raise SetupError(
                f"{assignment.name} has the role {entry.role} in its profile, but {path} is no "
                "memory-to-memory node. Remove that key, or correct the `match`."
            )
        info = replace(info, identity=replace(info.identity, role=entry.role))
    if entry.feeder:
        # A loopback device may show its capture side only when fed, and its output only when not.
        with feeding(path, entry.feeder):
            captures = examine_fed(path).queues
        info = replace(info, queues=(*captures, *(q for q in info.queues if q.is_output)))
    found: list[GraphSettings | NodeSettings] = [_graph_settings(info.graph)] if info.graph else []
    # Nodes can share controls that follow a format, so the node's own are looked at last.
    found += [*_affected_controls(info), *_neighbours(info, entry)]
    found += [*([_examine(loop)[1]] if loop else []), settings]
    device = Device(
        assignment.name,
        info,
        entry,
        assignment.profile,
        assignment.known,
        found=tuple(found),
        loop=_examine(loop)[0] if loop else None,
    )
    device, left_out = (
        fit(device) if assignment.borrowed or not assignment.profile else (device, [])
    )
    notices = []
    if left_out:
        notices.append(
            f"{device.name} ({device.path}) is checked without these parts of the bundled profile "
            f"{device.profile}, which do not fit it: {'; '.join(left_out)}."
        )
    device, plan = completed(device, _found_at, notices)
    return device, notices, plan


def _bundled_for(node: Identity) -> Iterator[Profile]:
    """Loading a profile is slow on a small board, so only those that name the driver are."""
    for name in locations.bundled():
        if node.driver and node.driver in (PROFILES / f"{name}.yaml").read_text(encoding="utf-8"):
            yield load_profile(name)


def _with_hardware(devices: Sequence[Device]) -> list[Device]:
    """Nodes are one piece of hardware if a bus address, a media device or a loop joins them."""

    def ties(device: Device) -> set[str]:
        nodes = [info.identity for info in (device.info, device.loop) if info]
        return {tie for n in nodes for tie in (n.bus_info, n.media, n.path) if tie}

    groups: list[set[str]] = []
    for own in map(ties, devices):
        joined = own.union(*(group for group in groups if group & own))
        groups = [*(group for group in groups if not group & own), joined]
    return [replace(d, hardware=max(next(g for g in groups if d.path in g))) for d in devices]


def _on_emulated_soc(path: str) -> bool:
    number = Path(path).stat().st_rdev
    device = Path(f"/sys/dev/char/{os.major(number)}:{os.minor(number)}").resolve()
    return any((above / "driver").resolve().name == "soc-board" for above in device.parents)


class _Prober:
    def __init__(self, sandbox: Sandbox) -> None:
        self._sandbox = sandbox
        self.found = Discovery()

    def call(
        self, name: str, function: Callable[..., Any], *arguments: Any, slowness: float = 1
    ) -> Any:
        """None if the driver did not answer."""
        try:
            return self._sandbox.ask((function, arguments), _DEADLINE * slowness)
        except Lost as lost:
            planned = Result("kernel.answers_probing", name, Status.NOTRUN, (spec.RETURNS,))
            self.found.probe_failures.append(verdict.after_hang(planned, lost))
            return None

    def identify(self, paths: Sequence[str], *, required: bool) -> list[Identity]:
        found = []
        for path in dict.fromkeys(paths):
            try:
                found.append(self.call(slug(discovery.entity_name(path)), _identify, path))
            except SetupError as error:
                if required:
                    raise
                self.found.notices.append(f"Not matched against the profile: {error}")
        return [identity for identity in found if identity]

    def asked(self, job: Job) -> list[Identity]:
        paths = [discovery.canonical(path) for path in job.devices]
        if job.all and not (paths := paths + discovery.find_nodes()):
            raise SetupError("This machine has no V4L2 node. Connect a device or load its driver.")
        nodes = self.identify(paths, required=True)
        for media in [node for node in nodes if node.role == "media"]:
            members = self.call(slug(media.driver), _members, media.path) or []
            nodes += self.identify([path for path in members if path not in paths], required=True)
        return nodes


def discover(job: Job, profiles: Sequence[Profile]) -> Discovery:
    """Raises SetupError if a device is missing, forbidden or in use."""
    if job.kernel and not job.devices and not any(profile.devices for profile in profiles):
        # Every node of a guest comes from a module that the user named.
        job = replace(job, all=True)
    with Sandbox(lambda request, _: request[0](*request[1])) as sandbox:
        prober = _Prober(sandbox)
        found = prober.found
        asked = nodes = prober.asked(job)
        if profiles and not job.all:
            others = [p for p in discovery.find_nodes() if p not in {n.path for n in asked}]
            wanted = not job.devices or any(e.loop for p in profiles for e in p.devices)
            nodes = asked + prober.identify(others if wanted else [], required=False)
        if (job.devices or job.all) and not asked:
            return found
        try:
            assignments = assign(nodes, asked, profiles, _bundled_for)
        except SetupError as error:
            if found.probe_failures:
                found.notices.append(str(error))
                return found
            raise SetupError(" ".join([str(error), *found.notices[:1]])) from None
        refuse_if_used([a.identity.path for a in assignments if a.identity.role != "media"])
        for assignment in assignments:
            loop = assignment.entry.loop
            partner = next((n for n in nodes if loop and matches(loop.match, n)), None)
            name, slowness = assignment.name, assignment.entry.slowness * job.slowness
            if described := prober.call(name, _describe, assignment, partner, slowness=slowness):
                device, notices, plan = described
                entry = replace(device.entry, slowness=slowness)
                found.devices.append(replace(device, entry=entry, destructive=job.destructive))
                if plan and plan.changes:
                    found.notices.append(
                        f"{device.name} is checked on a pipeline that v4l2probe set up: "
                        f"{plan.path}. `v4l2probe probe {device.path} --write-profile FILE` "
                        "records it, for you to change."
                    )
                found.notices += notices
    found.devices = _with_hardware(found.devices)
    if job.kernel and any(profile.soc for profile in profiles):
        found.devices = [replace(d, blank=_on_emulated_soc(d.path)) for d in found.devices]
    found.notices += [
        f"The bundled profile {name} supplies its set-up, levers and feeder, but not its known "
        f"failures. Add --profile {name} for those."
        for name in dict.fromkeys(a.profile for a in assignments if a.borrowed)
    ]
    return found
