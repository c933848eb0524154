"""What the sandbox does: runs one check, or puts a device back."""

from __future__ import annotations

import errno
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

from v4l2probe.check import Bench, Device, commands
from v4l2probe.check.restoring import restore_waiting
from v4l2probe.check.verdicts import Demand, Expected, NotApplicable, Untested
from v4l2probe.device.node import Node
from v4l2probe.engine import sandbox, verdict
from v4l2probe.engine.evidence import gather
from v4l2probe.engine.plan import Case
from v4l2probe.errors import SetupError
from v4l2probe.results.model import BROKEN, Result, Status
from v4l2probe.uapi import describe, ioctls, trace
from v4l2probe.uapi.trace import Answer, Refused

_last_answers: list[Answer] = []


@dataclass
class Outcome:
    """How a check went. Whatever runs it fills this in."""

    bench: Bench
    errors: dict[str, BaseException | None] = field(default_factory=dict)
    xfail: str = ""
    """Why the check itself says that it is expected to fail."""
    set_up_failed: bool = False
    """As opposed to a fixture of the check's own."""
    output: Any = None
    """Is handed out of the sandbox as it is."""

    def phase_ended(self, phase: str, error: BaseException | None) -> None:
        """The phases are `setup`, `call` and `teardown`. The first failure of each stands."""
        if phase != "teardown" and (error or phase == "call"):
            sandbox.interruptible(False)
            _last_answers[:] = trace.answers()
        earlier = self.errors.get(phase)
        # A subtest that was skipped does not end the check.
        yields = error and isinstance(earlier, NotApplicable | Untested | Expected)
        self.errors[phase] = error if yields else earlier or error


Runner = Callable[[Case, Case | None, Outcome], None]
"""Runs a check. The second case is the one that will follow, if any."""


@dataclass(frozen=True)
class Finished:
    result: Result
    stuck: str = ""
    """A call that another thread is still in. The process is then of no further use."""
    output: Any = None
    set_up_failed: bool = False


def _no_debugger(*_: object, **__: object) -> NoReturn:
    raise SetupError("breakpoint() cannot work: checks run in a sandbox, which has no terminal.")


def execute(
    runner: Runner,
    case: Case,
    following: Case | None,
    allow: sandbox.Allow,
    options: Mapping[str, Any],
) -> Finished:
    bench = Bench(case.device, case.variant, allow=allow, proves_flow=case.check.proves_flow)
    bench.options, sys.breakpointhook = options, _no_debugger
    outcome, stuck = Outcome(bench), ""
    sandbox.at_exit["device"] = restore_waiting
    try:
        sandbox.interruptible(True)
        runner(case, following, outcome)
    except BaseException as error:
        outcome.phase_ended("call", error)
    try:
        same = following is not None and following.device is case.device
        stuck = bench.close(may_stay_set_up=same and not any(outcome.errors.values()))
    except Exception as error:
        outcome.phase_ended("teardown", error)
    bench.queues.clear()
    intervals = tuple(round(interval, 6) for interval in bench.intervals)
    planned, notes = case.planned, tuple(dict.fromkeys(bench.notes))
    planned = replace(planned, notes=notes, intervals=intervals) if notes or intervals else planned
    result, demand = verdict.of_phases(planned, outcome.errors, outcome.xfail)
    if result.status in (*BROKEN, Status.ERROR):
        result = with_calls(replace(result, pictures=tuple(bench.pictures)), demand)
        if bench.was_accompanied:
            result = replace(result, unreplayable="other nodes streamed, which was not recorded")
    return Finished(result, stuck, outcome.output, outcome.set_up_failed)


def with_calls(result: Result, demand: Demand | None = None) -> Result:
    """Adds the calls of the latest check."""
    found = gather(_last_answers, threading.get_ident(), demand)
    return replace(result, calls=found.calls, wanted=found.wanted, unreplayable=found.unreplayable)


def recover(device: Device) -> str:
    """Puts a device back after a hang or crash. Returns why it can no longer be checked, if so."""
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
                    answer = node.attempt(ioctls.REQBUFS, type=queue.type, memory=memory)
                    # Of types that share a queue, as raw and sliced VBI do, one may be refused.
                    if answer.errno != errno.EINVAL:
                        answer.required()
    except Refused as error:
        return describe.text(error.answer)
    device.restore()
    return ""
