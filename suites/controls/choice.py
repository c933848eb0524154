"""Which controls a check may write, on what may be someone's camera, and the scopes that follow."""

from __future__ import annotations

from collections.abc import Callable

from v4l2probe import EVERY_NODE, Bench, Control, Device, Scope, untested_unless
from v4l2probe.constants import Cid, CtrlClass, CtrlFlag, CtrlType
from v4l2probe.raw import find_control

from .values import outside

Kind = Callable[[Control], object]

_CLASSES = frozenset(map(int, CtrlClass))
_HARMLESS_CLASSES = (
    CtrlClass.USER, CtrlClass.CODEC, CtrlClass.JPEG, CtrlClass.IMAGE_SOURCE, CtrlClass.IMAGE_PROC,
    CtrlClass.FM_RX, CtrlClass.DETECT,
)  # fmt: skip
_SOUND = range(Cid.AUDIO_VOLUME, Cid.AUDIO_LOUDNESS + 1)
_NOTICEABLE = frozenset((*_SOUND, Cid.ILLUMINATORS_1, Cid.ILLUMINATORS_2))
# The rest of the camera class is mostly motors. EXPOSURE_AUTO is left out, as it can free the iris.
_EXPOSURE = (Cid.EXPOSURE_ABSOLUTE, Cid.EXPOSURE_AUTO_PRIORITY, Cid.AUTO_EXPOSURE_BIAS)
_UNSTEADY = int(CtrlFlag.GRABBED | CtrlFlag.INACTIVE | CtrlFlag.VOLATILE | CtrlFlag.MODIFY_LAYOUT)
_UPDATE = int(CtrlFlag.UPDATE)


def is_harmless(device: Device, control: Control) -> bool:
    """Whether a new value does no more than change the data."""
    for actions in device.entry.levers.values():
        if any(a.control is not None and find_control([control], a.control) for a in actions):
            return False
    if device.entry.virtual:
        # A class of the driver's own is where it keeps what simulates faults and cables.
        return control.control_class in _CLASSES
    if control.is_private or control.id in _NOTICEABLE:
        return False
    return control.control_class in _HARMLESS_CLASSES or control.id in _EXPOSURE


def is_steady(control: Control) -> bool:
    """Whether it takes a value now, and keeps it."""
    return control.is_setting and not control.flags & _UNSTEADY


def is_number(control: Control) -> bool:
    return not control.has_payload and CtrlType.INTEGER <= control.type <= CtrlType.INTEGER_MENU


def is_range(control: Control) -> bool:
    """Whether it is an integer for which some values are out of range."""
    integer = is_number(control) and control.type in (CtrlType.INTEGER, CtrlType.INTEGER64)
    return integer and bool(outside(control))


def is_user(control: Control) -> bool:
    """Whether G_CTRL and S_CTRL have to work with it."""
    narrow = is_number(control) and control.type != CtrlType.INTEGER64
    return narrow and control.control_class == CtrlClass.USER


def is_adjustable(control: Control) -> bool:
    """Whether it has two values to go between, and no say over other controls."""
    simple = is_number(control) and control.type in (CtrlType.INTEGER, CtrlType.BOOLEAN)
    return (
        simple
        and control.maximum - control.minimum >= control.step > 0
        and not (control.flags & _UPDATE)
    )


def _candidates(device: Device, kind: Kind) -> list[Control]:
    found = [c for c in device.info.controls if is_steady(c) and kind(c) and is_harmless(device, c)]
    # A boolean may be the automatic mode of another control, even with no flag to say so.
    return sorted(found, key=lambda c: (c.is_private, c.type != CtrlType.INTEGER))


def adjustable_user_controls(device: Device) -> list[Control]:
    """Such as the brightness, for checks that are not about controls."""
    return _candidates(device, lambda c: is_user(c) and is_adjustable(c) and not c.is_private)


def writable(bench: Bench, kind: Kind, most: int | None = None) -> list[Control]:
    """As they are now: the profile's input and format may have changed their ranges and flags."""
    fresh = (bench.node.query_control(c.id) for c in _candidates(bench.device, kind)[:most])
    found = [control for control in fresh if is_steady(control) and kind(control)]
    untested_unless(len(found) >= (most or 1), "the controls to be written are inactive or grabbed")
    return found


CONTROLS = EVERY_NODE.where(lambda device, _: device.info.controls, "no controls")


def having(kind: Kind, what: str) -> Scope:
    return CONTROLS.where(lambda device, _: any(map(kind, device.info.controls)), f"no {what}")


def writing(kind: Kind, what: str, least: int = 1, within: Scope = CONTROLS) -> Scope:
    lack = f"no {what} that can safely be written"
    return within.where(lambda device, _: len(_candidates(device, kind)) >= least, lack)


ONE_ADJUSTABLE = writing(is_adjustable, "integer or boolean control")
TWO_ADJUSTABLE = writing(is_adjustable, "two integer or boolean controls", least=2)
