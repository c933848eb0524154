"""A conformance test suite for Linux V4L2 drivers.

What this module exports is the public library: docs/library.md and docs/writing-checks.md list it.
Every other module is private, and may change in any release.
"""

# ruff: noqa: F405
from importlib import import_module
from typing import TYPE_CHECKING

from v4l2probe.version import __version__

__all__ = [
    "BLOCKING", "EVERY_NODE", "NODES", "NONBLOCKING", "QUEUES", "READERS", "STREAMS", "TYPES",
    "Answer", "Background", "Bench", "BufType", "Buffer", "Cap", "Connector", "Control", "Demand",
    "Device", "Divergent", "Entity", "Failed", "Frame", "Graph", "Ioctl", "Levers", "Link",
    "Memory", "Node", "NodeInfo", "NotApplicable", "Only", "Pad", "Queue", "QueueInfo", "Reader",
    "Refused", "Scope", "SetupError", "Stalled", "State", "Stream", "Untested", "Variant",
    "Writer", "__version__", "checks", "constants", "expect", "expect_errno", "expect_events",
    "expect_member", "expect_no_frame", "expect_states", "find_nodes", "fourcc", "ioctls", "m2m",
    "probe", "raw", "refused", "separately", "skip_unless", "structs", "syscalls", "under",
    "untested_unless",
]  # fmt: skip

if TYPE_CHECKING:
    from v4l2probe import constants, m2m, raw, syscalls
    from v4l2probe.check import *  # noqa: F403
    from v4l2probe.device.buffer import Buffer, Frame, State
    from v4l2probe.device.controls import Control
    from v4l2probe.device.discovery import find_nodes
    from v4l2probe.device.graph import Entity, Graph, Link, Pad
    from v4l2probe.device.handle import BLOCKING, NONBLOCKING
    from v4l2probe.device.info import Connector, NodeInfo, QueueInfo
    from v4l2probe.device.node import Node
    from v4l2probe.device.probing import probe
    from v4l2probe.device.queue import Queue, Stalled
    from v4l2probe.device.transfer import Reader, Writer
    from v4l2probe.errors import SetupError
    from v4l2probe.uapi import fourcc, ioctls, structs
    from v4l2probe.uapi.constants import BufType, Cap, Memory
    from v4l2probe.uapi.ioctls import Ioctl
    from v4l2probe.uapi.trace import Answer, Refused
else:
    # Imported on first use, so that a command loads only what it needs. The rest is in `check`.
    _HOMES = {
        "": "constants m2m raw syscalls", ".device.buffer": "Buffer Frame State",
        ".device.controls": "Control", ".device.discovery": "find_nodes",
        ".device.graph": "Entity Graph Link Pad", ".device.info": "Connector NodeInfo QueueInfo",
        ".device.node": "Node", ".device.probing": "probe", ".device.queue": "Queue Stalled",
        ".device.transfer": "Reader Writer", ".errors": "SetupError",
        ".uapi": "fourcc ioctls structs", ".uapi.constants": "BufType Cap Memory",
        ".device.handle": "BLOCKING NONBLOCKING", ".uapi.ioctls": "Ioctl",
        ".uapi.trace": "Answer Refused",
    }  # fmt: skip

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = __name__ + next((m for m in _HOMES if name in _HOMES[m].split()), ".check")
        found = vars(import_module(home)).get(name) or import_module(f"{home}.{name}")
        return globals().setdefault(name, found)

    def __dir__():
        return __all__
