"""Drivers that offer a feature through one call, and hide it from another."""

from errno import EINVAL, ENOTTY

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import Cid

_CHOICE = "parm.listed_choice_can_be_made"
answers(_CHOICE, "no_parameters", ioctls.G_PARM, instead_of=0, gives=ENOTTY)
alters(_CHOICE, "not_claimed", ioctls.G_PARM, {"parm.capture.capability": 0})


@mutant("queryctrl.empty_list_hides_no_control", ioctls.QUERYCTRL, on="vimc-raw")
def knows_its_control_only_by_id(call):
    return 0 if call.argument.id == Cid.GAIN else -EINVAL


_TOGETHER = "ext-ctrls.extended_calls_come_together"
answers(_TOGETHER, "can_only_be_set", ioctls.G_EXT_CTRLS, instead_of=0, gives=ENOTTY)


@mutant(_TOGETHER, ioctls.G_EXT_CTRLS, ioctls.TRY_EXT_CTRLS, ioctls.S_EXT_CTRLS)
def wide_controls_are_only_listed(call):
    return -ENOTTY
