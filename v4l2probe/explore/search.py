"""The search of one queue, and what it leaves for the checks that report it."""

from __future__ import annotations

import fcntl
import os
import pickle
import re
import time
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from io import BytesIO

from v4l2probe.check import Bench
from v4l2probe.explore import sequences
from v4l2probe.explore.executor import Executor, Mismatch
from v4l2probe.explore.model import Model, Step
from v4l2probe.explore.rules import Rule
from v4l2probe.explore.sequences import Steps
from v4l2probe.uapi import describe, trace

_SHRINKING = 20.0
"""The most seconds for one mismatch. It is shrunk even if that goes over the budget."""
_MOST_SHOWN = 12
_WARNING = re.compile(rb";(WARNING: (CPU: |\S+ at |possible )|BUG: |UBSAN: )")

# Made at collection, before the processes that run checks are forked. So what has been found
# outlives one that hangs.
_STORE = os.memfd_create("v4l2probe-explore")
fcntl.fcntl(_STORE, fcntl.F_SETFL, os.O_APPEND)


@dataclass(frozen=True)
class Counterexample:
    seen: str
    sequences: tuple[Steps, ...]
    """The shortest first."""
    muted: frozenset[Rule]
    """What was looked past when they were played."""


@dataclass
class SearchResult:
    findings: dict[str, Counterexample] = field(default_factory=dict)
    """By the name of the rule, as is `tried`."""
    tried: Counter[str] = field(default_factory=Counter)
    sequences: int = 0
    finished: bool = False


def outcome_of(bench: Bench) -> SearchResult | None:
    """That of the latest search of this queue."""
    records = BytesIO(os.pread(_STORE, os.fstat(_STORE).st_size, 0))
    latest = None
    with suppress(EOFError):
        while True:
            key, outcome = pickle.load(records)
            latest = outcome if key == (bench.device.name, bench.variant.name) else latest
    return latest


class _Warned(Exception):
    """Ends the search, so that the calls in the report are those that made the kernel warn."""


class _KernelLog:
    def __init__(self, bench: Bench) -> None:
        self._fd = -1
        with suppress(OSError):
            self._fd = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
            bench.defer(os.close, self._fd)
            os.lseek(self._fd, 0, os.SEEK_END)

    def require_quiet(self) -> None:
        with suppress(OSError):
            while line := os.read(self._fd, 8192):
                if _WARNING.search(line):
                    raise _Warned


class Search:
    """Once a rule has been broken, the search looks past it for the next."""

    def __init__(self, bench: Bench, muted: Iterable[Rule]) -> None:
        self._bench, self._muted = bench, frozenset(muted)
        self._outcome = SearchResult()
        self._log = _KernelLog(bench)
        self._allowed_until = time.monotonic()
        self._end = 0.0
        self._seen = ""

    def run(self, seed: int, seconds: float) -> SearchResult:
        self._save()
        self._bench.allow(3 * self._bench.patience)

        def attempt(choices: bytes) -> bool:
            # The clock starts here, because Hypothesis takes its time to get going.
            self._end = self._end or time.monotonic() + seconds
            self._outcome.sequences += 1
            if mismatch := self._play(lambda model: sequences.steps_from(choices, model)):
                self._record(mismatch)
            return time.monotonic() < self._end

        with suppress(_Warned):
            sequences.generate(seed, attempt)
            self._outcome.finished = True
        self._save()
        return self._outcome

    def _play(
        self, steps: Callable[[Model], Iterable[Step]], sought: Rule | None = None
    ) -> Mismatch | None:
        # The deadline moves along with the search, so that a hang is noticed as soon as ever.
        if (passed := time.monotonic() - self._allowed_until) > 1:
            self._bench.allow(passed)
            self._allowed_until += passed
        with trace.aside():
            with self._bench.scratch() as bench:
                executor = Executor(bench, self._muted)
                mismatch = executor.play(steps(executor.model))
                if mismatch and sought in (None, mismatch.rule):
                    self._seen = _told(mismatch)
                else:
                    mismatch = None
            self._log.require_quiet()
        self._outcome.tried += executor.tried
        return mismatch

    def _record(self, first: Mismatch) -> None:
        end = time.monotonic() + _SHRINKING * self._bench.slowness

        def failing(steps: Steps) -> Steps | None:
            mismatch = self._play(lambda _: steps, first.rule) if time.monotonic() < end else None
            return mismatch.steps if mismatch else None

        found = tuple(reversed(sequences.shrink(first.steps, failing)))
        self._outcome.findings[first.rule.name] = Counterexample(self._seen, found, self._muted)
        self._muted |= {first.rule}
        self._save()

    def _save(self) -> None:
        key = self._bench.device.name, self._bench.variant.name
        os.write(_STORE, pickle.dumps((key, self._outcome)))


def _told(mismatch: Mismatch) -> str:
    """With its calls, in case it cannot be made to happen again."""
    calls = " · ".join(describe.text(answer) for answer in trace.answers()[-_MOST_SHOWN:])
    return f"{mismatch.failure}, at the end of {calls}"
