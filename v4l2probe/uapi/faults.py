"""Makes one of the kernel's allocations fail, by Documentation/fault-injection."""

from __future__ import annotations

import os
from _thread import get_ident
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from v4l2probe.uapi import syscalls
from v4l2probe.uapi.ioctls import Ioctl

_FAIL_NTH = "/proc/thread-self/fail-nth"
_DEBUGFS = Path("/sys/kernel/debug")


class FailingAllocation(AbstractContextManager["FailingAllocation"]):
    """In the block, the `nth` allocation that this thread makes under `call` fails.

    `call` is an ioctl, "open" or "read". With `fd`, only calls on that descriptor count.
    """

    def __init__(self, call: Ioctl | str, nth: int, fd: int | None = None) -> None:
        self._call, self._left, self._fd, self._thread = call, nth, fd, get_ident()

    @staticmethod
    def enable() -> str:
        """Lets allocations fail that may sleep, as most of a driver's do. Returns any obstacle.

        That is not undone: other workers may rely on it, and by itself it makes nothing fail.
        """
        if not os.access(_FAIL_NTH, os.F_OK):
            return "needs a kernel with CONFIG_FAULT_INJECTION, such as that of `vm --kernel debug`"
        try:
            (_DEBUGFS / "failslab/ignore-gfp-wait").write_text("N")
            if (pages := _DEBUGFS / "fail_page_alloc/ignore-gfp-wait").exists():
                pages.write_text("N")
        except OSError:
            return "needs CONFIG_FAILSLAB, CONFIG_FAULT_INJECTION_DEBUG_FS, debugfs and root"
        return ""

    @property
    def happened(self) -> bool:
        """False if the calls made fewer than `nth` allocations."""
        return not self._left

    def __enter__(self) -> FailingAllocation:
        self._counter = os.open(_FAIL_NTH, os.O_RDWR)
        self._kernel = syscalls.kernel
        syscalls.kernel = self  # type: ignore[assignment]
        return self

    def __exit__(self, *_: object) -> None:
        syscalls.kernel = self._kernel
        os.close(self._counter)

    def __getattr__(self, method: str) -> Callable[..., int]:
        """Stands in for `SystemCalls`, so that little but the call itself is counted."""
        real: Callable[..., int] = getattr(self._kernel, method)

        def counted(*arguments: Any) -> int:
            call = arguments[1] if method == "ioctl" else method
            ours = get_ident() == self._thread and self._fd in (None, arguments[0])
            if self.happened or call != self._call or not ours:
                return real(*arguments)
            os.pwrite(self._counter, b"%d" % self._left, 0)
            try:
                return real(*arguments)
            finally:
                self._left = int(os.pread(self._counter, 16, 0))
                os.pwrite(self._counter, b"0", 0)

        return counted
