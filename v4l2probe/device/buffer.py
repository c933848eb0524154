"""Buffers, and what the driver says about them."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from v4l2probe.device.formats import is_multiplanar
from v4l2probe.device.memory import Region
from v4l2probe.uapi import structs
from v4l2probe.uapi.constants import VIDEO_MAX_PLANES, BufFlag
from v4l2probe.uapi.trace import Answer

STATE_FLAGS = int(BufFlag.QUEUED | BufFlag.DONE)


class State(Enum):
    """Where a buffer is. The value is its QUEUED and DONE flags."""

    DEQUEUED = 0
    QUEUED = int(BufFlag.QUEUED)
    DONE = int(BufFlag.DONE)
    BOTH = STATE_FLAGS
    """No state at all: the two flags exclude each other."""


class _Described(structs.Struct):
    _fields_ = [("buffer", structs.v4l2_buffer), ("planes", structs.v4l2_plane * VIDEO_MAX_PLANES)]


def new_descriptor(buffer_type: int, memory: int, index: int, plane_count: int) -> Any:
    """A `v4l2_buffer` which, for a multi-planar type, points to planes that live as long."""
    both = _Described()
    descriptor = both.buffer
    descriptor.type, descriptor.memory, descriptor.index = buffer_type, memory, index
    if is_multiplanar(buffer_type):
        descriptor.m.planes, descriptor.length = ctypes.addressof(both.planes), plane_count
    return descriptor


def planes_of(descriptor: Any) -> list[Any]:
    """Whatever holds each plane's `length`, `bytesused` and `m`: the planes, or the buffer.

    The descriptor must have come from `new_descriptor`.
    """
    if not is_multiplanar(descriptor.type):
        return [descriptor]
    return list(descriptor._b_base_.planes[: descriptor.length])


def offset_of(plane: Any) -> int:
    """What `mmap` needs for one of `planes_of`."""
    return int(plane.m.mem_offset if isinstance(plane, structs.v4l2_plane) else plane.m.offset)


@dataclass(frozen=True)
class Buffer:
    index: int
    planes: tuple[Region, ...]

    def fill(self, byte: int) -> None:
        for plane in self.planes:
            plane.fill(byte)

    def payload(self, frame: Frame) -> tuple[bytes, ...]:
        """A copy of the data in each plane, less any header that `data_offset` skips."""
        described = planes_of(frame.answer.argument)
        return tuple(
            memory.read(plane.bytesused)[getattr(plane, "data_offset", 0) :]
            for memory, plane in zip(self.planes, described, strict=False)
        )

    def holds_only(self, byte: int) -> bool:
        return all(plane.read() == bytes([byte]) * plane.length for plane in self.planes)


@dataclass(frozen=True)
class Frame:
    """What DQBUF returned."""

    index: int
    flags: int
    sequence: int
    timestamp: float
    bytesused: tuple[int, ...]
    answer: Answer = field(compare=False, repr=False)
    """Its `argument` is the whole `v4l2_buffer`, and `ended` is when it arrived."""
    planes: tuple[bytes, ...] = field(default=(), compare=False, repr=False)
    """A copy of each plane's payload, which only `Queue.frames` makes."""

    @classmethod
    def of(cls, answer: Answer) -> Frame:
        got = answer.argument
        timestamp = got.timestamp.tv_sec + got.timestamp.tv_usec / 1e6
        used = tuple(plane.bytesused for plane in planes_of(got))
        return cls(got.index, got.flags, got.sequence, timestamp, used, answer)

    @property
    def data(self) -> bytes:
        """The planes, one after another."""
        if not self.planes:
            raise ValueError("only `Queue.frames` copies the data: read `queue.buffer_of(frame)`")
        return b"".join(self.planes)

    @property
    def is_error(self) -> bool:
        return bool(self.flags & BufFlag.ERROR.value)
