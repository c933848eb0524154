"""Runs checks in a sandbox, and holds each to its deadline and to a quiet kernel log."""

from __future__ import annotations

import fcntl
import os
import time
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import pytest

from v4l2probe import spec
from v4l2probe.check import Device
from v4l2probe.plugin import execution
from v4l2probe.plugin.attribution import Attribution, in_process, name_process
from v4l2probe.plugin.campaign import Campaign
from v4l2probe.plugin.kernel_log import KernelLog, Trouble
from v4l2probe.plugin.planning import Case
from v4l2probe.plugin.report_forms import Kind
from v4l2probe.plugin.sandbox import Allow, Lost, Sandbox
from v4l2probe.profile.known import ALSO, excuse
from v4l2probe.results.journal import Writer
from v4l2probe.results.model import Result, Status

DEADLINE = 30.0
"""Seconds for a check, times the profile's `slowness`. Slow frames earn it more."""
_RECOVERY = 15.0
_LOG_TAIL = 32_000


def _blame(result: Result, clause: str, message: str) -> Result:
    if result.status is Status.FAIL and result.message:
        message = f"{result.message}{ALSO}{message}"
    clauses = tuple(dict.fromkeys((*result.clauses, clause)))
    return replace(result, status=Status.FAIL, clauses=clauses, message=message)


