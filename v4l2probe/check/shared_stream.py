"""A running stream that one check leaves to the next, because a camera is slow to start."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from enum import Enum
from errno import EAGAIN
from typing import NamedTuple

from v4l2probe.device.buffer import Frame, State
from v4l2probe.device.queue import Queue
from v4l2probe.uapi import trace
from v4l2probe.uapi.trace import Answer

RECORDED_FRAMES = 8


class Stream(Enum):
    """What a check does with its variant's stream, and so which checks may share one with it."""

    OWN = "own"
    """It shares none."""
    STARTS = "starts"
    """It starts the `queue` fixture in a way of its own, and leaves it running."""
    OBSERVES = "observes"
    """It judges `bench.first_frames`, and leaves the stream running."""
    SHARES = "shares"
    """It uses `bench.running_queue`, and leaves it running."""
    ENDS = "ends"
    """It uses `bench.running_queue`, which is of no use afterwards."""

    def suits(self, following: Stream) -> bool:
        """Whether a check of that kind can go on with what one of this kind leaves."""
        if following is Stream.OBSERVES:
            return self is Stream.OBSERVES
        return following in (Stream.SHARES, Stream.ENDS) and self not in (Stream.OWN, Stream.ENDS)


class FirstFrames(NamedTuple):
    queue: Queue
    started: float
    """On the monotonic clock, just before the first QBUF."""
    frames: list[Frame]


@dataclass
class SharedStream:
    queue: Queue
    running: bool = False
    first: FirstFrames | None = None
    users: list[str] = field(default_factory=list)
    """The ids of the earlier checks."""
    _record: list[Answer] = field(default_factory=list)
    """The first check's calls, which end with every buffer queued, as each later check's do."""

    def catch_up(self) -> None:
        """Queues the finished buffers again, so that the next frame has yet to come."""
        queue, finished = self.queue, []
        for _ in queue.buffers:
            if (answer := queue.attempt_dequeue()).errno == EAGAIN:
                break
            answer.required()
            finished.append(queue.buffer_of(Frame.of(answer)))
        queue.enqueue_all(finished)

    def leave(self, check: str) -> None:
        self._record = self._record or trace.answers()
        self.users.append(check)

    def resume(self, seconds: float) -> bool:
        """Queues every buffer. False unless a new frame then comes within that time."""
        queue = self.queue
        trace.rewind(self._record)
        try:
            os.set_blocking(queue.node.fd, False)
            queue.enqueue_all([b for b in queue.buffers if queue.state(b.index) is State.DEQUEUED])
            self.catch_up()
            queue.enqueue(queue.buffer_of(queue.dequeue(seconds)))
        except OSError:
            return False
        if len(self.users) == 1:
            self._record = trace.answers()
        trace.rewind(self._record)
        self.running = True
        return True
