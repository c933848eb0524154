"""A running stream with nothing to finish, on which a wait needs no lever to last."""

import os
from contextlib import suppress
from select import POLLIN, POLLOUT, POLLRDNORM, POLLWRNORM

from v4l2probe.check import Bench, untested_unless
from v4l2probe.check.background import Background
from v4l2probe.device.buffer import Buffer, Frame
from v4l2probe.device.queue import Queue, Stalled
from v4l2probe.uapi import trace
from v4l2probe.uapi.trace import Answer

READABLE = POLLIN | POLLRDNORM
WRITABLE = POLLOUT | POLLWRNORM


def readiness(queue: Queue) -> int:
    return WRITABLE if queue.is_output else READABLE


def run_dry(queue: Queue) -> list[Buffer]:
    """Starts the stream, and takes back every buffer that the driver will part with."""
    queue.start()
    frames = [queue.dequeue()]
    # Hardware that must always have somewhere to write keeps its last buffers.
    with suppress(Stalled):
        while len(frames) < len(queue.buffers):
            frames.append(queue.dequeue())
    if partner := queue.partner:
        for _ in partner.buffers:
            if (answer := partner.attempt_dequeue()).ok:
                partner.enqueue(partner.buffer_of(Frame.of(answer)))
    return [queue.buffer_of(frame) for frame in frames]


def start_dequeue(bench: Bench, queue: Queue) -> Background[Answer]:
    """Makes the handle a blocking one, and calls DQBUF."""
    os.set_blocking(queue.node.fd, True)
    return bench.background("DQBUF", queue.attempt_dequeue)


def blocked_dequeue(bench: Bench, queue: Queue) -> Background[Answer]:
    call = start_dequeue(bench, queue)
    untested_unless(call.blocked(), "DQBUF does not wait, even with no buffer queued")
    return call


def blocked_poll(bench: Bench, queue: Queue) -> Background[Answer]:
    """Its timeout is later than the check's patience, so only a wake-up ends it in time."""

    def wait() -> Answer:
        queue.node.poll(queue.ready, 1.5 * bench.patience)
        return trace.last()

    call = bench.background("poll()", wait)
    untested_unless(call.blocked(), "poll() does not wait while no buffer is queued")
    return call
