"""Output with write()."""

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


class Writer:
    """Writes to an open node from `memory`, which holds two frames of zeros."""

    def __init__(self, node: Node, buffer_type: BufType, patience: float = 5.0) -> None:
        self.node, self.patience = node, patience
        self.sizes = plane_sizes(get_format(node, buffer_type))
        self.size = sum(self.sizes)
        self.memory = Region(2 * self.size)

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, *_: object) -> None:
        self.memory.close()

    def attempt(self, count: int | None = None, address: int | None = None) -> Answer:
        """One write(), by default of a whole frame."""
        address = self.memory.address if address is None else address
        return syscalls.write(self.node.fd, address, self.size if count is None else count)

    def settle(self, count: int | None = None, address: int | None = None) -> Answer:
        """Writes until the answer is not EAGAIN. Raises Stalled if it stays that."""
        end = time.monotonic() + self.patience
        while True:
            late = time.monotonic() >= end
            answer = self.attempt(count, address)
            if answer.errno != errno.EAGAIN:
                return answer
            if late:
                raise Stalled(f"write() had no room for {self.patience:.1f} s", answer)
            # A short wait, so that a broken poll() is not taken for a dead stream.
            if self.node.poll(select.POLLOUT, _SLICE) & ~select.POLLOUT:
                syscalls.sleep(_SLICE / 5)
