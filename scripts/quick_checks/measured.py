"""What the runs of the mutants, and one on a USB webcam, say about each check."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import mean
from typing import Any

from scripts.quick_checks.choice import Candidate
from tests.mutants import meter, trial
from tests.mutants.mutant import mutants
from v4l2probe import spec
from v4l2probe.check import Only
from v4l2probe.check.index import bundled_checks
from v4l2probe.device.info import M2M_ROLES
from v4l2probe.results.model import Run, Severity, Status
from v4l2probe.results.triage.severity import by_name

START, FRAME, SET_UP = 0.5, 1 / 30, 0.04
"""Seconds for a source to start, for its frame, and for what surrounds a check."""
_SEVERITY = {Severity.CRITICAL: 3.0, Severity.MAJOR: 2.0, Severity.MINOR: 1.0}
_SUBJECT, _ANSWER = 2.0, 0.25
_MEMORIES = ("userptr", "dmabuf")
NODE, WEBCAM = "node", "webcam"


@dataclass
class Measurements:
    evidence: dict[str, Counter[str]] = field(default_factory=dict)
    """For each check: the clauses and subjects of the mutants that it caught, and the answers that
    it drew from a driver, each of which is a path on which a kernel report could come."""
    weights: dict[str, float] = field(default_factory=dict)
    costs: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    """By check, and by the baseline that was measured."""
    variants: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    """By role and check, those of the device that has most."""
    webcam: Counter[str] = field(default_factory=Counter)
    """Seconds, for the checks that the webcam ran."""

    @classmethod
    def of(cls, runs: Sequence[Run], webcam: Run) -> Measurements:
        """A later run of a mutant replaces an earlier one."""
        found = cls()
        for run in runs:
            found._add_survey(run)
        found._add_mutants(runs)
        found._add_webcam(webcam)
        return found

    def _add_survey(self, run: Run) -> None:
        roles = {device.name: device.role for device in run.devices}
        for result in run.results:
            for check, names in (meter.noted(result, meter.APPLICABLE) or {}).items():
                own = self.variants.setdefault(roles[result.device], {})
                own[check] = max(names, own.get(check, []), key=len)

    def _add_mutants(self, runs: Sequence[Run]) -> None:
        latest = {result.key: (run, result) for run in runs for result in run.results}
        for bug in mutants():
            run, _ = latest.get((bug.device, trial.mutated_id(bug)), (None, None))
            if run is None or trial.complaint(run, bug):
                continue
            _, baseline = latest[bug.device, trial.baseline_id(bug)]
            cost = meter.noted(baseline, meter.COST)
            self.costs.setdefault(bug.check, {})[baseline.id] = cost
            evidence = self.evidence.setdefault(bug.check, Counter())
            for name, errno in cost["answers"]:
                evidence[answer := f"{name} {errno}"] = 1
                self.weights[answer] = _ANSWER
            kept = (name for role in self.variants.values() for name in role.get(bug.check, ()))
            if any(bug.variant in name for name in kept):
                clause = bug.clause or bundled_checks()[bug.check][0].clauses[0]
                subject = clause.partition(".")[0]
                evidence.update((clause, subject))
                severity = spec.catalogue()[clause].severity or by_name(clause)
                self.weights |= {clause: _SEVERITY[severity], subject: _SUBJECT}

    def _add_webcam(self, run: Run) -> None:
        camera = next(device.name for device in run.devices if device.role == "video-capture")
        for result in run.results:
            subject, name, *variant = result.id.split(".", 2)
            check = f"{subject}.{name}"
            kept = self.variants["video-capture"].get(check, ())
            dropped = any(m in "".join(variant) and m not in "".join(kept) for m in _MEMORIES)
            if result.device == camera and result.duration and not dropped:
                # A real camera has no lever, but may have what the emulated one skips for.
                self.webcam[check] += result.duration if result.status is not Status.NOTRUN else 0

    def _seconds(self, check: str, role: str) -> float:
        """Of one variant. A memory-to-memory node has no frame rate, and only sources warm up."""
        start = START if role.endswith("capture") or role in ("touch", "subdev") else 0
        frame = 0 if role in M2M_ROLES else FRAME
        return SET_UP + mean(
            float(c["processor"] + c["waited"] + start * c["starts"] + frame * c["frames"])
            for c in self.costs[check].values()
        )

    def candidates(self, role: str) -> Iterator[Candidate]:
        for name, (check, _) in bundled_checks().items():
            variants = self.variants[role].get(name)
            if variants and name in self.costs and check.only in (Only.ALWAYS, Only.VIRTUAL):
                seconds = {NODE: len(variants) * self._seconds(name, role)}
                if role == "video-capture" and name in self.webcam:
                    seconds[WEBCAM] = self.webcam[name]
                yield Candidate(name, seconds, self.evidence[name], check.proves_flow)
