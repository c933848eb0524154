"""Reads a journal, and tells a line that a crash tore from damage."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any

from v4l2probe.errors import SetupError
from v4l2probe.results import codec, tail
from v4l2probe.results.journal.writer import MENDED
from v4l2probe.results.model import (
    Key,
    Result,
    Run,
    Status,
)
from v4l2probe.results.run_state import RunState

_LONGEST_LINE = 64 << 20


class JournalReader:
    """Follows a journal that may still be growing.

    The properties show the journal as of the last `poll` or `run`, or as it is when first asked.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._folded = RunState()
        self._fresh: list[Result] = []
        self._offset = 0
        self._lines = 0
        self._looked = False
        self._torn: tuple[int, bytes] | None = None

    def poll(self) -> list[Result]:
        """The results that have ended since the last call."""
        self._read()
        fresh, self._fresh = self._fresh, []
        return fresh

    def run(self) -> Run:
        """Everything that the journal says."""
        self._read()
        if not self._folded.begun:
            state = "holds no run" if self._path.exists() else "does not exist"
            raise SetupError(f"{self._path} {state}. Name the --out folder of a run.")
        return self._folded.fold()

    @property
    def job(self) -> Mapping[str, Any]:
        return self._state.job

    @property
    def boot(self) -> str:
        """The kernel's boot id when checks were last started."""
        return self._state.boot

    @property
    def running(self) -> dict[tuple[Key, int], float]:
        """Each check and round that has started but not ended, with the seconds it is allowed."""
        return dict(self._state.running)

    @property
    def done(self) -> set[tuple[Key, int]]:
        """Each check and round that has a verdict."""
        return {
            (key, number)
            for key, rounds in self._state.ended.items()
            for number, result in rounds.items()
            if result.status is not Status.NOTRUN
        }

    @property
    def planned_keys(self) -> frozenset[Key]:
        return frozenset(self._state.plan)

    @property
    def planned(self) -> int:
        """Checks times rounds."""
        return len(self._state.plan) * self._state.rounds

    @property
    def finished(self) -> bool:
        return self._state.finished

    @property
    def offset(self) -> int:
        """How many bytes have been consumed."""
        if not self._looked:
            self._read()
        return self._offset

    @property
    def _state(self) -> RunState:
        if not self._looked:
            self._read()
        return self._folded

    def _read(self) -> None:
        self._looked = True
        try:
            for line in self._new_lines():
                self._take(line, self._lines + 1)
                self._lines += 1
                self._offset += len(line)
        except FileNotFoundError:
            return
        except OSError as error:
            raise SetupError(
                f"Cannot read {self._path}: {error.strerror}. Name a readable journal."
            ) from None

    def _new_lines(self) -> Iterator[bytes]:
        begun = bytearray()
        for piece in tail.pieces(self._path, self._offset):
            for part in BytesIO(piece):
                begun += part
                if len(begun) > _LONGEST_LINE:
                    cause = f"it is longer than {_LONGEST_LINE >> 20} MB"
                    raise self._damaged(self._lines + 1, cause)
                if part.endswith(b"\n"):
                    yield bytes(begun)
                    begun.clear()

    def _take(self, line: bytes, number: int) -> None:
        if line == b"\n":
            return
        try:
            record = json.loads(line.decode())
        except (ValueError, RecursionError):
            record = None
        kind = record.get("record") if isinstance(record, dict) else None
        if self._torn and not _explains(self._torn[1], line, kind):
            raise self._damaged(self._torn[0], "it is not a complete record")
        if not isinstance(kind, str):
            self._torn = self._torn or (number, line)
            return
        self._torn = None
        try:
            ended = self._folded.apply(kind, record)
        except codec.Malformed as error:
            raise self._damaged(number, str(error)) from None
        if ended:
            self._fresh.append(ended)

    def _damaged(self, number: int, cause: str) -> SetupError:
        return SetupError(f"{self._path}, line {number}, cannot be read: {cause}. {codec.REMEDY}")


def _explains(torn: bytes, following: bytes, kind: object) -> bool:
    """Whether a crash accounts for a broken line, going by the line that follows it."""
    # A power cut can zero the start of a line and keep its end, so that no writer mends it.
    if kind in ("mended", "resumed") or (kind == "end" and b"\0" in torn):
        return True
    return MENDED.startswith(following.rstrip(b"\0\n"))
