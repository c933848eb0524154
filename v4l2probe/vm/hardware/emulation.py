"""Hardware that a guest emulates for a profile."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from v4l2probe.engine.modules import load_modules
from v4l2probe.profile.model import Profile


def _wants_camera(profiles: Sequence[Profile]) -> bool:
    return any("usb-camera" in profile.emulate for profile in profiles)


def modules_for(profiles: Sequence[Profile]) -> list[str]:
    """What the guest's image needs for it."""
    return ["vhci-hcd", "uvcvideo"] if _wants_camera(profiles) else []


@contextmanager
def emulating(profiles: Sequence[Profile]) -> Iterator[None]:
    """Inside, the hardware's nodes exist."""
    if not _wants_camera(profiles):
        yield
        return
    from v4l2probe.vm.hardware.usb_camera.port import plugged_in

    load_modules(modules_for(profiles), ())
    with plugged_in():
        yield
