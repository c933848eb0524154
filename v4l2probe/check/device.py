"""A device under test."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from v4l2probe.device import control_changes
from v4l2probe.device.controls import read_controls
from v4l2probe.device.info import NodeInfo
from v4l2probe.device.node import Node
from v4l2probe.device.settings import GraphSettings, NodeSettings, restore_all
from v4l2probe.profile.model import DeviceEntry, FormatChoice, Known, Payload, Pipeline
from v4l2probe.uapi import trace
from v4l2probe.uapi.trace import Refused


@dataclass(frozen=True)
class Companion:
    """Another node that has to stream with the one under test."""

    name: str
    path: str
    """Empty if the profile's `match` fits no node that is free."""
    format: FormatChoice = FormatChoice()  # noqa: RUF009
    payload: Payload | None = None
    optional: bool = False
    """If it refuses STREAMON, it is in no pipeline with the node, and is left out."""


@dataclass(frozen=True)
class Device:
    """A node, what its profile says about it, and the state in which it was found."""

    name: str
    info: NodeInfo
    entry: DeviceEntry
    profile: str = ""
    known: tuple[Known, ...] = ()
    hardware: str = ""
    """Devices that have this in common are never checked at the same time."""
    found: tuple[GraphSettings | NodeSettings, ...] = ()
    loop: NodeInfo | None = None
    """The capture node on which this output can be seen."""
    destructive: bool = False
    """Whether the run has --destructive."""
    companions: tuple[Companion, ...] = ()
    bystanders: tuple[Companion, ...] = ()
    """Nodes that become companions too, if nothing comes without them."""
    planned: bool = False
    """The entry's pipeline and format are v4l2probe's own choice."""
    blank: bool = False
    """It is on the emulated SoC, whose model writes nothing into buffers."""

    @property
    def path(self) -> str:
        return self.info.path

    @property
    def is_set_up(self) -> bool:
        """Whether a profile gives its pipeline."""
        return self.entry.pipeline != Pipeline() and not self.planned

    @property
    def may_switch_outputs(self) -> bool:
        """S_OUTPUT on hardware takes the picture from one screen, and puts it on another."""
        return self.destructive or self.entry.virtual or self.info.is_m2m

    def _with_controls(self) -> list[NodeSettings]:
        return [each for each in self.found if isinstance(each, NodeSettings) and each.controls]

    def watch_controls(self) -> None:
        """Call before changing anything. No control of a virtual device moves by itself."""
        # Each handle of a memory-to-memory node has controls of its own.
        watched = () if self.entry.virtual or self.info.is_m2m else self._with_controls()
        control_changes.watch({each.path: each.controls for each in watched})

    def remember_controls(self) -> None:
        """Call before changing controls by other means than an ioctl, such as unplugging."""
        for each in self._with_controls():
            if control_changes.earlier_values(each.path) is not None:
                with trace.aside(), suppress(Refused), Node(each.path) as node:
                    control_changes.remember(each.path, read_controls(node, each.controls))

    def restore(self, made: frozenset[str] | None = None) -> list[str]:
        """Puts back what the run changed, and returns what could not be."""
        self.watch_controls()
        if made and self.info.takes_parameters and made & {"VIDIOC_QBUF", "write"}:
            made |= {"VIDIOC_S_CTRL"}
        return restore_all(self.found, made)
