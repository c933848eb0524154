"""What each check catches and what it costs, by its mutants and the runs of real drivers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from scripts.quick_checks.choice import Candidate
from tests.mutants.mutant import mutants
from v4l2probe import shipped, spec
from v4l2probe.check import Only, Stream
from v4l2probe.check.index import bundled_checks, checks_in, modules_citing
from v4l2probe.results.model import BROKEN, Run, Severity, Status
from v4l2probe.results.triage.severity import by_name

STILL, STARTED = "webcam, without a start", "webcam, with a start"
_START = 0.7
"""Seconds for the webcam to start, and to give a few frames."""
_SEVERITY = {Severity.CRITICAL: 3.0, Severity.MAJOR: 2.0, Severity.MINOR: 1.0}
_SUBJECT, _FOLDER = 6.0, 20.0
_MEMORY = re.compile(r"-(mmap|userptr|dmabuf)\b")


def check_id(result_id: str) -> str:
    return ".".join(result_id.split(".")[:2])


@cache
def homes() -> dict[str, Path]:
    """The test module of each check, within the suites."""
    modules = modules_citing()
    return {c.id: m.relative_to(shipped.SUITES) for m in modules for c, _ in checks_in([m])}


def _folder(check: str) -> str:
    return f"{homes()[check].parent}/"


def weights() -> dict[str, float]:
    """Of each clause, subject (the part of its id before the dot) and folder of checks."""
    clauses = spec.catalogue()
    found = {name: _SEVERITY[clause.severity or by_name(name)] for name, clause in clauses.items()}
    found |= {_folder(check): _FOLDER for check in homes()}
    return found | {name.partition(".")[0]: _SUBJECT for name in clauses}


@dataclass
class Costs:
    roles: dict[str, str] = field(default_factory=dict)
    whole: dict[str, float] = field(default_factory=dict)
    """By device, the seconds of its longest run."""
    seconds: dict[str, dict[str, float]] = field(default_factory=dict)
    """By check and device, for the variants that --quick keeps."""
    variants: dict[str, set[str]] = field(default_factory=dict)
    """By check, those that it keeps."""
    found: dict[str, dict[str, str]] = field(default_factory=dict)
    """By check and by the cause of a real driver's known failure, the clause."""

    def add(self, device: str, role: str, durations: Iterable[tuple[str, float]]) -> None:
        """Results by id, in the order of the plan. They replace earlier ones of their checks."""
        self.roles[device] = role
        kept: dict[tuple[str, str], tuple[str, float]] = {}
        for name, seconds in durations:
            check = check_id(name)
            if check in bundled_checks():
                every = bundled_checks()[check][0].proves_flow
                kept.setdefault((check, name if every else _MEMORY.sub("", name)), (name, seconds))
        totals: dict[str, float] = {}
        for (check, _), (name, seconds) in kept.items():
            totals[check] = totals.get(check, 0) + seconds
            self.variants.setdefault(check, set()).add(name.removeprefix(check))
        for check, seconds in totals.items():
            self.seconds.setdefault(check, {})[device] = seconds

    def add_run(self, run: Run) -> None:
        """A check that gave no verdict may have ended early, so its time says nothing."""
        judged = [r for r in run.results if r.duration and r.status in (Status.PASS, *BROKEN)]
        for result in judged:
            if result.status is Status.KNOWN:
                self.found.setdefault(check_id(result.id), {})[result.reason] = result.clauses[0]
        for device in run.devices:
            own = [(r.id, r.duration) for r in judged if r.device == device.name]
            whole = sum(seconds for _, seconds in own)
            self.whole[device.name] = max(whole, self.whole.get(device.name, 0))
            self.add(device.name, device.role, own)

    def add_webcam(self, rows: Iterable[tuple[float, int, str, str]]) -> None:
        """Seconds, starts, id and status. The run's own company decided who paid for a start."""
        times, started = [], set()
        for seconds, starts, name, _ in rows:
            if seconds and (found := bundled_checks().get(check_id(name))):
                # The first observer starts the stream for all, and one that ends it uses one up.
                own = {Stream.OBSERVES: 0, Stream.ENDS: starts or 1}.get(found[0].stream, starts)
                times.append((name, max(seconds + _START * (own - starts), 0.01)))
                started |= {check_id(name)} if own else set()
        self.add(STARTED, "video-capture", (t for t in times if check_id(t[0]) in started))
        self.add(STILL, "video-capture", (t for t in times if check_id(t[0]) not in started))

    def _caught(self, check: str) -> Counter[str]:
        """The mutation tests prove that it catches each of its mutants, and cites its clauses."""
        own = (bug for bug in mutants() if bug.check == check)
        reached = (bug for bug in own if any(bug.variant in v for v in self.variants[check]))
        first = bundled_checks()[check][0].clauses[:1]
        clauses = [clause for bug in reached for clause in bug.breaks or first]
        clauses += self.found.get(check, {}).values()
        subjects = [clause.partition(".")[0] for clause in clauses]
        return Counter(clauses + subjects + [_folder(check)] * bool(clauses))

    def candidates(self, role: str) -> Iterator[Candidate]:
        for name, times in self.seconds.items():
            check, _ = bundled_checks()[name]
            seconds = {device: s for device, s in times.items() if self.roles[device] == role}
            if seconds and check.only in (Only.ALWAYS, Only.VIRTUAL):
                yield Candidate(name, seconds, self._caught(name), check.proves_flow)
