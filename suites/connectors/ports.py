"""Where a standard or timings apply: at a node's connectors, or at the pads of a sub-device."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_

from v4l2probe import Bench, Device, Ioctl, Scope, ioctls, skip_unless, untested_unless
from v4l2probe.constants import EntityFunction, InputCap

from ..media.pads import CHANGEABLE, pad_count
from .mirrored import giving
from .sides import INPUT, OUTPUT, Side, visit

_RECEIVERS = (EntityFunction.ATV_DECODER, EntityFunction.DV_DECODER, EntityFunction.TUNER)
_ANY_STANDARD = (1 << 64) - 1


@dataclass(frozen=True)
class Port:
    name: str
    pad: int = 0
    std: int = 0
    """The standards that it supports."""


def _receives(device: Device) -> bool:
    entity = device.info.graph.entity(device.path) if device.info.graph else None
    if entity is None:
        return False
    # A bridge with no sink pad has its input on a cable.
    only_sources = bool(entity.pads) and not any(pad.is_sink for pad in entity.pads)
    return entity.function in _RECEIVERS or only_sources


RECEIVING = giving(CHANGEABLE.where(lambda d, _: _receives(d), "not known to receive"), INPUT)
TRANSMITTING = giving(CHANGEABLE.where(lambda d, _: not _receives(d), "a receiver"), OUTPUT)
"""With those whose function does not say, such as a bridge: they may be driving a display."""


def or_subdevs(nodes: Scope, subdevs: Scope, request: Ioctl) -> Scope:
    """Those nodes, and those of the sub-devices that implement the request."""
    subdevs = subdevs.implementing(request)
    return Scope(lambda d, _: (subdevs if d.info.role == "subdev" else nodes).variants(d))


def _keep(bench: Bench, getter: Ioctl, setter: Ioctl) -> None:
    """A pad's format follows this setting, so it has to be back before the formats are."""
    bench.defer(bench.node.attempt, setter, bench.node.call(getter))


def analogue_ports(
    bench: Bench, *sides: Side, listing: bool = False, preserve: bool = False
) -> Iterator[Port]:
    """Selects each in turn. With `listing`, a sub-device that lists no standards is skipped."""
    if bench.info.role != "subdev":
        for connector in visit(bench, *sides, having=InputCap.STD.value, preserve=preserve):
            yield Port(f"connector {connector.index}", std=connector.std)
        return
    listed = reduce(or_, (entry.id for entry in bench.node.enumerate(ioctls.ENUMSTD)), 0)
    skip_unless(listed or not listing, "the sub-device lists no standards")
    if preserve:
        _keep(bench, ioctls.SUBDEV_G_STD, ioctls.SUBDEV_S_STD)
    yield Port("the sub-device", std=listed or _ANY_STANDARD)


def digital_ports(bench: Bench, *sides: Side, preserve: bool = False) -> Iterator[Port]:
    """Selects each in turn. A sub-device has one set of timings to `preserve`, for all its pads."""
    if bench.info.role != "subdev":
        for connector in visit(bench, *sides, having=InputCap.DV_TIMINGS.value, preserve=preserve):
            yield Port(f"connector {connector.index}")
        return
    pads = range(pad_count(bench.device))
    limits = {pad: cap for pad in pads if (cap := bench.node.ask(ioctls.DV_TIMINGS_CAP, pad=pad))}
    skip_unless(limits, "no pad has DV timings")
    ports = [Port(f"pad {pad}", pad) for pad in limits]
    if preserve:
        alike = len({bytes(cap.bt) for cap in limits.values()}) == 1
        untested_unless(alike, "the pads have different limits, and nothing says which is in use")
        _keep(bench, ioctls.SUBDEV_G_DV_TIMINGS, ioctls.SUBDEV_S_DV_TIMINGS)
    yield from ports[:1] if preserve else ports
