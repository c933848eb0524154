"""Keeps count of the buffers that the driver has been given."""

from collections.abc import Iterable
from contextlib import suppress

from v4l2probe import Bench, Buffer, Demand, Failed, Frame, Queue, Stalled


def listed(indices: Iterable[int]) -> str:
    return ", ".join(map(str, indices)) or "none"


class BufferTracker:
    """Queues and dequeues, and fails the check when a buffer comes back that was not out."""

    def __init__(self, bench: Bench, queue: Queue, given: Iterable[Buffer] = ()) -> None:
        """`given` are queued already."""
        self._bench, self._queue = bench, queue
        self._given = [buffer.index for buffer in given]
        self.out = list(self._given)
        """The buffers that the driver has, in the order in which it got them."""
        self.frames: list[Frame] = []

    def give(self, buffers: Iterable[Buffer]) -> None:
        for buffer in buffers:
            self._queue.enqueue(buffer)
            self._given.append(buffer.index)
            self.out.append(buffer.index)

    def take(self, seconds: float | None = None) -> Frame:
        frame = self._queue.dequeue(seconds)
        self.frames.append(frame)
        if frame.index not in self.out:
            held = frame.index in self._given
            fault = "came back while the application held it" if held else "was never queued"
            demand = Demand(frame.answer, ("", "EAGAIN"), "index", -1, "!=", frame.index)
            raise Failed(
                f"buffer {frame.index} {fault}: {self.history}", demand, "dqbuf.only-queued"
            )
        self.out.remove(frame.index)
        return frame

    def drain(self) -> None:
        """Takes what comes. A driver may keep some buffers until it is given more."""
        self.take()
        with suppress(Stalled):
            while True:
                self.take(self._bench.pace.quiet)

    @property
    def history(self) -> str:
        returned = listed(frame.index for frame in self.frames)
        return f"QBUF was given {listed(self._given)}, and DQBUF returned {returned}"
