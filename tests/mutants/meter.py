"""Measures what a check costs, for scripts/quick_checks, and leaves it in a note of its result."""

import json
import time
from contextlib import contextmanager

from v4l2probe.uapi import ioctls, syscalls

COST = "cost: "
APPLICABLE = "applicable: "


class _Metered(syscalls.SystemCalls):
    def __init__(self):
        self.starts = self.frames = 0
        self.waited = 0.0
        self.answers = set()
        self._reading = set()

    def close(self, fd):
        self._reading.discard(fd)
        return super().close(fd)

    def ioctl(self, fd, request, argument):
        result = super().ioctl(fd, request, argument)
        self.answers.add((request.name, min(result, 0)))
        self.starts += request is ioctls.STREAMON and result == 0
        self.frames += request is ioctls.DQBUF and result == 0
        return result

    def _transfer(self, name, fd, result):
        self.answers.add((name, min(result, 0)))
        self.starts += result > 0 and fd not in self._reading
        self.frames += result > 0
        self._reading.update([fd] * (result > 0))
        return result

    def read(self, fd, address, count):
        return self._transfer("read", fd, super().read(fd, address, count))

    def write(self, fd, address, count):
        return self._transfer("write", fd, super().write(fd, address, count))

    def poll(self, fd, events, timeout):
        result = super().poll(fd, events, timeout)
        self.waited += 0 if result else timeout / 1000
        return result

    def sleep(self, seconds):
        self.waited += seconds
        return super().sleep(seconds)


@contextmanager
def metering(bench):
    meter, began = _Metered(), time.process_time()
    before, syscalls.kernel = syscalls.kernel, meter
    try:
        yield
    finally:
        syscalls.kernel = before
        cost = {"processor": time.process_time() - began, "waited": meter.waited}
        cost |= {"starts": meter.starts, "frames": meter.frames, "answers": sorted(meter.answers)}
        bench.note(COST + json.dumps(cost))


def noted(result, prefix):
    """What the result's note of this kind holds, or None."""
    notes = (note.removeprefix(prefix) for note in result.notes if note.startswith(prefix))
    return json.loads(next(notes, "null"))
