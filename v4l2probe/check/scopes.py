"""What a check applies to. Each variant of its scope becomes one result."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from v4l2probe.check.device import Device
from v4l2probe.check.verdicts import NotApplicable
from v4l2probe.device.formats import is_video
from v4l2probe.device.info import QueueInfo
from v4l2probe.profile.matching import slug
from v4l2probe.uapi.constants import BufCap, Cap, Memory
from v4l2probe.uapi.ioctls import Ioctl


@dataclass(frozen=True)
class Variant:
    name: str = ""
    """The last part of the result's id."""
    queue: QueueInfo | None = None
    memory: Memory | None = None
    value: Any = None
    """What the `value` fixture gives."""
    transfers: bool = False
    """The check uses read() or write(), which need a format of one plane."""
    repeats: bool = False
    """It takes the driver down the same path as another variant, and is left to --thorough."""

    @property
    def has_videobuf2(self) -> bool:
        """It has set this capability on every queue since Linux 5.0."""
        return bool(self.queue and self.queue.capabilities & BufCap.SUPPORTS_ORPHANED_BUFS)

    def named(self, name: str, **changes: Any) -> Variant:
        return replace(self, name=f"{self.name}-{slug(name)}".strip("-"), **changes)


class Scope:
    """Narrowed with `where`, and multiplied with `each`. An empty one says what is lacking."""

    def __init__(
        self,
        step: Callable[[Device, Variant], Iterable[Variant]],
        lack: str = "",
        parent: Scope | None = None,
    ) -> None:
        self._step, self._lack, self._parent = step, lack, parent
        self._found: dict[int, tuple[Device, list[Variant]]] = {}

    def variants(self, device: Device) -> list[Variant]:
        """Raises NotApplicable if there are none."""
        if id(device) not in self._found:
            above = self._parent.variants(device) if self._parent else [Variant()]
            self._found[id(device)] = device, [v for a in above for v in self._step(device, a)]
        if not (found := self._found[id(device)][1]):
            raise NotApplicable(self._lack)
        return found

    def where(self, holds: Callable[[Device, Variant], Any], lack: str) -> Scope:
        return Scope(lambda d, v: [v] if holds(d, v) else [], lack, self)

    def each(
        self,
        values: Mapping[str, Any] | Callable[[Device, Variant], Mapping[str, Any]],
        lack: str = "",
    ) -> Scope:
        """One variant for each named value."""

        def step(device: Device, variant: Variant) -> Iterable[Variant]:
            table = values(device, variant) if callable(values) else values
            return (variant.named(name, value=value) for name, value in table.items())

        return Scope(step, lack, self)

    def claiming(self, capabilities: Cap, lack: str) -> Scope:
        scope = self.where(lambda device, _: device.info.can(capabilities), lack)
        if capabilities is Cap.READWRITE:
            return Scope(lambda _, v: [replace(v, transfers=True)], parent=scope)
        return scope

    def implementing(self, request: Ioctl) -> Scope:
        """For the requests that probing looks for, and lists in `optional_calls`."""
        lack = f"no {request.name.removeprefix('VIDIOC_')}"
        return self.where(lambda device, _: request.name in device.info.optional_calls, lack)

    def in_role(self, *roles: str) -> Scope:
        return self.where(lambda d, _: d.info.role in roles, f"not a node of the role {roles[0]}")

    def using(self, *memories: Memory) -> Scope:
        names = " or ".join(memory.name for memory in memories)
        return self.where(lambda _, v: v.memory in memories, f"no {names} memory")

    def repeating(self, holds: Callable[[Variant], Any]) -> Scope:
        """Leaves these variants to --thorough, where videobuf2 hides the difference from drivers.

        A driver with a queue of its own making keeps them all.
        """

        def step(_: Device, variant: Variant) -> Iterable[Variant]:
            repeats = variant.has_videobuf2 and holds(variant)
            return [replace(variant, repeats=True) if repeats else variant]

        return Scope(step, parent=self)

    @property
    def one_memory(self) -> Scope:
        """For a check whose outcome cannot depend on the memory type: the first stands for all."""
        return self.repeating(lambda v: v.memory is not _memories(v)[0])

    @property
    def capture(self) -> Scope:
        return self.where(lambda _, v: v.queue and not v.queue.is_output, "no capture queue")

    @property
    def output(self) -> Scope:
        return self.where(lambda _, v: v.queue and v.queue.is_output, "no output queue")

    @property
    def video(self) -> Scope:
        return self.where(lambda _, v: v.queue and is_video(v.queue.type), "no video queue")

    @property
    def m2m(self) -> Scope:
        return self.where(lambda device, _: device.info.is_m2m, "not a memory-to-memory node")

    @property
    def not_m2m(self) -> Scope:
        return self.where(lambda device, _: not device.info.is_m2m, "a memory-to-memory node")


def _types(device: Device, variant: Variant) -> Iterable[Variant]:
    return (variant.named(queue.name, queue=queue) for queue in device.info.queues)


def _memories(variant: Variant) -> tuple[Memory, ...]:
    # A node that claims streaming and takes no memory at all is tried with MMAP, and fails.
    return (variant.queue.memories if variant.queue else ()) or (Memory.MMAP,)


EVERY_NODE = Scope(lambda _, variant: [variant])
"""Sub-device and media nodes included."""
NODES = EVERY_NODE.where(
    lambda device, _: device.info.role not in ("subdev", "media"), "a sub-device or media node"
)
"""Once for each node that answers QUERYCAP."""
TYPES = Scope(_types, "no queue", NODES)
"""Each buffer type, whether or not the node streams."""
_STREAMING = TYPES.claiming(Cap.STREAMING, "no streaming I/O")
QUEUES = Scope(lambda _, v: [replace(v, memory=_memories(v)[0])], parent=_STREAMING)
"""Each streaming queue, with the first memory type that it has."""
STREAMS = Scope(lambda _, v: [v.named(m.name, memory=m) for m in _memories(v)], parent=_STREAMING)
"""Each streaming queue, with each of its memory types."""
READERS = TYPES.capture.claiming(Cap.READWRITE, "no read() I/O").not_m2m
