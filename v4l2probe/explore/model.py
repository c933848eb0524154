"""The state machine of a queue with MMAP memory: what each call may answer, and what it changes.

It makes no call. Where the specification leaves a driver free, so does the model.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from errno import EAGAIN, EBUSY, EINVAL, ENOTTY
from typing import NamedTuple

from v4l2probe.device.buffer import STATE_FLAGS, State
from v4l2probe.explore import rules
from v4l2probe.explore.rules import Rule
from v4l2probe.uapi.constants import BufCap

ENOUGH = 4
"""A driver that is asked for this many buffers, and is given them all, has to stream."""
_MOST_BUFFERS = 8
_NO_FRAME = (EAGAIN, EINVAL)


class Op(str, Enum):
    REQBUFS = "reqbufs"
    CREATE_BUFS = "create-bufs"
    QUERYBUF = "querybuf"
    QBUF = "qbuf"
    DQBUF = "dqbuf"
    STREAMON = "streamon"
    STREAMOFF = "streamoff"
    MAP = "map"
    UNMAP = "unmap"
    WAIT = "wait"
    CLOSE = "close"


class Step(NamedTuple):
    op: Op
    number: int = 0
    """A count, or an index."""
    handle: int = 0
    side: int = 0
    """Which queue: a memory-to-memory node has two."""


class Allowed(NamedTuple):
    """The answers that conform."""

    rule: Rule | None = None
    """None if any answer does."""
    errnos: tuple[int, ...] = (0,)
    """0 is success, and none at all is any error."""
    due: bool = False
    """DQBUF is to be repeated until it has a buffer."""


_FOR_OTHER_HANDLE = {
    **dict.fromkeys((Op.REQBUFS, Op.STREAMON, Op.STREAMOFF), Allowed(rules.OWNED, (EBUSY,))),
    Op.CREATE_BUFS: Allowed(rules.OWNED, (EBUSY, ENOTTY)),
    **dict.fromkeys((Op.QBUF, Op.DQBUF), Allowed(rules.OWN_DATA, ())),
}


class Fault(NamedTuple):
    """A successful call whose `member & mask` should have been in `relation` to `value`."""

    rule: Rule
    seen: str
    member: str
    relation: str
    value: int
    mask: int = -1


@dataclass
class QueueState:
    is_output: bool
    owner: int | None = None
    count: int = 0
    requested: int = 0
    """How many buffers the latest REQBUFS asked for."""
    streaming: bool = False
    queued: set[int] = field(default_factory=set)
    """With the driver, finished or not."""
    finished: set[int] = field(default_factory=set)
    """Those that QUERYBUF has shown to be done."""
    cancelled: set[int] = field(default_factory=set)
    """Taken off the queue by STREAMOFF, and not queued since."""
    mapped: set[int] = field(default_factory=set)
    orphans: bool = False
    """It claims that mapped buffers can be freed."""
    has_run: bool = False
    """Since its last STREAMOFF it has been streaming, together with the other queue if any."""
    spent: bool = False
    """Its buffers may have been used for buffers of the other queue that have since left."""

    @property
    def full(self) -> bool:
        return self.streaming and self.requested >= ENOUGH and 0 < self.count == len(self.queued)

    def stop(self) -> None:
        self.cancelled |= self.queued
        self.queued, self.finished = set(), set()
        self.streaming = self.has_run = self.spent = False


class Model:
    """`outputs` says for each side whether it is an output. With two, the node is m2m."""

    def __init__(self, outputs: tuple[bool, ...]) -> None:
        self.outputs = outputs
        self._m2m = len(outputs) == 2
        self._queues: dict[tuple[int, int], QueueState] = {}

    def queue(self, handle: int, side: int) -> QueueState:
        """Each handle of a memory-to-memory node has queues of its own."""
        key = handle if self._m2m else 0, side
        if key not in self._queues:
            self._queues[key] = QueueState(self.outputs[side])
        return self._queues[key]

    def _other(self, step: Step) -> QueueState | None:
        return self.queue(step.handle, 1 - step.side) if self._m2m else None

    def allowed(self, step: Step) -> Allowed | None:
        """None if the step makes no sense now, and is to be left out."""
        queue, op = self.queue(step.handle, step.side), step.op
        if op in (Op.WAIT, Op.CLOSE):
            return Allowed() if op is Op.CLOSE or queue.queued or queue.streaming else None
        if queue.owner not in (None, step.handle):
            return _FOR_OTHER_HANDLE.get(op)
        if op is Op.MAP:
            return Allowed() if step.number in set(range(queue.count)) - queue.mapped else None
        if op is Op.UNMAP:
            return Allowed() if queue.mapped else None
        if op is Op.CREATE_BUFS:
            return Allowed() if queue.count < _MOST_BUFFERS else None
        if op is Op.DQBUF:
            return self._dequeuing(queue, self._other(step))
        return self._allocating(queue) if op is Op.REQBUFS else _plainly(step, queue)

    def _allocating(self, queue: QueueState) -> Allowed:
        if queue.mapped and not queue.orphans:
            return Allowed(rules.KEEPS_MAPPED, (EBUSY,))
        # The text has a count of 0 stop the stream, where videobuf2 refuses any count.
        rule = rules.KEEPS_MAPPED if queue.mapped else rules.ALLOCATES
        return Allowed(rule, (0, EBUSY) if queue.streaming else (0,))

    def _dequeuing(self, queue: QueueState, other: QueueState | None) -> Allowed:
        if not queue.count:
            return Allowed(rules.DEQUEUE_RANGE, (EINVAL,))
        if not queue.streaming:
            idle = rules.OUTPUT_IDLE if queue.is_output else rules.CAPTURE_IDLE
            return Allowed(rules.EMPTIES if queue.cancelled else idle, _NO_FRAME)
        if not queue.queued:
            return Allowed(rules.ONLY_QUEUED, _NO_FRAME)
        if not queue.has_run:
            return Allowed(rules.NEEDS_BOTH, _NO_FRAME)
        due = queue.full and (other is None or (other.full and not other.spent))
        return Allowed(rules.FRAMES, (0,) if due or queue.finished else (0, EAGAIN), due)

    def fault(self, step: Step, index: int, flags: int) -> Fault | None:
        """What is wrong in the answer of a call that succeeded, and was allowed to."""
        queue = self.queue(step.handle, step.side)
        if step.op is Op.DQBUF and index not in queue.queued:
            seen = f"DQBUF returned buffer {index}, which is not queued"
            return Fault(rules.ONLY_QUEUED, seen, "index", "!=", index)
        if step.op is Op.CREATE_BUFS and index != queue.count:
            seen = f"CREATE_BUFS made buffer {index}; expected {queue.count}"
            return Fault(rules.CREATES, seen, "index", "==", queue.count)
        if step.op is not Op.QUERYBUF:
            return None
        state, index = State(flags & STATE_FLAGS), step.number
        states = [State.QUEUED] if index in queue.queued else [State.DEQUEUED]
        if index in queue.queued and queue.has_run:
            states = [State.DONE] if index in queue.finished else [State.QUEUED, State.DONE]
        if state in states:
            return None
        found = "flagged both queued and done" if state is State.BOTH else state.name.lower()
        seen = f"buffer {index} is {found}; expected {' or '.join(s.name.lower() for s in states)}"
        test = ("==", states[0].value) if len(states) == 1 else ("!=", state.value)
        return Fault(rules.QUERY_STATE, seen, "flags", *test, STATE_FLAGS)

    def apply(
        self, step: Step, *, index: int = 0, count: int = 0, flags: int = 0, capabilities: int = 0
    ) -> None:
        """Follows a call that succeeded."""
        queue, other, op = self.queue(step.handle, step.side), self._other(step), step.op
        if other and queue.has_run and op in (Op.REQBUFS, Op.STREAMOFF, Op.DQBUF):
            other.spent = True
        if op in (Op.REQBUFS, Op.CREATE_BUFS):
            _resize(queue, step, count)
            queue.orphans = bool(capabilities & BufCap.SUPPORTS_ORPHANED_BUFS.value)
        elif op is Op.QBUF:
            queue.queued.add(step.number)
            queue.cancelled.discard(step.number)
        elif op is Op.DQBUF:
            queue.queued.remove(index)
            queue.finished.discard(index)
        elif op is Op.QUERYBUF and flags & State.DONE.value:
            queue.finished.add(step.number)
        elif op is Op.STREAMON:
            queue.streaming = True
            if other is None or other.streaming:
                queue.has_run = (other or queue).has_run = True
        elif op is Op.STREAMOFF:
            queue.stop()
        elif op in (Op.MAP, Op.UNMAP):
            queue.mapped = queue.mapped | {step.number} if op is Op.MAP else set()
        elif op is Op.CLOSE:
            self._queues = {k: q for k, q in self._queues.items() if q.owner != step.handle}


def _resize(queue: QueueState, step: Step, count: int) -> None:
    if step.op is Op.REQBUFS:
        queue.stop()
        queue.cancelled, queue.mapped = set(), set()
        queue.count, queue.requested = 0, step.number
    queue.count += count if step.number else 0
    queue.owner = step.handle if queue.count else None


def _plainly(step: Step, queue: QueueState) -> Allowed:
    exists = step.number < queue.count
    if step.op is Op.QUERYBUF:
        return Allowed(rules.QUERY_STATE) if exists else Allowed(rules.QUERY_RANGE, (EINVAL,))
    if step.op is Op.QBUF:
        if step.number in queue.queued:
            return Allowed(rules.QUEUE_ONCE, (EINVAL,))
        return Allowed(rules.QUEUES) if exists else Allowed(rules.QUEUE_RANGE, (EINVAL,))
    if step.op is Op.STREAMOFF:
        return Allowed(rules.STOPS)
    if not queue.count:
        return Allowed(rules.START_RANGE, (EINVAL,))
    if queue.streaming:
        return Allowed(rules.STARTS_AGAIN)
    # The text refuses an empty output, and videobuf2 accepts it. And only REQBUFS sees to it that
    # there are as many buffers as the driver needs.
    doubtful = (queue.is_output and not queue.queued) or not queue.requested
    return Allowed(rules.STARTS, (0, EINVAL) if doubtful else (0,))
