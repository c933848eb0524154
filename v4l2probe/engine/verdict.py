"""Turns what happened to a check into its status, and applies `known`."""

from __future__ import annotations

import traceback
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from v4l2probe import shipped, spec
from v4l2probe.check import Divergent, Failed, NotApplicable, Untested
from v4l2probe.check.excuses import shortage
from v4l2probe.check.verdicts import Demand, Expected
from v4l2probe.device.queue import Stalled
from v4l2probe.engine.kernel_log import KernelReport
from v4l2probe.engine.report_forms import Kind
from v4l2probe.engine.sandbox import Lost
from v4l2probe.errors import SetupError
from v4l2probe.profile.known import find
from v4l2probe.profile.model import Known
from v4l2probe.results.model import ALSO, BROKEN, LOGGED, NEXT_OFFENDER, UNFINISHED, Result, Status
from v4l2probe.uapi import describe
from v4l2probe.uapi.trace import Refused

_PHASES = {"setup": "set-up", "teardown": "clean-up"}


@dataclass(frozen=True)
class _Verdict:
    status: Status
    message: str = ""
    demand: Demand | None = None
    stack: str = ""
    clauses: tuple[str, ...] = ()


_PASSED = _Verdict(Status.PASS)


def _of_driver(error: BaseException) -> _Verdict | None:
    if isinstance(error, Failed):
        status = Status.DIVERGENT if isinstance(error, Divergent) else Status.FAIL
        return _Verdict(status, str(error), error.demand, clauses=error.clauses)
    if isinstance(error, Refused):
        seen = f"{describe.text(error.answer)}; expected success"
        return _Verdict(Status.FAIL, seen, Demand(error.answer))
    if isinstance(error, Stalled):
        demand = Demand(error.answer) if error.answer.errno else None
        return _Verdict(Status.FAIL, str(error), demand)
    if isinstance(error, AssertionError):
        frame = traceback.extract_tb(error.__traceback__)[-1]
        # A failed assertion of the library's is our fault. One in a check is a verdict.
        folders = Path(frame.filename).resolve().parents
        if shipped.PACKAGE not in folders or shipped.SUITES in folders:
            return _Verdict(Status.FAIL, str(error) or f"failed: {frame.line}")
    return None


def _of_error(error: BaseException, phase: str) -> _Verdict:
    """Only what happens in the check's own body can break its clause."""
    if isinstance(error, NotApplicable):
        return _Verdict(Status.SKIP, str(error))
    if isinstance(error, Expected):
        return _Verdict(Status.KNOWN, str(error))
    if isinstance(error, Untested):
        return _Verdict(Status.UNTESTED, str(error))
    if isinstance(error, MemoryError):
        return _Verdict(Status.UNTESTED, shortage(error))
    if isinstance(error, Refused) and (lacking := shortage(error)):
        return _Verdict(Status.UNTESTED, f"{describe.text(error.answer)}: {lacking}")
    if isinstance(error, SetupError):
        return _Verdict(Status.ERROR, str(error))
    verdict = _of_driver(error)
    if verdict is None:
        stack = "".join(traceback.format_exception(error))
        return _Verdict(Status.ERROR, f"{type(error).__name__}: {error}", stack=stack)
    if phase in _PHASES:
        return _Verdict(Status.ERROR, f"{_PHASES[phase]} failed: {verdict.message}")
    return verdict


