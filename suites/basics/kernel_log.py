"""The kernel's log, for checks that read it themselves."""

import os

from v4l2probe import Bench


def follow_kernel_log(bench: Bench) -> int | None:
    try:
        log = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        return None
    bench.defer(os.close, log)
    os.lseek(log, 0, os.SEEK_END)
    return log
