"""Video standards, digital video timings and EDID."""

from errno import E2BIG, EINVAL, ENODATA

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.timings import Std

fields = {"frameperiod.denominator": lambda rate: 2 * rate}
alters("std.enumeration", "field_period", ioctls.ENUMSTD, fields)
alters("std.current", "unknown_at_first", ioctls.G_STD, {"value": 0})
answers("std.refusal", "takes_anything", ioctls.S_STD, instead_of=EINVAL, gives=0)
answers("std.not_analogue", "einval", ioctls.G_STD, instead_of=ENODATA, gives=EINVAL)


@mutant("std.detection", ioctls.QUERYSTD)
def switches_to_what_it_found(call):
    other = Std.PAL if call.ioctl(ioctls.G_STD).value & Std.NTSC else Std.NTSC
    call.ioctl(ioctls.S_STD, value=other)


for side, device in (("input", "vivid-webcam"), ("output", "vivid-output")):

    @mutant(f"std.{side}_selection", ioctls.S_STD, on=device)
    def secam_becomes_pal(call):
        if call.argument.value & Std.SECAM:
            call.argument.value = Std.PAL

    @mutant(f"dv-timings.{side}_selection", ioctls.S_DV_TIMINGS, on=device)
    def only_the_first_change_is_applied(call):
        return 0 if call.nth > 1 else None

    @mutant(f"dv-timings.{side}_refusal", ioctls.S_DV_TIMINGS, on=device)
    def clock_is_not_limited(call):
        return 0 if call.argument.bt.pixelclock > 10**9 else None


alters("dv-timings.capabilities", "no_scan", ioctls.DV_TIMINGS_CAP, {"bt.capabilities": 0})
alters("dv-timings.enumeration", "beyond_limits", ioctls.DV_TIMINGS_CAP, {"bt.max_width": 1920})
alters("dv-timings.current", "stale_second_field", ioctls.G_DV_TIMINGS, {"bt.il_vsync": 5})
alters("dv-timings.detection", "no_clock", ioctls.QUERY_DV_TIMINGS, {"bt.pixelclock": 0})
answers("dv-timings.not_digital", "any_input", ioctls.G_DV_TIMINGS, instead_of=ENODATA, gives=0)


@mutant("edid.count", ioctls.G_EDID)
def counts_the_capacity(call):
    if not call.argument.blocks and call.real() == 0:
        call.argument.blocks = 4


@mutant("edid.count", ioctls.G_EDID)
def count_is_refused(call):
    return None if call.argument.blocks else -EINVAL


@mutant("edid.read", ioctls.G_EDID)
def start_block_ignored(call):
    call.argument.start_block = 0


@mutant("edid.bad_pad", ioctls.G_EDID)
def pad_is_clamped(call):
    call.argument.pad = min(call.argument.pad, 3)


@mutant("edid.write", ioctls.S_EDID)
def shorter_edid_ignored(call):
    if call.argument.blocks == 1:
        call.argument.reserved[:] = [0] * 5
        return 0
    return None


answers("edid.erase", "still_readable", ioctls.G_EDID, instead_of=ENODATA, gives=0)


@mutant("edid.refused_write", ioctls.S_EDID)
def e2big_without_the_capacity(call):
    asked = call.argument.blocks
    if call.real() == -E2BIG:
        call.argument.blocks = asked