def of_phases(
    planned: Result, errors: dict[str, BaseException | None], xfail: str
) -> tuple[Result, Demand | None]:
    """`errors` has what ended `setup`, `call` and `teardown`. `xfail` is pytest's reason."""
    found = {phase: _of_error(error, phase) for phase, error in errors.items() if error}
    otherwise = _PASSED if "call" in errors else _Verdict(Status.ERROR, "never called")
    verdict = found.get("setup") or found.get("call") or otherwise
    reason, notes = "", planned.notes
    if xfail and verdict.status is Status.PASS:
        notes += (f"it passed although it is marked xfail: {xfail}",)
    elif xfail and verdict.status in BROKEN:
        verdict, reason = replace(verdict, status=Status.KNOWN), xfail
    clean_up = found.get("teardown", verdict)
    if clean_up.status is Status.ERROR and verdict.status not in (Status.FAIL, Status.ERROR):
        verdict, reason = clean_up, ""
    elif clean_up.status is Status.ERROR and verdict.status is Status.FAIL:
        notes += (f"{UNFINISHED}{clean_up.message}",)
    clauses = verdict.clauses or planned.clauses
    said = {"message": verdict.message, "stack": verdict.stack, "reason": reason}
    result = planned.updated(status=verdict.status, clauses=clauses, notes=notes, **said)
    return result, verdict.demand


def is_set_up_error(result: Result) -> bool:
    """As opposed to an exception of ours, which has a traceback."""
    return result.status is Status.ERROR and not result.stack


def not_run(result: Result, why: str) -> Result:
    return Result(result.id, result.device, Status.NOTRUN, result.clauses, why)


def _blame(result: Result, clause: str, message: str) -> Result:
    if result.status in (Status.FAIL, Status.KNOWN) and result.message:
        message = f"{result.message}{ALSO}{message}"
    clauses = tuple(dict.fromkeys((*result.clauses, clause)))
    return replace(result, status=Status.FAIL, clauses=clauses, message=message, reason="")


def after_hang(result: Result, lost: Lost) -> Result:
    """The sandbox hung or died. That is the driver's doing only if it was in a call."""
    result = replace(result, calls=lost.evidence.calls, unreplayable=lost.evidence.unreplayable)
    result = replace(result, stack=lost.stack, wanted=None)
    if lost.ours:
        return replace(result, status=Status.ERROR, message=str(lost), stack=lost.stack or "?")
    return _blame(result, spec.RETURNS, str(lost))


def _headlines(reports: Sequence[KernelReport]) -> str:
    """Up to the first crash, since what the kernel logs after one follows from it."""
    crash = next((n for n, report in enumerate(reports) if report.kind is Kind.CRASH), len(reports))
    distinct = {report.signature: report.headline for report in reports[: crash + 1]}
    return f"{ALSO}{LOGGED}".join(distinct.values())


def after_reports(result: Result, reports: Sequence[KernelReport]) -> Result:
    blamed = _blame(result, spec.QUIET, f"{LOGGED}{_headlines(reports)}")
    return replace(blamed, kernel_log=reports[0].text)


def after_crash(
    planned: Result, what: str, reports: Sequence[KernelReport], console: str
) -> Result:
    """The boot was lost while this check was the only one running."""
    cause = f"{what}: {_headlines(reports)}" if reports else what
    blamed = _blame(
        replace(planned, status=Status.NOTRUN), spec.QUIET if reports else spec.RETURNS, cause
    )
    # The cause is put in the log so that an earlier stray report of it is accounted for.
    return replace(blamed, kernel_log=reports[0].text if reports else f"{console}\n{cause}".strip())


def with_known(result: Result, entries: Iterable[Known], kernel_release: str) -> Result:
    """Makes a listed failure `known`. A hang or a kernel report is excused only if it is quoted.

    Where a check names several offenders or kernel reports, each needs an entry that fits it.
    """
    if result.status is Status.FAIL:
        if set(spec.SUPERVISED) & set(result.clauses):
            # The supervisor's findings come last, after whatever the check itself saw.
            *earlier, last = result.message.split(ALSO)
            offenders = [*(part for part in earlier if part.startswith(LOGGED)), last]
            entries = [entry for entry in entries if entry.seen]
        else:
            entries, offenders = list(entries), result.message.split(NEXT_OFFENDER)
        found = [find(entries, result.device, result.id, o, kernel_release) for o in offenders]
        if excuses := [entry for entry in found if entry] if all(found) else []:
            reason = " ".join(dict.fromkeys(entry.reason for entry in excuses))
            return replace(result, status=Status.KNOWN, reason=reason, link=excuses[0].link)
    return result
