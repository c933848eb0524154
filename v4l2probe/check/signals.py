"""The analogue standard or digital timings of a node or sub-device, and whether it has a signal."""

from __future__ import annotations

import errno
from typing import Any

from v4l2probe.device.node import Node
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import DETECTED
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import InputCap, InputStatus
from v4l2probe.uapi.ioctls import Ioctl

_NO_PICTURE = InputStatus.NO_POWER | InputStatus.NO_SIGNAL | InputStatus.NO_SYNC
_NO_TIMINGS = (errno.ENOLINK, errno.ENOLCK, errno.ERANGE)


def _request(name: str, subdev: bool) -> Ioctl:
    return ioctls.BY_NAME[f"VIDIOC_{'SUBDEV_' * subdev}{name}"]


def has_signal(node: Node, *, subdev: bool = False) -> bool | None:
    """None if the driver does not say. Not every driver fills in the status of its input."""
    kinds = InputCap.STD | InputCap.DV_TIMINGS
    if not subdev:
        current = node.ask(ioctls.G_INPUT)
        entry = None if current is None else node.ask(ioctls.ENUMINPUT, index=current.value)
        if entry is None:
            return None
        if entry.status & _NO_PICTURE:
            return False
        kinds = entry.capabilities
    if kinds & InputCap.DV_TIMINGS:
        answer = node.attempt(_request("QUERY_DV_TIMINGS", subdev))
        if answer.ok or answer.errno in _NO_TIMINGS:
            return answer.ok
    sensed = node.ask(_request("QUERYSTD", subdev)) if kinds & InputCap.STD else None
    return None if sensed is None else bool(sensed.value)


def _name(timings: Any) -> str:
    """Such as 1920x1080p60. An interlaced signal goes by its field rate."""
    bt = timings.bt
    width = bt.width + bt.hfrontporch + bt.hsync + bt.hbackporch
    height = bt.height + bt.vfrontporch + bt.vsync + bt.vbackporch
    if bt.interlaced:
        height = (height + bt.il_vfrontporch + bt.il_vsync + bt.il_vbackporch) / 2
    rate = round(bt.pixelclock / (width * height or 1))
    return f"{bt.width}x{bt.height}{'i' if bt.interlaced else 'p'}{rate}"


def _listed(node: Node, name: str, subdev: bool) -> Any:
    request = _request("ENUM_DV_TIMINGS", subdev)
    lists = (node.enumerate(request, pad=pad) for pad in range(16 if subdev else 1))
    offered = {_name(e.timings): e.timings for e in reversed(next(filter(None, lists), []))}
    if name not in offered:
        names = ", ".join(reversed(offered)) or "none"
        raise SetupError(f"{node.path} does not list the profile's timings {name}, but: {names}.")
    return offered[name]


def choose_signal(node: Node, standard: str, timings: str, *, subdev: bool = False) -> None:
    """Where nothing is detected, the setting stays."""
    if standard:
        from v4l2probe.uapi.timings import Std

        sensed = node.ask(_request("QUERYSTD", subdev)) if standard == DETECTED else None
        if wanted := getattr(sensed, "value", 0) if standard == DETECTED else Std[standard]:
            node.call(_request("S_STD", subdev), value=wanted)
    if timings:
        query = _request("QUERY_DV_TIMINGS", subdev)
        chosen = node.ask(query) if timings == DETECTED else _listed(node, timings, subdev)
        if chosen is not None:
            node.call(_request("S_DV_TIMINGS", subdev), chosen)
