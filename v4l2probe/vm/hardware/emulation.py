"""Hardware that a guest emulates for a profile."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from v4l2probe.engine.modules import load_modules
from v4l2probe.profile.model import Profile

_CAMERA_MODULES = ("vhci-hcd", "uvcvideo")


def _wants_camera(profiles: Sequence[Profile]) -> bool:
    return any("usb-camera" in profile.emulate for profile in profiles)


def modules_for(profiles: Sequence[Profile]) -> list[str]:
    """What the guest's image needs for it."""
    from v4l2probe.vm.hardware import sensor, soc

    board = [str(sensor.SOURCE)] if sensor.sensor_of(profiles) else []
    board += [str(soc.SOURCE)] if soc.blocks_of(profiles) else []
    return [*(_CAMERA_MODULES if _wants_camera(profiles) else ()), *board]


@contextmanager
def emulating(profiles: Sequence[Profile], notice: Callable[[str], None]) -> Iterator[None]:
    """Inside, the hardware's nodes exist."""
    for chip in (profile.sensor for profile in profiles if profile.sensor):
        from v4l2probe.vm.hardware import sensor

        sensor.attach(chip)
        notice(sensor.NOTICE)
    if any(profile.soc for profile in profiles):
        from v4l2probe.vm.hardware import soc

        soc.attach()
        notice(soc.NOTICE)
    if not _wants_camera(profiles):
        yield
        return
    from v4l2probe.vm.hardware.usb_camera.port import plugged_in

    load_modules(_CAMERA_MODULES, ())
    with plugged_in():
        yield
