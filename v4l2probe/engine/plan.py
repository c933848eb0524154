"""Works out which results each check gives on each device."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from v4l2probe import shipped, spec
from v4l2probe.check import Device, NotApplicable, Only, Variant, index
from v4l2probe.check.declaration import Check
from v4l2probe.engine import quick, sharing
from v4l2probe.engine.case import Case
from v4l2probe.engine.context import RunContext
from v4l2probe.profile import known
from v4l2probe.results.journal import JournalWriter
from v4l2probe.results.model import REPETITION, PlannedKnown, Result, Settled, Status
from v4l2probe.uapi.constants import BufType


def _transmits(variant: Variant) -> bool:
    """Starting such a queue, or writing to it, puts a software radio on the air."""
    return variant.queue is not None and variant.queue.type is BufType.SDR_OUTPUT


class Plan:
    """A result that needs no call, such as most skips, is settled here and is never an item."""

    def __init__(self, context: RunContext) -> None:
        self._context, self._job = context, context.job
        self._selection = context.job.selection
        self._catalogue = context.catalogue
        self._ids: set[str] = set()
        self._settled: dict[tuple[str, tuple[str, ...], Status, str], list[str]] = {}
        self._places = {device.name: n for n, device in enumerate(context.devices)}
        self._selected = 0
        self._has_kmemleak = os.access("/sys/kernel/debug/kmemleak", os.W_OK)
        self.problems: list[str] = []
        """With any, no check is run."""
        self.cases: list[Case] = []
        """In the order in which to run them, once the plan is closed."""

    @property
    def modules(self) -> list[Path]:
        """The bundled test modules that may hold a selected check."""
        covered = (clause for clause in self._catalogue if self._selection.covers([clause]))
        if not self._job.quick or self._job.destructive or self._job.inject_faults:
            return index.modules_citing(list(covered) if self._job.clauses else None)
        return quick.modules_for(device.info.role for device in self._context.devices)

    def _asked_for(self, check: Check) -> bool:
        """Whether a flag adds this check, which --quick then leaves alone."""
        if check.only in (Only.DESTRUCTIVE, Only.VIRTUAL):
            return self._job.destructive
        return check.only is Only.INJECTING and self._job.inject_faults

    def _allowed(self, only: Only, device: Device) -> bool:
        return {
            Only.ALWAYS: True,
            Only.THOROUGH: self._job.thorough,
            Only.DESTRUCTIVE: self._job.destructive,
            Only.VIRTUAL: self._job.destructive or device.entry.virtual,
            Only.INJECTING: self._job.inject_faults,
            Only.KMEMLEAK: self._has_kmemleak,
        }[only]

    def _settle(self, check: Check, device: Device, status: Status, message: str) -> list[Case]:
        if self._selection.includes(device.name, check.id):
            self._selected += 1
            key = check.id, check.clauses, status, message
            self._settled.setdefault(key, []).append(device.name)
        return []

    def _on(self, check: Check, device: Device, reduced: bool) -> list[Case]:
        if reduced and check.id not in quick.checks_for(device.info.role):
            return []
        try:
            variants = check.scope.variants(device)
        except NotApplicable as lack:
            return self._settle(check, device, Status.SKIP, str(lack))
        for only in (check.only, Only.VIRTUAL if any(map(_transmits, variants)) else Only.ALWAYS):
            if not self._allowed(only, device):
                return self._settle(check, device, Status.UNTESTED, only.value)
        variants = quick.variants_of(check, variants) if reduced else variants
        cases = [Case(check, device, variant) for variant in variants]
        chosen = [case for case in cases if self._selection.includes(*case.key)]
        self._selected += len(chosen)
        left = [case for case in chosen if case.variant.repeats and not self._asked(case, cases)]
        for case in left:
            key = case.id, check.clauses, Status.UNTESTED, REPETITION
            self._settled.setdefault(key, []).append(device.name)
        return [case for case in chosen if case not in left]

    def _asked(self, repetition: Case, cases: list[Case]) -> bool:
        """Whether --thorough, a word of -k or the run that is being resumed wants it."""
        if self._job.thorough or repetition.key in self._context.planned:
            return True
        others = [case.id for case in cases if not case.variant.repeats]
        return self._selection.singles_out(*repetition.key, others)

    def add(self, check: Check, module: Path = shipped.SUITES) -> list[Case]:
        """Returns the cases that have yet to be run."""
        self.problems += [
            f"The check {check.id} cites {clause}, which is no clause. "
            f"Define it in the suite's {spec.VENDOR_PAGE}."
            for clause in check.clauses
            if clause not in self._catalogue
        ]
        if check.id in self._ids:
            self.problems.append(f"Two checks have the id {check.id}. Rename one of the functions.")
        self._ids.add(check.id)
        if check.only is Only.INJECTING and not self._job.inject_faults:
            # It leaves no gap in the clauses that it shares with ordinary checks.
            check = replace(check, clauses=check.clauses[:1])
        if not self._selection.covers(check.clauses):
            return []
        devices = [d for d in self._context.devices if check.device in ("", d.name)]
        devices = [d for d in devices if d.entry.covers(check.clauses)]
        reduced = self._job.quick and quick.is_bundled(module) and not self._asked_for(check)
        cases = [case for device in devices for case in self._on(check, device, reduced)]
        if len({case.key for case in cases}) < len(cases):
            self.problems.append(f"Two variants of {check.id} have one name. Name them apart.")
        rounds = (replace(c, round=n) if n else c for n in range(self._job.repeat) for c in cases)
        return [case for case in rounds if (case.key, case.round) not in self._context.done]

    def close(self, cases: list[Case], *, write: bool = True) -> None:
        """`cases` are those that pytest has kept."""
        if len(set(cases)) < len(cases):
            self.problems.append(
                "A check is in two test modules, or parametrized by pytest. Give it one module, "
                "and a scope's `each`."
            )
        if not (self.problems or self._selected) and self._context.devices:
            self.problems.append(
                "The selection selects no check. `v4l2probe list` shows the ids that -k and "
                "--clause are matched with." + " --quick leaves many out." * self._job.quick
            )
        # A check that takes the device away goes last.
        cases = sorted(
            cases,
            key=lambda c: (c.check.only is Only.DESTRUCTIVE, c.round, self._places[c.device.name]),
        )
        cases = sharing.in_order(cases)
        self.cases = [] if self.problems else cases
        if write:
            with self._context.journal() as writer:
                for problem in self.problems:
                    writer.problem(problem)
                self._write(writer, cases)

    def _known(self, results: list[Result]) -> Iterator[PlannedKnown]:
        """The entries that are stale if their checks pass."""
        release = os.uname().release
        for device in self._context.devices:
            ids = [result.id for result in results if result.device == device.name]
            # Such a variant may be the only one that fails.
            unrun = [
                name
                for (name, _, _, message), devices in self._settled.items()
                if message == REPETITION and device.name in devices
            ]
            for entry in (entry for entry in device.known if not entry.intermittent):
                if any(known.applies(entry, device.name, name, release) for name in unrun):
                    continue
                covered = (i for i in ids if known.applies(entry, device.name, i, release))
                keys = tuple((device.name, result_id) for result_id in covered)
                yield PlannedKnown(entry.check, device.profile, entry.reason, keys)

    def _write(self, writer: JournalWriter, cases: list[Case]) -> None:
        results = list({case.key: case.planned for case in cases}.values())
        settled = [
            Settled(name, status, clauses, message, tuple(devices))
            for (name, clauses, status, message), devices in self._settled.items()
        ]
        cited = {*spec.SUPERVISED}.union(
            *(r.clauses for r in results), *(s.clauses for s in settled)
        )
        # A search may fail on any clause.
        clauses = [c for name, c in self._catalogue.items() if name in cited or self._job.explore]
        # A variant that --quick left out may still need its entry.
        entries = [] if self._job.quick else list(self._known(results))
        writer.plan(results, clauses, rounds=self._job.repeat, known=entries, settled=settled)
