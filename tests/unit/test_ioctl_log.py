"""What the benchmark of ioctls takes from the kernel's log."""

import pytest

from benchmarks.ioctls import LOGGED


@pytest.mark.parametrize(
    ("line", "found"),
    [
        (b"video0: VIDIOC_G_INPUT: value=0\n", [(b"VIDIOC_G_INPUT", b"")]),
        (b"video0: VIDIOC_G_INPUT: error -25: value=0\n", [(b"VIDIOC_G_INPUT", b"25")]),
        (b"video0: VIDIOC_G_INPUT: error -25\n", [(b"VIDIOC_G_INPUT", b"25")]),
        (b"video0: VIDIOC_LOG_STATUS\n", [(b"VIDIOC_LOG_STATUS", b"")]),
        (b"video0: VIDIOC_LOG_STATUS: error -25\n", [(b"VIDIOC_LOG_STATUS", b"25")]),
        (b"video0: VIDIOC_G_INPUT\n", []),
    ],
)
def test_a_line_that_was_cut_short_is_no_success(line, found):
    assert LOGGED.findall(line) == found
