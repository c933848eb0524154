"""Overlays."""

from errno import EBUSY

from tests.mutants.mutant import alters, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.overlay import FbufFlag

OSD = "three-buffers-output"

in_pixels = {"fmt.sizeimage": lambda size: size // 2}
alters("overlay.framebuffer", "size_in_pixels", ioctls.G_FBUF, in_pixels, on=OSD)


@mutant("overlay.blending", ioctls.S_FBUF, on=OSD)
def global_alpha_ignored(call):
    call.argument.flags &= ~int(FbufFlag.GLOBAL_ALPHA)


@mutant("overlay.window_is_adjusted", ioctls.TRY_FMT, on=OSD)
def trial_is_applied(call):
    if call.nth == 1:
        call.bench.defer(
            call.ioctl, ioctls.S_FMT, call.ioctl(ioctls.G_FMT, type=call.argument.type)
        )
    call.ioctl(ioctls.S_FMT, call.argument)


alters(
    "overlay.window_sticks", "alpha_forgotten", ioctls.G_FMT, {"fmt.win.global_alpha": 0}, on=OSD
)


@mutant("overlay.start_and_stop", ioctls.OVERLAY, ioctls.TRY_FMT, on=OSD)
def busy_while_running(call):
    if call.request is ioctls.OVERLAY:
        call.memo["running"] = call.argument.value
        return None
    return -EBUSY if call.memo.get("running") else None
