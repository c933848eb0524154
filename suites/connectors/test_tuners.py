"""Tuners and modulators."""

from errno import EINVAL, ENOTTY

from v4l2probe.check import (
    NODES,
    Bench,
    Only,
    checks,
    expect,
    expect_errno,
    expect_member,
    separately,
)
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.connectors import TunerCap, TunerMode, TunerSub, TunerType
from v4l2probe.uapi.constants import Cap

from ..shapes import expect_enumeration, expect_reserved_zeroed, expect_text
from .radios import MODULATORS, TUNERS, UNITS, Radio, each_radio, listed, types_for
from .twins import twin

_TELEVISION_ONLY = int(TunerCap.NORM | TunerCap.LANG1 | TunerCap.LANG2)
_RDS_INTERFACES = int(TunerCap.RDS_BLOCK_IO | TunerCap.RDS_CONTROLS)
_SUBCHANNELS = {
    TunerCap.STEREO: TunerSub.STEREO,
    TunerCap.LANG1: TunerSub.LANG1,
    TunerCap.LANG2: TunerSub.LANG2,
    TunerCap.RDS: TunerSub.RDS,
}
_LAST_MODE = {TunerType.ANALOG_TV: TunerMode.LANG1_LANG2, TunerType.RADIO: TunerMode.STEREO}


def _impossible_subchannels(capability: int) -> int:
    possible = sum(int(sub) for needs, sub in _SUBCHANNELS.items() if capability & needs)
    return 0xFFFFFFFF & ~(possible | int(TunerSub.MONO))


def enumeration(node: Node, value: Radio) -> None:
    """Catches a driver that ignores the index, so that its list never ends."""
    entries = expect_enumeration(node, value.get)

    expect(entries, f"a {value.name} is claimed, but {value.get.name} lists none")
    for entry in entries:
        with separately():
            expect_text(expect_reserved_zeroed(node, value.get, index=entry.index), "name")


def description(bench: Bench, node: Node, value: Radio) -> None:
    """Catches the wrong type for the node, two units at once, and audio that it cannot carry."""
    for entry in each_radio(bench):
        with separately():
            answer = node.attempt(value.get, index=entry.index)
            expect_member(answer, "type", ">=", min(types_for(bench)))
            expect_member(answer, "type", "<=", max(types_for(bench)))
            expect_member(answer, "rangehigh", ">=", max(entry.rangelow, 1))
            expect_member(answer, "capability", "!=", UNITS, mask=UNITS)
            foreign = int(TunerCap.RDS) if entry.type == TunerType.ANALOG_TV else _TELEVISION_ONLY
            expect_member(answer, "capability", "==", 0, mask=foreign)
            impossible = _impossible_subchannels(entry.capability)
            expect_member(answer, value.subchannels, "==", 0, mask=impossible)


def rds(bench: Bench, node: Node, value: Radio) -> None:
    """Catches RDS that is claimed with no way to reach it, or by only one of node and tuner."""
    entries = listed(bench)
    for entry in entries:
        with separately():
            relation = "!=" if entry.capability & TunerCap.RDS else "=="
            answer = node.attempt(value.get, index=entry.index)
            expect_member(answer, "capability", relation, 0, mask=_RDS_INTERFACES)
            if entry.capability & TunerCap.RDS_BLOCK_IO:
                expect(
                    bench.info.can(Cap.READWRITE), "RDS blocks are claimed without CAP_READWRITE"
                )

    offered = any(entry.capability & TunerCap.RDS for entry in entries)
    claimed = bench.info.can(Cap.RDS_CAPTURE | Cap.RDS_OUTPUT)
    expect(offered == claimed, f"only the {value.name if offered else 'node'} claims RDS")


def bad_index(bench: Bench, node: Node, value: Radio) -> None:
    """Catches a driver that applies a setting whichever index it comes with."""
    entries = listed(bench)
    for index in (len(entries), 0xFFFFFFFF):
        # The first one's own settings, so that a driver which takes them changes nothing.
        request = node.call(value.get, index=0)
        request.index = index
        expect_errno(node.attempt(value.set, request), EINVAL)


