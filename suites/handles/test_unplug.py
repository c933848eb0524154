"""A device that goes away while it is in use.

Each check ends by closing its handle: a lever that plugs the device in again is released next, and
a node that is still open would come back under another number.
"""

from collections.abc import Callable
from errno import ENODEV, ENOENT, ENXIO
from select import POLLERR

from v4l2probe import (
    QUEUES, Answer, Background, Bench, Only, Queue, checks, expect_errno, expect_events, ioctls,
    refused, syscalls, under,
)  # fmt: skip

from ..waiting.idle_stream import (
    blocked_dequeue, blocked_poll, dequeue_all, expect_woken_with_error,
)  # fmt: skip
from .removal import Removal, removals
from .sharing import PLAIN, close_abruptly

REMOVALS = QUEUES.each(removals)
WAITS = PLAIN.each(removals)


def wait_ended_by(
    bench: Bench, removal: Removal, wait: Callable[[Bench, Queue], Background[Answer]]
) -> Answer:
    """The answer to a call that was blocked when the device went away."""
    remove = removal(bench)
    dequeue_all(bench, queue := bench.running_queue())
    call = wait(bench, queue)

    remove()

    answer = call.result()
    close_abruptly(bench)
    return answer


@checks("unplug.enodev", "unplug.memory-stays", each=REMOVALS, only=Only.DESTRUCTIVE, alone=True)
def test_removal_in_mid_stream(bench: Bench, value: Removal) -> None:
    """Catches a driver that frees what an open handle or a mapping still uses."""
    remove = value(bench)
    bench.warm_up()
    queue = bench.prime(bench.queue())
    queue.start()
    queue.cycle(1)

    remove()

    with under("unplug.enodev"):
        expect_errno(queue.attempt_dequeue(), ENODEV)
        expect_errno(queue.node.attempt(ioctls.QUERYCAP), ENODEV)
        expect_events(queue.node.poll(queue.ready), has=POLLERR)
        with refused(ENODEV, ENOENT, ENXIO):
            bench.open()
    for buffer in queue.buffers:
        buffer.fill(0)
    for each in bench.queues:
        each.release_memory()
    fd, queue.node.fd = queue.node.fd, -1
    with under("unplug.memory-stays"):
        expect_errno(syscalls.close(fd), 0)


@checks("unplug.ends-waits", each=WAITS, only=Only.DESTRUCTIVE, alone=True)
def test_removal_ends_dequeue(bench: Bench, value: Removal) -> None:
    """Catches a program that hangs for ever when its camera is pulled out."""
    expect_errno(wait_ended_by(bench, value, blocked_dequeue))


@checks("unplug.ends-waits", each=WAITS, only=Only.DESTRUCTIVE, alone=True)
def test_removal_ends_poll(bench: Bench, value: Removal) -> None:
    """Catches a driver that unregisters its node and wakes nobody."""
    expect_woken_with_error(wait_ended_by(bench, value, blocked_poll))
