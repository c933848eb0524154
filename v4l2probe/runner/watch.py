"""Follows a run from outside its processes, and settles what it leaves open."""

from __future__ import annotations

import fcntl
import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from v4l2probe import spec
from v4l2probe.errors import SetupError
from v4l2probe.plugin.attribution import Attribution
from v4l2probe.plugin.job import Job
from v4l2probe.plugin.kernel_log import Trouble, find_troubles
from v4l2probe.plugin.report_forms import Kind
from v4l2probe.profile.known import excuse
from v4l2probe.results import journal
from v4l2probe.results.model import Result, Status

Observer = Callable[[journal.Reader, list[Result]], None]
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
        self.reader = journal.Reader(out / journal.NAME)
        self.job = Job.from_json(self.reader.job)
        self._observer = observer

    def writer(self) -> journal.Writer:
        return journal.Writer(self.out / journal.NAME, durable=True)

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
        troubles = [
            trouble
            for trouble in find_troubles(console)
            if trouble.kind is Kind.STALL or attribution.counts(trouble)
        ]
        text = troubles[0].text if troubles else console[-_LOG_TAIL:]
        with self.writer() as writer:
            if len(running) == 1:
                cause = f"{what}: {troubles[0].headline}" if troubles else what
                writer.end(
                    self._failure(running[0][0], cause, text, bool(troubles)), round=running[0][1]
                )
            elif troubles or running or self.job.kernel:
                # Between checks, only a guest is known not to have been rebooted on purpose.
                crash = Trouble(troubles[0].signature if troubles else what, text)
                attribution.file(writer, [crash], self.reader.run().kernel)
        self.abandon()
        return len(running) > 1

    def _failure(self, key: tuple[str, str], cause: str, log: str, logged: bool) -> Result:
        run = self.reader.run()
        planned = next(result for result in run.results if result.key == key)
        clauses = (*planned.clauses, spec.QUIET if logged else spec.RETURNS)
        # The cause is put in the log so that an earlier stray report of it is accounted for.
        log = log if logged else f"{log}\n{cause}".strip()
        failure = replace(
            planned, status=Status.FAIL, clauses=clauses, message=cause, kernel_log=log
        )
        owner = next((device.profile for device in run.devices if device.name == key[0]), "")
        profiles = [p for p in self.job.load_profiles() if p.name == owner or not p.devices]
        return excuse(failure, [entry for p in profiles for entry in p.known], run.kernel)
