"""Which controls the checks may write."""

from types import SimpleNamespace

import pytest

from suites.controls.choice import is_harmless, is_steady
from v4l2probe.device.controls import Control
from v4l2probe.profile.model import Action, DeviceEntry, Match
from v4l2probe.uapi.constants import Cid, CtrlFlag, CtrlType
from v4l2probe.uapi.controls import CtrlClass

PRIVATE, OF_A_PRIVATE_CLASS = 0x98F900, 0xF0F000


def control(number, kind=CtrlType.INTEGER, flags=0):
    return Control(number, "Some Name", kind, 0, 9, 1, 0, flags)


def device(**entry):
    return SimpleNamespace(entry=DeviceEntry("camera", Match(), **entry))


@pytest.mark.parametrize(
    "number",
    [
        *(Cid.PAN_ABSOLUTE, Cid.TILT_SPEED, Cid.ZOOM_ABSOLUTE, Cid.FOCUS_AUTO, Cid.IRIS_ABSOLUTE),
        *(Cid.PRIVACY, Cid.ILLUMINATORS_1, Cid.AUDIO_VOLUME, PRIVATE),
        *(kind | 0x901 for kind in (CtrlClass.FLASH, CtrlClass.FM_TX, CtrlClass.RF_TUNER)),
    ],
)
def test_what_acts_on_the_world_is_written_only_on_a_virtual_device(number):
    assert not is_harmless(device(), control(number))
    assert is_harmless(device(virtual=True), control(number))


def test_a_class_of_the_drivers_own_is_never_written():
    assert not is_harmless(device(virtual=True), control(OF_A_PRIVATE_CLASS))


@pytest.mark.parametrize("key", ["some name", Cid.BRIGHTNESS])
def test_a_lever_is_never_written(key):
    levers = {"starve": (Action(command=("true",)), Action(control=key))}
    assert is_harmless(device(), control(Cid.BRIGHTNESS))
    assert not is_harmless(device(virtual=True, levers=levers), control(Cid.BRIGHTNESS))


def test_an_action_is_never_written():
    assert is_steady(control(PRIVATE))
    assert not is_steady(control(PRIVATE, CtrlType.BUTTON))
    assert not is_steady(control(PRIVATE, flags=CtrlFlag.WRITE_ONLY))
    assert not is_steady(control(PRIVATE, flags=CtrlFlag.EXECUTE_ON_WRITE))
