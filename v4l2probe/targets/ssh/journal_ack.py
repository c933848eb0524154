"""Holds each check back until its start is recorded off the board.

A panic loses what ssh has not sent. Without the wait, the journal that survives could show an
earlier check as running, and that one would be blamed.
"""

from __future__ import annotations

import os
import socket
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from v4l2probe.results import journal
from v4l2probe.results.model import Key


def address(out: Path) -> str:
    """Where the relay listens. It closes a connection once the journal so far is safe."""
    return f"\0v4l2probe-relay-{sha256(os.fsencode(out)).hexdigest()}"


class AwaitingWriter(journal.Writer):
    def _sync(self) -> None:
        """The copy that has to survive is the host's."""

    def start(self, key: Key, *, round: int = 0, deadline: float) -> None:
        super().start(key, round=round, deadline=deadline)
        # If the relay has died, the run is being interrupted already.
        with socket.socket(socket.AF_UNIX) as relay, suppress(ConnectionError):
            relay.connect(address(self._path.parent))
            relay.recv(1)
