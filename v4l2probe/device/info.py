"""What probing learns about a node."""

from __future__ import annotations

from dataclasses import dataclass, is_dataclass
from enum import Enum, Flag
from typing import Any

from v4l2probe.device.controls import Control
from v4l2probe.device.formats import FrameSize, is_multiplanar, is_output
from v4l2probe.device.graph import Graph
from v4l2probe.uapi.constants import BufCap, BufType, Cap, FmtFlag, Memory
from v4l2probe.uapi.describe import type_name

M2M_ROLES = ("m2m", "encoder", "decoder", "stateless-decoder")


@dataclass(frozen=True)
class Identity:
    """Enough to tell what a node is, and to match it with a profile."""

    path: str
    entity: str
    driver: str
    card: str
    bus_info: str
    version: str
    role: str
    capabilities: Cap = Cap(0)  # noqa: RUF009
    media: str = ""
    """The path of the media node that it belongs to."""


@dataclass(frozen=True)
class FormatInfo:
    fourcc: str
    description: str
    flags: FmtFlag
    sizes: tuple[FrameSize, ...] = ()
    """For a range of sizes or rates, its two ends."""


@dataclass(frozen=True)
class QueueInfo:
    type: BufType
    memories: tuple[Memory, ...]
    capabilities: BufCap
    formats: tuple[FormatInfo, ...]

    @property
    def name(self) -> str:
        return type_name(self.type)

    @property
    def is_output(self) -> bool:
        return is_output(self.type)


@dataclass(frozen=True)
class Connector:
    """A video input or output."""

    index: int
    name: str
    type: int
    capabilities: int


@dataclass(frozen=True)
class NodeInfo:
    identity: Identity
    queues: tuple[QueueInfo, ...] = ()
    inputs: tuple[Connector, ...] = ()
    outputs: tuple[Connector, ...] = ()
    controls: tuple[Control, ...] = ()
    graph: Graph | None = None
    optional_calls: tuple[str, ...] = ()
    """Those that it implements, of the few that no capability announces."""
    read_only: bool = False
    """Whether it is a sub-device node that takes no changes."""

    @property
    def path(self) -> str:
        return self.identity.path

    @property
    def role(self) -> str:
        return self.identity.role

    @property
    def takes_parameters(self) -> bool:
        """A metadata output carries settings, which may show as the controls of other nodes."""
        return any(queue.type is BufType.META_OUTPUT for queue in self.queues)

    @property
    def follows_connector(self) -> bool:
        """VBI and metadata come with the video of some inputs or outputs, and not of others."""
        return self.role.startswith(("vbi", "meta")) and bool(self.inputs or self.outputs)

    @property
    def is_m2m(self) -> bool:
        return self.role in M2M_ROLES

    def can(self, capabilities: int) -> bool:
        """Whether the node claims any of these."""
        return bool(self.identity.capabilities.value & int(capabilities))

    def queue(self, buffer_type: int) -> QueueInfo:
        return next(queue for queue in self.queues if queue.type == buffer_type)

    @property
    def features(self) -> frozenset[str]:
        """In the words of a profile's `expect`."""
        found = {memory.name.lower() for queue in self.queues for memory in queue.memories}
        for queue in self.queues:
            if self.can(Cap.READWRITE):
                found.add("write" if queue.is_output else "read")
            if is_multiplanar(queue.type):
                found.add("multiplanar")
            if queue.capabilities & BufCap.SUPPORTS_REQUESTS:
                found.add("requests")
        if self.can(Cap.STREAMING):
            found.add("streaming")
        if self.graph:
            found.add("media")
        return frozenset(found)

    def as_json(self) -> dict[str, Any]:
        plain = _plain(self)
        return {**plain.pop("identity"), "features": sorted(self.features), **plain}


def _plain(value: Any) -> Any:
    if type(value) is tuple:
        return [_plain(item) for item in value]
    if isinstance(value, Flag):
        members = type(value).__members__.items() if value else ()
        return [name.lower() for name, bit in members if bit.value & value.value]
    if isinstance(value, Enum):
        return value.name.lower()
    if is_dataclass(value):
        return {k: v if type(v) in (int, str) else _plain(v) for k, v in vars(value).items()}
    return value
