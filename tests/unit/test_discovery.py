"""What discovery does with nodes, which are made up here."""

import os

import pytest

from v4l2probe.device import discovery
from v4l2probe.device.graph import Entity, Graph
from v4l2probe.device.info import Identity, NodeInfo
from v4l2probe.engine import discovery as engine
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import (
    DeviceEntry,
    FormatChoice,
    Loop,
    Match,
    NodeFormat,
    PadFormat,
    Pipeline,
    Profile,
)
from v4l2probe.results.model import Status
from v4l2probe.uapi import syscalls

NODES = {name: f"/dev/{name}" for name in ("camera", "sensor", "sibling", "loop")}


def identity(path):
    return Identity(path, path[5:], "acme", "", "", "", "video-capture")


def discovered(**keys):
    entry = DeviceEntry("camera", Match(entity="camera"), **keys)
    return engine.discover(Job(), [Profile("acme", None, devices=(entry,))])


@pytest.fixture(autouse=True)
def nodes(monkeypatch):
    """A node's path stands for its settings."""
    entities = tuple(Entity(n, name, 0, NODES[name], ()) for n, name in enumerate(NODES))
    graph = Graph("/dev/media0", entities, ())
    monkeypatch.setattr(discovery, "find_nodes", lambda: list(NODES.values()))
    monkeypatch.setattr(discovery, "entity_name", lambda path: path[5:])
    monkeypatch.setattr(discovery, "identify", lambda path, _: identity(path))
    monkeypatch.setattr(engine, "refuse_if_used", lambda _: None)
    monkeypatch.setattr(engine, "_examine", lambda node: (NodeInfo(node, graph=graph), node.path))
    monkeypatch.setattr(engine, "_controls_at", lambda _: None)
    monkeypatch.setattr(engine, "_graph_settings", lambda graph: graph.path)


def test_all_that_a_profile_sets_up_is_put_back_and_the_node_itself_last():
    pipeline = Pipeline(
        pads=tuple(PadFormat("sensor", pad, "Y8_1X8", 64, 48) for pad in (0, 1)),
        nodes=(NodeFormat("sibling", FormatChoice()),),
    )

    (device,) = discovered(pipeline=pipeline, loop=Loop(Match(entity="loop"))).devices

    order = ("media0", "sensor", "sibling", "loop", "camera")
    assert device.found == tuple(f"/dev/{name}" for name in order)


def test_a_node_that_hangs_when_it_is_identified_fails_and_is_not_just_missing(monkeypatch):
    def identify(path, _):
        if path == NODES["camera"]:
            syscalls.read(os.pipe()[0], syscalls.INACCESSIBLE, 1)
        return identity(path)

    monkeypatch.setattr(discovery, "identify", identify)
    monkeypatch.setattr(engine, "_DEADLINE", 1.0)

    found = discovered()

    assert [(r.device, r.status) for r in found.probe_failures] == [("camera", Status.FAIL)]
    assert not found.devices
    assert "matches no node" in found.notices[0]


def test_a_node_that_is_missing_is_a_problem_of_the_set_up(monkeypatch):
    monkeypatch.setattr(discovery, "find_nodes", lambda: [NODES["sensor"]])
    with pytest.raises(SetupError, match="matches no node"):
        discovered()
