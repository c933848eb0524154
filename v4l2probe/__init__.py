"""A conformance test suite for Linux V4L2 drivers.

What this module exports is the public library: probing, driving a queue, and writing checks.
Every other module is private, and may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from v4l2probe.version import __version__

if TYPE_CHECKING:
    from v4l2probe.check import (
        NODES,
        QUEUES,
        READERS,
        STREAMS,
        checks,
        expect,
        expect_errno,
        expect_states,
        refused,
        skip_unless,
        untested_unless,
    )
    from v4l2probe.device.buffer import State
    from v4l2probe.device.discovery import find_nodes
    from v4l2probe.device.node import Node
    from v4l2probe.device.probing import probe
    from v4l2probe.device.queue import Queue, Stalled
    from v4l2probe.device.transfer import Reader
    from v4l2probe.errors import SetupError
    from v4l2probe.uapi import ioctls
    from v4l2probe.uapi.constants import BufType, Cap, Memory
    from v4l2probe.uapi.trace import Refused

__all__ = [
    "NODES", "QUEUES", "READERS", "STREAMS", "BufType", "Cap", "Memory", "Node", "Queue", "Reader",
    "Refused", "SetupError", "Stalled", "State", "__version__", "checks", "expect", "expect_errno",
    "expect_states", "find_nodes", "ioctls", "probe", "refused", "skip_unless", "untested_unless",
]  # fmt: skip

# Imported on first use, so that a command loads only what it needs.
_HOMES = {
    "State": "device.buffer", "find_nodes": "device.discovery", "Node": "device.node",
    "probe": "device.probing", "Queue": "device.queue", "Stalled": "device.queue",
    "Reader": "device.transfer", "SetupError": "errors", "BufType": "uapi.constants",
    "Cap": "uapi.constants", "Memory": "uapi.constants", "Refused": "uapi.trace",
}  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name == "ioctls":
        return import_module(f"{__name__}.uapi.ioctls")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'check')}"), name)
