"""Capturing with read()."""

from __future__ import annotations

import errno
import select
import time

from v4l2probe.device.formats import get_format, plane_sizes
from v4l2probe.device.memory import Region
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Stalled
from v4l2probe.uapi import syscalls
from v4l2probe.uapi.constants import BufType
from v4l2probe.uapi.trace import Answer

_SLICE = 0.05


class Reader:
    """Reads from an open node into `memory`, which has room for three frames."""

    def __init__(self, node: Node, buffer_type: BufType) -> None:
        self.node, self.type = node, buffer_type
        self.format = get_format(node, buffer_type)
        self.size = sum(plane_sizes(self.format))
        """Of the largest frame."""
        self.memory = Region(3 * self.size + 1)
        self.patience = 5.0

    def __enter__(self) -> Reader:
        return self

    def __exit__(self, *_: object) -> None:
        self.memory.close()

    def attempt(self, count: int | None = None, address: int | None = None) -> Answer:
        """One read(), by default of a whole frame."""
        address = self.memory.address if address is None else address
        return syscalls.read(self.node.fd, address, self.size if count is None else count)

    def settle(self, count: int | None = None, address: int | None = None) -> Answer:
        """Reads until the answer is not EAGAIN. Raises Stalled if it stays that."""
        end = time.monotonic() + self.patience
        while True:
            late = time.monotonic() >= end
            answer = self.attempt(count, address)
            if answer.errno != errno.EAGAIN:
                return answer
            if late:
                raise Stalled(f"read() had no data for {self.patience:.1f} s", answer)
            # A short wait, so that a broken poll() is not taken for a dead stream.
            if self.node.poll(select.POLLIN, _SLICE) & ~select.POLLIN:
                syscalls.sleep(_SLICE / 5)

    def read(self, count: int | None = None) -> bytes:
        """Waits for data, and returns it."""
        return self.memory.read(self.settle(count).required())
