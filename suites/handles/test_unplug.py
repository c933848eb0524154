"""A device that goes away while it is in use.

Each check ends by closing its handle: a lever that plugs the device in again is released next, and
a node that is still open would come back under another number.
"""

from errno import ENODEV, ENOENT, ENXIO
from select import POLLERR

from v4l2probe.check import (
    Bench,
    Device,
    Only,
    Variant,
    checks,
    expect_errno,
    expect_events,
    refused,
)
from v4l2probe.device.formats import is_video
from v4l2probe.uapi import ioctls, syscalls

from ..waiting.dry import blocked_dequeue, blocked_poll, expect_woken_with_error, run_dry
from .removal import Removal, disconnect, unbind
from .sharing import PLAIN, close_abruptly


def removals(device: Device, variant: Variant) -> dict[str, Removal]:
    """Binding again can take seconds, so only a node's first video queue is unbound."""
    first = next((queue for queue in device.info.queues if is_video(queue.type)), None)
    return {"disconnect": disconnect} | ({"unbind": unbind} if variant.queue == first else {})


REMOVALS = PLAIN.each(removals)


@checks("unplug.enodev", "unplug.memory-stays", each=REMOVALS, only=Only.DESTRUCTIVE, alone=True)
def test_removal_in_mid_stream(bench: Bench, value: Removal) -> None:
    """Catches a driver that frees what an open handle or a mapping still uses."""
    remove = value(bench)
    bench.rehearse()
    queue = bench.prime(bench.queue())
    queue.start()
    queue.cycle(1)

    remove()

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
    expect_errno(syscalls.close(fd), 0)


@checks("unplug.ends-waits", each=REMOVALS, only=Only.DESTRUCTIVE, alone=True)
def test_removal_ends_dequeue(bench: Bench, value: Removal) -> None:
    """Catches a program that hangs for ever when its camera is pulled out."""
    remove = value(bench)
    bench.rehearse()
    run_dry(bench, queue := bench.prime(bench.queue()))
    call = blocked_dequeue(bench, queue)

    remove()

    expect_errno(call.result())
    close_abruptly(bench)


@checks("unplug.ends-waits", each=REMOVALS, only=Only.DESTRUCTIVE, alone=True)
def test_removal_ends_poll(bench: Bench, value: Removal) -> None:
    """Catches a driver that unregisters its node and wakes nobody."""
    remove = value(bench)
    bench.rehearse()
    run_dry(bench, queue := bench.prime(bench.queue()))
    call = blocked_poll(bench, queue)

    remove()

    expect_woken_with_error(call.result())
    close_abruptly(bench)
