"""The other queue of a memory-to-memory node, without which the one under test cannot run."""

from __future__ import annotations

from typing import TYPE_CHECKING

from v4l2probe.device.queue import Queue

if TYPE_CHECKING:
    from v4l2probe.check.bench import Bench


def other_side(bench: Bench, queue: Queue) -> Queue:
    """The other queue on the same handle, with buffers, stopped."""
    other = next(info for info in bench.info.queues if info.is_output != queue.is_output)
    partner = bench.queue(other.type, next(iter(other.memories), None), queue.node)
    partner.allocate()
    return partner


def start_partner(bench: Bench, queue: Queue) -> None:
    """Makes an allocated queue behave like that of a plain capture or output node."""
    queue.partner = other_side(bench, queue)
    queue.partner.start()
