"""What a check can ask for beside the bench, which owns all of it and clears it away."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from v4l2probe.check.bench import Bench
from v4l2probe.check.levers import Levers
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue
from v4l2probe.device.transfer import Reader


def node(bench: Bench) -> Node:
    """A non-blocking handle."""
    return bench.node


def value(bench: Bench) -> Any:
    """What `Scope.each` gave this variant."""
    return bench.variant.value


def levers(bench: Bench) -> Levers:
    return bench.levers


def bare_queue(bench: Bench) -> Queue:
    """The variant's queue, with no buffers, for a check that needs no frames."""
    return bench.queue()


def queue(bench: Bench) -> Queue:
    """The variant's queue, with buffers, stopped, and known to give frames once it is started."""
    bench.rehearse()
    return bench.prime(bench.queue())


def reader(bench: Bench) -> Reader:
    """Reads on the non-blocking handle. Nothing has been read yet, but reading is known to work."""
    bench.rehearse()
    return bench.reader()


PROVISIONS: Mapping[str, Callable[[Bench], Any]] = {
    provide.__name__: provide for provide in (node, value, levers, bare_queue, queue, reader)
}
