"""A second process, which inherits the check's handles and mappings."""

import os
import signal
import warnings
from collections.abc import Callable
from contextlib import suppress

from v4l2probe import Bench

_CRASHED = 255


class Child:
    """Exits with what `work` returns. With no work it waits, at most until its parent is gone."""

    def __init__(self, bench: Bench, work: Callable[[], int] | None = None) -> None:
        self._bench = bench
        lifeline, held = os.pipe()
        with warnings.catch_warnings():
            # The child takes no lock that another thread could be holding.
            warnings.simplefilter("ignore", DeprecationWarning)
            self._pid = os.fork()
        if not self._pid:
            status = _CRASHED
            try:
                os.close(held)
                status = work() if work else len(os.read(lifeline, 1))
            finally:
                os._exit(status)
        os.close(lifeline)
        bench.defer(os.close, held)
        bench.defer(self.kill)

    def wait(self) -> int:
        """Its exit status. By then the kernel has closed its descriptors."""
        pid, self._pid = self._pid, 0
        ending = self._bench.background("the exit of a process", lambda: os.waitpid(pid, 0))
        return os.waitstatus_to_exitcode(ending.result()[1])

    def kill(self) -> None:
        if self._pid:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGKILL)
            self.wait()
