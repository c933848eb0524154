"""The pads of a sub-device, and the two configurations that each has."""

from __future__ import annotations

from errno import EINVAL, ENOTTY

from v4l2probe import EVERY_NODE, Bench, Device, Ioctl, Pad, expect_errno, skip_unless
from v4l2probe.constants import SelTarget, SubdevWhich

TRY, ACTIVE = SubdevWhich.TRY.value, SubdevWhich.ACTIVE.value
Place = dict[str, int]
"""`pad` and `which`, and any other members that say what a call is about."""


def pads_of(device: Device) -> tuple[Pad, ...]:
    entity = device.info.graph.entity(device.path) if device.info.graph else None
    return entity.pads if entity else ()


def pad_count(device: Device) -> int:
    """A sub-device that is in no graph is addressed as pad 0."""
    return len(pads_of(device)) or 1


SUBDEVS = EVERY_NODE.in_role("subdev")
PADDED = SUBDEVS.where(lambda device, _: pads_of(device), "no pads")
CHANGEABLE = SUBDEVS.where(lambda device, _: not device.info.read_only, "a read-only node")


def shown(place: Place) -> str:
    """Such as "pad 0, TRY, CROP"."""
    target = f", {SelTarget(place['target']).name}" if "target" in place else ""
    return f"pad {place['pad']}, {SubdevWhich(place['which']).name}{target}"


def sinks_first(device: Device) -> list[int]:
    """The order in which to set pads: a sink's format is propagated to the sources."""
    return [pad.index for pad in sorted(pads_of(device), key=lambda pad: not pad.is_sink)]


def is_source_only(device: Device) -> bool:
    """Whether it makes pictures itself, and so has no format that it only passes on."""
    return not any(pad.is_sink for pad in pads_of(device))


def places(bench: Bench, request: Ioctl, **members: int) -> list[Place]:
    """Where a harmless request is answered, sinks first. A pad need not support it."""
    found = []
    for pad in sinks_first(bench.device):
        for which in (TRY, ACTIVE):
            place = {"pad": pad, "which": which, **members}
            answer = bench.node.attempt(request, **place)
            expect_errno(answer, 0, EINVAL, ENOTTY)
            found += [place] if answer.ok else []
    return found


def needed(bench: Bench, request: Ioctl, **members: int) -> list[Place]:
    found = places(bench, request, **members)
    skip_unless(found, f"no pad answers {request.name.removeprefix('VIDIOC_')}")
    return found


def writable(bench: Bench, found: list[Place]) -> list[Place]:
    """A read-only node lets only its trial configuration be changed."""
    if bench.info.read_only:
        found = [place for place in found if place["which"] == TRY]
    skip_unless(found, "nothing can be set")
    return found