class Supervisor:
    """Never calls a driver itself."""

    def __init__(
        self,
        campaign: Campaign,
        items: Mapping[str, tuple[pytest.Item, Case]],
        writer: Writer,
        *,
        parallel: bool,
    ) -> None:
        self._campaign, self._items, self._writer = campaign, items, writer
        self._sandbox = Sandbox(self._handle)
        self._log = KernelLog()
        self._attribution = Attribution(campaign.job, campaign.drivers)
        self._named = False
        self._watching = True
        self._parallel = parallel
        self._locks = [(campaign.scratch / name).open("a") for name in ("gate", "floor")]
        self._doubtful: dict[str, str] = {}
        """Devices to look at before their next check, with the mishap that gives cause."""
        self._gone: dict[str, str] = {}
        self._following = ""
        self._awaited: str | None = None

    def _handle(self, request: tuple[str, Any], allow: Allow) -> Any:
        if not self._named:
            self._named = True
            name_process()
        kind, subject = request
        if kind == "check":
            nodeid, following = subject
            upcoming = self._items[following][0] if following else None
            options = self._campaign.job.explore
            return execution.execute(*self._items[nodeid], upcoming, allow, options)
        if kind == "calls":
            return execution.with_calls(subject)
        return execution.recover(next(d for d in self._campaign.devices if d.name == subject))

    @contextmanager
    def _turn(self, *, alone: bool) -> Iterator[None]:
        """A readers-writer lock among workers. The gate keeps readers from starving a writer."""
        if not self._parallel:
            yield
            return
        gate, floor = self._locks
        try:
            fcntl.flock(gate, fcntl.LOCK_EX)
            fcntl.flock(floor, fcntl.LOCK_EX if alone else fcntl.LOCK_SH)
            fcntl.flock(gate, fcntl.LOCK_UN)
            yield
        finally:
            for lock in self._locks:
                fcntl.flock(lock, fcntl.LOCK_UN)

    def run(self, nodeid: str, following: str) -> Result:
        """`following` is the item that is to run next, if any."""
        case, self._following = self._items[nodeid][1], following
        try:
            result = self._obstacle(case) or self._verdict(nodeid, case)
        except BaseException:
            # Broken off at any point, a check may leave a handle open, which keeps the device busy
            # until its process has ended.
            self._sandbox.close()
            self._recover(case.device, "it was broken off")
            self._writer.abandon(case.key, round=case.round)
            raise
        result = excuse(result, case.device.known, os.uname().release)
        # Writing can pin pages, which a check that runs alone may be counting.
        with self._turn(alone=False):
            self._writer.end(result, round=case.round)
        if case.device.name in self._doubtful:
            self._obstacle(case)
        return result

    def _recover(self, device: Device, cause: str) -> None:
        try:
            state = self._sandbox.ask(("recover", device.name), _RECOVERY * device.entry.slowness)
        except Lost as lost:
            state = str(lost)
        if state:
            self._gone[device.name] = f"the device is wedged or gone since {cause}: {state}"

    def _obstacle(self, case: Case) -> Result | None:
        name = case.device.name
        if name in self._doubtful and name not in self._gone:
            self._recover(case.device, self._doubtful.pop(name))
        return case.result(Status.NOTRUN, self._gone[name]) if name in self._gone else None

    def _verdict(self, nodeid: str, case: Case) -> Result:
        result, troubles = self._attempt(nodeid, case, alone=case.check.alone)
        own = self._claim(troubles, case, alone=case.check.alone or not self._parallel)
        suspects = {trouble.signature for trouble in troubles if self._needs_repeat(trouble)}
        if suspects and not own and spec.RETURNS not in result.clauses and not self._obstacle(case):
            # What happens again while this check runs alone is this check's doing.
            self._writer.abandon(case.key, round=case.round)
            second, again = self._attempt(nodeid, case, alone=True)
            own = self._claim(again, case, alone=True, suspects=suspects)
            # An unrelated report does not take back a failure.
            unrelated = not any(map(self._attribution.counts, troubles))
            if own or not (unrelated and result.status is Status.FAIL):
                result = second
        if own:
            if not result.calls:
                with suppress(Lost):
                    result = self._sandbox.ask(("calls", result), _RECOVERY)
            result = _blame(result, spec.QUIET, f"the kernel logged: {own[0].headline}")
            result = replace(result, kernel_log=own[0].text)
        if result.status is Status.ERROR and not result.stack:
            # Set-up fails on a device that went away by itself, and that is no error of ours.
            self._doubtful.setdefault(case.device.name, "an earlier check")
            return self._obstacle(case) or result
        return result

    def _claim(
        self, troubles: list[Trouble], case: Case, *, alone: bool, suspects: Container[str] = ()
    ) -> list[Trouble]:
        """Returns the reports that are the check's doing, and files the others."""

        def is_own(trouble: Trouble) -> bool:
            return trouble.kind is not Kind.LATE and (
                in_process(trouble, self._sandbox.pid)
                or trouble.signature in suspects
                or (alone and self._attribution.ties(trouble, case.device.hardware))
            )

        own = list(filter(is_own, troubles))
        self._attribution.file(self._writer, [t for t in troubles if t not in own])
        return own

    def _needs_repeat(self, trouble: Trouble) -> bool:
        """Not if the profile names it as unrelated: such a report may come at any time."""
        return trouble.kind is not Kind.LATE and (
            self._attribution.counts(trouble) or not self._attribution.entry(trouble)
        )

    def _attempt(self, nodeid: str, case: Case, *, alone: bool) -> tuple[Result, list[Trouble]]:
        allowed = told = DEADLINE * case.device.entry.slowness

        def extended(seconds: float) -> None:
            nonlocal told
            if seconds > told + DEADLINE / 2:
                self._writer.start(case.key, round=case.round, deadline=(told := seconds))

        with self._turn(alone=alone):
            self._file_strays()
            self._writer.start(case.key, round=case.round, deadline=allowed)
            started = time.monotonic()
            result = self._execute(nodeid, case, allowed, extended)
            result = replace(result, duration=round(time.monotonic() - started, 3))
            log, troubles = self._log.troubles()
        if result.status is Status.FAIL:
            result = replace(result, kernel_log="" if troubles else log[-_LOG_TAIL:])
        if troubles or any(call.errno == "ENODEV" for call in result.calls):
            self._doubt(case)
        return result, troubles

    def _execute(self, nodeid: str, case: Case, allowed: float, extended: Allow) -> Result:
        result = case.result(Status.PASS)
        if self._awaited not in (None, nodeid):
            # pytest keeps set up what the next item needs, and can run an item only once.
            self._sandbox.close()
        self._awaited = self._following
        try:
            outcome = self._sandbox.ask(("check", (nodeid, self._following)), allowed, extended)
            if not outcome.stuck:
                return outcome.result  # type: ignore[no-any-return]
            result = outcome.result
            lost = self._sandbox.give_up("did not return, even when it was signalled")
        except Lost as error:
            lost = error
        self._doubt(case)
        calls = lost.evidence.calls
        result = replace(result, calls=calls, stack=lost.stack, wanted=None)
        result = replace(result, unreplayable=lost.evidence.unreplayable)
        if lost.ours:
            return replace(result, status=Status.ERROR, message=str(lost), stack=lost.stack or "?")
        return _blame(result, spec.RETURNS, str(lost))

    def _doubt(self, case: Case) -> None:
        for device in self._campaign.devices:
            if device.hardware == case.device.hardware:
                self._doubtful[device.name] = f"{case.id} on {case.device.name}"

    def _file_strays(self) -> None:
        self._attribution.file(self._writer, self._log.troubles()[1])

    def close(self) -> None:
        self._sandbox.close()
        if self._watching:
            self._file_strays()
        self._watching = False
        self._log.close()
        for lock in self._locks:
            lock.close()
