"""A running stream with nothing to finish, on which a wait lasts."""

import os
from collections.abc import Callable
from contextlib import suppress
from select import POLLERR, POLLIN, POLLOUT, POLLRDNORM, POLLWRNORM

from v4l2probe import (
    Answer, Background, Bench, Buffer, Frame, Queue, Stalled, expect, expect_member, syscalls,
    untested_unless,
)  # fmt: skip

READABLE = POLLIN | POLLRDNORM
WRITABLE = POLLOUT | POLLWRNORM

_parted_with: dict[tuple[str, int, int], int] = {}
"""How many buffers came back, by device, buffer type and number of buffers."""


def readiness(queue: Queue) -> int:
    return WRITABLE if queue.is_output else READABLE


def _finished(queue: Queue, most: int, seconds: float) -> list[Buffer]:
    taken: list[Buffer] = []
    with suppress(Stalled):
        while len(taken) < most:
            taken.append(queue.buffer_of(queue.dequeue(seconds)))
    return taken


def dequeue_all(bench: Bench, queue: Queue) -> Callable[[], None]:
    """Takes back every buffer that the running stream will part with.

    Returns what makes buffers flow again.
    """
    held = [queue.buffer_of(queue.dequeue())]
    # Hardware that always needs a buffer keeps its last ones. Only a long wait tells those from
    # late ones, unless a lever can make sure that no more come. One such wait is enough.
    lever, count = bench.levers.has("starve"), len(queue.buffers)
    if not lever:
        key = bench.device.name, queue.type, count
        held += _finished(queue, _parted_with.get(key, count) - 1, queue.patience)
        _parted_with.setdefault(key, len(held))
    held += _finished(queue, count - len(held), bench.pace.quiet)
    if starved := lever and len(held) < len(queue.buffers):
        bench.levers.pull("starve")
        held += _finished(queue, len(queue.buffers) - len(held), bench.pace.quiet)
    if partner := queue.partner:
        for _ in partner.buffers:
            if (answer := partner.attempt_dequeue()).ok:
                partner.enqueue(partner.buffer_of(Frame.of(answer)))

    def resume() -> None:
        queue.enqueue_all(held)
        if starved:
            bench.levers.release("starve")

    return resume


def start_dequeue(bench: Bench, queue: Queue) -> Background[Answer]:
    """Makes the handle a blocking one, and calls DQBUF."""
    os.set_blocking(queue.node.fd, True)
    return bench.background("DQBUF", queue.attempt_dequeue)


def _lasts(bench: Bench, call: Background[Answer]) -> bool:
    """A queue of the driver's own making may sleep only until its next frame, queued or not."""
    return call.blocked(0 if bench.variant.has_videobuf2 else 5 * bench.pace.quiet)


def blocked_dequeue(bench: Bench, queue: Queue) -> Background[Answer]:
    call = start_dequeue(bench, queue)
    untested_unless(_lasts(bench, call), "DQBUF does not wait, even with no buffer queued")
    return call


def blocked_poll(bench: Bench, queue: Queue) -> Background[Answer]:
    """Its timeout is later than the check's patience, so only a wake-up ends it in time."""

    def wait() -> Answer:
        queue.node.poll(queue.ready, 1.5 * bench.patience)
        return syscalls.last()

    call = bench.background("poll()", wait)
    untested_unless(_lasts(bench, call), "poll() does not wait while no buffer is queued")
    return call


def expect_woken_with_error(poll: Answer) -> None:
    expect_member(poll, "result", "==", POLLERR, mask=POLLERR)
    waited = 1000 * (poll.ended - poll.started)
    expect(waited < int(poll.arguments["timeout"]), "only its timeout ended poll()")
