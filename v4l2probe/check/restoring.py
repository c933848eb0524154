"""Puts a device back after a check, unless the next would only set it up in the same way again."""

from __future__ import annotations

from contextlib import suppress

from v4l2probe.check.device import Device
from v4l2probe.check.setup import choose_connector
from v4l2probe.device.node import Node
from v4l2probe.device.settings import NodeSettings
from v4l2probe.uapi import trace
from v4l2probe.uapi.trace import Refused

_REPEATED = {
    "VIDIOC_S_FMT", "VIDIOC_S_PARM", "VIDIOC_S_CTRL", "VIDIOC_S_EXT_CTRLS", "VIDIOC_SUBDEV_S_FMT",
    "MEDIA_IOC_SETUP_LINK", "VIDIOC_S_INPUT", "VIDIOC_S_OUTPUT",
}  # fmt: skip
"""Set-up makes these calls whatever it finds, so each check's record has them for a reproducer."""

_waiting: dict[str, tuple[Device, frozenset[str]]] = {}
"""Devices that are still set up, with the calls made since they were last put back."""
_connectors: dict[str, NodeSettings] = {}
"""What the profile's input or output had, on devices that were found on another."""
_switched: set[str] = set()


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
    return _put_back(device, made)


def _put_back(device: Device, made: frozenset[str]) -> list[str]:
    if device.name in _switched:
        _switched.remove(device.name)
        # If the device has gone, that is said by the rest.
        with suppress(Refused):
            _connectors[device.name].restore_formats(made)
            # On hardware, the record of what we changed has the values of the first input.
            if device.entry.virtual:
                _connectors[device.name].restore_controls(made)
    return device.restore(made)


def restore_waiting() -> None:
    """For when the next check does not come."""
    while _waiting:
        _put_back(*_waiting.popitem()[1])


def select_connector(device: Device, node: Node) -> None:
    """Selects the profile's input or output, and sees that its settings are put back.

    Each may have a standard, timings and formats of its own, which the next check would inherit.
    """
    # If it has stayed selected, the call is still made, for a reproducer to have it.
    if choose_connector(node, device.entry, again=device.name in _switched):
        if device.name not in _connectors:
            with trace.aside():
                _connectors[device.name] = NodeSettings.read(node, device.info)
        _switched.add(device.name)
