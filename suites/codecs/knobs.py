"""A control that can be changed without consequence."""

from v4l2probe.check import Device, Variant
from v4l2probe.device.controls import Control, Value
from v4l2probe.device.info import NodeInfo
from v4l2probe.uapi.constants import Cid, CtrlFlag, CtrlType

_HARMLESS = (Cid.BRIGHTNESS, Cid.CONTRAST, Cid.HFLIP, Cid.ALPHA_COMPONENT, Cid.MPEG_VIDEO_GOP_SIZE)
_UNRELIABLE = int(CtrlFlag.VOLATILE | CtrlFlag.INACTIVE | CtrlFlag.GRABBED)


def _knobs(info: NodeInfo) -> list[Control]:
    return [
        control
        for control in info.controls
        if control.id in _HARMLESS
        and control.type in (CtrlType.INTEGER, CtrlType.BOOLEAN)
        and control.is_setting
        and not control.flags & _UNRELIABLE
        and control.minimum < control.maximum
    ]


def has_knob(device: Device, _: Variant) -> bool:
    return bool(_knobs(device.info))


def knob(info: NodeInfo) -> Control:
    return _knobs(info)[0]


def other_value(control: Control, value: Value) -> int:
    """One step away."""
    assert isinstance(value, int)
    step = max(control.step, 1)
    return value + step if value + step <= control.maximum else value - step
