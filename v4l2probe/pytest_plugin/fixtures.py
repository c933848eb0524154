"""What a check can ask for. The bench owns all of it, and closes it after the check."""

from __future__ import annotations

from typing import Any

import pytest

from v4l2probe.check import Bench, Levers
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue
from v4l2probe.device.transfer import Reader
from v4l2probe.pytest_plugin.protocol import running


@pytest.fixture
def bench() -> Bench:
    """The device, set up as its profile says, and the means to open more."""
    # Asking for `request` would add a fifth to what pytest spends on each item.
    (outcome,) = running
    outcome.set_up_failed = True
    outcome.bench.arrange()
    outcome.set_up_failed = False
    return outcome.bench


@pytest.fixture
def node(bench: Bench) -> Node:
    """A non-blocking handle."""
    return bench.node


@pytest.fixture
def value(bench: Bench) -> Any:
    """What `Scope.each` gave this variant."""
    return bench.variant.value


@pytest.fixture
def levers(bench: Bench) -> Levers:
    return bench.levers


@pytest.fixture
def bare_queue(bench: Bench) -> Queue:
    """The variant's queue, with no buffers, for a check that needs no frames."""
    return bench.queue()


@pytest.fixture
def queue(bench: Bench) -> Queue:
    """The variant's queue, with buffers, stopped, and known to give frames once it is started."""
    return bench.primed().queue


@pytest.fixture
def reader(bench: Bench) -> Reader:
    """Reads on the non-blocking handle. Nothing has been read yet, but reading is known to work."""
    bench.warm_up()
    return bench.reader()
