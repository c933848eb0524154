"""Pairs of calls from two threads.

Only what holds in whichever order the calls take effect is judged, so no verdict depends on timing.
A fault that shows as a kernel report or a hang is the supervisor's to find.
"""

from __future__ import annotations

import mmap
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from errno import EAGAIN
from select import POLLPRI

from v4l2probe import (
    NONBLOCKING, Bench, Frame, Memory, Node, Queue, Refused, State, expect, expect_no_frame,
    expect_states, ioctls, syscalls,
)  # fmt: skip
from v4l2probe.constants import EventType
from v4l2probe.raw import offset_of, planes_of

from ..buffers.calls import enqueue, query, request
from ..controls.choice import is_adjustable, writable
from ..controls.values import another, expect_value
from ..streaming.comparison import second_handle
from .sharing import another_handle, close_abruptly

CALLS = 3
"""In each round, of those that start no stream."""


@contextmanager
def meanwhile(bench: Bench, name: str, call: Callable[[], object]) -> Iterator[None]:
    """Makes a call again and again on another thread, from before the block until after it."""
    begun, ended = threading.Event(), threading.Event()

    def repeat() -> None:
        begun.set()
        while not ended.is_set():
            call()
        call()

    with syscalls.aside():
        thread = bench.background(name, repeat)
        begun.wait()
        try:
            yield
        finally:
            ended.set()
            thread.result()


def rounds_of(bench: Bench, count: int) -> Iterator[int]:
    for number in range(count):
        bench.allow(bench.slowness + 2 * bench.pace.first)
        yield number


def map_first_buffer(queue: Queue) -> None:
    if queue.memory is Memory.MMAP and (answer := query(queue, 0)).ok:
        fd, plane = queue.node.fd, planes_of(answer.argument)[0]
        access = mmap.PROT_READ | mmap.PROT_WRITE
        mapped = syscalls.mmap(fd, plane.length, offset_of(plane), access, mmap.MAP_SHARED)
        if mapped.ok:
            syscalls.munmap(fd, mapped.required(), plane.length)


def allocate_against_mapping(bench: Bench, rounds: int) -> None:
    with bench.queue() as queue:
        queue.allocated = True
        with meanwhile(bench, "mmap()", lambda: map_first_buffer(queue)):
            for _ in rounds_of(bench, CALLS * rounds):
                request(queue, 2)
                request(queue, 0)
        queue.request(0)


def allocate_on_two_handles(bench: Bench, rounds: int) -> None:
    """On a memory-to-memory node each has a queue of its own, so both may have buffers."""
    if not (other := second_handle(bench)):
        return
    owners: list[Queue] = []

    def own(queue: Queue) -> None:
        if (answer := request(queue, 2)).ok and answer.argument.count:
            owners.append(queue)
            # The other thread gets its turn while this one is in the kernel.
            kept = query(queue, 0).ok
            both = len(owners) > 1 and not bench.info.is_m2m
            owners.remove(queue)
            request(queue, 0)
            expect(not both, "REQBUFS gave the queue to two handles at once")
            expect(kept, "a handle's buffers were gone before it had freed them")

    first, second = bench.queue(), bench.queue(node=other)
    with other, meanwhile(bench, "REQBUFS", lambda: own(second)):
        for _ in rounds_of(bench, CALLS * rounds):
            own(first)


def dequeue_on_two_threads(bench: Bench, queue: Queue, rounds: int) -> None:
    """The stream is running."""
    held: list[int] = []
    times = [time.monotonic()]

    def take() -> None:
        # The clock is read first: however long we were preempted, the driver gets a last try.
        last = times[-1]
        late = time.monotonic() > last + queue.patience
        if (answer := queue.attempt_dequeue()).errno == EAGAIN:
            stalled = late and last == times[-1] and not held
            expect(not stalled, "with two threads at DQBUF, no more buffers were finished")
            queue.wait(bench.pace.interval)
            return
        answer.required()
        buffer = queue.buffer_of(Frame.of(answer))
        held.append(buffer.index)
        query(queue, buffer.index)
        twice = held.count(buffer.index) > 1
        held.remove(buffer.index)
        times.append(time.monotonic())
        expect(not twice, f"DQBUF gave buffer {buffer.index} to two threads at once")
        queue.enqueue(buffer)

    with meanwhile(bench, "DQBUF", take):
        for number in rounds_of(bench, CALLS * rounds):
            while len(times) <= number + 1:
                take()


def exchange(queue: Queue) -> None:
    """Whatever state the queue is in."""
    queue.attempt_dequeue()
    for buffer in queue.buffers:
        enqueue(queue, buffer)
    queue.node.poll(queue.ready)


def stop_against_exchange(bench: Bench, queue: Queue, rounds: int) -> None:
    """The stream is running."""
    with meanwhile(bench, "QBUF and DQBUF", lambda: exchange(queue)):
        for number in rounds_of(bench, rounds):
            if number:
                exchange(queue)
                queue.stream_on()
            queue.stream_off()
    queue.stream_off()
    expect_states(queue, State.DEQUEUED)
    expect_no_frame(queue)
    queue.start()
    queue.dequeue()


def calls_on_a_queue(bench: Bench, rounds: int) -> None:
    bench.warm_up()
    allocate_against_mapping(bench, rounds)
    allocate_on_two_handles(bench, rounds)
    queue = bench.prime(bench.queue())
    queue.start()
    dequeue_on_two_threads(bench, queue, rounds)
    stop_against_exchange(bench, queue, rounds)
    for each in bench.queues:
        each.close()


def open_and_close(path: str) -> None:
    if (answer := syscalls.open_node(path, NONBLOCKING)).ok:
        syscalls.close(answer.required())


def close_against_calls(bench: Bench, rounds: int) -> None:
    """A handle streams and is closed, while another looks on, and more come and go."""
    bench.warm_up()
    onlooker = bench.queue(node=another_handle(bench))

    def look() -> None:
        query(onlooker, 0)
        onlooker.node.attempt(ioctls.G_FMT, type=onlooker.type)
        onlooker.node.poll(POLLPRI)
        open_and_close(bench.device.path)

    with meanwhile(bench, "QUERYBUF, open() and close()", look):
        for _ in rounds_of(bench, rounds):
            with bench.scratch() as scratch:
                queue = scratch.prime(scratch.queue())
                queue.start()
                queue.dequeue()
                close_abruptly(scratch)
    onlooker.request(2)


def close_against_events(bench: Bench, rounds: int) -> None:
    """A control changes while its subscribers come and go."""
    node = bench.node
    (control,) = writable(bench, is_adjustable, 1)
    another_handle(bench).close()
    values = node.get_control(control), another(node, control)

    def subscribe_and_leave() -> None:
        with suppress(Refused), Node(bench.device.path) as other:
            other.attempt(ioctls.SUBSCRIBE_EVENT, type=EventType.CTRL, id=control.id)
            other.attempt(ioctls.DQEVENT)

    with meanwhile(bench, "SUBSCRIBE_EVENT and close()", subscribe_and_leave):
        for number in rounds_of(bench, 4 * CALLS * rounds):
            value = node.call(ioctls.S_CTRL, id=control.id, value=values[number % 2]).value
    if node.get_control(control) != values[1]:
        expect_value(node, control, value, "other handles came and went")
