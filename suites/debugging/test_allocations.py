"""What a call leaves behind when the kernel has no memory for it."""

from contextlib import suppress
from errno import EAGAIN
from functools import partial

from v4l2probe import (
    EVERY_NODE, NONBLOCKING, QUEUES, READERS, STREAMS, Bench, Buffer, Cap, Ioctl, Memory,
    NotApplicable, Only, Queue, State, Untested, checks, expect, expect_no_frame, expect_states,
    ioctls, syscalls, untested_unless,
)  # fmt: skip

from .injection import Attempt, Fault, attempts, fail_each_allocation, require_injection
from .kmemleak import LeakWatch


def opening(bench: Bench, fault: Fault) -> None:
    with fault.on():
        answer = syscalls.open_node(bench.device.path, NONBLOCKING)
    fault.refused = not answer.ok
    if answer.ok:
        syscalls.close(answer.required())
    bench.open(path=bench.device.path)


@checks("enomem.open", each=EVERY_NODE, only=Only.INJECTING)
def test_open_recovers(bench: Bench) -> None:
    """Catches an error path that frees a handle twice, or goes on counting it as a user."""
    require_injection()
    # Many drivers do more for the first handle.
    bench.node.close()

    fail_each_allocation(bench, "open", opening)


def requesting(bench: Bench, fault: Fault) -> None:
    queue = bench.queue()
    queue.allocated = True
    with fault.on(queue.node):
        answer = queue.node.attempt(ioctls.REQBUFS, type=queue.type, memory=queue.memory, count=2)
    fault.refused = not answer.ok
    granted = answer.argument.count if answer.ok else 0
    for index in range(granted):
        queue.adopt(index)
    beyond = queue.node.attempt(ioctls.QUERYBUF, queue.descriptor(granted))
    expect(not beyond.ok, f"REQBUFS granted {granted} buffers, but buffer {granted} exists")
    queue.allocate(2)
    expect(queue.buffers, "the next REQBUFS grants no buffer")


@checks("enomem.reqbufs", each=QUEUES, only=Only.INJECTING)
def test_reqbufs_recovers(bench: Bench) -> None:
    """Catches a driver that counts a buffer which it could not make, or keeps half of one."""
    require_injection()

    fail_each_allocation(bench, ioctls.REQBUFS, requesting)


def enqueue(queue: Queue, buffer: Buffer, fault: Fault) -> None:
    """Tries again if QBUF is refused."""
    descriptor = queue.describe(buffer)
    if not queue.node.attempt(ioctls.QBUF, descriptor).ok:
        fault.refused = True
        expect_states(queue, State.DEQUEUED, [buffer])
        queue.node.call(ioctls.QBUF, descriptor)


def queueing(bench: Bench, fault: Fault, memory: Memory | None = None) -> None:
    queue = bench.prime(bench.queue(memory=memory))
    with fault.on(queue.node):
        enqueue(queue, queue.buffers[0], fault)
    expect_states(queue, State.QUEUED, queue.buffers[:1])
    queue.enqueue_all(queue.buffers[1:])
    queue.stream_on()
    queue.dequeue()


@checks("enomem.qbuf", each=STREAMS, only=Only.INJECTING)
def test_qbuf_recovers(bench: Bench) -> None:
    """Catches a driver that keeps a buffer whose memory it could not pin or attach."""
    require_injection()
    bench.warm_up()

    fail_each_allocation(bench, ioctls.QBUF, queueing)


def queueing_late(bench: Bench, fault: Fault) -> None:
    queue = bench.prime(bench.queue())
    queue.stream_on()
    with fault.on(queue.node):
        for buffer in queue.buffers:
            enqueue(queue, buffer, fault)
    queue.dequeue()


@checks("enomem.qbuf", each=QUEUES.capture, only=Only.INJECTING)
def test_deferred_start_recovers(bench: Bench) -> None:
    """Catches a driver that waits for buffers to start, and cannot undo a start inside QBUF."""
    require_injection()
    bench.warm_up()

    fail_each_allocation(bench, ioctls.QBUF, queueing_late)


def starting(bench: Bench, fault: Fault) -> None:
    queue = bench.prime(bench.queue())
    queue.enqueue_all()
    with fault.on(queue.node):
        fault.refused = not queue.node.attempt(ioctls.STREAMON, value=queue.type).ok
    if fault.refused:
        expect_states(queue, State.QUEUED)
        expect_no_frame(queue)
        queue.stream_on()
    queue.dequeue()


@checks("enomem.streamon", "streamon.failure-keeps-buffers", each=QUEUES, only=Only.INJECTING)
def test_streamon_recovers(bench: Bench) -> None:
    """Catches an error path that hands buffers back as errors, or leaves the start half done."""
    require_injection()
    bench.warm_up()

    refusals = fail_each_allocation(bench, ioctls.STREAMON, starting)

    untested_unless(refusals, "STREAMON succeeds whichever allocation fails")


def reading(bench: Bench, fault: Fault) -> None:
    reader = bench.reader()
    with fault.on(reader.node):
        fault.refused = reader.attempt().errno not in (0, EAGAIN)
    expect(reader.read(), "the next read() gives no data")


@checks("enomem.read", each=READERS, only=Only.INJECTING)
def test_first_read_recovers(bench: Bench) -> None:
    """Catches a first read() that fails and keeps its buffers, so that the next finds them busy."""
    require_injection()
    bench.warm_up()

    fail_each_allocation(bench, "read", reading)


@checks("enomem.no-leak", each=QUEUES, only=Only.INJECTING)
def test_failures_leak_nothing(bench: Bench) -> None:
    """Catches an error path that forgets to free what was allocated before the failure."""
    require_injection()
    leaks = LeakWatch(bench, alone=False)
    untested_unless(not leaks.obstacle, leaks.obstacle)
    bench.warm_up()
    assert bench.variant.queue
    calls: list[tuple[Ioctl | str, Attempt]] = [
        ("open", opening), (ioctls.REQBUFS, requesting), (ioctls.STREAMON, starting),
        *((ioctls.QBUF, partial(queueing, memory=each)) for each in bench.variant.queue.memories),
    ]  # fmt: skip
    if bench.info.can(Cap.READWRITE) and not (bench.variant.queue.is_output or bench.info.is_m2m):
        calls.append(("read", reading))
    bench.node.close()

    faults = 0
    for call, attempt in calls:
        # The checks above judge the calls, and say why one cannot be tried.
        with suppress(Untested, NotApplicable):
            faults += sum(fault.happened for fault, _ in attempts(bench, call, attempt))

    untested_unless(faults, "no allocation could be made to fail")
    bench.node.close()
    leaks.expect_none()
