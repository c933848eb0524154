"""Ways through a media graph, and the profile keys that describe a pipeline."""

import pytest

from v4l2probe import SetupError
from v4l2probe.check.paths import is_wired, paths_to, wiring_for
from v4l2probe.check.pipeline import rewired
from v4l2probe.check.planning import PipelinePlan
from v4l2probe.device.graph import Entity, Graph, Link, Pad, Route
from v4l2probe.device.info import Identity, NodeInfo
from v4l2probe.profile import loader
from v4l2probe.profile.draft import draft
from v4l2probe.profile.model import (
    FormatChoice,
    PadFormat,
    Payload,
    Pipeline,
    Rectangle,
    RouteChoice,
)

SINK, SOURCE = 1, 2
OFF, ON, FIXED = 0, 1, 3


def graph_of(pads, links, routes=None):
    """`pads` has the direction of each entity's pads. A capital marks a video node."""
    entities = {
        name: Entity(
            n,
            name,
            0,
            f"/dev/{'video' if name.istitle() else 'v4l-subdev'}{n}",
            tuple(Pad(n, index, flags) for index, flags in enumerate(directions)),
            (routes or {}).get(name),
        )
        for n, (name, directions) in enumerate(pads.items())
    }
    made = (Link(entities[a].pads[i], entities[b].pads[j], state) for a, i, b, j, state in links)
    return Graph("/dev/media0", tuple(entities.values()), tuple(made))


def crossbar(routes):
    pads = {"a": [SOURCE], "b": [SOURCE], "bar": [SINK, SINK, SOURCE, SOURCE]}
    links = [("a", 0, "bar", 0, ON), ("b", 0, "bar", 1, ON)]
    links += [("bar", 2, "Left", 0, FIXED), ("bar", 3, "Right", 0, FIXED)]
    return graph_of(pads | {"Left": [SINK], "Right": [SINK]}, links, {"bar": routes})


def feeders(graph, name):
    hops = graph.hops(graph.entity(name))
    return [(graph.owner(hop.link.source).name, hop.stream, hop.certain) for hop in hops]


def paths(graph, name):
    return list(paths_to(graph, graph.entity(name), lambda _: True))


def test_routes_tell_two_cameras_apart():
    graph = crossbar((Route(0, 2), Route(1, 3, sink_stream=5), Route(0, 3, active=False)))

    assert feeders(graph, "Left") == [("bar", 0, True), ("a", 0, True)]
    assert feeders(graph, "Right") == [("bar", 0, True), ("b", 5, True)]


def test_without_routes_neither_camera_is_certain():
    assert feeders(crossbar(None), "Left") == [("bar", 0, True), ("a", 0, False), ("b", 0, False)]


def test_a_missing_route_is_added_and_the_other_cameras_is_kept():
    graph = crossbar((Route(1, 2),))

    wiring = wiring_for(graph, paths(graph, "Right")[0])

    assert wiring.routes == (RouteChoice("bar", 1, 2), RouteChoice("bar", 0, 3))
    assert feeders(rewired(graph, wiring), "Right") == [("bar", 0, True), ("a", 0, True)]


def test_a_path_follows_its_stream_over_a_shared_link():
    pads = {"a": [SOURCE], "b": [SOURCE], "des": [SINK, SINK, SOURCE], "Left": [SINK]}
    pads |= {"csi": [SINK, SOURCE, SOURCE], "Right": [SINK]}
    ends = [("a", 0, "des", 0), ("b", 0, "des", 1), ("des", 2, "csi", 0)]
    ends += [("csi", 1, "Left", 0), ("csi", 2, "Right", 0)]
    routes = {"des": (Route(0, 2), Route(1, 2, 0, 1)), "csi": (Route(0, 1), Route(0, 2, 1, 0))}
    graph = graph_of(pads, [(*each, FIXED) for each in ends], routes)

    own, other = paths(graph, "Right")

    assert list(own) == graph.upstream(graph.entity("Right"))[::-1]
    assert (is_wired(graph, own), is_wired(graph, other)) == (True, False)
    assert feeders(rewired(graph, wiring_for(graph, other)), "Right")[-1] == ("a", 0, True)


