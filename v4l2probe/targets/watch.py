"""Follows a run from outside its processes, and settles what it leaves open."""

from __future__ import annotations

import fcntl
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from v4l2probe.engine import verdict
from v4l2probe.engine.attribution import Attribution
from v4l2probe.engine.job import Job
from v4l2probe.engine.kernel_log import KernelReport, find_reports
from v4l2probe.engine.report_forms import Kind
from v4l2probe.errors import SetupError
from v4l2probe.profile import known
from v4l2probe.results import journal
from v4l2probe.results.model import Result

Observer = Callable[[journal.JournalReader, list[Result]], None]
"""Is called often, with the results that are new."""

_STEP = 0.2
_MARGIN = 30.0
"""Past a check's deadline: time to gather the evidence and to try the device again."""
_BETWEEN_CHECKS = 300.0
_LOG_TAIL = 32_000


@contextmanager
def exclusive(out: Path) -> Iterator[None]:
    """Keeps a second run out of a folder, which it makes if need be."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        folder = os.open(out, os.O_RDONLY | os.O_DIRECTORY)
    except OSError as error:
        raise SetupError(
            f"Cannot write to {out}: {error.strerror}. Give --out a writable folder."
        ) from None
    try:
        fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(folder)
        raise SetupError(f"Another run is writing to {out}. Give --out another folder.") from None
    except OSError:
        pass  # Some network file systems cannot lock a folder.
    try:
        yield
    finally:
        # A process stuck in a driver may have inherited the descriptor.
        fcntl.flock(folder, fcntl.LOCK_UN)
        os.close(folder)


@contextmanager
def interruptions() -> Iterator[None]:
    """Makes SIGTERM and SIGHUP act like Ctrl-C, unless they are ignored, as under nohup."""
    numbers = [n for n in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(n) != signal.SIG_IGN]
    before = [signal.signal(number, signal.default_int_handler) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


class Watch:
    """A run's journal, as seen by the process that outlives the others."""

    def __init__(self, out: Path, observer: Observer) -> None:
        self.out = out
        self.reader = journal.JournalReader(out / journal.NAME)
        self.job = Job.from_json(self.reader.job)
        self._observer = observer

    def writer(self) -> journal.JournalWriter:
        return journal.JournalWriter(self.out / journal.NAME, durable=True)

    def look(self) -> None:
        self._observer(self.reader, self.reader.poll())

    def follow(self, alive: Callable[[], bool]) -> bool:
        """Until the run's process ends. False if it went silent for longer than it may."""
        offset, heard = self.reader.offset, time.monotonic()
        while alive():
            time.sleep(_STEP)
            now = time.monotonic()
            self.look()
            if self.reader.offset != offset:
                offset, heard = self.reader.offset, now
            running = self.reader.running.values()
            if now - heard > (max(running) + _MARGIN if running else _BETWEEN_CHECKS):
                return False
        self.look()
        return True

    def abandon(self, problem: str = "") -> None:
        """What was running is not to blame, and a resumed run will run it again."""
        self.look()
        with self.writer() as writer:
            for key, number in self.reader.running:
                writer.abandon(key, round=number)
            if problem:
                writer.problem(problem)

    def blame(self, what: str, console: str) -> bool:
        """The kernel went down. Fails the running check, unless there is not exactly one.

        Returns whether there were several, which have to run again one at a time.
        """
        self.look()
        running = list(self.reader.running)
        attribution = Attribution(self.job, {})
        # Another subsystem's warning, some time before, is not why the kernel went down.
        reports = [
            report
            for report in find_reports(console)
            if report.kind is Kind.STALL or attribution.counts(report)
        ]
        report, tail = reports[0] if reports else None, console[-_LOG_TAIL:]
        with self.writer() as writer:
            if len(running) == 1:
                (key, number), run = running[0], self.reader.run()
                planned = next(result for result in run.results if result.key == key)
                owner = next((d.profile for d in run.devices if d.name == key[0]), "")
                failure = verdict.after_crash(planned, what, reports, tail)
                entries = known.entries_for(owner, self.job.load_profiles())
                writer.end(verdict.with_known(failure, entries, run.kernel), round=number)
            elif reports or running or self.job.kernel:
                # Between checks, only a guest is known not to have been rebooted on purpose.
                crash = (
                    KernelReport(report.signature, report.text)
                    if report
                    else KernelReport(what, tail)
                )
                attribution.file(writer, [crash], self.reader.run().kernel)
        self.abandon()
        return len(running) > 1
