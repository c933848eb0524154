"""A STREAMON or STREAMOFF that is refused, or has nothing to do, is followed to the end."""

from collections.abc import Callable
from typing import NamedTuple

from v4l2probe import (
    QUEUES, Bench, BufType, Cap, Ioctl, Node, Queue, State, checks, expect_member, expect_no_frame,
    expect_states, ioctls, syscalls,
)  # fmt: skip
from v4l2probe.raw import Region
from v4l2probe.syscalls import INACCESSIBLE

from ..handles.sharing import close_abruptly, expect_flow
from .comparison import Extra, expect_no_trace, second_handle

ON, OFF = ioctls.STREAMON, ioctls.STREAMOFF
BARE, QUEUED, RUNNING = "the node was open", "buffers were queued", "the stream ran"
ENDING, STOPPED, RESTARTED = "it was to be stopped", "it was stopped", "it had run again"


class Handles(NamedTuple):
    bench: Bench
    queue: Queue
    other: Node | None


def take_over(bench: Bench, old: Queue, node: Node) -> None:
    if bench.info.can(Cap.READWRITE) and not old.is_output and len(old.sizes) == 1:
        expect_member(bench.reader(node=node).settle(), "result", ">=", 1)
        return
    queue = bench.prime(bench.queue(node=node))
    queue.start()
    queue.dequeue()


def stream_twice(bench: Bench, at: Callable[[str, Handles], None]) -> None:
    """Starts, stops and starts again, and then leaves the device to the second handle."""
    queue = bench.queue()
    handles = Handles(bench, queue, second_handle(bench))
    at(BARE, handles)
    bench.prime(queue).enqueue_all()
    at(QUEUED, handles)
    expect_states(queue, State.QUEUED)
    queue.stream_on()
    queue.cycle(1)
    at(RUNNING, handles)
    expect_flow(queue)
    at(ENDING, handles)
    queue.stream_off()
    at(STOPPED, handles)
    expect_states(queue, State.DEQUEUED)
    queue.enqueue_all()
    bench.idle()
    expect_no_frame(queue)
    expect_states(queue, State.QUEUED)
    queue.stream_on()
    queue.dequeue()
    at(RESTARTED, handles)
    if handles.other and not bench.info.is_m2m:
        close_abruptly(bench)
        take_over(bench, queue, handles.other)


def own(request: Ioctl) -> Callable[[Handles], object]:
    return lambda h: h.queue.node.attempt(request, value=h.queue.type)


def foreign(request: Ioctl) -> Callable[[Handles], object]:
    return lambda h: h.other and h.other.attempt(request, value=h.queue.type)


def mistaken(request: Ioctl) -> Callable[[Handles], object]:
    def make(handles: Handles) -> None:
        claimed = [info.type for info in handles.bench.info.queues]
        kinds = 0, BufType.VIDEO_CAPTURE, BufType.VIDEO_OUTPUT_MPLANE, BufType.SDR_OUTPUT
        for kind in (kind for kind in kinds if kind not in claimed):
            handles.queue.node.attempt(request, value=kind)
        handles.queue.node.attempt(request, INACCESSIBLE)

    return make


def foreign_read(handles: Handles) -> None:
    if handles.other:
        memory = Region(1)
        syscalls.read(handles.other.fd, memory.address, memory.length)


def stop_unstarted(handles: Handles) -> None:
    handles.queue.stream_off()
    handles.queue.enqueue_all()


def fail_to_start(handles: Handles) -> None:
    levers = handles.bench.levers
    if levers.has("fail-next-start"):
        levers.pull("fail-next-start")
        started = handles.queue.node.attempt(ON, value=handles.queue.type).ok
        levers.release("fail-next-start")
        if started:
            stop_unstarted(handles)


FAILURE = "streamon.failure-keeps-buffers"
STARTS = (
    Extra("a STREAMON with no buffers", FAILURE, BARE, own(ON)),
    Extra("another handle's STREAMON with no buffers", FAILURE, BARE, foreign(ON)),
    Extra("a STREAMON that was made to fail", FAILURE, QUEUED, fail_to_start),
    Extra("a STREAMON with a bad argument", FAILURE, QUEUED, mistaken(ON)),
    Extra("another handle's STREAMON before the start", FAILURE, QUEUED, foreign(ON)),
    Extra("a second STREAMON", "streamon.repeat", RUNNING, own(ON)),
    Extra("a STREAMON with a bad argument in mid-stream", FAILURE, RUNNING, mistaken(ON)),
    Extra("another handle's STREAMON in mid-stream", FAILURE, RUNNING, foreign(ON)),
    Extra("another handle's read() in mid-stream", FAILURE, RUNNING, foreign_read),
)
STOPS = (
    Extra("a STREAMOFF with no buffers", "streamoff.repeat", BARE, own(OFF)),
    Extra("a STREAMOFF before the start", "streamoff.unstarted", QUEUED, stop_unstarted),
    Extra("another handle's STREAMOFF", "streamoff.restartable", RUNNING, foreign(OFF)),
    # An error may have side effects, so frames need not come until the stream is restarted.
    Extra("a STREAMOFF with a bad argument", "streamoff.restartable", ENDING, mistaken(OFF)),
    Extra("a second STREAMOFF", "streamoff.repeat", STOPPED, own(OFF)),
)


@checks("streamon.repeat", "streamon.failure-keeps-buffers", "streamoff.restartable", each=QUEUES)
def test_extra_start_leaves_no_trace(bench: Bench) -> None:
    """Catches a count of starts that one STREAMOFF does not bring to 0, and a stolen queue."""
    bench.warm_up()

    expect_no_trace(bench, stream_twice, STARTS, "streamoff.restartable")


@checks("streamoff.repeat", "streamoff.unstarted", "streamoff.restartable", each=QUEUES)
def test_extra_stop_leaves_no_trace(bench: Bench) -> None:
    """Catches a count of starts that goes below 0, so that the next start or stop does nothing."""
    bench.warm_up()

    expect_no_trace(bench, stream_twice, STOPS, "streamoff.restartable")
