"""What checks say they require. Those about one call let a reproducer test the same thing."""

from __future__ import annotations

import errno
import operator
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Any

from v4l2probe.check.verdicts import Demand, Divergent, Expected, Failed, NotApplicable, Untested
from v4l2probe.device.buffer import STATE_FLAGS, Buffer, State
from v4l2probe.device.queue import Queue, Stalled
from v4l2probe.results.model import NEXT_OFFENDER
from v4l2probe.uapi import describe, trace
from v4l2probe.uapi.trace import Answer, Refused, errno_name

_RELATIONS = {"==": operator.eq, "!=": operator.ne, "<=": operator.le, ">=": operator.ge}
_WORDS = {"==": "", "!=": "anything but ", "<=": "at most ", ">=": "at least "}
_WAITS = ("poll", "select", "epoll")
_SHORTAGES = (errno.ENOMEM, errno.ENOSPC)

_offences: list[tuple[Failed, list[Answer]]] | None = None
"""Those of the running check, each with the calls that led to it."""
_passed_over: list[Untested | NotApplicable] = []


@contextmanager
def separately(name: str = "") -> Iterator[None]:
    """Judges one of many controls, formats or the like. A failure or a skip ends only this block.

    The check fails when it ends, and names every offender. `name` is for failures that would not,
    those of inner blocks included.
    """
    earlier = len(_offences or ())
    try:
        yield
    except (Failed, Refused) as error:
        if _offences is None or (isinstance(error, Refused) and error.errno in _SHORTAGES):
            raise
        _offences.append((_as_failure(error), trace.answers()))
    except (Untested, NotApplicable) as obstacle:
        if _offences is None:
            raise
        _passed_over.append(obstacle)
    finally:
        for failure, _ in _offences[earlier:] if name and _offences else ():
            if name not in str(failure):
                failure.args = (f"{name}: {failure}",)


@contextmanager
def under(clause: str) -> Iterator[None]:
    """In a check of several clauses, what fails in this block breaks this one alone."""
    earlier = len(_offences or ())
    try:
        yield
    except Failed as failure:
        failure.clauses = failure.clauses or (clause,)
        raise
    finally:
        for held, _ in (_offences or [])[earlier:]:
            held.clauses = held.clauses or (clause,)


def _as_failure(error: AssertionError | Refused | Stalled) -> Failed:
    if isinstance(error, Refused):
        return Failed(f"{describe.text(error.answer)}; expected success", Demand(error.answer))
    return error if isinstance(error, Failed) else Failed(str(error) or "an assertion failed")


@contextmanager
def every_offender() -> Iterator[None]:
    """Surrounds a check, and raises what `separately` held back. The calls are the first one's."""
    global _offences
    found: list[tuple[Failed, list[Answer]]] = []
    outer, _offences, earlier = _offences, found, len(_passed_over)
    try:
        yield
    except (AssertionError, Refused, Stalled) as error:
        if not found:
            raise
        if not (isinstance(error, Refused) and error.errno in _SHORTAGES):
            found.append((_as_failure(error), trace.answers()))
    except (Untested, NotApplicable, Expected):
        if not found:
            raise
    finally:
        _offences, obstacles = outer, _passed_over[earlier:]
        del _passed_over[earlier:]
    if found := [each for each in found if not isinstance(each[0], Divergent)] or found:
        first, calls = found[0]
        trace.rewind(calls)
        first.args = (NEXT_OFFENDER.join(dict.fromkeys(str(failure) for failure, _ in found)),)
        broken = [failure.clauses for failure, _ in found]
        first.clauses = tuple(dict.fromkeys(chain(*broken))) if all(broken) else ()
        raise first
    if obstacles:
        raise obstacles[0]


def expect(condition: Any, seen: str) -> None:
    """Fails with `seen` unless the condition holds."""
    if not condition:
        raise Failed(seen)


def skip_unless(condition: Any, lack: str) -> None:
    if not condition:
        raise NotApplicable(lack)


def untested_unless(condition: Any, obstacle: str) -> None:
    if not condition:
        raise Untested(obstacle)


def expect_errno(answer: Answer, *errnos: int, seen: str = "") -> None:
    """The call ended in one of these, where 0 is success. With none given, in any error."""
    if answer.errno in errnos or (answer.errno and not errnos):
        return
    wanted = " or ".join(errno_name(number) or "success" for number in errnos) or "an error"
    call = describe.text(answer).partition(" = ")[0]
    outcome = f"gave {errno_name(answer.errno)}" if answer.errno else "succeeded"
    raise Failed(seen or f"{call} {outcome}; expected {wanted}", Demand.of_errno(answer, *errnos))


@contextmanager
def refused(*errnos: int) -> Iterator[None]:
    """The block's last call gives one of these errors, or any error if none is named."""
    try:
        yield
    except Refused as refusal:
        expect_errno(refusal.answer, *errnos)
    else:
        expect_errno(trace.last(), *errnos)


def expect_member(
    answer: Answer, path: str, relation: str, value: int, *, mask: int = -1, seen: str = ""
) -> None:
    """The call succeeded, and `result` or a member of its argument, masked, is as given."""
    expect_errno(answer, 0)
    if path == "result":
        found: Any = answer.result
    else:
        if answer.name not in _WAITS and path.partition("[")[0] not in ("m.planes", "controls"):
            # A misspelt path would read as zero, and could pass.
            operator.attrgetter(path.partition("[")[0])(answer.argument)
        found = describe.member(answer, path)
    if not _RELATIONS[relation](found & int(mask), value):
        show = str if mask == -1 else hex
        name = path if mask == -1 else f"{path} & {int(mask):#x}"
        seen = seen or (
            f"{describe.text(answer)}: {name} is {show(found & int(mask))}; "
            f"expected {_WORDS[relation]}{show(int(value))}"
        )
        raise Failed(seen, Demand(answer, ("",), path, int(mask), relation, int(value)))


def expect_events(events: int, *, has: int = 0, lacks: int = 0) -> None:
    """`events`, which the latest poll, select or epoll returned, has these and lacks those."""
    answer = trace.last()
    wanted = [describe.event_names(has)] if has else []
    wanted += [f"no {describe.event_names(lacks)}"] if lacks else []
    if events & (has | lacks) != has:
        demand = Demand(answer, ("",), "revents", has | lacks, "==", has)
        raise Failed(f"{describe.text(answer)}; expected {' and '.join(wanted)}", demand)


def expect_states(queue: Queue, state: State, buffers: Sequence[Buffer] | None = None) -> None:
    """QUERYBUF shows these buffers, or all of the queue's, in this state."""
    chosen = queue.buffers if buffers is None else buffers
    untested_unless(chosen, "the driver granted too few buffers")
    for buffer in chosen:
        found = queue.state(buffer.index)
        if found is not state:
            name = "flagged both queued and done" if found is State.BOTH else found.name.lower()
            seen = f"buffer {buffer.index} is {name}; expected {state.name.lower()}"
            raise Failed(seen, Demand(trace.last(), ("",), "flags", STATE_FLAGS, "==", state.value))


def expect_no_frame(queue: Queue) -> None:
    """DQBUF has nothing to give. A stopped queue may say so in either way."""
    expect_errno(queue.attempt_dequeue(), errno.EAGAIN, errno.EINVAL)
