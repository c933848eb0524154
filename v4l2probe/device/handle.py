"""A file descriptor, and the calls that any ioctl is made with."""

from __future__ import annotations

import ctypes
import errno
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from v4l2probe.uapi import syscalls
from v4l2probe.uapi.ioctls import Ioctl
from v4l2probe.uapi.trace import Answer, Refused

_Self = TypeVar("_Self", bound="Handle")
NONBLOCKING = os.O_RDWR | os.O_NONBLOCK
BLOCKING = os.O_RDWR
MOST_ITEMS = 4096
"""An enumeration that goes on past this is taken never to end."""

watchers: dict[str, Callable[[Handle, Any, Callable[[], Answer]], Answer]] = {}
"""By path: what makes each call that sets something. See `control_changes`."""
_UNWATCHED = ("VIDIOC_S_HW_FREQ_SEEK", "VIDIOC_S_PRIORITY")


def text(raw: bytes) -> str:
    """A driver's string, which need not be valid UTF-8."""
    return raw.decode("utf-8", "backslashreplace")


def argument_for(request: Ioctl, fill: int = 0, /, **members: Any) -> Any:
    """A new argument for `request`: every byte `fill`, and then `members`."""
    if request.argument is None:
        return None
    argument = request.argument()
    if fill:
        ctypes.memset(ctypes.addressof(argument), fill, ctypes.sizeof(argument))
    for name, value in members.items():
        setattr(argument, name, value)
    return argument


class Handle:
    """An open file: a node, a request or a DMA heap."""

    def __init__(self, path: str, flags: int = NONBLOCKING) -> None:
        self.path, self._flags = path, flags
        self.fd = syscalls.open_node(path, flags).required()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def closed(self) -> bool:
        return self.fd < 0

    def close(self) -> None:
        fd, self.fd = self.fd, -1
        if fd >= 0:
            syscalls.close(fd)

    @contextmanager
    def released(self) -> Iterator[None]:
        """Closes the file for a `with` block, and then opens it again."""
        self.close()
        try:
            yield
        finally:
            self.fd = syscalls.open_node(self.path, self._flags).required()

    def attempt(self, request: Ioctl, argument: Any = None, /, **members: Any) -> Answer:
        """Makes an ioctl that may fail, with `argument` or with a new one made of `members`."""
        return self._ioctl(request, argument, members)

    def _ioctl(self, request: Ioctl, argument: Any, members: Mapping[str, Any]) -> Answer:
        if argument is None and request.argument is not None:
            argument = request.argument()
            for name in members:
                setattr(argument, name, members[name])
        if self.path in watchers and "_S_" in request.name and request.name not in _UNWATCHED:
            call = partial(syscalls.ioctl, self.fd, request, argument)
            return watchers[self.path](self, argument, call)
        return syscalls.ioctl(self.fd, request, argument)

    def call(self, request: Ioctl, argument: Any = None, /, **members: Any) -> Any:
        """Makes an ioctl that has to succeed, and returns its argument. Raises Refused."""
        answer = self._ioctl(request, argument, members)
        if answer.errno:
            raise Refused(answer)
        return answer.argument

    def ask(self, request: Ioctl, argument: Any = None, /, **members: Any) -> Any:
        """As `call`, but None if the driver refuses."""
        answer = self._ioctl(request, argument, members)
        return None if answer.errno else answer.argument

    def has(self, request: Ioctl, /, **members: Any) -> bool:
        """Whether the driver implements an ioctl. It is made, so it must be a harmless one."""
        return self.attempt(request, **members).errno != errno.ENOTTY

    def enumerate(self, request: Ioctl, /, **members: Any) -> list[Any]:
        """The answers for index 0, 1, 2 and so on, up to the first error."""
        found = []
        for index in range(MOST_ITEMS):
            item = self.ask(request, index=index, **members)
            if item is None:
                break
            found.append(item)
        return found

    def poll(self, events: int, seconds: float = 0) -> int:
        return syscalls.poll(self.fd, events, seconds).required()

    def select(self, events: int, seconds: float = 0) -> int:
        return syscalls.select(self.fd, events, seconds).required()
