"""Inputs, outputs and their audio."""

from errno import EINVAL

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import ioctls

for side, device, enum, get, select in (
    ("input", "vivid-webcam", ioctls.ENUMINPUT, ioctls.G_INPUT, ioctls.S_INPUT),
    ("output", "vivid-output", ioctls.ENUMOUTPUT, ioctls.G_OUTPUT, ioctls.S_OUTPUT),
):
    alters(f"{side}.enumeration", "stale_reserved", enum, {"reserved.2": 1}, on=device)
    alters(f"{side}.description", "no_standards", enum, {"std": 0}, on=device)
    one_more = {"audioset": lambda bits: bits and bits << 1 | 1}
    alters(f"{side}.references", "audioset_too_wide", enum, one_more, on=device)
    alters(f"{side}.selection", "always_the_first", get, {"value": 0}, on=device)

    @mutant(f"{side}.bad_index", select, on=device)
    def signed_bound(call):
        return 0 if call.argument.value < 0 else None


alters("input.status", "raw_status_bit", ioctls.ENUMINPUT, {"status": lambda bits: bits | 0x8})

for side, device, enum, select in (
    ("audio", "vivid-webcam", ioctls.ENUMAUDIO, ioctls.S_AUDIO),
    ("audout", "vivid-output", ioctls.ENUMAUDOUT, ioctls.S_AUDOUT),
):
    alters(f"{side}.enumeration", "mode_without_capability", enum, {"mode": 1}, on=device)
    answers(f"{side}.refusal", "takes_any", select, instead_of=EINVAL, gives=0, on=device)

    @mutant(f"{side}.selection", select, on=device)
    def accepted_and_ignored(call):
        return 0