def test_the_fewest_changes_come_first_and_memory_last():
    pads = {"Memory": [SOURCE], "a": [SOURCE], "b": [SOURCE], "isp": [SINK, SOURCE], "Out": [SINK]}
    links = [("Memory", 0, "isp", 0, OFF), ("a", 0, "isp", 0, OFF), ("b", 0, "isp", 0, ON)]
    graph = graph_of(pads, [*links, ("isp", 1, "Out", 0, FIXED)])

    found = paths(graph, "Out")

    assert [graph.owner(path[0].source).name for path in found] == ["b", "a", "Memory"]
    switched = [(link.source, link.enabled) for link in wiring_for(graph, found[1]).links]
    assert switched == [("b", False), ("a", True)]


def test_a_graph_in_which_everything_can_feed_everything_is_searched_once():
    blocks = [f"block{n}" for n in range(30)]
    pads = {name: [SINK, SOURCE] for name in blocks} | {"In": [SOURCE], "Out": [SINK]}
    links = [(a, 1, b, 0, OFF) for a in blocks for b in blocks if a != b]
    links += [("In", 0, blocks[0], 0, FIXED), (blocks[-1], 1, "Out", 0, FIXED)]

    assert [len(path) for path in paths(graph_of(pads, links), "Out")] == [3]


def load(folder, keys):
    path = folder / "mine.yaml"
    path.write_text(f"schema: 1\ndevices:\n- {{name: a, match: {{driver: a}}, {keys}}}\n")
    return loader.load(str(path)).devices[0]


def test_a_drafted_pipeline_loads_as_it_was(tmp_path):
    pad = PadFormat("isp [0]", 1, "SRGGB8_1X8", 64, 48, 2, "INTERLACED", Rectangle(32, 16, 2))
    pipeline = Pipeline(pads=(pad,), routes=(RouteChoice("bar", 0, 3, 1),))
    node = Identity("/dev/video0", "Out", "acme", "", "", "", "video-capture")
    plan = PipelinePlan(pipeline, FormatChoice(64, 48, "Y10 "), (node,), "", True)
    path = tmp_path / "drafted.yaml"

    path.write_text(draft("drafted", [NodeInfo(node)], {node.path: plan.keys()}))

    (entry,) = loader.load(str(path)).devices
    assert (entry.pipeline, entry.companions[0].match.entity) == (pipeline, "Out")
    assert (entry.format.width, entry.format.pixelformat.strip()) == (64, "Y10")


def test_a_payload_is_a_file_with_patches(tmp_path):
    (tmp_path / "p.bin").write_bytes(b"abc")
    payload = "payload: {file: p.bin, patches: {1: 0x42, 4: [1, 2]}, size: 7}"

    entry = load(tmp_path, f"companions: {{match: {{role: meta-output}}, {payload}}}")

    assert entry.companions[0].payload.data() == b"aBc\0\1\2\0"


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("payload: {file: absent.bin}", "there is no file"),
        ("payload: {patches: {0: 256}}", "0 to 255"),
        ("timings: 1080p", "1920x1080p60"),
        ("standard: PALL", "PAL"),
        ("format: {field: any}", "field order"),
        ("crop: {width: 4}", "height"),
        ("pause: 0", "out of range"),
        ("companions: {format: {width: 4}}", "match"),
        ("pipeline: {routes: {entity: a, sink-pad: 0, source-pad: 1, sink-stream: 64}}", "0 to 63"),
    ],
)
def test_a_wrong_value_is_explained(tmp_path, keys, said):
    with pytest.raises(SetupError, match=said):
        load(tmp_path, keys)


def test_an_unreadable_payload_is_explained(tmp_path):
    with pytest.raises(SetupError, match="Cannot read the payload"):
        Payload(tmp_path).data()
