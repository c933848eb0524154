"""The bench and its provisions, as pytest fixtures."""

from __future__ import annotations

import pytest

from v4l2probe.check import Bench
from v4l2probe.check.provisions import PROVISIONS
from v4l2probe.plugin.execution import BENCH
from v4l2probe.plugin.planning import Case


@pytest.fixture
def bench(request: pytest.FixtureRequest, case: Case) -> Bench:
    """The device, set up as its profile says, and the means to open more."""
    bench: Bench = request.node.stash[BENCH]
    bench.arrange()
    return bench


globals().update({name: pytest.fixture(provide) for name, provide in PROVISIONS.items()})
