"""Runs one check, inside the sandbox, and turns how it ended into a verdict."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pytest

from v4l2probe.check import Bench, Device, Divergent, Failed, NotApplicable, Untested, commands
from v4l2probe.check.expectations import every_offender
from v4l2probe.check.rehearsal import shortage
from v4l2probe.check.verdicts import Demand
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Stalled
from v4l2probe.errors import SetupError
from v4l2probe.plugin import sandbox
from v4l2probe.plugin.bundled import BundledItem
from v4l2probe.plugin.evidence import gather
from v4l2probe.plugin.planning import Case
from v4l2probe.results.model import Result, Status
from v4l2probe.uapi import describe, ioctls, trace
from v4l2probe.uapi.trace import Answer, Refused

BENCH = pytest.StashKey[Bench]()
_WITH_CALLS = (Status.FAIL, Status.DIVERGENT, Status.ERROR)


@dataclass(frozen=True)
class Outcome:
    result: Result
    stuck: str = ""
    """A call that another thread is still in. The process is then of no further use."""


@dataclass(frozen=True)
class _Verdict:
    status: Status
    message: str = ""
    demand: Demand | None = None
    stack: str = ""
    clause: str = ""


def _judge_driver(error: BaseException) -> _Verdict | None:
    if isinstance(error, Failed):
        status = Status.DIVERGENT if isinstance(error, Divergent) else Status.FAIL
        return _Verdict(status, str(error), error.demand, clause=error.clause)
    if isinstance(error, Refused):
        seen = f"{describe.text(error.answer)}; expected success"
        return _Verdict(Status.FAIL, seen, Demand(error.answer))
    if isinstance(error, Stalled):
        demand = Demand(error.answer) if error.answer.errno else None
        return _Verdict(Status.FAIL, str(error), demand)
    if isinstance(error, AssertionError | pytest.fail.Exception):
        frame = traceback.extract_tb(error.__traceback__)[-1]
        # A failed assertion of the library's is our fault. One in a check is a verdict.
        if "/v4l2probe/" not in frame.filename or "suites" in frame.filename:
            return _Verdict(Status.FAIL, str(error) or f"failed: {frame.line}")
    return None


def _judge(error: BaseException, phase: str) -> _Verdict:
    """Only what happens in the check's own body can break its clause."""
    if isinstance(error, NotApplicable | pytest.skip.Exception):
        return _Verdict(Status.SKIP, str(error))
    if isinstance(error, Untested):
        return _Verdict(Status.UNTESTED, str(error))
    if isinstance(error, Refused) and (lacking := shortage(error)):
        return _Verdict(Status.UNTESTED, f"{describe.text(error.answer)}: {lacking}")
    if isinstance(error, SetupError):
        return _Verdict(Status.ERROR, str(error))
    verdict = _judge_driver(error)
    if verdict is None:
        stack = "".join(traceback.format_exception(error))
        return _Verdict(Status.ERROR, f"{type(error).__name__}: {error}", stack=stack)
    return _Verdict(Status.ERROR, f"{phase} failed: {verdict.message}") if phase else verdict


def _prepare(item: pytest.Item, bench: Bench) -> Callable[[], None]:
    if isinstance(item, BundledItem):
        return item.prepare(bench)
    item.ihook.pytest_runtest_setup(item=item)
    return lambda: item.ihook.pytest_runtest_call(item=item)


def _run(item: pytest.Item, bench: Bench) -> _Verdict:
    phase = "set-up"
    try:
        sandbox.interruptible(True)
        check = _prepare(item, bench)
        phase = ""
        with every_offender():
            check()
        sandbox.interruptible(False)
    except BaseException as error:
        sandbox.interruptible(False)
        return _judge(error, phase)
    return _Verdict(Status.PASS)


_set_up_errors: set[tuple[str, str]] = set()


def _once(case: Case, verdict: _Verdict) -> _Verdict:
    """A set-up that fails is an error once. Other checks that it stops were not run."""
    if verdict.status is Status.ERROR and not verdict.stack:
        if (key := (case.device.name, verdict.message)) in _set_up_errors:
            return _Verdict(Status.NOTRUN, verdict.message)
        _set_up_errors.add(key)
    return verdict


def _clean_up(
    item: pytest.Item, upcoming: pytest.Item | None, bench: Bench
) -> tuple[_Verdict | None, str]:
    try:
        try:
            # After the last item, pytest ends the fixtures that a vendor's checks share.
            if not isinstance(item, BundledItem) or upcoming is None:
                item.ihook.pytest_runtest_teardown(item=item, nextitem=upcoming)
        finally:
            stuck = bench.close()
    except Exception as error:
        return _judge(error, "clean-up"), ""
    finally:
        del item.stash[BENCH]
        bench.queues.clear()
    return None, stuck


_last_answers: list[Answer] = []


def execute(
    item: pytest.Item,
    case: Case,
    upcoming: pytest.Item | None,
    allow: sandbox.Allow,
    options: Mapping[str, Any],
) -> Outcome:
    bench = Bench(case.device, case.variant, allow=allow, proves_flow=case.check.proves_flow)
    bench.options = options
    item.stash[BENCH] = bench
    verdict = _once(case, _run(item, bench))
    _last_answers[:] = trace.answers()
    mishap, stuck = _clean_up(item, upcoming, bench)
    if (
        mishap
        and mishap.status is Status.ERROR
        and verdict.status not in (Status.FAIL, Status.ERROR)
    ):
        verdict = mishap
    result = replace(
        case.result(verdict.status, verdict.message),
        notes=tuple(dict.fromkeys(bench.notes)),
        intervals=tuple(round(interval, 6) for interval in bench.intervals),
        stack=verdict.stack,
        clauses=(verdict.clause,) if verdict.clause else case.check.clauses,
    )
    if verdict.status in _WITH_CALLS:
        result = with_calls(result, verdict.demand)
    return Outcome(result, stuck)


def with_calls(result: Result, demand: Demand | None = None) -> Result:
    """Adds the calls of the latest check."""
    found = gather(_last_answers, threading.get_ident(), demand)
    return replace(result, calls=found.calls, wanted=found.wanted, unreplayable=found.unreplayable)


def recover(device: Device) -> str:
    """Puts a device back after a mishap. Returns why it cannot be checked any more, if so."""
    # The process that pulled a lever may have been killed before it could let go.
    for action in (action for actions in device.entry.levers.values() for action in actions):
        if action.release:
            with suppress(SetupError):
                commands.run(action.release, device.path)
    try:
        with Node(device.path) as node:
            if device.info.identity.capabilities:
                node.call(ioctls.QUERYCAP)
            for queue in device.info.queues:
                for memory in queue.memories[:1]:
                    node.call(ioctls.REQBUFS, type=queue.type, memory=memory)
    except Refused as error:
        return describe.text(error.answer)
    device.restore()
    return ""
