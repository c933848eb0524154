"""Waits follow the measured frame interval, whatever G_PARM claims."""

from itertools import accumulate, chain, repeat

import pytest

from v4l2probe.check.warmup import measure


@pytest.mark.parametrize(
    ("waiting", "real", "claimed", "expected"),
    [
        pytest.param(0, 1 / 30, 30, 1 / 30, id="an inverted fraction"),
        pytest.param(0, 1 / 30, 1001, 1 / 30, id="an absurd claim"),
        pytest.param(4, 1, 1, 1, id="a slow device that had frames waiting"),
        pytest.param(4, 1 / 30, 1 / 30, 1 / 30, id="a fast device that had frames waiting"),
        pytest.param(0, 0.5, 1 / 30, 0.5, id="slower than it claims"),
        pytest.param(0, 0.1, 0, 0.1, id="no claim"),
    ],
)
def test_the_interval_is_the_real_one(waiting, real, claimed, expected):
    times = accumulate(chain([100, 0.5], repeat(0, waiting), repeat(real)))
    assert measure(times, claimed) == pytest.approx((0.5, expected))
