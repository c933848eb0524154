"""Runs on a board, keeps its journal here, and carries on when the board comes back."""

from __future__ import annotations

import json
import os
import shlex
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from functools import cache

from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.results import growing, journal
from v4l2probe.targets import bundle
from v4l2probe.targets.ssh import upload
from v4l2probe.targets.ssh.connection import Connection, Host, Unreachable
from v4l2probe.targets.ssh.relay import MIRRORED
from v4l2probe.targets.ssh.wire import Disconnected
from v4l2probe.targets.watch import Watch

_STEP = 0.1
_REBOOT_TIMEOUT = 300.0
_RETRY = 2.0
_CLEAN_UP = 40.0
_BOOTS_WITHOUT_PROGRESS = 2


def _records(watch: Watch) -> bytes:
    path = watch.out / journal.NAME
    try:
        return growing.read(path)
    except OSError as error:
        raise SetupError(f"Cannot read {path}: {error.strerror}. Check its file system.") from None


class Board:
    """Connects at once. The first connection finds what is wrong before any output is replaced."""

    def __init__(self, host: Host, job: Job, say: Callable[[str], None]) -> None:
        self._host, self._say = host, say
        self._upload = upload.pack(job)
        gathered = bundle.gather()
        self._key, self._packed = gathered.key, cache(gathered.pack)
        self._connection = Connection(host, self._key, self._packed)

    def close(self) -> None:
        self._connection.close()

    @property
    def nodes(self) -> list[str]:
        return self._connection.nodes

    def preflight(self, job: Job) -> None:
        wire = self._connection.wire
        wire.send("job", json.dumps(asdict(job)).encode())
        try:
            while (message := wire.receive(_STEP))[0] != "fit":
                if message[0] == "refused":
                    raise self._connection.refusal(message[1])
                wire.beat()
        except Disconnected as lost:
            said = self._connection.close() or lost
            raise Unreachable(f"Lost {self._host.name}: {said}\nCheck the board.") from None

    def run(self, watch: Watch) -> None:
        """Follows `preflight`."""
        # A quiet kernel sends nothing.
        (watch.out / "kernel.log").touch()
        try:
            self._persist(watch)
        except SetupError as error:
            # A running check stays open. Whether the board has rebooted will settle it.
            words = ["run", *self._host.targeting(), "--resume", str(watch.out)]
            with watch.writer() as writer:
                writer.problem(f"{error}\n`{shlex.join(words)}` runs the rest.")

    def resume(self, watch: Watch) -> None:
        """A check that is open is to blame for a reboot only if the board was seen to go."""
        last = _records(watch).splitlines()[-1]
        if not last.startswith(b'{"record":"problem"'):
            watch.abandon()
        # This also mends a torn line, to which the board's records could not be added.
        with watch.writer() as writer:
            writer.resumed()
        watch.look()
        self.run(watch)

    def _persist(self, watch: Watch) -> None:
        stalled = 0
        while True:
            done = len(watch.reader.done)
            try:
                self._attend(watch)
                return
            except Disconnected as lost:
                watch.look()
                why = self._connection.close() or str(lost)
            if watch.reader.finished:
                return
            stalled = 0 if len(watch.reader.done) > done else stalled + 1
            if stalled > _BOOTS_WITHOUT_PROGRESS:
                raise SetupError(
                    f"{self._host.name} was lost {stalled} times without finishing a check: {why}"
                )
            self._say(
                f"Lost {self._host.name}: {why}\nWaiting up to {_REBOOT_TIMEOUT:.0f} s for it."
            )
            self._reconnect()

    def _reconnect(self) -> None:
        end = time.monotonic() + _REBOOT_TIMEOUT
        while True:
            time.sleep(_RETRY)
            try:
                self._connection = Connection(self._host, self._key, self._packed)
                self.preflight(Job())
                return
            except Unreachable as error:
                if time.monotonic() > end:
                    raise SetupError(
                        f"{self._host.name} did not come back within {_REBOOT_TIMEOUT:.0f} s. "
                        f"Reset it. {str(error).splitlines()[0]}"
                    ) from None

    def _attend(self, watch: Watch) -> None:
        """Until the board's run ends. Raises Disconnected."""
        wire = self._connection.wire
        wire.send("home", os.fsencode(watch.out))
        wire.send("upload", self._upload)
        wire.send("journal", _records(watch))
        try:
            while (kind := self._take(watch)) != "end":
                if kind == "ask":
                    wire.send("got")
                wire.beat()
                watch.look()
        except KeyboardInterrupt:
            self._wind_down(watch)
            raise
        watch.look()

    def _wind_down(self, watch: Watch) -> None:
        """The board puts the device back. A second Ctrl-C leaves it to do that unwatched."""
        self._connection.hang_up()
        end = time.monotonic() + _CLEAN_UP
        with suppress(Disconnected, SetupError, KeyboardInterrupt):
            while time.monotonic() < end:
                self._take(watch)

    def _take(self, watch: Watch) -> str:
        kind, body = self._connection.wire.receive(_STEP)
        if kind == "refused":
            raise self._connection.refusal(body)
        if kind in MIRRORED:
            try:
                with (watch.out / kind).open("ab") as file:
                    file.write(body)
            except OSError as error:
                raise SetupError(
                    f"Cannot write {watch.out / kind}: {error.strerror}. Free some space."
                ) from None
        return kind
