"""Shows a run as it happens."""

from __future__ import annotations

import os
import shutil
import sys
import time
from pathlib import Path

from v4l2probe.report import escape, terminal
from v4l2probe.results.journal import JournalReader
from v4l2probe.results.model import Key, Result, Run, Status

_LOG_EVERY = 30.0


def say(text: str) -> None:
    print(escape.block(text), file=sys.stderr, flush=True)


class Progress:
    """Failures are printed as they come. A terminal gets a status line; a log gets a few."""

    def __init__(self) -> None:
        self._live = sys.stdout.isatty() and os.environ.get("TERM") != "dumb"
        self._colour = self._live and not os.environ.get("NO_COLOR")
        self._run: Run | None = None
        self._shown: set[Key] = set()
        self._ended = 0
        self._logged = time.monotonic()

    def _print(self, text: str) -> None:
        self.clear()
        print(text.rstrip("\n"), end="\n\n", flush=True)

    def _show(self, run: Run, results: list[Result] | tuple[Result, ...]) -> None:
        if self._run is None:
            self._run = run
            self._print(terminal.header(run, self._colour))
        worth = {Status.FAIL, Status.ERROR}
        worth |= {Status.KNOWN, Status.DIVERGENT} if run.strict else set()
        for result in results:
            if result.status in worth and result.key not in self._shown:
                self._shown.add(result.key)
                self._print(terminal.failure(run, result, self._colour))

    def update(self, reader: JournalReader, fresh: list[Result]) -> None:
        self._ended = (self._ended + len(fresh)) if self._run else len(reader.done)
        if not reader.planned or not (reader.running or self._run):
            status = "starting"
        else:
            self._show(self._run or reader.run(), fresh)
            running = ", ".join(f"{name} on {device}" for (device, name), _ in reader.running)
            status = f"[{min(self._ended, reader.planned)}/{reader.planned}] {running}"
        if self._live:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{escape.line(status)[:width]}\x1b[K", end="", flush=True)
        elif time.monotonic() - self._logged > _LOG_EVERY:
            self._logged = time.monotonic()
            say(status)

    def clear(self) -> None:
        if self._live:
            print("\r\x1b[K", end="", flush=True)

    def conclude(self, run: Run, out: Path) -> None:
        self._show(run, run.results)
        print(terminal.summary(run, self._colour).rstrip("\n"))
        print(f"Report: {escape.line(str(out / 'report.html'))}")
