"""The two sides of a node, and how to visit the connectors on them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from v4l2probe.check import NODES, Bench, Scope, untested_unless
from v4l2probe.check.subject import OTHER_OUTPUTS
from v4l2probe.device.info import Connector, NodeInfo
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import Cap
from v4l2probe.uapi.ioctls import Ioctl

from .twins import giving


@dataclass(frozen=True)
class Side:
    name: str
    roles: tuple[str, ...]
    """Those that must have a connector on this side."""
    enumerate: Ioctl
    get: Ioctl
    select: Ioctl
    enumerate_audio: Ioctl
    get_audio: Ioctl
    select_audio: Ioctl
    radio: str
    """The member that names the tuner or modulator behind an aerial socket."""
    radio_capability: Cap
    get_radio: Ioctl

    def connectors(self, info: NodeInfo) -> tuple[Connector, ...]:
        return info.inputs if self is INPUT else info.outputs

    def scope(self, base: Scope = NODES) -> Scope:
        present = base.where(lambda device, _: self.connectors(device.info), f"no {self.name}s")
        return giving(present, self)

    def having(self, capability: int, what: str, base: Scope = NODES) -> Scope:
        return self.scope(base).where(
            lambda d, _: any(c.capabilities & capability for c in self.connectors(d.info)),
            f"no {self.name} with {what}",
        )


INPUT = Side(
    "input", ("video-capture", "vbi-capture", "touch"),
    ioctls.ENUMINPUT, ioctls.G_INPUT, ioctls.S_INPUT,
    ioctls.ENUMAUDIO, ioctls.G_AUDIO, ioctls.S_AUDIO,
    "tuner", Cap.TUNER, ioctls.G_TUNER,
)  # fmt: skip
OUTPUT = Side(
    "output", ("video-output", "vbi-output"),
    ioctls.ENUMOUTPUT, ioctls.G_OUTPUT, ioctls.S_OUTPUT,
    ioctls.ENUMAUDOUT, ioctls.G_AUDOUT, ioctls.S_AUDOUT,
    "modulator", Cap.MODULATOR, ioctls.G_MODULATOR,
)  # fmt: skip
INPUTS, OUTPUTS = INPUT.scope(), OUTPUT.scope()
PICTURE_NODES = NODES.where(
    lambda device, _: not device.info.role.startswith(("vbi", "meta")), "carries no pictures"
)
"""Nodes for ancillary data repeat the connectors of the video node beside them."""


def every_connector(info: NodeInfo) -> tuple[Connector, ...]:
    return info.inputs + info.outputs


def with_capability(capability: int, what: str, base: Scope = NODES) -> Scope:
    """Input and output capabilities have the same values."""
    return base.where(
        lambda device, _: any(c.capabilities & capability for c in every_connector(device.info)),
        f"no input or output with {what}",
    )


def without_capability(capability: int, what: str, base: Scope = NODES) -> Scope:
    return base.where(
        lambda d, _: any(not c.capabilities & capability for c in every_connector(d.info)),
        f"no input or output without {what}",
    )


def may_select(bench: Bench, side: Side) -> bool:
    return side is INPUT or bench.device.may_switch_outputs


def visit(
    bench: Bench, *sides: Side, having: int = 0, lacking: int = 0, preserve: bool = False
) -> Iterator[Any]:
    """Selects each such connector in turn, and gives its description while it is current."""
    suitable = [
        (side, connector.index)
        for side in sides or (INPUT, OUTPUT)
        for connector in side.connectors(bench.info)
        if connector.capabilities & (having | lacking) == having
    ]
    allowed = [
        (side, index)
        for side, index in suitable
        if may_select(bench, side) or bench.node.call(side.get).value == index
    ]
    if allowed != suitable:
        untested_unless(allowed, OTHER_OUTPUTS)
        bench.note(OTHER_OUTPUTS)
    for side, index in allowed:
        if may_select(bench, side):
            bench.node.call(side.select, value=index)
        if preserve:
            bench.preserve()
        yield bench.node.call(side.enumerate, index=index)
