"""The one place where system calls are made on a device.

`SystemCalls` makes them; the functions below it record them in the trace. Calls go through libc
because Python's own wrappers retry on EINTR and cannot pass a bad pointer.
"""

from __future__ import annotations

import ctypes
import os
import select as _select
import time
from collections.abc import Callable
from typing import Any

from v4l2probe.uapi.ioctls import Ioctl
from v4l2probe.uapi.trace import Answer

INACCESSIBLE = 0x1000
"""An address that is never mapped. NULL is no substitute: some code treats it as "no argument"."""

_libc = ctypes.CDLL(None, use_errno=True)
_int, _size, _pointer = ctypes.c_int, ctypes.c_size_t, ctypes.c_void_p


def _bind(name: str, result: Any, *arguments: Any) -> Callable[..., int]:
    function = getattr(_libc, name)
    function.restype, function.argtypes = result, arguments
    return function  # type: ignore[no-any-return]


# Declared types would cost more than the call. The kernel takes 32 bits of the request.
_ioctl = _libc.ioctl
_read = _bind("read", ctypes.c_ssize_t, _int, _pointer, _size)
_write = _bind("write", ctypes.c_ssize_t, _int, _pointer, _size)
_munmap = _bind("munmap", _int, _pointer, _size)
# musl has only mmap, whose offset is always 64 bits wide.
_mmap = _bind(
    "mmap64" if hasattr(_libc, "mmap64") else "mmap",
    *(_size, _pointer, _size, _int, _int, _int, ctypes.c_int64),
)
_MAP_FAILED = _size(-1).value


def _outcome(result: int) -> int:
    return -ctypes.get_errno() if result == -1 else result


def _attempt(function: Callable[..., int | None], *arguments: Any) -> int:
    try:
        return function(*arguments) or 0
    except OSError as error:
        return -(error.errno or 0)


class SystemCalls:
    """Each method returns what the kernel does: a result, or a negated errno."""

    def open(self, path: str, flags: int) -> int:
        return _attempt(os.open, path, flags)

    def close(self, fd: int) -> int:
        return _attempt(os.close, fd)

    def dup(self, fd: int) -> int:
        return _attempt(os.dup, fd)

    def ioctl(self, fd: int, request: Ioctl, argument: Any) -> int:
        plain = argument is None or isinstance(argument, int)
        pointer = _pointer(argument) if plain else ctypes.byref(argument)
        result: int = _ioctl(fd, request.number, pointer)
        return -ctypes.get_errno() if result == -1 else result

    def read(self, fd: int, address: int, count: int) -> int:
        return _outcome(_read(fd, address, count))

    def write(self, fd: int, address: int, count: int) -> int:
        return _outcome(_write(fd, address, count))

    def mmap(self, fd: int, length: int, offset: int, prot: int, flags: int) -> int:
        address = _mmap(None, length, prot, flags, fd, offset)
        return -ctypes.get_errno() if address == _MAP_FAILED else address

    def munmap(self, fd: int, address: int, length: int) -> int:
        return _outcome(_munmap(address, length))

    def poll(self, fd: int, events: int, timeout: int) -> int:
        poller = _select.poll()
        poller.register(fd, events)
        return sum(revents for _, revents in poller.poll(timeout))

    def select(self, fd: int, events: int, timeout: int) -> int:
        """The three sets are named by POLLIN, POLLOUT and POLLPRI."""
        kinds = (_select.POLLIN, _select.POLLOUT, _select.POLLPRI)
        readers, writers, urgent = ([fd] if events & kind else [] for kind in kinds)
        ready = _select.select(readers, writers, urgent, timeout / 1000)
        return sum(kind for kind, members in zip(kinds, ready, strict=True) if members)

    def epoll(self, fd: int, poller: _select.epoll, timeout: int) -> int:
        return sum(revents for _, revents in poller.poll(timeout / 1000))

    def sleep(self, seconds: float) -> int:
        time.sleep(seconds)
        return 0


kernel = SystemCalls()
"""Replaced by tests that tamper with a driver's answers."""


def _milliseconds(seconds: float) -> int:
    return max(0, int(seconds * 1000 + 0.999))


def open_node(path: str, flags: int) -> Answer:
    return Answer("open", -1, {"path": path, "flags": flags}).end(kernel.open(path, flags))


def close(fd: int) -> Answer:
    return Answer("close", fd, {}).end(kernel.close(fd))


def dup(fd: int) -> Answer:
    return Answer("dup", fd, {}).end(kernel.dup(fd))


def ioctl(fd: int, request: Ioctl, argument: Any = None) -> Answer:
    """`argument` is a ctypes object, or an address to pass as it is."""
    if argument is None or isinstance(argument, int):
        given = {} if argument is None else {"address": argument}
        return Answer(request.name, fd, given).end(kernel.ioctl(fd, request, argument))
    return Answer(request.name, fd, {}, argument).end(kernel.ioctl(fd, request, argument))


def _transfer(name: str, fd: int, address: int, count: int) -> Answer:
    bad = {"address": address} if address <= INACCESSIBLE else {}
    return Answer(name, fd, {"count": count, **bad})


def read(fd: int, address: int, count: int) -> Answer:
    return _transfer("read", fd, address, count).end(kernel.read(fd, address, count))


def write(fd: int, address: int, count: int) -> Answer:
    return _transfer("write", fd, address, count).end(kernel.write(fd, address, count))


def mmap(fd: int, length: int, offset: int, prot: int, flags: int) -> Answer:
    given = {"length": length, "offset": offset, "prot": prot, "flags": flags}
    return Answer("mmap", fd, given).end(kernel.mmap(fd, length, offset, prot, flags))


def munmap(fd: int, address: int, length: int) -> Answer:
    answer = Answer("munmap", fd, {"address": address, "length": length})
    return answer.end(kernel.munmap(fd, address, length))


def poll(fd: int, events: int, seconds: float) -> Answer:
    """The result is the events that are ready, as it is for `select` and `epoll`."""
    timeout = _milliseconds(seconds)
    answer = Answer("poll", fd, {"events": events, "timeout": timeout})
    return answer.end(kernel.poll(fd, events, timeout))


def select(fd: int, events: int, seconds: float) -> Answer:
    timeout = _milliseconds(seconds)
    answer = Answer("select", fd, {"events": events, "timeout": timeout})
    return answer.end(kernel.select(fd, events, timeout))


def epoll(fd: int, poller: _select.epoll, events: int, seconds: float) -> Answer:
    """Waits on a poller with which `fd` alone is registered, for `events`."""
    timeout = _milliseconds(seconds)
    answer = Answer("epoll", fd, {"events": events, "timeout": timeout})
    return answer.end(kernel.epoll(fd, poller, timeout))


def sleep(seconds: float) -> None:
    """A wait that is part of the story, so that a reproducer waits too."""
    answer = Answer("sleep", -1, {"timeout": _milliseconds(seconds)})
    answer.end(kernel.sleep(seconds))
