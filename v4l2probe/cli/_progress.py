"""Shows a run as it happens."""

from __future__ import annotations

import os
import shlex
import shutil
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from v4l2probe.report import escape
from v4l2probe.results.journal import JournalReader
from v4l2probe.results.model import BROKEN, Result, Run, Status

_LOG_EVERY = 30.0
_BAR = 20
_SAMPLE = 10
"""Checks that have to end before the time left is estimated."""


def say(text: str) -> None:
    print(escape.block(text), file=sys.stderr, flush=True)


def time_left(seconds: float, ended: int, remaining: int) -> str:
    """At the pace of `ended` checks in `seconds`. Nothing while there is too little to go by."""
    if ended < _SAMPLE or remaining <= 0:
        return ""
    left = seconds / ended * remaining
    return f"{round(left / 60)} min left" if left > 90 else f"{5 * int(left / 5) + 5} s left"


class Progress:
    """Prints the first result of each finding as it comes.

    A terminal also gets a progress bar, and a log a line every half minute.
    """

    def __init__(self) -> None:
        self._live = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self._colour = self._live and not os.environ.get("NO_COLOR")
        self._run: Run | None = None
        self._shown: set[object] = set()
        self._ended = self._ended_before = self._failed = 0
        self._began = self._logged = time.monotonic()
        self._last_logged = ""

    def _print(self, text: str) -> None:
        self.clear()
        print(text.rstrip("\n"), end="\n\n", flush=True)

    def _show(self, run: Run, results: Sequence[Result]) -> None:
        # By now the checks have been started, so these imports do not delay them.
        from v4l2probe.report import findings, terminal

        if self._run is None:
            self._run = run
            self._print(terminal.header(run, self._colour))
        worth = (Status.ERROR, *(BROKEN if run.strict else (Status.FAIL,)))
        for result in (result for result in results if result.status in worth):
            drivers = findings.drivers_of(run)
            identity = findings.identity(drivers, result) if result.finding else result.key
            if identity not in self._shown:
                self._shown.add(identity)
                self._print(terminal.failure(run, result, self._colour))

    def _status(self, reader: JournalReader) -> str:
        ended, planned = min(self._ended, reader.planned), reader.planned
        spent = time.monotonic() - self._began
        parts = [f"{ended}/{planned}", f"{self._failed} failed" if self._failed else ""]
        parts.append(time_left(spent, self._ended - self._ended_before, planned - ended))
        status = ", ".join(filter(None, parts))
        running = [f"{name} on {device}" for (device, name), _ in reader.running]
        if self._live:
            bar = "#" * (_BAR * ended // planned)
            return f"[{bar:.<{_BAR}}] {status}  {', '.join(running)}"
        # A log that stands still should say where.
        stuck = running and self._last_logged.startswith(parts[0])
        return f"{parts[0]}, waiting for {running[0]}" if stuck else status

    def update(self, reader: JournalReader, fresh: list[Result]) -> None:
        self._failed += sum(result.status is Status.FAIL for result in fresh)
        if self._run:
            self._ended += len(fresh)
        else:
            self._ended = self._ended_before = len(reader.done)
            self._began = time.monotonic()
        checking = reader.planned and (reader.running or self._run)
        if checking:
            self._show(self._run or reader.run(), fresh)
        due = time.monotonic() - self._logged > _LOG_EVERY
        if not (self._live or due):
            return
        status = self._status(reader) if checking else "Starting"
        if self._live:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{escape.line(status)[:width]}\x1b[K", end="", flush=True)
        elif status != self._last_logged:
            self._logged, self._last_logged = time.monotonic(), status
            say(status)

    def clear(self) -> None:
        if self._live:
            print("\r\x1b[K", end="", flush=True)

    def conclude(self, run: Run, out: Path) -> None:
        from v4l2probe.report import findings, terminal

        self._show(run, run.results)
        if found := findings.findings(run):
            self._print(terminal.listing(found, self._colour))
        print(terminal.summary(run, self._colour).rstrip("\n"))
        print(f"Report: {escape.line(str(out / 'report.html'))}")
        if loud := findings.loud(run, found):
            command = shlex.join(("v4l2probe", "bug", str(out), str(loud[0].number)))
            print(f"A finding as a bug report: {escape.line(command)}")