_RADIO = "radio-receiver", "radio-transmitter"
test_tuner_enumeration = twin(enumeration, "tuner.enumerates", TUNERS)
test_tuner_description = twin(description, "tuner.described", TUNERS)
test_tuner_rds = twin(rds, "tuner.rds", TUNERS.in_role(*_RADIO))
test_tuner_bad_index = twin(bad_index, "tuner.einval-index", TUNERS)
test_modulator_enumeration = twin(enumeration, "modulator.enumerates", MODULATORS)
test_modulator_description = twin(description, "modulator.described", MODULATORS)
test_modulator_rds = twin(rds, "modulator.rds", MODULATORS.in_role(*reversed(_RADIO)))
test_modulator_bad_index = twin(bad_index, "modulator.einval-index", MODULATORS, Only.VIRTUAL)


@checks("tuner.claimed", each=NODES)
def test_only_if_claimed(bench: Bench, node: Node) -> None:
    """Catches a tuner or modulator that the capabilities hide, and a node that claims both."""
    tuner, modulator = bench.info.can(Cap.TUNER), bench.info.can(Cap.MODULATOR)
    expect(not (tuner and modulator), "the node claims both a tuner and a modulator")
    if not tuner:
        expect_errno(node.attempt(ioctls.G_TUNER), ENOTTY, EINVAL)
    if not modulator:
        expect_errno(node.attempt(ioctls.G_MODULATOR), ENOTTY, EINVAL)


@checks("tuner.signal", each=TUNERS)
def test_signal(bench: Bench, node: Node) -> None:
    """Catches a strength in dBm, or one that is scaled past 16 bits."""
    for entry in each_radio(bench):
        with separately():
            answer = node.attempt(ioctls.G_TUNER, index=entry.index)
            expect_member(answer, "signal", ">=", 0)
            expect_member(answer, "signal", "<=", 0xFFFF)


@checks("tuner.audio-mode", each=TUNERS)
def test_audio_mode(bench: Bench, node: Node) -> None:
    """Catches a driver that stores any number as the mode, or forgets a mode that it supports."""
    for entry in each_radio(bench):
        with separately():
            bench.defer(node.attempt, ioctls.S_TUNER, entry)
            last = _LAST_MODE.get(entry.type, TunerMode.MONO)
            # A software-defined radio has no modes, and must be given 0.
            invalid = (last + 1, 0xFF) if entry.type in _LAST_MODE else ()
            for mode in (*range(last + 1), *invalid):
                answer = node.attempt(ioctls.S_TUNER, index=entry.index, audmode=mode)
                expect_errno(answer, *((0, EINVAL) if mode in invalid else (0,)))
                answer = node.attempt(ioctls.G_TUNER, index=entry.index)
                expect_member(answer, "audmode", "<=", last)
                if mode == TunerMode.STEREO and entry.capability & TunerCap.STEREO:
                    expect_member(answer, "audmode", "==", mode)


@checks("modulator.subchannels", each=MODULATORS, only=Only.VIRTUAL)
def test_subchannels(bench: Bench, node: Node) -> None:
    """Catches a transmitter that cannot be switched to the stereo or RDS that it claims."""
    for entry in each_radio(bench):
        with separately():
            bench.defer(node.attempt, ioctls.S_MODULATOR, entry)
            plain = int(TunerSub.MONO) if entry.type == TunerType.RADIO else 0
            richest = ~_impossible_subchannels(entry.capability) & int(
                TunerSub.STEREO | TunerSub.RDS
            )
            for wanted in (plain, richest if richest & TunerSub.STEREO else richest | plain):
                node.call(ioctls.S_MODULATOR, index=entry.index, txsubchans=wanted)
                answer = node.attempt(ioctls.G_MODULATOR, index=entry.index)
                both = int(TunerSub.MONO | TunerSub.STEREO)
                expect_member(answer, "txsubchans", "!=", both, mask=both)
                expect_member(answer, "txsubchans", "==", wanted & richest, mask=wanted & richest)
