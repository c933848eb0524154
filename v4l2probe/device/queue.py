"""A streaming queue, single- or multi-planar, with any kind of memory."""

from __future__ import annotations

import errno
import os
import select
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from v4l2probe.device import buffer as buffers
from v4l2probe.device.buffer import Buffer, Frame, State, planes_of
from v4l2probe.device.formats import get_format, is_output, is_video, picture, plane_sizes
from v4l2probe.device.memory import DmaBuffer, Exporter, Mapping, Region, allocate_dma_buffer
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls, syscalls
from v4l2probe.uapi.constants import BufType, Field, Memory
from v4l2probe.uapi.describe import type_name
from v4l2probe.uapi.trace import Answer

Source = Callable[[Buffer, Any], None]
"""Fills an output buffer just before QBUF, and adjusts its descriptor (`bytesused`, `flags`)."""

_SLICE = 0.25
"""DQBUF is tried at least this often, so that a broken poll() is not taken for a dead stream."""
_SPARE_EXPORTS = 2


class Stalled(TimeoutError):
    """What was waited for did not come. `answer` is the last call that found nothing."""

    def __init__(self, message: str, answer: Answer) -> None:
        super().__init__(message)
        self.answer = answer


class Queue:
    """One queue of an open node. Methods raise Refused when the driver gives an error."""

    def __init__(
        self, node: Node, buffer_type: BufType | None = None, memory: Memory = Memory.MMAP
    ) -> None:
        buffer_type = node.buffer_type if buffer_type is None else buffer_type
        self.node, self.type, self.memory = node, buffer_type, memory
        self.is_output = is_output(buffer_type)
        self.ready = select.POLLOUT if self.is_output else select.POLLIN
        self.buffers: list[Buffer] = []
        self.patience = 5.0
        """How long `dequeue` waits."""
        self.exporter = Exporter.QUEUE
        self.source: Source | None = None
        self.partner: Queue | None = None
        """The other queue of a memory-to-memory node, to be kept going while this one waits."""
        self.allocated = False
        """Whether the driver may have buffers for `close` to free."""
        self._spare: list[tuple[Region, ...]] = []
        self.refresh_format()

    def __enter__(self) -> Queue:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def name(self) -> str:
        return type_name(self.type)

    def refresh_format(self) -> None:
        self.format = get_format(self.node, self.type)
        self.sizes = plane_sizes(self.format)

    def request(self, count: int) -> int:
        """REQBUFS alone. Returns how many buffers were granted."""
        self.allocated = True
        members = {"type": self.type, "memory": self.memory, "count": count}
        return int(self.node.call(ioctls.REQBUFS, **members).count)

    def allocate(self, count: int = 4) -> None:
        """Requests buffers for the current format, and gives each of them memory."""
        self.release_memory()
        self.refresh_format()
        if self.memory is Memory.DMABUF and self.exporter is Exporter.QUEUE:
            self._export_own(count + _SPARE_EXPORTS)
            count = min(count, len(self._spare)) or count
        for index in range(self.request(count)):
            self.adopt(index)

    def adopt(self, index: int) -> Buffer:
        """Gives memory to a buffer that the driver has made."""
        described = planes_of(self.query(index))
        planes: list[Region] = []
        try:
            if self.memory is Memory.DMABUF and self.exporter is Exporter.QUEUE:
                if not self._spare:
                    raise MemoryError("the queue exported too few DMA buffers")
                planes += self._spare.pop(0)
            else:
                for number, plane in enumerate(described):
                    planes.append(self._memory_for(number, plane))
        finally:
            self.buffers.append(Buffer(index, tuple(planes)))
        return self.buffers[-1]

    def _memory_for(self, number: int, plane: Any) -> Region:
        if self.memory is Memory.MMAP:
            return Mapping(self.node.fd, plane.length, buffers.offset_of(plane))
        length = max(plane.length, *self.sizes[number : number + 1], 1)
        if self.memory is Memory.USERPTR:
            return Region(length)
        return allocate_dma_buffer(self.exporter, length)

    def _export_own(self, count: int) -> None:
        """Exported buffers outlive REQBUFS(0), so the queue can be its own exporter."""
        donor = Queue(self.node, self.type)
        for index in range(donor.request(count)):
            lengths = [plane.length for plane in planes_of(donor.query(index))]
            self._spare.append(
                tuple(DmaBuffer(donor.export(index, n), size) for n, size in enumerate(lengths))
            )
        donor.request(0)

    def export(self, index: int, plane: int = 0, flags: int = os.O_RDWR | os.O_CLOEXEC) -> int:
        """EXPBUF. The caller closes the descriptor."""
        members = {"type": self.type, "index": index, "plane": plane, "flags": flags}
        return int(self.node.call(ioctls.EXPBUF, **members).fd)

    def release_memory(self) -> None:
        for planes in [*(buffer.planes for buffer in self.buffers), *self._spare]:
            for plane in planes:
                plane.close()
        self.buffers, self._spare = [], []

    def free(self) -> None:
        self.release_memory()
        self.request(0)

    def close(self) -> None:
        """Stops and frees whatever there is, whatever the driver answers."""
        used = (self.allocated or bool(self.buffers)) and not self.node.closed
        if used:
            self.node.attempt(ioctls.STREAMOFF, value=self.type)
        self.release_memory()
        if used:
            self.node.attempt(ioctls.REQBUFS, type=self.type, memory=self.memory)

    def descriptor(self, index: int = 0) -> Any:
        """A `v4l2_buffer` that names one of this queue's buffers, and says no more."""
        return buffers.new_descriptor(self.type, self.memory, index, len(self.sizes))

    def describe(self, buffer: Buffer) -> Any:
        """The `v4l2_buffer` that QBUF and PREPARE_BUF need."""
        descriptor = self.descriptor(buffer.index)
        for plane, region, size in zip(
            planes_of(descriptor), buffer.planes, self.sizes, strict=False
        ):
            plane.length = region.length
            if self.memory is Memory.USERPTR:
                plane.m.userptr = region.address
            elif self.memory is Memory.DMABUF:
                plane.m.fd = region.fd
            if self.is_output:
                plane.bytesused = min(size, region.length)
        if self.is_output and is_video(self.type):
            field = picture(self.format).field
            descriptor.field = Field.TOP if field == Field.ALTERNATE else field
        if self.is_output and self.source:
            self.source(buffer, descriptor)
        return descriptor

    def query(self, index: int) -> Any:
        return self.node.call(ioctls.QUERYBUF, self.descriptor(index))

    def state(self, index: int) -> State:
        return State(self.query(index).flags & buffers.STATE_FLAGS)

    def enqueue(self, buffer: Buffer) -> Any:
        return self.node.call(ioctls.QBUF, self.describe(buffer))

    def enqueue_all(self, chosen: Sequence[Buffer] | None = None) -> None:
        for buffer in self.buffers if chosen is None else chosen:
            self.enqueue(buffer)

    def buffer_of(self, frame: Frame) -> Buffer:
        """Raises Stalled if the driver has made up an index."""
        for buffer in self.buffers:
            if buffer.index == frame.index:
                return buffer
        raise Stalled(f"DQBUF returned buffer {frame.index}, which does not exist", frame.answer)

    def stream_on(self) -> None:
        self.node.call(ioctls.STREAMON, value=self.type)

    def stream_off(self) -> None:
        self.node.call(ioctls.STREAMOFF, value=self.type)

    def start(self) -> None:
        self.enqueue_all()
        self.stream_on()

    def attempt_dequeue(self) -> Answer:
        return self.node.attempt(ioctls.DQBUF, self.descriptor())

    def dequeue(self, seconds: float | None = None) -> Frame:
        """Waits for a finished buffer. Raises Stalled if none comes."""
        seconds = self.patience if seconds is None else seconds
        end = time.monotonic() + seconds
        while True:
            # The clock is read first: however long we were preempted, the driver gets a last try.
            late = time.monotonic() >= end
            answer = self.attempt_dequeue()
            if answer.errno != errno.EAGAIN:
                answer.required()
                return Frame.of(answer)
            if late:
                raise Stalled(f"no {self.name} buffer was finished within {seconds:.1f} s", answer)
            self.wait(min(_SLICE, end - time.monotonic()))

    def await_finished(self) -> bool:
        """Waits until poll() says that a buffer is finished, and leaves it there."""
        end = time.monotonic() + self.patience
        while True:
            late = time.monotonic() >= end
            ready = bool(self.node.poll(self.ready) & self.ready)
            if ready or late:
                return ready
            self.wait(_SLICE)

    def wait(self, seconds: float) -> None:
        """Sleeps until a buffer may be finished, and keeps the partner going."""
        partner = self.partner
        events = self.node.poll(self.ready | (partner.ready if partner else 0), seconds)
        if partner and events & partner.ready and (answer := partner.attempt_dequeue()).ok:
            partner.enqueue(partner.buffer_of(Frame.of(answer)))
        elif events and not events & self.ready:
            syscalls.sleep(min(max(seconds, 0), 0.01))

    def cycle(self, count: int) -> list[Frame]:
        """Dequeues that many buffers, and queues each one again."""
        frames = []
        for _ in range(count):
            frames.append(self.dequeue())
            self.enqueue(self.buffer_of(frames[-1]))
        return frames

    def frames(self, count: int) -> Iterator[Frame]:
        """Starts a stopped capture queue, yields frames with their data, and stops it again."""
        if self.is_output:
            raise ValueError(f"frames come from a capture queue, and this one is {self.name}")
        if not self.buffers:
            self.allocate()
        try:
            self.start()
            for _ in range(count):
                buffer = self.buffer_of(frame := self.dequeue())
                planes = buffer.payload(frame)
                self.enqueue(buffer)
                yield replace(frame, planes=planes)
        finally:
            self.node.attempt(ioctls.STREAMOFF, value=self.type)
