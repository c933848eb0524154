"""Tuners and modulators, which share their frequency calls and most of their members."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from v4l2probe import NODES, Bench, Cap, Ioctl, Node, ioctls, untested_unless
from v4l2probe.constants import InputType, TunerCap, TunerType

from .mirrored import giving

UNITS = int(TunerCap.LOW | TunerCap._1HZ)


@dataclass(frozen=True)
class Radio:
    name: str
    get: Ioctl
    set: Ioctl
    subchannels: str


TUNER = Radio("tuner", ioctls.G_TUNER, ioctls.S_TUNER, "rxsubchans")
MODULATOR = Radio("modulator", ioctls.G_MODULATOR, ioctls.S_MODULATOR, "txsubchans")
TUNERS = giving(NODES.claiming(Cap.TUNER, "no tuner"), TUNER)
MODULATORS = giving(NODES.claiming(Cap.MODULATOR, "no modulator"), MODULATOR)
RADIOS = NODES.claiming(Cap.TUNER | Cap.MODULATOR, "no tuner or modulator")


def radio_of(bench: Bench) -> Radio:
    """A node never has both, since the frequency calls could not tell them apart."""
    return TUNER if bench.info.can(Cap.TUNER) else MODULATOR


def types_for(bench: Bench) -> tuple[TunerType, ...]:
    kind = bench.info.role.partition("-")[0]
    by_kind = {"radio": (TunerType.RADIO,), "sdr": (TunerType.SDR, TunerType.RF)}
    return by_kind.get(kind, (TunerType.ANALOG_TV,))


def wrong_types(bench: Bench) -> tuple[int, int]:
    """No type at all, and that of another kind of node."""
    return 0, TunerType.ANALOG_TV if TunerType.RADIO in types_for(bench) else TunerType.RADIO


def listed(bench: Bench) -> list[Any]:
    radio = radio_of(bench)
    entries = bench.node.enumerate(radio.get)
    untested_unless(entries, f"the node lists no {radio.name}")
    return entries


def each_radio(bench: Bench) -> Iterator[Any]:
    """Each tuner or modulator, with the input that it feeds selected."""
    node = bench.node
    aerials = [i for i in node.enumerate(ioctls.ENUMINPUT) if i.type == InputType.TUNER]
    for entry in listed(bench):
        for aerial in [aerial for aerial in aerials if aerial.tuner == entry.index][:1]:
            node.call(ioctls.S_INPUT, value=aerial.index)
        yield node.call(radio_of(bench).get, index=entry.index)


def bands_of(node: Node, entry: Any) -> list[Any]:
    """A tuner that lists no bands is its own only band."""
    return node.enumerate(ioctls.ENUM_FREQ_BANDS, tuner=entry.index, type=entry.type) or [entry]


def frequency_of(node: Node, entry: Any) -> int:
    return int(node.call(ioctls.G_FREQUENCY, tuner=entry.index, type=entry.type).frequency)


def tune(node: Node, entry: Any, frequency: int) -> int:
    """Returns the frequency that the driver chose."""
    node.call(ioctls.S_FREQUENCY, tuner=entry.index, type=entry.type, frequency=frequency)
    return frequency_of(node, entry)


def keep_frequency(bench: Bench, entry: Any) -> None:
    found = bench.node.call(ioctls.G_FREQUENCY, tuner=entry.index, type=entry.type)
    bench.defer(bench.node.attempt, ioctls.S_FREQUENCY, found)
