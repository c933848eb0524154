"""Handing buffers to the driver with PREPARE_BUF and QBUF."""

from errno import EBADR, EBUSY, EINVAL

from v4l2probe import (
    QUEUES, READERS, Bench, Cap, Levers, Memory, Queue, Reader, State, Stream, checks, expect_errno,
    expect_member, expect_states, ioctls, skip_unless, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufCap, BufFlag
from v4l2probe.raw import STATE_FLAGS, planes_of

from .calls import (
    METHODS, allocate, capabilities, enqueue, expect_foreign_buffers_refused, implemented, query,
)  # fmt: skip
from .scopes import BY_MEMORY, ENQUEUING

WITHOUT_REQUESTS = QUEUES.not_m2m.where(
    lambda _, v: v.queue and not v.queue.capabilities & BufCap.SUPPORTS_REQUESTS,
    "the queue supports requests",
)


@checks("qbuf.flags", "qbuf.twice", each=BY_MEMORY)
def test_buffer_is_queued_once(queue: Queue) -> None:
    """Catches flags that QBUF leaves as they came, and a buffer that is put on the list twice."""
    first = queue.buffers[0]

    answer = enqueue(queue, first)

    with under("qbuf.flags"):
        mapped = BufFlag.MAPPED if queue.memory is Memory.MMAP else 0
        mask = STATE_FLAGS | BufFlag.MAPPED
        expect_member(answer, "flags", "==", BufFlag.QUEUED | mapped, mask=mask)
    with under("qbuf.twice"):
        expect_errno(enqueue(queue, first), EINVAL)
        expect_states(queue, State.QUEUED, [first])


@checks("qbuf.einval", each=ENQUEUING)
def test_strangers_are_refused(bench: Bench, bare_queue: Queue) -> None:
    """Catches an index that wraps around, and an I/O method that is not looked at."""
    expect_foreign_buffers_refused(bench, bare_queue, ioctls.QBUF)

    for method in (0, *METHODS):
        if method != bare_queue.memory:
            descriptor = bare_queue.describe(bare_queue.buffers[0])
            descriptor.memory = method
            expect_errno(bench.node.attempt(ioctls.QBUF, descriptor), EINVAL)
    expect_states(bare_queue, State.DEQUEUED)


@checks("qbuf.ebadr", each=WITHOUT_REQUESTS)
def test_request_is_refused(bare_queue: Queue) -> None:
    """Catches a driver that queues at once a buffer that was meant to wait for its request."""
    skip_unless(not capabilities(bare_queue) & BufCap.SUPPORTS_REQUESTS, "it supports requests")
    first = allocate(bare_queue)[0]

    for flags, outcome in ((BufFlag.REQUEST_FD, EBADR), (0, 0)):
        descriptor = bare_queue.describe(first)
        descriptor.flags, descriptor.request_fd = flags, -1
        expect_errno(bare_queue.node.attempt(ioctls.QBUF, descriptor), outcome)


@checks("qbuf.payload-fits", each=ENQUEUING.output)
def test_overlong_payload_is_refused(bare_queue: Queue) -> None:
    """Catches a driver that would send, or pass on, bytes from beyond the buffer."""
    first = allocate(bare_queue)[0]

    for number, region in enumerate(first.planes):
        descriptor = bare_queue.describe(first)
        planes_of(descriptor)[number].bytesused = region.length + 1
        expect_errno(bare_queue.node.attempt(ioctls.QBUF, descriptor), EINVAL)


@checks("qbuf.failure", each=ENQUEUING.video)
def test_refused_buffer_stays_ours(queue: Queue, levers: Levers) -> None:
    """Catches an error path that leaves the buffer half queued."""
    levers.pull("fail-next-enqueue")

    answer = enqueue(queue, queue.buffers[0])

    untested_unless(answer.errno, "the lever `fail-next-enqueue` had no effect on this queue")
    levers.release("fail-next-enqueue")
    expect_states(queue, State.DEQUEUED)
    queue.start()
    queue.dequeue()


@checks("prepare-buf.prepares", each=BY_MEMORY.one_memory, stream=Stream.STARTS)
def test_prepared_is_not_queued(queue: Queue) -> None:
    """Catches a PREPARE_BUF that queues, and a buffer that stays prepared after it was used."""
    mask = STATE_FLAGS | BufFlag.PREPARED
    for buffer in queue.buffers:
        answer = implemented(queue.node.attempt(ioctls.PREPARE_BUF, queue.describe(buffer)))
        expect_member(answer, "flags", "==", BufFlag.PREPARED, mask=mask)
    expect_member(query(queue, 0), "flags", "==", BufFlag.PREPARED, mask=mask)

    queue.start()

    frame = queue.dequeue()
    expect_member(frame.answer, "flags", "==", 0, mask=BufFlag.PREPARED)
    expect_member(query(queue, frame.index), "flags", "==", 0, mask=BufFlag.PREPARED)


@checks("prepare-buf.einval", each=QUEUES.video)
def test_strangers_are_not_prepared(bench: Bench, bare_queue: Queue) -> None:
    """Catches a PREPARE_BUF that has nothing to do, and so looks at nothing."""
    expect_foreign_buffers_refused(bench, bare_queue, ioctls.PREPARE_BUF)


@checks("prepare-buf.ebusy", each=READERS.video.claiming(Cap.STREAMING, "no streaming I/O"))
def test_refused_during_read(bench: Bench, reader: Reader) -> None:
    """Catches a driver that lets the buffers behind read() be prepared."""
    descriptor = bench.queue().descriptor()
    reader.read()

    answer = implemented(bench.node.attempt(ioctls.PREPARE_BUF, descriptor))

    # The application has allocated no buffers either, for which the page has EINVAL.
    expect_errno(answer, EBUSY, EINVAL)
    reader.read()
