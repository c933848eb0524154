"""What is written to a device, and what is not. A model of a sensor stands for the kernel."""

import errno
import os
from dataclasses import replace

import pytest

from suites.buffers.test_imports import SWAPPABLE
from suites.connectors.sides import OUTPUT, visit
from suites.ioctl_rules import OTHER_OUTPUTS
from v4l2probe.check import Bench, Device, NotApplicable, Variant, restoring
from v4l2probe.check.restoring import restore_waiting
from v4l2probe.device import control_changes
from v4l2probe.device.controls import Control, set_control
from v4l2probe.device.graph import Entity, Graph, Pad, set_pad_format
from v4l2probe.device.info import Connector, Identity, NodeInfo, QueueInfo
from v4l2probe.device.node import Node
from v4l2probe.device.settings import GraphSettings, NodeSettings, restore_all
from v4l2probe.engine import discovery
from v4l2probe.engine.sandbox import Lost, Sandbox
from v4l2probe.profile.model import DeviceEntry, Match, PadFormat, Pipeline
from v4l2probe.uapi import ioctls, syscalls, trace
from v4l2probe.uapi.constants import BufCap, BufType, Cap, CtrlFlag, CtrlType, Memory

PATH = "/dev/sensor"
IDS = {"exposure": 0x980911, "auto": 0x980912, "gain": 0x980913, "flip": 0x980914}
IDS |= {"pan": 0x9A0908, "privacy": 0x9A0910}
NAMES = {number: name for name, number in IDS.items()}
TYPES = {"auto": CtrlType.BOOLEAN}
CONTROLS = {
    name: Control(n, name, TYPES.get(name, CtrlType.INTEGER), 0, 999, 1, 0, 0)
    for name, n in IDS.items()
}
GRAPH = Graph("/dev/media", (Entity(1, "sensor", 0, PATH, (Pad(1, 0, 2),)),), ())


class Sensor(syscalls.SystemCalls):
    """Its height limits its exposure, and its flip is part of its bus code."""

    def __init__(self):
        self.values = dict.fromkeys(IDS, 0) | {"exposure": 400, "gain": 5}
        self.height, self.code, self.tracking, self.written = 480, 0x3000, False, []
        self.locks = False

    def open(self, path, flags):
        return 99

    def close(self, fd):
        return 0

    def ioctl(self, fd, request, argument):
        if request is ioctls.G_CTRL:
            argument.value = self.values[NAMES[argument.id]]
        elif request is ioctls.S_CTRL:
            name = NAMES[argument.id]
            if name == "gain" and self.values["auto"] and self.locks:
                return -errno.EACCES
            self.written.append(name)
            self.values[name] = min(argument.value, self.height)
        elif request is ioctls.QUERY_EXT_CTRL and argument.id in NAMES:
            locked = argument.id == IDS["gain"] and self.values["auto"]
            argument.flags = CtrlFlag.INACTIVE if locked else 0
        elif request is ioctls.SUBDEV_S_FMT:
            self.written.append("pad")
            self.height, self.code = argument.format.height, 0x3000 + self.values["flip"]
            self.values["exposure"] = min(self.values["exposure"], self.height)
            self.values["pan"] += self.tracking
        elif request is ioctls.SUBDEV_G_FMT:
            argument.format.height, argument.format.code = self.height, self.code
        elif request is ioctls.S_OUTPUT:
            self.written.append("output")
        elif request not in (ioctls.G_OUTPUT, ioctls.ENUMOUTPUT):
            return -errno.ENOTTY
        return 0


@pytest.fixture
def sensor(monkeypatch):
    monkeypatch.setattr(syscalls, "kernel", Sensor())
    monkeypatch.setattr(Entity, "is_subdev", True)
    monkeypatch.setattr("v4l2probe.device.settings.read_graph", lambda _: GRAPH)
    yield syscalls.kernel
    control_changes.watch({})
    control_changes.forget(PATH, NAMES)


