"""Lets a check run alone among workers: a readers-writer lock, made of two file locks."""

from __future__ import annotations

import fcntl
from pathlib import Path


class Turns:
    """Whoever waits for a turn holds a second lock, so that the others cannot keep it waiting."""

    def __init__(self, folder: Path, *, parallel: bool) -> None:
        self._parallel = parallel
        self._waiting, self._turn = ((folder / name).open("a") for name in ("waiting", "turn"))

    def take(self, *, alone: bool) -> None:
        if self._parallel:
            # Another worker may be waiting for the turn that we have.
            self.release()
            try:
                fcntl.flock(self._waiting, fcntl.LOCK_EX)
                fcntl.flock(self._turn, fcntl.LOCK_EX if alone else fcntl.LOCK_SH)
            finally:
                fcntl.flock(self._waiting, fcntl.LOCK_UN)

    def is_awaited(self) -> bool:
        """Whether another worker is waiting for its turn."""
        if self._parallel:
            try:
                fcntl.flock(self._waiting, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
            fcntl.flock(self._waiting, fcntl.LOCK_UN)
        return False

    def release(self) -> None:
        fcntl.flock(self._turn, fcntl.LOCK_UN)

    def close(self) -> None:
        self._waiting.close()
        self._turn.close()
