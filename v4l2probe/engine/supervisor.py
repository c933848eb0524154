"""Runs checks in a sandbox, and holds each to its deadline and to a quiet kernel log."""

from __future__ import annotations

import fcntl
import os
import time
from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from v4l2probe import spec
from v4l2probe.check import Device, Only
from v4l2probe.engine import execution, verdict
from v4l2probe.engine.attribution import Attribution, in_a_check, in_process, name_process
from v4l2probe.engine.context import RunContext
from v4l2probe.engine.kernel_log import KernelLog, KernelReport
from v4l2probe.engine.plan import Case
from v4l2probe.engine.report_forms import Kind
from v4l2probe.engine.sandbox import Allow, Lost, Sandbox
from v4l2probe.results.model import Result, Status

DEADLINE = 30.0
"""Seconds for a check, times the profile's `slowness`. Slow frames earn it more."""
_RECOVERY = 15.0
_LOG_TAIL = 32_000
_BOARD = "sensor-board"


class Supervisor:
    """Never calls a driver itself."""

    def __init__(
        self,
        context: RunContext,
        cases: Sequence[Case],
        runner: execution.Runner,
        *,
        parallel: bool,
    ) -> None:
        self._context, self._cases, self._runner = context, cases, runner
        self._numbers = {case: number for number, case in enumerate(cases)}
        self._writer = context.journal()
        self.output: Any = None
        """What the runner handed out of the sandbox for the latest check."""
        self._sandbox = Sandbox(self._handle)
        self._log = KernelLog()
        self._attribution = Attribution(context.job, context.drivers)
        self._named = False
        self._parallel = parallel
        self._locks = [(context.scratch / name).open("a") for name in ("turnstile", "turn")]
        self._to_recover: dict[str, str] = {}
        """Devices to look at before their next check, with the reason."""
        self._gone: dict[str, str] = {}
        self._set_up_errors: set[tuple[str, str]] = set()
        self._set_up_failed = False
        self._following: Case | None = None
        self._awaited: Case | None = None

    def _handle(self, request: tuple[str, Any], allow: Allow) -> Any:
        if not self._named:
            self._named = True
            name_process()
        kind, subject = request
        if kind == "check":
            case, following = (None if n is None else self._cases[n] for n in subject)
            assert case is not None
            options = self._context.job.explore
            return execution.execute(self._runner, case, following, allow, options)
        if kind == "calls":
            return execution.with_calls(subject)
        return execution.recover(next(d for d in self._context.devices if d.name == subject))

    def _take_turn(self, *, alone: bool) -> None:
        """A readers-writer lock among workers. The turnstile keeps a writer from starving."""
        if self._parallel:
            turnstile, turn = self._locks
            # Whoever has the turnstile may be waiting for the turn that we have.
            fcntl.flock(turn, fcntl.LOCK_UN)
            try:
                fcntl.flock(turnstile, fcntl.LOCK_EX)
                fcntl.flock(turn, fcntl.LOCK_EX if alone else fcntl.LOCK_SH)
            finally:
                fcntl.flock(turnstile, fcntl.LOCK_UN)

    def run(self, case: Case, following: Case | None) -> Result:
        """Runs a check, and writes its verdict. `following` is to run next."""
        self._following, self.output = following, None
        try:
            return self._run(case)
        finally:
            fcntl.flock(self._locks[1], fcntl.LOCK_UN)

    def _run(self, case: Case) -> Result:
        try:
            result = self._obstacle(case) or self._verdict(case)
        except BaseException:
            # Broken off at any point, a check may leave a handle open, which keeps the device busy
            # until its process has ended.
            self._sandbox.close()
            self._recover(case.device, "it was broken off")
            self._writer.abandon(case.key, round=case.round)
            raise
        if case.check.only is Only.INJECTING and result.calls:
            result = replace(result, unreplayable="an allocation was made to fail")
        result = verdict.with_known(result, case.device.known, os.uname().release)
        # Writing can pin pages, which a check that runs alone may be counting.
        if result.status is Status.NOTRUN:
            self._take_turn(alone=False)
        self._writer.end(result, round=case.round)
        if case.device.name in self._to_recover:
            self._obstacle(case)
        return result

    def wants_reboot(self, case: Case, result: Result) -> bool:
        """Whether this check has hung or crashed the board's sensor, which a boot brings back."""
        on_board = self._context.job.kernel and case.device.info.identity.driver == _BOARD
        blamed = set(spec.SUPERVISED) & set(result.clauses)
        return bool(on_board and blamed and case.device.name in self._gone)

    def _recover(self, device: Device, cause: str) -> None:
        try:
            state = self._sandbox.ask(("recover", device.name), _RECOVERY * device.entry.slowness)
        except Lost as lost:
            state = str(lost)
        if state:
            self._gone[device.name] = f"the device is wedged or gone since {cause}: {state}"

    def _obstacle(self, case: Case) -> Result | None:
        name = case.device.name
        if name in self._to_recover and name not in self._gone:
            self._recover(case.device, self._to_recover.pop(name))
        return verdict.not_run(case.planned, self._gone[name]) if name in self._gone else None

    def _verdict(self, case: Case) -> Result:
        result, reports = self._attempt(case, alone=case.check.alone)
        if not reports and result.status is Status.PASS:
            return result
        own = self._claim(reports, case, alone=case.check.alone or not self._parallel)
        suspects = {report.signature for report in reports if self._needs_repeat(report)}
        if suspects and not own and spec.RETURNS not in result.clauses and not self._obstacle(case):
            # What happens again while this check runs alone is this check's doing.
            self._writer.abandon(case.key, round=case.round)
            second, again = self._attempt(case, alone=True)
            own = self._claim(again, case, alone=True, suspects=suspects)
            # An unrelated report, or another check's, does not take back a failure.
            unrelated = not any(self._attribution.counts(r) and not in_a_check(r) for r in reports)
            if own or not (unrelated and result.status is Status.FAIL):
                result = second
        if own:
            if not result.calls:
                with suppress(Lost):
                    result = self._sandbox.ask(("calls", result), _RECOVERY)
            result = verdict.after_reports(result, own)
        if verdict.is_set_up_error(result):
            # Set-up fails on a device that went away by itself, and that is no error of ours.
            self._to_recover.setdefault(case.device.name, "an earlier check")
            if (error := (case.device.name, result.message)) in self._set_up_errors:
                result = verdict.not_run(result, result.message)
            elif self._set_up_failed:
                self._set_up_errors.add(error)
            return self._obstacle(case) or result
        return result

    def _claim(
        self, reports: list[KernelReport], case: Case, *, alone: bool, suspects: Container[str] = ()
    ) -> list[KernelReport]:
        """Returns the reports that are the check's doing, and files the others."""

        def is_own(report: KernelReport) -> bool:
            return report.kind is not Kind.LATE and (
                in_process(report, self._sandbox.pid)
                or report.signature in suspects
                or (alone and self._attribution.ties(report, case.device.hardware))
            )

        own = list(filter(is_own, reports))
        self._attribution.file(self._writer, [t for t in reports if t not in own])
        return own

    def _needs_repeat(self, report: KernelReport) -> bool:
        """Not if the profile names it as unrelated: such a report may come at any time."""
        return report.kind is not Kind.LATE and (
            self._attribution.counts(report) or not self._attribution.entry(report)
        )

    def _attempt(self, case: Case, *, alone: bool) -> tuple[Result, list[KernelReport]]:
        allowed = told = DEADLINE * case.device.entry.slowness

        def extended(seconds: float) -> None:
            nonlocal told
            if seconds > told + DEADLINE / 2:
                self._writer.start(case.key, round=case.round, deadline=(told := seconds))

        self._take_turn(alone=alone)
        self._record_unattributed()
        self._writer.start(case.key, round=case.round, deadline=allowed)
        started = time.monotonic()
        result = self._execute(case, allowed, extended)
        result = replace(result, duration=round(time.monotonic() - started, 3))
        log, reports = self._log.reports()
        if result.status is Status.FAIL:
            result = replace(result, kernel_log="" if reports else log[-_LOG_TAIL:])
        if reports or any(call.errno == "ENODEV" for call in result.calls):
            self._schedule_recovery(case)
        return result, reports

    def _execute(self, case: Case, allowed: float, extended: Allow) -> Result:
        result, following = case.planned, self._following
        if self._awaited is not case:
            # pytest has kept set up what another item needs.
            self._sandbox.close()
        self._awaited = following
        numbers = self._numbers[case], following and self._numbers[following]
        try:
            finished: execution.Finished = self._sandbox.ask(("check", numbers), allowed, extended)
            result, self.output = finished.result, finished.output
            self._set_up_failed = finished.set_up_failed
            if not finished.stuck:
                return result
            lost = self._sandbox.give_up("did not return, even when it was signalled")
        except Lost as error:
            lost = error
        self._schedule_recovery(case)
        return verdict.after_hang(result, lost)

    def _schedule_recovery(self, case: Case) -> None:
        for device in self._context.devices:
            if device.hardware == case.device.hardware:
                self._to_recover[device.name] = f"{case.id} on {case.device.name}"

    def _record_unattributed(self) -> None:
        if reports := self._log.reports()[1]:
            self._attribution.file(self._writer, reports)

    def close(self) -> None:
        self._sandbox.close()
        self._record_unattributed()
        self._writer.close()
        self._log.close()
        for lock in self._locks:
            lock.close()
