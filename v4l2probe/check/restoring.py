"""Puts a device back after a check, unless the next would only set it up in the same way again."""

from __future__ import annotations

from collections.abc import Callable

from v4l2probe.check.device import Device
from v4l2probe.device.node import Node
from v4l2probe.device.settings import NodeSettings
from v4l2probe.uapi import trace

_REPEATED = {
    "VIDIOC_S_FMT", "VIDIOC_S_PARM", "VIDIOC_S_CTRL", "VIDIOC_S_EXT_CTRLS", "VIDIOC_SUBDEV_S_FMT",
    "MEDIA_IOC_SETUP_LINK",
}  # fmt: skip
"""Set-up makes these calls whatever it finds, so each check's record has them for a reproducer."""

_waiting: dict[str, tuple[Device, frozenset[str]]] = {}
"""Devices that are still set up, with the calls made since they were last put back."""
_connectors: dict[str, NodeSettings] = {}


def _setters(calls: frozenset[str]) -> set[str]:
    return {name for name in calls if "_S_" in name or name == "MEDIA_IOC_SETUP_LINK"}


def restore(
    device: Device, set_up: frozenset[str], own: frozenset[str], *, may_wait: bool
) -> list[str]:
    """`set_up` and `own` name the calls of set-up and check. Returns what could not be put back."""
    made = set_up | own | _waiting.pop(device.name, (device, frozenset()))[1]
    if may_wait and not _setters(own) and _setters(set_up) <= _REPEATED:
        _waiting[device.name] = device, made
        return []
    return device.restore(made)


def restore_waiting() -> None:
    """For when the next check does not come."""
    while _waiting:
        device, made = _waiting.popitem()[1]
        device.restore(made)


def connector_restorer(device: Device, node: Node) -> Callable[[], object]:
    """For the profile's input or output, just selected: the device was found on another.

    Each may have a standard, timings and formats of its own, which the next check would inherit.
    """
    if device.name not in _connectors:
        with trace.aside():
            _connectors[device.name] = NodeSettings.read(node, device.info)
    return lambda: _connectors[device.name].restore_formats(trace.names())
