"""Makes the calls of a sequence, and holds each answer against the model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from errno import EAGAIN, EIO, ENODEV, ENOMEM, ENOSPC
from typing import NamedTuple

from v4l2probe.check import Bench, Failed, expect_errno
from v4l2probe.check.verdicts import Demand
from v4l2probe.device.buffer import Buffer, offset_of, planes_of
from v4l2probe.device.memory import Mapping
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue, Stalled
from v4l2probe.explore import rules
from v4l2probe.explore.model import Allowed, Model, Op, Step
from v4l2probe.explore.rules import Rule
from v4l2probe.uapi import ioctls, syscalls
from v4l2probe.uapi.constants import Memory
from v4l2probe.uapi.trace import Answer, Refused, errno_name

# Any call may give these, and may then have done anything.
_RESOURCE_ERRORS = (ENOMEM, ENOSPC, EIO, ENODEV)
_FOLLOWED = ("index", "count", "flags", "capabilities")
_ALSO_TRIED = {Op.DQBUF: rules.ONLY_QUEUED, Op.CREATE_BUFS: rules.CREATES}


class Mismatch(NamedTuple):
    rule: Rule
    failure: Failed
    steps: tuple[Step, ...]
    """Those that were carried out, ending with the one at fault."""


class _StateUnknown(Exception):
    """The state is no longer known, through no fault that is of interest."""


class Executor:
    """Plays one sequence on a bench of its own. It looks past the rules in `muted`."""

    def __init__(self, bench: Bench, muted: Collection[Rule] = ()) -> None:
        assert bench.variant.queue is not None
        self._sides = bench.info.queues if bench.info.is_m2m else (bench.variant.queue,)
        self.model = Model(tuple(side.is_output for side in self._sides))
        self.tried: Counter[str] = Counter()
        """How many answers were held to each rule."""
        self._bench, self._muted = bench, muted
        self._nodes: dict[int, Node] = {}
        self._queues: dict[tuple[int, int], Queue] = {}
        self._mappings: dict[tuple[int, int], list[Mapping]] = {}

    def play(self, steps: Iterable[Step]) -> Mismatch | None:
        """Stops at the first mismatch."""
        played = []
        for step in steps:
            allowed = self.model.allowed(step)
            if allowed is None or (allowed.rule in self._muted and 0 not in allowed.errnos):
                continue
            played.append(step)
            try:
                broken = self._take(step, allowed)
            except (_StateUnknown, Refused):
                return None
            if broken and broken[0] not in self._muted:
                return Mismatch(*broken, tuple(played))
            if broken and step.op is not Op.QUERYBUF:
                return None
        return None

    def close(self) -> None:
        for handle in list(self._nodes):
            self._arrange(Step(Op.CLOSE, handle=handle))

    def _queue(self, step: Step) -> Queue:
        key = step.handle, step.side
        if step.handle not in self._nodes:
            self._nodes[step.handle] = self._bench.open() if step.handle else self._bench.node
        if key not in self._queues:
            node = self._nodes[step.handle]
            self._queues[key] = self._bench.queue(self._sides[step.side].type, Memory.MMAP, node)
        return self._queues[key]

    def _take(self, step: Step, allowed: Allowed) -> tuple[Rule, Failed] | None:
        if step.op in (Op.MAP, Op.UNMAP, Op.WAIT, Op.CLOSE):
            self._arrange(step)
            self.model.apply(step)
            return None
        if allowed.rule is rules.FRAMES and rules.FRAMES in self._muted:
            allowed = allowed._replace(errnos=(0, EAGAIN), due=False)
        try:
            answer = self._call(step, due=allowed.due)
        except Stalled as stall:
            return rules.FRAMES, Failed(str(stall), Demand(stall.answer))
        if answer.errno in _RESOURCE_ERRORS:
            raise _StateUnknown
        if allowed.rule:
            self.tried[allowed.rule.name] += 1
            try:
                expect_errno(answer, *allowed.errnos)
            except Failed as failure:
                return allowed.rule, _reworded(failure, allowed, answer)
        return self._follow(step, answer) if answer.ok else None

    def _follow(self, step: Step, answer: Answer) -> tuple[Rule, Failed] | None:
        got = {name: getattr(answer.argument, name, 0) for name in _FOLLOWED}
        if step.op is Op.CREATE_BUFS and not got["count"]:
            return None
        if step.op in _ALSO_TRIED:
            self.tried[_ALSO_TRIED[step.op].name] += 1
        fault = self.model.fault(step, got["index"], got["flags"])
        if fault is None:
            self.model.apply(step, **got)
            if step.op is Op.REQBUFS:
                self._unmap(step.handle, step.side)
            return None
        errnos = ("", errno_name(EAGAIN)) if step.op is Op.DQBUF else ("",)
        demand = Demand(answer, errnos, fault.member, fault.mask, fault.relation, fault.value)
        return fault.rule, Failed(fault.seen, demand)

    def _call(self, step: Step, *, due: bool) -> Answer:
        queue = self._queue(step)
        node, op = queue.node, step.op
        wanted = {"memory": queue.memory, "count": step.number}
        if op is Op.REQBUFS:
            return node.attempt(ioctls.REQBUFS, type=queue.type, **wanted)
        if op is Op.CREATE_BUFS:
            return node.attempt(ioctls.CREATE_BUFS, format=queue.format, **wanted)
        if op is Op.QUERYBUF:
            return node.attempt(ioctls.QUERYBUF, queue.descriptor(step.number))
        if op is Op.QBUF:
            descriptor = queue.describe(Buffer(step.number, ()))
            for plane, size in zip(planes_of(descriptor), queue.sizes, strict=False):
                plane.bytesused = size if queue.is_output else 0
            return node.attempt(ioctls.QBUF, descriptor)
        if op is Op.DQBUF:
            try:
                return queue.dequeue().answer if due else queue.attempt_dequeue()
            except Refused as refusal:
                return refusal.answer
        request = ioctls.STREAMON if op is Op.STREAMON else ioctls.STREAMOFF
        return node.attempt(request, value=queue.type)

    def _arrange(self, step: Step) -> None:
        if step.op is Op.WAIT:
            syscalls.sleep(1.5 * self._bench.pace.interval)
        elif step.op is Op.UNMAP:
            self._unmap(step.handle, step.side)
        elif step.op is Op.MAP:
            queue = self._queue(step)
            for plane in planes_of(queue.query(step.number)):
                mapping = Mapping(queue.node.fd, plane.length, offset_of(plane))
                self._bench.defer(mapping.close)
                self._mappings.setdefault((step.handle, step.side), []).append(mapping)
        elif step.handle in self._nodes:
            # A mapping would keep the handle open.
            for side in range(len(self._sides)):
                self._unmap(step.handle, side)
                self._queues.pop((step.handle, side), None)
            self._nodes.pop(step.handle).close()

    def _unmap(self, handle: int, side: int) -> None:
        for mapping in self._mappings.pop((handle, side), []):
            mapping.close()


def _reworded(failure: Failed, allowed: Allowed, answer: Answer) -> Failed:
    if allowed.rule is rules.ONLY_QUEUED and answer.ok:
        seen = f"DQBUF returned buffer {answer.argument.index}, which is not queued"
        return Failed(seen, failure.demand)
    return failure
