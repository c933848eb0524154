"""Holds each check back until its start is recorded off the board.

A panic loses what ssh has not sent. Without the wait, the journal that survives could show an
earlier check as running, and that one would be blamed.
"""

from __future__ import annotations

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields
from hashlib import sha256
from pathlib import Path
from typing import Any

from v4l2probe.engine.context import RunContext, open_run
from v4l2probe.results import journal
from v4l2probe.results.model import Key


def address(out: Path) -> str:
    """Where the relay listens. It closes a connection once the journal so far is safe."""
    return f"\0v4l2probe-relay-{sha256(os.fsencode(out)).hexdigest()}"


class AwaitingWriter(journal.Writer):
    def start(self, key: Key, *, round: int = 0, deadline: float) -> None:
        super().start(key, round=round, deadline=deadline)
        # If the relay has died, the run is being interrupted already.
        with socket.socket(socket.AF_UNIX) as relay, suppress(ConnectionError):
            relay.connect(address(self._path.parent))
            relay.recv(1)


class _RelayedCampaign(RunContext):
    def journal(self) -> journal.Writer:
        return AwaitingWriter(self.out / journal.NAME, durable=False, lock=self.scratch / "journal")


@contextmanager
def mobilize_relayed(*arguments: Any, **options: Any) -> Iterator[RunContext]:
    """Like `open_run`. Workers are given the context, so they wait too."""
    with open_run(*arguments, **options) as context:
        yield _RelayedCampaign(**{f.name: getattr(context, f.name) for f in fields(context)})
