"""Tuners, modulators, frequencies, bands and hardware seek."""

from errno import EAGAIN, EINVAL, ENODATA

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.connectors import TunerCap, TunerSub

RECEIVER, TRANSMITTER, SDR = "vivid-radio-receiver", "vivid-radio-transmitter", "vivid-sdr"
BANDS, SEEK = ioctls.ENUM_FREQ_BANDS, ioctls.S_HW_FREQ_SEEK


def without(flags):
    return {"capability": lambda bits: bits & ~int(flags)}


for kind, end, device, get, put in (
    ("tuner", "receiver", RECEIVER, ioctls.G_TUNER, ioctls.S_TUNER),
    ("modulator", "transmitter", TRANSMITTER, ioctls.G_MODULATOR, ioctls.S_MODULATOR),
):
    both_units = {"capability": lambda bits: bits | TunerCap._1HZ}
    alters(f"{kind}.description", "two_units", get, both_units, on=device)
    no_interface = without(TunerCap.RDS_BLOCK_IO | TunerCap.RDS_CONTROLS)
    alters(f"{kind}.rds", "no_interface", get, no_interface, on=device)
    answers(f"{kind}.bad_index", "index_ignored", put, instead_of=EINVAL, gives=0, on=device)

    @mutant(f"{kind}.enumeration", get, on=device)
    def index_cut_to_a_byte(call):
        call.argument.index &= 0xFF

    @mutant(f"frequency.{end}_tuning", ioctls.S_FREQUENCY, on=device)
    def too_high_means_the_default(call):
        if call.argument.frequency > 108_000 * 16:
            call.argument.frequency = 95_000 * 16

    @mutant(f"frequency.{end}_refusal", ioctls.S_FREQUENCY, on=device)
    def type_zero_is_taken(call):
        call.argument.type = call.argument.type or 1


@mutant("tuner.only_if_claimed", ioctls.G_TUNER, on=TRANSMITTER)
def shares_the_receivers_calls(call):
    return 0


alters("tuner.signal", "decibels", ioctls.G_TUNER, {"signal": -60}, on=RECEIVER)


@mutant("tuner.audio_mode", ioctls.S_TUNER, ioctls.G_TUNER, on=RECEIVER)
def stores_any_mode(call):
    if call.request is ioctls.S_TUNER:
        call.memo["mode"] = call.argument.audmode
    elif call.real() == 0:
        call.argument.audmode = call.memo.get("mode", call.argument.audmode)


@mutant("modulator.subchannels", ioctls.S_MODULATOR, on=TRANSMITTER)
def drops_rds(call):
    call.argument.txsubchans &= ~int(TunerSub.RDS)


in_hertz = {"frequency": lambda steps: steps * 125 // 2}
alters("frequency.current", "in_hertz", ioctls.G_FREQUENCY, in_hertz, on=RECEIVER)
alters("bands.enumeration", "end_excluded", BANDS, {"rangehigh": lambda f: f - 1}, on=RECEIVER)
stereo = {"capability": lambda bits: bits | TunerCap.STEREO}
alters("bands.capabilities", "stereo_band_of_mono_tuner", BANDS, stereo, on=SDR)


@mutant("bands.refusal", BANDS, on=RECEIVER)
def tuner_ignored(call):
    call.argument.tuner = 0


alters("seek.claimed", "no_mode", ioctls.G_TUNER, without(TunerCap.HWSEEK_BOUNDED), on=RECEIVER)
answers("seek.non_blocking", "seeks_anyway", SEEK, instead_of=EAGAIN, gives=0, on=RECEIVER)


@mutant("seek.search", SEEK, on=RECEIVER)
def failure_leaves_it_elsewhere(call):
    if call.real() == -ENODATA:
        call.ioctl(ioctls.S_FREQUENCY, type=call.argument.type, frequency=100_000 * 16)


@mutant("seek.refusal", SEEK, on=RECEIVER)
def wrap_ignored(call):
    call.argument.wrap_around = 0
