"""Putting a device back. /dev/null stands for its node."""

import errno
from dataclasses import replace

import pytest

from v4l2probe import BufType, Memory, QueueInfo
from v4l2probe.check import Device
from v4l2probe.device.info import Identity, NodeInfo
from v4l2probe.engine.execution import recover
from v4l2probe.profile.model import Action, DeviceEntry, Match
from v4l2probe.uapi import syscalls


class Settings:
    def __init__(self):
        self.asked = []

    def restore(self, made):
        self.asked.append(made)
        return []


def device(path="/dev/null", **keys):
    info = NodeInfo(Identity(path, "", "acme", "", "", "", "subdev"))
    return Device("cam", info, DeviceEntry("cam", Match(), **keys), found=(Settings(),))


def test_every_command_lever_is_released_even_if_one_release_fails(tmp_path):
    stuck = Action(command=("true",), release=("false",))
    relay = Action(command=("true",), release=("ln", "-s", "{node}", str(tmp_path / "released")))
    cam = device(levers={"starve": (Action(control="Starve"), stuck), "disconnect": (relay,)})

    assert recover(cam) == ""

    assert str((tmp_path / "released").readlink()) == "/dev/null"
    assert cam.found[0].asked == [None]


def test_levers_are_released_before_the_node_is_tried(tmp_path):
    node = str(tmp_path / "video0")
    replug = Action(command=("true",), release=("touch", "{node}"))

    assert "ENOENT" in recover(device(node))
    assert recover(device(node, levers={"disconnect": (replug,)})) == ""


@pytest.mark.parametrize(("error", "usable"), [(errno.EINVAL, True), (errno.EBUSY, False)])
def test_a_queue_that_refuses_one_of_its_types_is_not_wedged(monkeypatch, error, usable):
    monkeypatch.setattr(syscalls.kernel, "ioctl", lambda *_: -error)
    cam, queue = device(), QueueInfo(BufType.VBI_OUTPUT, (Memory.MMAP,), 0, ())

    assert (recover(replace(cam, info=replace(cam.info, queues=(queue,)))) == "") == usable
