"""What the sandbox does: runs one check, or puts a device back."""

from __future__ import annotations

import errno
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NoReturn

from v4l2probe.check import Bench, Device, Stream, commands
from v4l2probe.check.restoring import restore_waiting
from v4l2probe.check.verdicts import Demand, Expected, NotApplicable, Untested
from v4l2probe.device.node import Node
from v4l2probe.engine import sandbox, sharing, verdict
from v4l2probe.engine.case import Case
from v4l2probe.engine.evidence import gather
from v4l2probe.errors import SetupError
from v4l2probe.results.model import BROKEN, Result, Status
from v4l2probe.uapi import describe, ioctls, trace
from v4l2probe.uapi.trace import Answer, Refused

ONLY_SHARED = "run again on a stream of its own, it did not fail"
_SECOND_RUN = 15.0

_last_answers: list[Answer] = []
_earlier_users: list[str] = []
"""The checks from which the latest one had its stream."""
_left: dict[Case, Bench] = {}
"""The bench whose stream is still running, by the check that is to have it."""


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
    streaming: bool = False
    """A stream has been left running for the next check."""


def _no_debugger(*_: object, **__: object) -> NoReturn:
    raise SetupError("breakpoint() cannot work: checks run in a sandbox, which has no terminal.")


def _end_stream() -> None:
    while _left:
        _left.popitem()[1].close()


def _inherited(case: Case) -> Bench | None:
    if case in _left and _left[case].resume(case.variant):
        return _left.pop(case)
    if _left:
        _end_stream()
        trace.start()
    return None


def execute(
    runner: Runner,
    case: Case,
    following: Case | None,
    allow: sandbox.Allow,
    options: Mapping[str, Any],
) -> Finished:
    sandbox.at_exit.update(device=restore_waiting, stream=_end_stream)

    def run(bench: Bench | None) -> Finished:
        proves_flow = case.check.proves_flow
        bench = bench or Bench(case.device, case.variant, allow=allow, proves_flow=proves_flow)
        bench.options, sys.breakpointhook = options, _no_debugger
        return _run(runner, case, following, bench)

    first = run(_inherited(case))
    doubtful = first.result.status in (Status.FAIL, Status.ERROR, Status.UNTESTED)
    # What an observer judges was recorded on a new stream, and its calls show all of that.
    if not (doubtful and _earlier_users) or case.check.stream is Stream.OBSERVES or first.stuck:
        return first
    if sandbox.is_closing():
        return first
    # Alone, the check gets the verdict that -k would give it, and a short record of calls.
    allow(_SECOND_RUN * case.device.entry.slowness)
    trace.start()
    alone = run(None)
    if first.result.status is not Status.FAIL or alone.result.status is Status.FAIL:
        return alone
    # The driver did go wrong, and must not get off because it does so only now and then.
    return replace(alone, result=replace(first.result, notes=(*first.result.notes, ONLY_SHARED)))


def _leaves_stream(outcome: Outcome) -> bool:
    bench, errors = outcome.bench, [error for error in outcome.errors.values() if error]
    if not (bench.next_use and bench.shared):
        return False
    skipped = bench.shared.running and all(isinstance(e, NotApplicable) for e in errors)
    return skipped or not errors


def _run(runner: Runner, case: Case, following: Case | None, bench: Bench) -> Finished:
    next_case = following if sharing.hands_over(case, following) else None
    bench.next_use = next_case.check.stream if next_case else None
    _earlier_users[:] = bench.shared.users if bench.shared else ()
    outcome, stuck = Outcome(bench), ""
    try:
        sandbox.interruptible(True)
        runner(case, following, outcome)
    except BaseException as error:
        outcome.phase_ended("call", error)
    try:
        same = following is not None and following.device is case.device
        if next_case and _leaves_stream(outcome):
            _left[next_case] = bench
        quiet = not any(outcome.errors.values())
        stuck = bench.close(may_stay_set_up=same and quiet, leave_stream=bool(_left))
        if stuck:
            _left.clear()
        elif _left and bench.shared:
            bench.shared.leave(case.id)
    except Exception as error:
        outcome.phase_ended("teardown", error)
        with suppress(Exception):
            _end_stream()
    bench.queues.clear()
    intervals = tuple(round(interval, 6) for interval in bench.intervals)
    planned, notes = case.planned, tuple(dict.fromkeys(bench.notes))
    planned = replace(planned, notes=notes, intervals=intervals) if notes or intervals else planned
    result, demand = verdict.of_phases(planned, outcome.errors, outcome.xfail)
    if result.status in (*BROKEN, Status.ERROR):
        result = with_calls(replace(result, pictures=tuple(bench.pictures)), demand)
        if bench.was_accompanied:
            result = replace(result, unreplayable="other nodes streamed, which was not recorded")
    return Finished(result, stuck, outcome.output, outcome.set_up_failed, bool(_left))


def with_calls(result: Result, demand: Demand | None = None) -> Result:
    """Adds the calls of the latest check."""
    found = gather(_last_answers, threading.get_ident(), demand)
    if _earlier_users:
        first, *later = _earlier_users
        unshown = f"; the calls of {', '.join(later)} on it are not shown" if later else ""
        result = replace(result, notes=(*result.notes, f"{first} started the stream{unshown}"))
    return replace(result, calls=found.calls, wanted=found.wanted, unreplayable=found.unreplayable)


def recover(device: Device) -> str:
    """Puts a device back after a hang or crash. Returns why it can no longer be checked, if so."""
    with suppress(OSError):
        _end_stream()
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
