"""Runs checks in a sandbox, and holds each to its deadline and to a quiet kernel log."""

from __future__ import annotations

import ctypes
import mmap
import os
from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from v4l2probe import spec
from v4l2probe.check import Device, Only
from v4l2probe.engine import execution, verdict
from v4l2probe.engine.attribution import Attribution, in_a_check, in_process, name_process
from v4l2probe.engine.case import Case
from v4l2probe.engine.context import RunContext
from v4l2probe.engine.kernel_log import KernelLog, KernelReport
from v4l2probe.engine.report_forms import Kind
from v4l2probe.engine.sandbox import Allow, Lost, Sandbox, interruptible
from v4l2probe.engine.turns import Turns
from v4l2probe.results.model import Result, Status
from v4l2probe.uapi import trace

DEADLINE = 30.0
"""Seconds for a check, times the profile's `slowness`. Slow frames earn it more."""
_UNRECORDED = 15.0
"""A deadline may grow by this much before the journal is told."""
_RECOVERY = 15.0
_LOG_TAIL = 32_000
_BOARD = "sensor-board"
_UNEVENTFUL = (Status.PASS, Status.SKIP, Status.UNTESTED)


def _deadline(case: Case) -> float:
    return DEADLINE * case.device.entry.slowness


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
        self._turns = Turns(context.scratch, parallel=parallel)
        self._running = ctypes.c_int.from_buffer(mmap.mmap(-1, mmap.PAGESIZE))
        """The number of the latest check to start. It is shared with the sandbox."""
        self._to_recover: dict[str, str] = {}
        """Devices to look at before their next check, with the reason."""
        self._gone: dict[str, str] = {}
        self._set_up_errors: set[tuple[str, str]] = set()
        self._set_up_failed = False
        self._streaming = False
        """A stream runs between two checks, so no other worker may have a turn alone."""
        self._following: Case | None = None
        self._awaited: Case | None = None

    def _handle(self, request: tuple[str, Any], allow: Allow) -> Any:
        if not self._named:
            self._named = True
            name_process()
        kind, subject = request
        if kind == "check":
            following, in_order, self._log.taint = subject
            return self._check(following, in_order, allow)
        if kind == "calls":
            return execution.with_calls(subject)
        return execution.recover(next(d for d in self._context.devices if d.name == subject))

    def _check(self, next_number: int | None, in_order: bool, allow: Allow) -> execution.Finished:
        """In the sandbox. While nothing happens that needs the supervisor, goes on `in_order`.

        Waking another process twice takes longer than many a check.
        """
        case, options = self._cases[self._running.value], self._context.job.explore
        following = None if next_number is None else self._cases[next_number]
        while True:
            trace.start()
            finished = execution.execute(self._runner, case, following, allow, options)
            if not (in_order and following and self._goes_on(case, finished, following)):
                return finished
            result = finished.result.updated(duration=round(self._sandbox.elapsed, 3))
            self._writer.end(result, round=case.round)
            # What came meanwhile must not be charged to the next check.
            if not self._is_uneventful(case):
                return finished
            self._sandbox.restart_clock()
            self._running.value += 1
            case, following = following, self._after(following)
            # On a board, this waits for the host.
            interruptible(True)
            self._writer.start(case.key, round=case.round, deadline=_deadline(case))

    def _is_uneventful(self, case: Case) -> bool:
        margin = min(_UNRECORDED, _deadline(case)) / 2
        return self._log.is_quiet() and self._sandbox.may_go_on(margin)

    def _goes_on(self, case: Case, finished: execution.Finished, following: Case) -> bool:
        return (
            finished.result.status in _UNEVENTFUL
            and following.device is case.device
            and not (finished.stuck or case.check.alone or following.check.alone)
            and (finished.streaming or not self._turns.is_awaited())
            and self._is_uneventful(case)
        )

    def _after(self, case: Case) -> Case | None:
        number = self._numbers[case] + 1
        return self._cases[number] if number < len(self._cases) else None

    def run(self, case: Case, following: Case | None) -> Result:
        """Runs a check, and writes its verdict. `following` is to run next."""
        return self._run(case, following, in_order=False)

    def run_all(self) -> bool:
        """Runs the checks in order. False if it has left the rest to another boot."""
        case: Case | None = self._cases[0]
        while case:
            result = self._run(case, self._after(case), in_order=True)
            if self._wants_reboot(self._latest, result):
                return False
            case = self._following
        return True

    @property
    def _latest(self) -> Case:
        return self._cases[self._running.value]

    def _run(self, case: Case, following: Case | None, *, in_order: bool) -> Result:
        """Returns the verdict of the last check that it came to."""
        self._running.value, self._following, self.output = self._numbers[case], following, None
        try:
            return self._conclude(self._outcome(case, in_order))
        finally:
            if not self._streaming:
                self._turns.release()

    def _outcome(self, case: Case, in_order: bool) -> Result:
        try:
            return self._obstacle(case) or self._verdict(
                *self._attempt(case, alone=case.check.alone, in_order=in_order)
            )
        except BaseException:
            # Broken off at any point, a check may leave a handle open, which keeps the device busy
            # until its process has ended.
            self._sandbox.close()
            self._recover(case.device, "it was broken off")
            self._writer.abandon(self._latest.key, round=self._latest.round)
            raise

    def _conclude(self, result: Result) -> Result:
        case = self._latest
        if case.check.only is Only.INJECTING and result.calls:
            result = replace(result, unreplayable="an allocation was made to fail")
        result = verdict.with_known(result, case.device.known, os.uname().release)
        # Writing can pin pages, which a check that runs alone may be counting.
        if result.status is Status.NOTRUN:
            self._turns.take(alone=False)
        self._writer.end(result, round=case.round)
        if case.device.name in self._to_recover:
            self._obstacle(case)
        return result

    def _wants_reboot(self, case: Case, result: Result) -> bool:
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

    def _verdict(self, result: Result, reports: list[KernelReport]) -> Result:
        case = self._latest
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

    def _attempt(
        self, case: Case, *, alone: bool, in_order: bool = False
    ) -> tuple[Result, list[KernelReport]]:
        told = _deadline(case)

        def extended(seconds: float) -> None:
            nonlocal told
            if seconds > told + _UNRECORDED:
                told = seconds
                self._writer.start(self._latest.key, round=self._latest.round, deadline=told)

        if alone or not self._streaming:
            self._turns.take(alone=alone)
        self._streaming = False
        self._record_unattributed()
        self._writer.start(case.key, round=case.round, deadline=told)
        result = self._execute(case, in_order, extended)
        log, reports = self._log.reports()
        if result.status is Status.FAIL:
            result = replace(result, kernel_log="" if reports else log[-_LOG_TAIL:])
        if reports or any(call.errno == "ENODEV" for call in result.calls):
            self._schedule_recovery()
        return result, reports

    def _execute(self, case: Case, in_order: bool, extended: Allow) -> Result:
        if self._awaited is not case:
            # pytest has kept set up what another item needs.
            self._sandbox.close()
        following = self._following and self._numbers[self._following]
        request = "check", (following, in_order, self._log.taint)
        result, lost = None, None
        try:
            finished: execution.Finished = self._sandbox.ask(request, _deadline(case), extended)
            result, self.output = finished.result, finished.output
            self._set_up_failed, self._streaming = finished.set_up_failed, finished.streaming
            if finished.stuck:
                lost = self._sandbox.give_up("did not return, even when it was signalled")
        except Lost as error:
            lost = error
        if in_order:
            self._following = self._after(self._latest)
        self._awaited = self._following
        result = (result or self._latest.planned).updated(duration=round(self._sandbox.elapsed, 3))
        if lost:
            self._schedule_recovery()
        return verdict.after_hang(result, lost) if lost else result

    def _schedule_recovery(self) -> None:
        case = self._latest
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
        self._turns.close()
