"""Appends to a journal, and mends it after a crash."""

from __future__ import annotations

import fcntl
import json
import os
import stat
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from v4l2probe.errors import SetupError
from v4l2probe.results import codec
from v4l2probe.results.model import (
    Clause,
    DeviceRecord,
    Key,
    PlannedKnown,
    Result,
    Settled,
)

OPENING = b'{"record":"begin","schema":'
"""How every journal starts, whatever its schema."""

MENDED = b'{"record":"mended"}\n'
_PLAN_BYTES = 150_000
_KEYS_PER_ENTRY = 200
_dumps = json.JSONEncoder(separators=(",", ":"), default=codec.encode, check_circular=False).encode


class JournalWriter:
    """Appends records. Each is one write, so several processes can share a journal.

    On 9p and NFS, appends at the same moment overwrite each other. Processes that may do that
    name one local file as `lock`.
    """

    def __init__(self, path: Path, *, durable: bool, lock: Path | None = None) -> None:
        self._lock = lock.open("a") if lock else None
        self._at_line_start = False
        self._path = path
        self._durable = durable
        try:
            # On 9p, looking at a file during another's write leaves the kernel with a stale size.
            self._flock(fcntl.LOCK_EX)
            self._fd = os.open(path, os.O_RDWR | os.O_APPEND | os.O_CREAT, 0o666)
            self._regular = stat.S_ISREG(os.fstat(self._fd).st_mode)
        except OSError as error:
            raise self._unwritable(error) from None
        finally:
            self._flock(fcntl.LOCK_UN)

    def __enter__(self) -> JournalWriter:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._fd >= 0:
            os.close(self._fd)
            self._fd = -1
        if self._lock:
            self._lock.close()

    def begin(
        self,
        *,
        version: str,
        started: str,
        profiles: Sequence[str],
        strict: bool,
        again: Sequence[str],
        job: Mapping[str, Any],
    ) -> None:
        """The first record. `job` is whatever the runner needs to resume."""
        self._record(
            "begin",
            schema=codec.SCHEMA,
            version=version,
            started=started,
            profiles=profiles,
            strict=strict,
            again=again,
            job=job,
        )

    def target(
        self, *, kernel: str, machine: str, devices: Sequence[DeviceRecord], boot: str = ""
    ) -> None:
        """What is being tested. A device replaces an earlier one of the same name."""
        self._record("target", kernel=kernel, machine=machine, boot=boot, devices=devices)

    def plan(
        self,
        checks: Sequence[Result],
        clauses: Iterable[Clause],
        *,
        rounds: int = 1,
        known: Sequence[PlannedKnown] = (),
        settled: Sequence[Settled] = (),
    ) -> None:
        """Adds to what is planned. What is `settled` has its verdict already, for every round."""
        pieces = [
            PlannedKnown(e.check, e.profile, e.reason, e.keys[at : at + _KEYS_PER_ENTRY])
            for e in known
            for at in range(0, len(e.keys), _KEYS_PER_ENTRY)
        ]
        parts: dict[str, Iterable[object]] = {
            "checks": checks,
            "clauses": clauses,
            "known": pieces,
            "settled": settled,
        }
        for name, items in parts.items():
            for batch in _batches(items):
                self._append(f'{{"record":"plan","rounds":{rounds:d},"{name}":[{batch}]}}')
        self._sync()

    def start(self, key: Key, *, round: int = 0, deadline: float) -> None:
        """A check begins, and has `deadline` seconds."""
        self._record("start", key=key, round=round, deadline=deadline)

    def end(self, result: Result, *, round: int = 0) -> None:
        """A verdict. It replaces an earlier one for the same check and round."""
        # The next start makes this durable, before the driver is called again.
        self._append(_dumps({"record": "end", "round": round, "result": result}))

    def abandon(self, key: Key, *, round: int = 0) -> None:
        """A check that had started has no verdict, and will run again."""
        self._record("abandon", key=key, round=round)

    def stray(
        self, signature: str, text: str, *, tied: bool = True, reason: str = "", link: str = ""
    ) -> None:
        """A kernel report that could not be pinned on one check.

        Unless it is `tied` to a driver under test or to the media core, it is only a notice.
        `reason` and `link` are those of a `known` entry that names it.
        """
        self._record("stray", signature=signature, text=text, tied=tied, reason=reason, link=link)

    def notice(self, text: str) -> None:
        self._record("notice", text=text)

    def problem(self, text: str) -> None:
        self._record("problem", text=text)

    def resumed(self) -> None:
        """The run goes on, so the problems so far no longer count."""
        self._record("resumed")

    def finish(self) -> None:
        self._record("finish")

    def _record(self, kind: str, **fields: object) -> None:
        self._append(_dumps({"record": kind, **fields}))
        self._sync()

    def _flock(self, operation: int) -> None:
        if self._lock:
            fcntl.flock(self._lock, operation)

    def _append(self, line: str) -> None:
        data = line.encode("ascii") + b"\n"
        try:
            self._flock(fcntl.LOCK_EX)
            # Another writer can die at any moment, so this is asked each time. But not in a
            # guest, where looking costs more than writing and only a panic tears a line.
            if not self._at_line_start and self._ends_torn():
                data = b"\n" + MENDED + data
            self._at_line_start = False
            while data:
                data = data[os.write(self._fd, data) :]
            self._at_line_start = self._lock is not None and not self._durable
        except OSError as error:
            raise self._unwritable(error) from None
        finally:
            self._flock(fcntl.LOCK_UN)

    def _ends_torn(self) -> bool:
        size = os.lseek(self._fd, 0, os.SEEK_END) if self._regular else 0
        try:
            return size > 0 and os.pread(self._fd, 1, size - 1) != b"\n"
        except OSError:
            # 9p can fail a read while the file grows. Mending a whole line does no harm.
            return True

    def _sync(self) -> None:
        if self._durable and self._regular:
            try:
                os.fsync(self._fd)
            except OSError as error:
                raise self._unwritable(error) from None

    def _unwritable(self, error: OSError) -> SetupError:
        return SetupError(
            f"Cannot write {self._path}: {error.strerror}. "
            "Give --out a writable folder with free space."
        )


def _batches(items: Iterable[object]) -> Iterator[str]:
    batch: list[str] = []
    size = 0
    for item in map(_dumps, items):
        if batch and size + len(item) > _PLAN_BYTES:
            yield ",".join(batch)
            batch, size = [], 0
        batch.append(item)
        size += len(item) + 1
    if batch:
        yield ",".join(batch)