@pytest.fixture
def camera(sensor):
    identity = Identity(PATH, "", "acme", "", "", "", "subdev")
    info = NodeInfo(identity, controls=tuple(CONTROLS.values()), graph=GRAPH)
    with Node(PATH) as node:
        found = GraphSettings.read(GRAPH), NodeSettings.of_controls(node, info.controls)
    device = Device("cam", info, DeviceEntry("cam", Match()), found=found)
    device.watch_controls()
    trace.start()
    return device


def change(height=0, **values):
    with Node(PATH) as node:
        for name, value in values.items():
            set_control(node, CONTROLS[name], value)
        if height:
            set_pad_format(node, 0, height=height)


def test_what_our_format_clamped_is_put_back_and_what_moved_by_itself_is_not(sensor, camera):
    sensor.tracking = True
    change(height=240)
    sensor.values |= {"privacy": 1, "gain": 9}

    assert camera.restore(trace.names()) == []

    assert sensor.written == ["pad", "pad", "exposure"]
    assert [sensor.values[name] for name in ("exposure", "privacy", "gain")] == [400, 1, 9]


def test_a_control_goes_back_to_the_value_that_it_had_when_we_changed_it(sensor, camera):
    for privacy in (1, 0):
        sensor.values["privacy"] = privacy
        change(privacy=1 - privacy)
        camera.restore(trace.names())
        assert sensor.values["privacy"] == privacy


@pytest.mark.parametrize("ending", ["a change", "the last check", "no further check"])
def test_a_device_stays_set_up_only_between_checks_that_change_nothing(sensor, camera, ending):
    pipeline = Pipeline(pads=(PadFormat("sensor", 0, "Y8_1X8", 320, 240),))
    device = replace(camera, entry=replace(camera.entry, pipeline=pipeline))

    def check(body=lambda: None, more=True):
        trace.start()
        bench = Bench(device, Variant())
        bench.arrange()
        body()
        bench.close(may_stay_set_up=more)

    check()
    check()
    assert sensor.written == ["pad", "pad"]

    if ending == "no further check":
        restore_waiting()
    elif ending == "a change":
        check(lambda: change(gain=7))
    else:
        check(more=False)
    assert (sensor.height, sensor.values["exposure"], sensor.values["gain"]) == (480, 400, 5)


class TwoInputs(Sensor):
    """Each input has a gain of its own."""

    def __init__(self):
        super().__init__()
        self.input, self.gains = 0, [5, 9]

    def ioctl(self, fd, request, argument):
        if request is ioctls.G_INPUT:
            argument.value = self.input
        elif request is ioctls.S_INPUT:
            self.input, self.values["gain"] = argument.value, self.gains[argument.value]
        else:
            answer = super().ioctl(fd, request, argument)
            self.gains[self.input] = self.values["gain"]
            return answer
        return 0


@pytest.mark.parametrize("way", [NodeSettings.restore, lambda found: restore_all([found], None)])
def test_one_inputs_controls_are_not_written_to_another(monkeypatch, way):
    monkeypatch.setattr(syscalls, "kernel", card := TwoInputs())
    info = NodeInfo(Identity(PATH, "", "acme", "", "", "", "video-capture"))
    with Node(PATH) as node:
        found = NodeSettings.read(node, replace(info, controls=(CONTROLS["gain"],)))
        node.call(ioctls.S_INPUT, value=1)

    way(found)

    assert (card.input, card.gains) == (0, [5, 9])


def test_controls_of_the_profiles_own_input_are_put_back(monkeypatch):
    monkeypatch.setattr(syscalls, "kernel", card := TwoInputs())
    monkeypatch.setattr(restoring, "_connectors", {})
    identity = Identity(PATH, "", "acme", "", "", "", "video-capture")
    info = NodeInfo(identity, controls=(CONTROLS["gain"],))
    with Node(PATH) as node:
        entry = DeviceEntry("card", Match(), input=1, virtual=True)
        device = Device("card", info, entry, found=(NodeSettings.read(node, info),))
        trace.start()
        restoring.select_connector(device, node)
        set_control(node, CONTROLS["gain"], 7)

    restoring.restore(device, frozenset(), trace.names(), may_wait=False)

    assert (card.input, card.gains) == (0, [5, 9])


