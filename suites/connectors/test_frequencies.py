"""Frequencies, and the bands that they lie in."""

from errno import EINVAL
from functools import reduce
from operator import or_

from v4l2probe.check import (
    Bench,
    Only,
    checks,
    expect,
    expect_errno,
    expect_member,
    separately,
    skip_unless,
)
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.connectors import BandModulation, TunerCap, TunerType

from ..shapes import expect_enumeration, expect_reserved_zeroed, expect_zeroed
from .radios import (
    MODULATORS,
    RADIOS,
    TUNERS,
    UNITS,
    bands_of,
    each_radio,
    frequency_of,
    keep_frequency,
    listed,
    tune,
    wrong_types,
)
from .twins import twin

_HIGHEST = 0xFFFFFFFF


@checks("frequency.current", each=RADIOS)
def test_current(bench: Bench, node: Node) -> None:
    """Catches a frequency that is 0 until first set, or is in other units than the range."""
    for entry in each_radio(bench):
        with separately():
            expect_reserved_zeroed(node, ioctls.G_FREQUENCY, tuner=entry.index, type=entry.type)
            answer = node.attempt(ioctls.G_FREQUENCY, tuner=entry.index, type=entry.type)
            expect_member(answer, "tuner", "==", entry.index)
            expect_member(answer, "type", "==", entry.type)
            expect_member(answer, "frequency", ">=", entry.rangelow)
            expect_member(answer, "frequency", "<=", entry.rangehigh)

    expect_errno(node.attempt(ioctls.G_FREQUENCY, tuner=entry.index + 1, type=entry.type), EINVAL)


def tuning(bench: Bench, node: Node) -> None:
    """Catches a band that cannot be reached, and a frequency out of range that is not clamped."""
    for entry in each_radio(bench):
        with separately():
            keep_frequency(bench, entry)
            for band in bands_of(node, entry):
                low, high = band.rangelow, band.rangehigh
                # The step is not published, so each end only has to land in its half of the band.
                for wanted in (low, high):
                    got = tune(node, entry, wanted)
                    near = low <= got <= high and abs(got - wanted) <= (high - low) // 2
                    expect(
                        near, f"asked for {wanted} in the band {low} to {high}, it tuned to {got}"
                    )

            low, high = entry.rangelow, entry.rangehigh
            for end, *outside in (
                (low, low - 1, low // 2),
                (high, high + 1, min(2 * high, _HIGHEST)),
            ):
                closest = tune(node, entry, end)
                for wanted in (frequency for frequency in outside if 0 < frequency <= _HIGHEST):
                    got = tune(node, entry, wanted)
                    expect(
                        got == closest, f"asked for {wanted}, it tuned to {got}; expected {closest}"
                    )


def refusal(bench: Bench, node: Node) -> None:
    """Catches a driver that tunes whichever index or type it is given."""
    entries = listed(bench)
    first = entries[0]
    current = frequency_of(node, first)
    wrong = [(len(entries), first.type), *((0, kind) for kind in wrong_types(bench))]
    for index, kind in wrong:
        answer = node.attempt(ioctls.S_FREQUENCY, tuner=index, type=kind, frequency=current)
        expect_errno(answer, EINVAL)


test_receiver_tuning = twin(tuning, "frequency.closest", TUNERS, name="receiver_tuning")
test_receiver_refusal = twin(refusal, "frequency.einval", TUNERS, name="receiver_refusal")
test_transmitter_tuning = twin(
    tuning, "frequency.closest", MODULATORS, Only.VIRTUAL, "transmitter_tuning"
)
test_transmitter_refusal = twin(
    refusal, "frequency.einval", MODULATORS, Only.VIRTUAL, "transmitter_refusal"
)


@checks("bands.enumerates", each=RADIOS)
def test_enumeration(bench: Bench, node: Node) -> None:
    """Catches bands that do not add up to the tuner's range, or are in other units."""
    entries = [entry for entry in listed(bench) if entry.capability & TunerCap.FREQ_BANDS]
    skip_unless(entries, "no frequency bands")
    for entry in entries:
        with separately():
            which = {"tuner": entry.index, "type": entry.type}
            bands = expect_enumeration(node, ioctls.ENUM_FREQ_BANDS, **which)
            expect(bands, f"bands are claimed for index {entry.index}, but none is listed")
            for band in bands:
                answer = node.attempt(ioctls.ENUM_FREQ_BANDS, index=band.index, **which)
                expect_zeroed(answer)
                expect_member(answer, "rangehigh", ">=", band.rangelow)
                expect_member(answer, "capability", "==", entry.capability & UNITS, mask=UNITS)
                # A software-defined radio does not demodulate.
                if entry.type in (TunerType.RADIO, TunerType.ANALOG_TV):
                    single = band.modulation in [system.value for system in BandModulation]
                    expect(single, f"band {band.index} has the modulation {band.modulation:#x}")

            span = min(band.rangelow for band in bands), max(band.rangehigh for band in bands)
            whole = entry.rangelow, entry.rangehigh
            expect(span == whole, f"the bands span {span}, but the range is {whole}")


@checks("bands.capabilities", each=RADIOS)
def test_capabilities(bench: Bench, node: Node) -> None:
    """Catches a capability that belongs to no band, or that only a band admits to."""
    banded = [(e, bands) for e in listed(bench) if len(bands := bands_of(node, e)) > 1]
    skip_unless(banded, "only one frequency band")
    for entry, bands in banded:
        with separately():
            # The core adds this flag to the tuner's, but not to the bands'.
            union = reduce(or_, (band.capability for band in bands), int(TunerCap.FREQ_BANDS))
            seen = f"the bands' capabilities add up to {union:#x}, not to {entry.capability:#x}"
            expect(union == entry.capability | TunerCap.FREQ_BANDS, seen)


@checks("bands.einval", each=RADIOS)
def test_refusal(bench: Bench, node: Node) -> None:
    """Catches a driver that lists its bands whichever tuner or type is asked about."""
    entries = listed(bench)
    skip_unless(entries[0].capability & TunerCap.FREQ_BANDS, "no frequency bands")
    wrong = [(len(entries), entries[0].type), *((0, kind) for kind in wrong_types(bench))]
    for index, kind in wrong:
        expect_errno(node.attempt(ioctls.ENUM_FREQ_BANDS, tuner=index, type=kind), EINVAL)
