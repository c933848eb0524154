"""Leaves out the parts of a bundled profile's entry that do not fit a device.

An entry that the user did not ask for was written for one set of module options, and must not
stop a run on a device that has others.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import replace
from typing import Any

from v4l2probe.check.arrangement import arrange_layout, arrange_node, arrange_pipeline
from v4l2probe.check.subject import Device
from v4l2probe.device.controls import find_control
from v4l2probe.device.node import Node
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import DeviceEntry, FormatChoice, Pipeline
from v4l2probe.uapi import ioctls, trace
from v4l2probe.uapi.constants import InputCap
from v4l2probe.uapi.trace import Refused


def _works(device: Device, entry: DeviceEntry, *, formats: bool = False) -> bool:
    device.watch_controls()
    try:
        arrange_layout(device.info, entry)
        arrange_pipeline(device.info.graph, entry.pipeline)
        with Node(device.path) as node:
            arrange_node(node, device.info, entry, None)
            answers = [node.attempt(ioctls.G_FMT, type=q.type).ok for q in device.info.queues]
            return any(answers) or not (formats and device.info.follows_connector)
    except (Refused, SetupError):
        return False
    finally:
        device.restore(trace.names())


def _parts(entry: DeviceEntry) -> Iterator[tuple[str, str, Any]]:
    """In the order of the set-up: a name for people, the entry's field, and its value."""
    if entry.pipeline != Pipeline():
        yield "the pipeline", "pipeline", entry.pipeline
    for key in ("input", "output"):
        if (index := getattr(entry, key)) is not None:
            yield f"{key} {index}", key, index
    if entry.controls:
        yield "the controls", "controls", entry.controls
    if (size := replace(entry.format, pixelformat="")) != FormatChoice():
        yield "the size and rate", "format", size
    if entry.format.pixelformat:
        yield f"pixelformat {entry.format.pixelformat}", "format", entry.format


def _fit_set_up(device: Device, left_out: list[str]) -> DeviceEntry:
    whole = device.entry
    if not any(_parts(whole)) or _works(device, whole):
        return whole
    entry = replace(
        whole, pipeline=Pipeline(), input=None, output=None, controls={}, format=FormatChoice()
    )
    for name, key, value in _parts(whole):
        if _works(device, larger := replace(entry, **{key: value})):
            entry = larger
        else:
            left_out.append(name)
    return entry


def _choose_connector(device: Device, entry: DeviceEntry, left_out: list[str]) -> DeviceEntry:
    """One on which the node has a format, if there is any."""
    info = device.info
    if not info.follows_connector or _works(device, entry, formats=True):
        return entry
    others = [replace(entry, input=each.index) for each in info.inputs]
    others += [replace(entry, output=each.index) for each in info.outputs if entry.virtual]
    for other in others:
        if _works(device, other, formats=True):
            left_out += [name for name, key, value in _parts(entry) if getattr(other, key) != value]
            return other
    return entry


def fit(device: Device) -> tuple[Device, list[str]]:
    """The device with what fits it, and the names of the rest. Its settings are put back."""
    left_out: list[str] = []
    # Restoring caches ioctl arguments in the settings, which then cannot leave this process.
    trial = replace(device, found=deepcopy(device.found))
    entry = _choose_connector(trial, _fit_set_up(trial, left_out), left_out)
    levers = {
        name: actions
        for name, actions in entry.levers.items()
        if all(a.control is None or find_control(device.info.controls, a.control) for a in actions)
    }
    if any(c.capabilities & InputCap.STD for c in device.info.inputs if c.index == entry.input):
        # The first line of an analogue picture carries data or noise.
        levers.pop("moving-rows", None)
    if lacking := [name for name in entry.levers if name not in levers]:
        left_out.append(f"the lever{'s' * (len(lacking) > 1)} {', '.join(lacking)}")
    return replace(device, entry=replace(entry, levers=levers)), left_out
