"""Which recorded calls a reproducer makes, and whether they can be made again at all."""

from __future__ import annotations

import select
from collections.abc import Sequence
from dataclasses import dataclass

from v4l2probe import spec
from v4l2probe.report.reproducer import syntax as c
from v4l2probe.report.reproducer.values import LOWEST_MAPPING, leaf
from v4l2probe.results.model import Call, DeviceRecord, Result, Wanted

_MAY_WAIT = ("VIDIOC_DQBUF", "VIDIOC_DQEVENT", "read", "write")


@dataclass(frozen=True)
class ReplayedCall:
    call: Call
    waits: bool = False
    """The call is repeated until it has something other than "not yet" to say."""


def _idle(call: Call) -> bool:
    return call.errno == "EAGAIN" or (call.name in ("poll", "sleep") and call.result is not None)


def _is_retry(earlier: Call, call: Call) -> bool:
    same = (earlier.name, earlier.fd, earlier.given.get("type"))
    return earlier.errno == "EAGAIN" and same == (call.name, call.fd, call.given.get("type"))


def _awaited(call: Call) -> bool:
    return call.name == "poll" and bool(
        int(call.got.get("revents", 0)) & int(call.given.get("events", 0))
    )


def as_moves(calls: Sequence[Call], wanted: Wanted | None) -> list[ReplayedCall]:
    """How often a loop went round was chance, so each loop becomes one wait."""
    moves: list[ReplayedCall] = []
    for number, call in enumerate(calls, 1):
        last = number == len(calls)
        start = len(moves)
        while start and _idle(moves[start - 1].call):
            start -= 1
        loop = [n for n in range(start, len(moves)) if _is_retry(moves[n].call, call)]
        waits = call.name in _MAY_WAIT and (not call.errno or bool(loop))
        if last and wanted:
            waits = waits and not {"EAGAIN", "*"} & set(wanted.errnos)
        elif call.errno == "EAGAIN":
            waits = False
        if waits and loop:
            del moves[loop[0] :]
        if _awaited(call) and not last:
            waits = True
            while len(moves) > start and moves[-1].call.name == "poll":
                moves.pop()
        moves.append(ReplayedCall(call, waits))
    return moves


def calls_until_failure(result: Result) -> Sequence[Call]:
    if result.unreplayable:
        raise c.Unreplayable(result.unreplayable)
    pending = [number for number, call in enumerate(result.calls) if call.result is None]
    if pending:
        return result.calls[: pending[0] + 1]
    if result.wanted and 0 <= result.wanted.call < len(result.calls):
        return result.calls[: result.wanted.call + 1]
    if not result.calls:
        raise c.Unreplayable("no calls were recorded")
    if spec.QUIET not in result.clauses:
        raise c.Unreplayable(
            "the fault is not in the answer to one call, but in the data, in the timing, or in how "
            "several answers compare"
        )
    return result.calls


def _wants_no_data(wanted: Wanted, call: Call) -> bool:
    if call.name == "read":
        return wanted.errnos == ("EAGAIN",)
    unready = wanted.mask & select.POLLIN and not wanted.value & select.POLLIN
    return call.name in ("poll", "select") and bool(unready)


def refuse_the_unrecorded(
    calls: Sequence[Call], wanted: Wanted | None, device: DeviceRecord, *, fed: bool
) -> None:
    errors = {*(call.errno for call in calls), *(wanted.errnos if wanted else ())}
    if "EINTR" in errors:
        raise c.Unreplayable("the check uses signals")
    if fed and "command" in device.feeder:
        raise c.Unreplayable("the profile feeds the device with a command")
    if "decoder" in device.role and any(call.name == "VIDIOC_QBUF" for call in calls):
        raise c.Unreplayable("the decoder's input was not recorded")
    if not wanted:
        return
    reads = any(call.name == "read" for call in calls)
    if fed and reads and _wants_no_data(wanted, calls[-1]):
        raise c.Unreplayable("the check holds the feeder back, which was not recorded")
    pointers = [int(value) for path, value in calls[-1].given.items() if leaf(path) == "userptr"]
    if "" not in wanted.errnos and "EFAULT" in errors and max([0, *pointers]) >= LOWEST_MAPPING:
        raise c.Unreplayable("the state of the user memory was not recorded")
