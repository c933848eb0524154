"""The memory behind buffers: mapped from the driver, our own, or a DMA buffer."""

from __future__ import annotations

import ctypes
import fcntl
import mmap
import os
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum

from v4l2probe.device.handle import Handle
from v4l2probe.uapi import constants, ioctls, structs, syscalls

_READ_WRITE = mmap.PROT_READ | mmap.PROT_WRITE
_HEAP = "/dev/dma_heap/system"
_UDMABUF = "/dev/udmabuf"
_UNRECORDED = syscalls.Kernel()


def whole_pages(size: int) -> int:
    return max(1, -(-size // mmap.PAGESIZE)) * mmap.PAGESIZE


class Region:
    """Memory that we can read and write. By itself, page-aligned memory of our own."""

    fd = -1
    """The DMA buffer's descriptor, if it is one."""

    def __init__(self, length: int) -> None:
        self.length = length
        self._pages = mmap.mmap(-1, whole_pages(length), flags=mmap.MAP_PRIVATE)
        self.address = ctypes.addressof(ctypes.c_char.from_buffer(self._pages))

    @contextmanager
    def _access(self) -> Iterator[None]:
        if not self.address:
            raise ValueError("the memory has been released")
        yield

    def read(self, count: int | None = None) -> bytes:
        size = self.length if count is None else min(count, self.length)
        with self._access():
            return ctypes.string_at(self.address, size)

    def write(self, data: bytes) -> None:
        with self._access():
            ctypes.memmove(self.address, data, min(len(data), self.length))

    def fill(self, byte: int) -> None:
        with self._access():
            ctypes.memset(self.address, byte, self.length)

    def close(self) -> None:
        self.address = 0
        self._pages.close()


class Mapping(Region):
    """Part of a file, mapped: a plane of a driver's buffer."""

    def __init__(self, fd: int, length: int, offset: int = 0) -> None:
        self.length, self._file = length, fd
        self.address = syscalls.mmap(fd, length, offset, _READ_WRITE, mmap.MAP_SHARED).required()

    def close(self) -> None:
        address, self.address = self.address, 0
        if address:
            syscalls.munmap(self._file, address, self.length)


class DmaBuffer(Mapping):
    """Owns a DMA buffer's descriptor, and a mapping of it."""

    def __init__(self, fd: int, length: int) -> None:
        try:
            super().__init__(fd, length)
        except OSError:
            os.close(fd)
            raise
        self.fd = fd

    @contextmanager
    def _access(self) -> Iterator[None]:
        with super()._access():
            self._sync(constants.DMA_BUF_SYNC_START)
            yield
            self._sync(constants.DMA_BUF_SYNC_END)

    def _sync(self, moment: int) -> None:
        flags = structs.dma_buf_sync(flags=moment | constants.DMA_BUF_SYNC_RW)
        _UNRECORDED.ioctl(self.fd, ioctls.DMA_BUF_IOCTL_SYNC, flags)

    def close(self) -> None:
        super().close()
        fd, self.fd = self.fd, -1
        if fd >= 0:
            syscalls.close(fd)


class Exporter(Enum):
    """Where DMA buffers come from."""

    HEAP = "dma-heap"
    UDMABUF = "udmabuf"
    QUEUE = "a V4L2 queue"


def exporters() -> list[Exporter]:
    """Those that may work here. A queue's own memory suits even hardware that cannot scatter."""
    devices = {Exporter.HEAP: _HEAP, Exporter.UDMABUF: _UDMABUF}
    usable = [kind for kind, path in devices.items() if os.access(path, os.R_OK | os.W_OK)]
    return [*usable, Exporter.QUEUE]


def allocate_dma_buffer(exporter: Exporter, length: int) -> DmaBuffer:
    """From the heap or from udmabuf."""
    length = whole_pages(length)
    if exporter is Exporter.HEAP:
        with Handle(_HEAP, os.O_RDWR) as heap:
            flags = os.O_RDWR | os.O_CLOEXEC
            made = heap.call(ioctls.DMA_HEAP_IOCTL_ALLOC, len=length, fd_flags=flags)
        return DmaBuffer(made.fd, length)
    memory = os.memfd_create("v4l2probe", os.MFD_ALLOW_SEALING | os.MFD_CLOEXEC)
    try:
        os.ftruncate(memory, length)
        fcntl.fcntl(memory, fcntl.F_ADD_SEALS, fcntl.F_SEAL_SHRINK)
        with Handle(_UDMABUF, os.O_RDWR) as udmabuf:
            flags = constants.UDMABUF_FLAGS_CLOEXEC
            answer = udmabuf.attempt(ioctls.UDMABUF_CREATE, memfd=memory, flags=flags, size=length)
        return DmaBuffer(answer.required(), length)
    finally:
        os.close(memory)
