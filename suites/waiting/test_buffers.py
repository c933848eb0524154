"""poll(), select() and epoll with streaming I/O."""

import select
from errno import EINVAL
from select import POLLERR, POLLIN

from v4l2probe import (
    Bench, Demand, Divergent, Queue, Stream, checks, expect_errno, expect_events, ioctls,
    skip_unless, syscalls, untested_unless,
)  # fmt: skip

from ..handles.sharing import PLAIN
from .idle_stream import READABLE, WRITABLE, dequeue_all, readiness
from .wakeup import expect_wake_up

# What wakes for an edge wakes for a level. An output may be always ready, and so have no edge.
TRIGGERS = PLAIN.video.each({"level": 0, "edge": select.EPOLLET}).repeating(
    lambda v: not v.value and v.queue and not v.queue.is_output
)


def start_empty(queue: Queue) -> None:
    answer = queue.node.attempt(ioctls.STREAMON, value=queue.type)
    skip_unless(answer.errno != EINVAL, "STREAMON needs a queued buffer")
    answer.required()


@checks("poll.waits-for-buffer", "poll.flags", each=PLAIN, stream=Stream.SHARES)
def test_wakes_for_a_buffer(bench: Bench) -> None:
    """Catches a driver that never wakes its caller, or forgets POLLRDNORM or POLLWRNORM."""
    # On a stream that is already running, a frame may get in before a poll() has gone to sleep.
    for _ in range(3):
        queue = bench.running_queue()
        expect_wake_up(bench, queue.node.poll, readiness(queue))

    # An output may also be ready because it has room for another buffer.
    if not queue.is_output:
        expect_errno(queue.attempt_dequeue(), 0)


@checks("select.waits-for-buffer", each=PLAIN, stream=Stream.SHARES)
def test_wakes_for_each_buffer(bench: Bench) -> None:
    """Catches a driver that is ready before DQBUF is, so that its caller spins or blocks."""
    queue = bench.running_queue()

    for _ in queue.buffers[:2]:
        expect_wake_up(bench, queue.node.select, queue.ready)
        descriptor = queue.node.call(ioctls.DQBUF, queue.descriptor())
        queue.enqueue(queue.buffers[descriptor.index])


@checks("poll.waits-for-buffer", each=PLAIN.capture, stream=Stream.SHARES)
def test_sleeps_without_a_buffer(bench: Bench) -> None:
    """Catches a driver that stays readable after its last finished buffer was taken."""
    queue = bench.running_queue()
    dequeue_all(bench, queue)

    expect_events(queue.node.poll(READABLE, bench.pace.interval), lacks=READABLE)


@checks("poll.ready-at-once", "poll.flags", each=PLAIN, stream=Stream.SHARES)
def test_stays_ready(bench: Bench) -> None:
    """Catches readiness that looking uses up, or that is given only to those who ask for POLLIN."""
    queue = bench.running_queue()
    untested_unless(queue.await_finished(), "poll() never reports a finished buffer")

    for events in (readiness(queue), queue.ready, readiness(queue) & ~queue.ready):
        expect_events(queue.node.poll(events), has=events, lacks=POLLERR)


@checks("poll.error-when-stopped", each=PLAIN)
def test_error_before_streamon(bare_queue: Queue) -> None:
    """Catches a driver that lets its caller wait for a stream that nobody has started."""
    bare_queue.allocate()
    expect_events(bare_queue.node.poll(readiness(bare_queue)), has=POLLERR)

    bare_queue.enqueue_all()
    expect_events(bare_queue.node.poll(readiness(bare_queue)), has=POLLERR)


@checks("select.ready-when-stopped", each=PLAIN)
def test_returns_before_streamon(bare_queue: Queue) -> None:
    """Catches a driver that lets its caller wait for a stream that nobody has started."""
    bare_queue.allocate()

    expect_events(bare_queue.node.select(bare_queue.ready), has=bare_queue.ready)

    expect_errno(bare_queue.attempt_dequeue())


@checks("poll.capture-empty", each=PLAIN.not_m2m.capture, stream=Stream.STARTS)
def test_error_before_the_first_buffer(queue: Queue) -> None:
    """Catches a driver that lets its caller wait for a frame that has nowhere to go."""
    start_empty(queue)

    expect_events(queue.node.poll(READABLE), has=POLLERR, lacks=POLLIN)


@checks("poll.output-empty", each=PLAIN.not_m2m.output, stream=Stream.STARTS)
def test_empty_output_is_writable(queue: Queue) -> None:
    """Catches an output that reports an error while it waits for its first buffer."""
    start_empty(queue)

    events = queue.node.poll(WRITABLE)

    if not events:
        demand = Demand(syscalls.last(), field="revents", mask=WRITABLE, value=WRITABLE)
        raise Divergent("poll() reports nothing on an output with no buffer queued", demand)
    expect_events(events, has=WRITABLE, lacks=POLLERR)


@checks("epoll.wakes", each=TRIGGERS, stream=Stream.STARTS)
def test_early_registration_wakes(bench: Bench, queue: Queue, value: int) -> None:
    """Catches a driver that calls poll_wait() only when it has a reason to wait.

    epoll joins wait queues once, when a handle is registered, and never looks again by itself.
    """
    fd, poller = queue.node.fd, bench.keep(select.epoll())
    poller.register(fd, 0)
    queue.start()
    resume = dequeue_all(bench, queue)
    poller.modify(fd, queue.ready | value)
    if syscalls.epoll(fd, poller, queue.ready, 0).required() & queue.ready:
        untested_unless(not value, "the queue is ready with no buffer queued, so there is no edge")

    resume()

    events = syscalls.epoll(fd, poller, queue.ready, bench.patience).required()
    expect_events(events, has=queue.ready)
