"""LOG_STATUS."""

import select
from errno import ENOTTY

from v4l2probe import Bench, Node, Untested, checks, expect, expect_errno, ioctls, skip_unless

from .kernel_log import follow_kernel_log


@checks("log-status.logs")
def test_status_is_logged(bench: Bench, node: Node) -> None:
    """Catches a driver that passes on the error of a sub-device with nothing to say."""
    log = follow_kernel_log(bench)

    answer = node.attempt(ioctls.LOG_STATUS)

    skip_unless(answer.errno != ENOTTY, "no LOG_STATUS")
    expect_errno(answer, 0)
    if log is None:
        raise Untested("LOG_STATUS succeeds, but the kernel log cannot be read: run as root")
    expect(select.select([log], [], [], 0)[0], "LOG_STATUS wrote nothing to the kernel log")
