"""Controls that change the layout of buffers."""

from tests.mutants.mutant import alters, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import Cid, CtrlFlag

PADDING = "three-buffers"
GRABBED = int(CtrlFlag.GRABBED)


@mutant("buffer.unflagged_turn_keeps_the_format", ioctls.SUBDEV_G_FMT, on="vimc-subdev-sensor-a")
def flip_changes_the_bayer_order(call):
    if call.real() == 0 and call.ioctl(ioctls.G_CTRL, id=Cid.HFLIP).value:
        call.argument.format.code = 0x3002


alters(
    "buffer.layout_is_held_while_streaming", "busy_but_not_grabbed", ioctls.QUERY_EXT_CTRL,
    {"flags": lambda flags: flags & ~GRABBED}, on=PADDING,
)  # fmt: skip


@mutant("buffer.layout_is_held_while_streaming", ioctls.S_CTRL, ioctls.G_FMT, on=PADDING)
def applied_at_once(call):
    if call.request is ioctls.S_CTRL:
        call.memo["padding"] = 16
        return 0
    call.real()
    call.argument.fmt.pix.bytesperline += call.memo.get("padding", 0)
    return None


@mutant("buffer.grabbed_controls_are_released", ioctls.QUERY_EXT_CTRL, on=PADDING)
def never_released(call):
    call.real()
    call.argument.flags |= call.memo.setdefault(call.argument.id, call.argument.flags & GRABBED)