def test_what_our_automatic_mode_moved_is_put_back(sensor, camera):
    change(auto=1)
    sensor.values["gain"] = 77

    camera.restore(trace.names())

    assert (sensor.values["auto"], sensor.values["gain"]) == (0, 5)


def test_a_manual_value_is_put_back_before_its_automatic_mode_locks_it(sensor, camera):
    sensor.locks, sensor.values["auto"] = True, 1
    locked = replace(CONTROLS["gain"], flags=CtrlFlag.INACTIVE)
    with Node(PATH) as node:
        found = NodeSettings.of_controls(node, [CONTROLS["auto"], locked])
    camera = replace(camera, found=(found,))
    camera.watch_controls()
    change(auto=0, gain=50)

    camera.restore(trace.names())

    assert (sensor.values["auto"], sensor.values["gain"]) == (1, 5)


def test_what_a_lost_sandbox_changed_is_known_afterwards(sensor, camera):
    def die(*_):
        change(height=240, gain=1)
        os._exit(1)

    with Sandbox(die) as sandbox, pytest.raises(Lost):
        sandbox.ask(None, 30)
    # The model is not shared with the sandbox.
    sensor.height, sensor.values = 240, sensor.values | {"exposure": 240, "gain": 1, "privacy": 1}

    camera.restore()

    assert [sensor.values[name] for name in ("exposure", "gain", "privacy")] == [400, 5, 1]


def test_flips_are_put_back_before_pads(sensor, camera):
    change(height=240, flip=1)

    assert camera.restore(trace.names()) == []

    assert (sensor.code, sensor.height, sensor.values["exposure"]) == (0x3000, 480, 400)


def test_flips_are_set_before_pads_and_other_controls_after(sensor, camera):
    pipeline = Pipeline(pads=(PadFormat("sensor", 0, "Y8_1X8", 64, 600),))
    entry = replace(camera.entry, controls={"exposure": 500, "flip": 1}, pipeline=pipeline)

    Bench(replace(camera, entry=entry), Variant()).arrange()

    assert (sensor.code, sensor.values["exposure"]) == (0x3001, 500)


def test_a_sensors_controls_are_saved_with_a_video_node(monkeypatch, camera):
    monkeypatch.setattr(discovery, "list_controls", lambda _: camera.info.controls)
    video = NodeInfo(replace(camera.info.identity, path="/dev/video"), graph=GRAPH)

    (saved,) = discovery._affected_controls(video)

    assert (saved.path, saved.values[IDS["exposure"]]) == (PATH, 400)


@pytest.mark.parametrize(("destructive", "virtual"), [(False, False), (True, False), (False, True)])
def test_real_outputs_are_switched_only_when_allowed(sensor, camera, destructive, virtual):
    info = replace(camera.info, outputs=tuple(Connector(n, "", 2, 0) for n in range(2)))
    entry = replace(camera.entry, virtual=virtual)
    bench = Bench(replace(camera, info=info, entry=entry, destructive=destructive), Variant())

    visited = [output.index for output in visit(bench, OUTPUT)]

    allowed = ([0, 1], ["output"] * 2, []) if destructive or virtual else ([0], [], [OTHER_OUTPUTS])
    assert (visited, sensor.written, bench.notes) == allowed


@pytest.mark.parametrize("role", ["decoder", "stateless-decoder"])
def test_a_decoders_capture_memory_is_not_swapped(role):
    def device(role):
        queue = QueueInfo(BufType.VIDEO_CAPTURE, (Memory.DMABUF,), BufCap(0), ())
        info = NodeInfo(Identity(PATH, "", "acme", "", "", "", role, Cap.STREAMING), (queue,))
        return Device("cam", info, DeviceEntry("cam", Match()))

    assert SWAPPABLE.variants(device("encoder"))
    with pytest.raises(NotApplicable, match="decoder"):
        SWAPPABLE.variants(device(role))
