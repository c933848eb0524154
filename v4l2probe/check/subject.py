"""A device under test."""

from __future__ import annotations

from dataclasses import dataclass

from v4l2probe.device.info import NodeInfo
from v4l2probe.device.settings import GraphSettings, NodeSettings
from v4l2probe.profile.model import DeviceEntry, Known
from v4l2probe.uapi.trace import Refused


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

    @property
    def path(self) -> str:
        return self.info.path

    def restore(self, made: frozenset[str] | None = None) -> list[str]:
        """Puts everything back as it was found, and returns what could not be."""
        if made and not self.entry.virtual and any("_S_" in name for name in made):
            # On hardware, a new format or rate can clamp a control, such as the exposure.
            made |= {"VIDIOC_S_CTRL"}
        if made and self.info.takes_parameters and made & {"VIDIOC_QBUF", "write"}:
            made |= {"VIDIOC_S_CTRL"}
        lost = []
        for settings in self.found:
            try:
                lost += settings.restore(made)
            except Refused as error:
                lost.append(f"its settings ({error.strerror})")
        return lost
