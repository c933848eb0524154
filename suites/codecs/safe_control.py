"""A control that can be changed without consequence."""

from v4l2probe import Control, Device, NodeInfo, Variant
from v4l2probe.constants import Cid, CtrlFlag, CtrlType

from ..controls.values import Value

_HARMLESS = (Cid.BRIGHTNESS, Cid.CONTRAST, Cid.HFLIP, Cid.ALPHA_COMPONENT, Cid.MPEG_VIDEO_GOP_SIZE)
_UNRELIABLE = int(CtrlFlag.VOLATILE | CtrlFlag.INACTIVE | CtrlFlag.GRABBED)


def _safe_controls(info: NodeInfo) -> list[Control]:
    return [
        control
        for control in info.controls
        if control.id in _HARMLESS
        and control.type in (CtrlType.INTEGER, CtrlType.BOOLEAN)
        and control.is_setting
        and not control.flags & _UNRELIABLE
        and control.minimum < control.maximum
    ]


def has_safe_control(device: Device, _: Variant) -> bool:
    return bool(_safe_controls(device.info))


def safe_control(info: NodeInfo) -> Control:
    return _safe_controls(info)[0]


def other_value(control: Control, value: Value) -> int:
    """One step away."""
    assert isinstance(value, int)
    step = max(control.step, 1)
    return value + step if value + step <= control.maximum else value - step
