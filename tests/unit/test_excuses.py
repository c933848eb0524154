"""Answers that the test driver cannot give. A table of errors stands for the kernel."""

import errno
from dataclasses import replace

import pytest

from suites.connectors.ports import RECEIVING, TRANSMITTING
from suites.handles.test_open import test_many_handles_at_once as many_handles
from v4l2probe import Bench, Cap, Device, Memory, NotApplicable, Refused, Variant, ioctls
from v4l2probe.check import excuses
from v4l2probe.check.device import Companion
from v4l2probe.check.resources import FrameTiming
from v4l2probe.device.graph import Entity, Graph, Link, Pad
from v4l2probe.device.info import Connector, Identity, NodeInfo
from v4l2probe.device.memory import Exporter
from v4l2probe.profile.model import DeviceEntry, Match, PadFormat, Pipeline
from v4l2probe.uapi import syscalls
from v4l2probe.uapi.constants import BufType, InputCap, PadFlag
from v4l2probe.uapi.graph import EntityFunction

PATH = "/dev/video0"


class Kernel(syscalls.SystemCalls):
    def __init__(self, errors, handles=1000):
        self.errors, self.handles = errors, handles

    def open(self, path, flags):
        self.handles -= 1
        return 99 if self.handles >= 0 else -errno.EAGAIN

    def close(self, fd):
        return 0

    def read(self, fd, address, count):
        return -errno.EIO

    def ioctl(self, fd, request, argument):
        if request is ioctls.ENUMINPUT:
            argument.capabilities = InputCap.DV_TIMINGS
        return -self.errors.get(request.name, 0)


def device_of(role, **info):
    identity = Identity(PATH, "", "acme", "", "", "", role, Cap(0))
    return Device("acme", NodeInfo(identity, **info), DeviceEntry("acme", Match()))


@pytest.mark.parametrize(("error", "excuse"), [(errno.ENOLCK, "no signal"), (0, "")])
def test_a_refused_read_is_excused_only_without_a_signal(monkeypatch, error, excuse):
    monkeypatch.setattr(syscalls, "kernel", Kernel({"VIDIOC_QUERY_DV_TIMINGS": error}))
    bench = Bench(device_of("video-capture", inputs=(Connector(0, "", 0, 0),)), Variant())

    said = excuses.for_refusal(bench, None, Exporter.QUEUE, Refused(syscalls.read(99, 0, 1)))

    assert excuse in said
    assert bool(said) == bool(excuse)


@pytest.mark.parametrize(("exporter", "excused"), [(Exporter.HEAP, True), (Exporter.QUEUE, False)])
def test_a_queue_has_no_excuse_for_refusing_its_own_memory(monkeypatch, exporter, excused):
    monkeypatch.setattr(syscalls, "kernel", Kernel({"VIDIOC_QBUF": errno.EINVAL}))
    bench = Bench(device_of("video-capture"), Variant())
    refusal = Refused(bench.node.attempt(ioctls.QBUF))

    assert bool(excuses.for_refusal(bench, Memory.DMABUF, exporter, refusal)) == excused


def test_only_a_codec_may_run_out_of_sessions(monkeypatch):
    monkeypatch.setattr(syscalls, "kernel", Kernel({}, handles=16))
    codec = Bench(device_of("decoder"), Variant())
    many_handles(codec)
    assert codec.notes == ["the node can be open 16 times at once"]

    syscalls.kernel.handles = 16
    with pytest.raises(Refused):
        many_handles(Bench(device_of("video-capture"), Variant()))


def test_a_bridge_with_no_sink_pad_is_a_receiver():
    bridge = Entity(1, "hdmi", EntityFunction.VID_IF_BRIDGE, PATH, (Pad(1, 0, PadFlag.SOURCE),))
    device = device_of("subdev", graph=Graph("/dev/media0", (bridge,), ()))

    assert RECEIVING.variants(device)
    with pytest.raises(NotApplicable):
        TRANSMITTING.variants(device)


def behind(*sources, set_up=True):
    """A node behind one entity, which has an input for each (function, path)."""
    pads = [Pad(0, n, PadFlag.SINK) for n in range(len(sources))] + [Pad(0, 9, PadFlag.SOURCE)]
    node = Entity(1, "node", 0, PATH, (Pad(1, 0, PadFlag.SINK),))
    given = [Entity(n, "", *s, (Pad(n, 0, PadFlag.SOURCE),)) for n, s in enumerate(sources, 2)]
    links = [Link(source.pads[0], pad, 1) for source, pad in zip(given, pads, strict=False)]
    entities = (Entity(0, "isp", 0, "/dev/v4l-subdev0", tuple(pads)), node, *given)
    graph = Graph("/dev/media0", entities, (*links, Link(pads[-1], node.pads[0], 1)))
    device = device_of("video-capture", graph=graph)
    pipeline = Pipeline(pads=(PadFormat("isp", 0, "Y8_1X8", 8, 8),) * set_up)
    return Bench(replace(device, entry=replace(device.entry, pipeline=pipeline)), Variant())


SENSOR = EntityFunction.CAM_SENSOR, "/dev/v4l-subdev1"
RECEIVER = EntityFunction.DV_DECODER, "/dev/v4l-subdev2"


def test_a_camera_is_excused_only_if_an_input_without_a_signal_may_be_the_nodes(monkeypatch):
    monkeypatch.setattr(syscalls, "kernel", Kernel({}))
    monkeypatch.setattr(excuses, "has_signal", lambda *_, **__: False)

    assert "no signal" in excuses.for_silence(behind(RECEIVER, SENSOR), BufType.VIDEO_CAPTURE)
    assert not excuses.for_silence(behind(SENSOR), BufType.VIDEO_CAPTURE)


def test_an_isp_that_is_set_up_has_no_excuse_once_its_other_nodes_ran():
    bench = behind((0, "/dev/video1"))
    assert "`companions`" in excuses.for_silence(bench, BufType.VIDEO_CAPTURE)

    bench.pace = FrameTiming(bystanders=(Companion("input", "/dev/video1"),))

    assert not excuses.for_silence(bench, BufType.VIDEO_CAPTURE)


@pytest.mark.parametrize(
    ("set_up", "matches", "remedy"),
    [(True, True, ""), (True, False, "correct"), (False, True, "give")],
)
def test_a_profiles_valid_pipeline_has_no_excuse_for_epipe(monkeypatch, set_up, matches, remedy):
    monkeypatch.setattr(syscalls, "kernel", Kernel({"VIDIOC_STREAMON": errno.EPIPE}))
    monkeypatch.setattr(excuses, "pipeline_is_invalid", lambda *_: False)
    monkeypatch.setattr(excuses.Propagation, "node_matches", lambda _: matches)
    bench = behind(SENSOR, set_up=set_up)
    refusal = Refused(bench.node.attempt(ioctls.STREAMON))

    said = excuses.for_refusal(bench, Memory.MMAP, Exporter.QUEUE, refusal)

    assert said.partition(": ")[2].partition(" ")[0] == remedy
