"""System calls that `Node` has no method for, and the record from which failures are reported."""

from v4l2probe.uapi.describe import text as describe
from v4l2probe.uapi.faults import FailingAllocation
from v4l2probe.uapi.syscalls import (
    INACCESSIBLE,
    close,
    dup,
    epoll,
    mmap,
    munmap,
    open_node,
    read,
    sleep,
    write,
)
from v4l2probe.uapi.trace import aside, errno_name, last

__all__ = [
    "INACCESSIBLE", "FailingAllocation", "aside", "close", "describe", "dup", "epoll", "errno_name",
    "last", "mmap", "munmap", "open_node", "read", "sleep", "write",
]  # fmt: skip
