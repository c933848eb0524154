"""The state of each buffer after each call, as far as a check's recorded calls show it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from v4l2probe.report import evidence
from v4l2probe.results.model import Call, Result
from v4l2probe.uapi.constants import BufFlag, BufType

_FIRST_CALLS, _LAST_CALLS = 20, 20
_BUFFERS = 8
_QUEUES = 4
_TYPES = {kind.value: kind.name.lower().replace("_", " ") for kind in BufType}


class StateMark(Enum):
    """Each value is the state's mark in the report."""

    DEQUEUED = "A"
    PREPARED = "P"
    QUEUED = "Q"
    DONE = "D"
    ERROR = "E"
    STREAMING = "on"
    STOPPED = "off"


_BY_FLAG = (
    (BufFlag.QUEUED | BufFlag.IN_REQUEST, StateMark.QUEUED),
    (BufFlag.ERROR, StateMark.ERROR),
    (BufFlag.DONE, StateMark.DONE),
    (BufFlag.PREPARED, StateMark.PREPARED),
)
_IMPLIED = {
    "VIDIOC_QBUF": StateMark.QUEUED,
    "VIDIOC_PREPARE_BUF": StateMark.PREPARED,
    "VIDIOC_DQBUF": StateMark.DEQUEUED,
}
_STREAM = -1
"""In place of a buffer's index: the lane that shows whether the queue streams."""
Lane = tuple[int, int]
"""A queue's number, and a buffer's index."""


@dataclass(frozen=True)
class Cell:
    state: StateMark
    touched: bool = False
    """This call set the state or asked for it."""
    reported: bool = False
    """The state is the driver's answer to QUERYBUF, not what a successful call implies."""


@dataclass(frozen=True)
class TimelineStep:
    number: int
    call: Call
    offending: bool
    cells: list[Cell | None]


@dataclass(frozen=True)
class Timeline:
    queues: list[tuple[str, list[str]]]
    """Each queue's name, and the names of its lanes."""
    steps: list[TimelineStep | int]
    """A number stands for that many calls that are left out."""


@dataclass
class _Tracker:
    queues: list[tuple[int, int]] = field(default_factory=list)
    """The descriptor and the buffer type of each."""
    states: dict[Lane, StateMark] = field(default_factory=dict)
    duplicated: set[int] = field(default_factory=set)

    def follow(self, call: Call) -> set[Lane]:
        """Applies a call, and returns the lanes that it touched."""
        if call.errno or call.result is None:
            return set()
        if call.name == "dup":
            self.duplicated.add(call.fd)
        elif call.name == "close" and call.fd not in self.duplicated:
            kept = self.states.items()
            self.states = {lane: s for lane, s in kept if self.queues[lane[0]][0] != call.fd}
        changes = self._changes(call) if call.name.startswith("VIDIOC_") else {}
        shown = {lane: state for lane, state in changes.items() if _STREAM <= lane[1] < _BUFFERS}
        self.states.update(shown)
        return set(shown)

    def _changes(self, call: Call) -> dict[Lane, StateMark]:
        fields = {**call.given, **call.got}
        kind = _number(fields, "type") or _number(fields, "format.type") or _number(fields, "value")
        # Zero fields are not recorded, so an index or a count must come from the answer alone.
        answer = call.got or call.given
        index, total = _number(answer, "index"), _number(answer, "count")
        allocates = call.name in ("VIDIOC_REQBUFS", "VIDIOC_CREATE_BUFS")
        queue = self._queue(call.fd, kind, allocates and total > 0)
        if queue is None:
            return {}
        mine = [lane for lane in self.states if lane[0] == queue]
        span = [(queue, index + n) for n in range(min(total, _BUFFERS))]
        for lane in {"VIDIOC_REQBUFS": mine, "VIDIOC_REMOVE_BUFS": span}.get(call.name, ()):
            self.states.pop(lane, None)
        stream = (queue, _STREAM)
        if allocates:
            idle = {stream: StateMark.STOPPED} if span and stream not in self.states else {}
            return {**idle, **dict.fromkeys(span, StateMark.DEQUEUED)}
        if call.name == "VIDIOC_STREAMON":
            return {stream: StateMark.STREAMING}
        if call.name == "VIDIOC_STREAMOFF":
            return {**dict.fromkeys(mine, StateMark.DEQUEUED), stream: StateMark.STOPPED}
        flags = _number(answer, "flags") & 0xFFFFFFFF
        if call.name == "VIDIOC_QUERYBUF":
            return {(queue, index): next((s for f, s in _BY_FLAG if flags & f), StateMark.DEQUEUED)}
        if call.name == "VIDIOC_DQBUF" and flags & BufFlag.ERROR:
            return {(queue, index): StateMark.ERROR}
        return {(queue, index): _IMPLIED[call.name]} if call.name in _IMPLIED else {}

    def _queue(self, fd: int, kind: int, create: bool) -> int | None:
        """Each handle of a memory-to-memory device has its own queues; others share one."""
        if create and (fd, kind) not in self.queues and len(self.queues) < _QUEUES:
            self.queues.append((fd, kind))
        if (fd, kind) in self.queues:
            return self.queues.index((fd, kind))
        alike = [number for number, queue in enumerate(self.queues) if queue[1] == kind]
        return alike[0] if len(alike) == 1 and not create else None


def timeline(result: Result) -> Timeline:
    shown = evidence.relevant_calls(result, _FIRST_CALLS, _LAST_CALLS)
    wanted = {item for item in shown if isinstance(item, int)}
    tracker = _Tracker()
    snapshots: dict[int, dict[Lane, Cell]] = {}
    for number, call in enumerate(result.calls):
        touched = tracker.follow(call)
        if number in wanted:
            asked = call.name == "VIDIOC_QUERYBUF"
            snapshots[number] = {
                lane: Cell(state, lane in touched, asked and lane in touched)
                for lane, state in tracker.states.items()
            }
    lanes = sorted({lane for snapshot in snapshots.values() for lane in snapshot})
    offender = result.wanted.call if result.wanted else -1
    steps = [
        len(n)
        if isinstance(n, range)
        else TimelineStep(
            n + 1, result.calls[n], n == offender, [snapshots[n].get(at) for at in lanes]
        )
        for n in shown
    ]
    several = len({fd for fd, _ in tracker.queues}) > 1
    queues = [
        (_TYPES.get(kind, f"type {kind}") + (f", fd {fd}" if several else ""), names)
        for number, (fd, kind) in enumerate(tracker.queues)
        if (names := ["stream" if i == _STREAM else str(i) for q, i in lanes if q == number])
    ]
    return Timeline(queues, steps)


def _number(fields: Mapping[str, int | str], name: str) -> int:
    value = fields.get(name, 0)
    return value if isinstance(value, int) else 0
