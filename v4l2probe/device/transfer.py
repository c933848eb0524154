"""I/O with read() and write()."""

from __future__ import annotations

import errno
import select
import time
from abc import ABC, abstractmethod
from typing import TypeVar

from v4l2probe.device.formats import get_format, plane_sizes
from v4l2probe.device.memory import Region
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Stalled
from v4l2probe.uapi import syscalls
from v4l2probe.uapi.constants import BufType
from v4l2probe.uapi.trace import Answer

_Self = TypeVar("_Self", bound="Transfer")
_SLICE = 0.05


class Transfer(ABC):
    """Moves data between an open node and `memory`, which has room for three frames."""

    _ready: int
    _stall: str

    def __init__(self, node: Node, buffer_type: BufType, patience: float = 5.0) -> None:
        self.node, self.type, self.patience = node, buffer_type, patience
        self.format = get_format(node, buffer_type)
        self.sizes = plane_sizes(self.format)
        self.size = sum(self.sizes)
        """Of the largest frame."""
        self.memory = Region(3 * self.size + 1)

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.memory.close()

    @abstractmethod
    def _call(self, address: int, count: int) -> Answer: ...

    def attempt(self, count: int | None = None, address: int | None = None) -> Answer:
        """One call, by default for a whole frame."""
        address = self.memory.address if address is None else address
        return self._call(address, self.size if count is None else count)

    def settle(self, count: int | None = None, address: int | None = None) -> Answer:
        """Tries until the answer is not EAGAIN. Raises Stalled if it stays that."""
        end = time.monotonic() + self.patience
        while True:
            late = time.monotonic() >= end
            answer = self.attempt(count, address)
            if answer.errno != errno.EAGAIN:
                return answer
            if late:
                raise Stalled(f"{self._stall} for {self.patience:.1f} s", answer)
            # A short wait, so that a broken poll() is not taken for a dead stream.
            if self.node.poll(self._ready, _SLICE) & ~self._ready:
                syscalls.sleep(_SLICE / 5)


class Reader(Transfer):
    _ready, _stall = select.POLLIN, "read() had no data"

    def _call(self, address: int, count: int) -> Answer:
        return syscalls.read(self.node.fd, address, count)

    def read(self, count: int | None = None) -> bytes:
        """Waits for data, and returns it."""
        return self.memory.read(self.settle(count).required())


class Writer(Transfer):
    _ready, _stall = select.POLLOUT, "write() had no room"

    def _call(self, address: int, count: int) -> Answer:
        return syscalls.write(self.node.fd, address, count)
