"""JPEG parameters, and the index of a compressed stream."""

from tests.mutants.mutant import alters, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import Cid

ENCODER = "compressed"


@mutant("jpeg.parameters", ioctls.G_JPEGCOMP, ioctls.S_JPEGCOMP, on=ENCODER)
def length_is_stored_unchecked(call):
    if call.request is ioctls.S_JPEGCOMP:
        call.memo["length"] = call.argument.COM_len
    elif call.real() == 0:
        call.argument.COM_len = call.memo.get("length", 0)


@mutant("jpeg.parameters_stick", ioctls.S_JPEGCOMP, on=ENCODER)
def quality_is_rounded_down_twice(call):
    call.argument.quality -= 5


shorter = {"COM_len": lambda length: min(length, 59)}
alters("jpeg.parameters_stick", "room_for_a_nul", ioctls.G_JPEGCOMP, shorter, on=ENCODER)


@mutant("jpeg.controls", ioctls.QUERYCTRL, on=ENCODER)
def markers_of_the_old_call(call):
    if call.real() == 0 and call.argument.id == Cid.JPEG_ACTIVE_MARKER:
        call.argument.maximum = 0xC0


firmware = {"entry.0.flags": 4}
alters("enc-index.entries", "type_of_the_firmware", ioctls.G_ENC_INDEX, firmware, on=ENCODER)


@mutant("encoder-cmd.idle_encoder_has_no_index", ioctls.G_ENC_INDEX, on=ENCODER)
def handler_is_empty(call):
    return 0


@mutant("enc-index.index_restarts", ioctls.G_ENC_INDEX, on=ENCODER)
def offset_is_never_reset(call):
    call.real()
    for entry in call.argument.entry[: call.argument.entries]:
        entry.offset = call.memo.get("offset", 0)
        call.memo["offset"] = entry.offset + entry.length
