"""A call that is expected to block, made on a thread of its own."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from v4l2probe.check.verdicts import Failed

T = TypeVar("T")
_STEP = 0.01


class Background(Generic[T]):
    def __init__(self, call: Callable[[], T], name: str, patience: float) -> None:
        self.name, self._patience = name, patience
        self._outcome: list[T] = []
        self._error: BaseException | None = None
        # Not Thread.join: when Ctrl-C breaks that off, Python takes the thread for ended.
        self._returned = threading.Event()
        # Python installs handlers without SA_RESTART, so an interrupted call gives EINTR.
        signal.signal(signal.SIGUSR1, lambda *_: None)
        self._thread = threading.Thread(target=self._run, args=(call,), daemon=True)
        self._thread.start()

    def _run(self, call: Callable[[], T]) -> None:
        try:
            self._outcome.append(call())
        except BaseException as error:
            self._error = error
        self._returned.set()

    def _asleep(self) -> bool:
        try:
            status = Path(f"/proc/self/task/{self._thread.native_id}/stat").read_text()
        except OSError:
            return False
        return status.rpartition(")")[2].split()[0] in "SD"

    def blocked(self, seconds: float = 0) -> bool:
        """Whether the call goes to sleep, and has still not returned `seconds` later."""
        end = time.monotonic() + self._patience
        while not (self._returned.wait(_STEP) or self._asleep() or time.monotonic() > end):
            continue
        return not self._returned.wait(seconds)

    def interrupt(self, seconds: float | None = None) -> bool:
        """Signals the thread until the call returns. False if it does not."""
        end = time.monotonic() + (self._patience if seconds is None else seconds)
        while not self._returned.is_set() and time.monotonic() < end:
            assert self._thread.ident is not None
            try:
                signal.pthread_kill(self._thread.ident, signal.SIGUSR1)
            except ProcessLookupError:
                break
            self._returned.wait(5 * _STEP)
        return self._returned.wait(_STEP)

    def result(self) -> T:
        """Waits for the call to return. Fails the check if it does not."""
        if not self._returned.wait(self._patience):
            raise Failed(f"{self.name} was still blocked after {self._patience:.1f} s")
        if self._error:
            raise self._error
        return self._outcome[0]
