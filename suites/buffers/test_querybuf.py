"""What QUERYBUF says about a buffer."""

from errno import EINVAL

from v4l2probe import (
    QUEUES, Bench, Memory, Queue, State, Stream, checks, expect_errno, expect_member, expect_states,
    ioctls, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag
from v4l2probe.raw import is_multiplanar

from ..formats.configurations import queue_of
from .calls import allocate, expect_foreign_buffers_refused, member, query
from .descriptors import expect_reserved_clear, poisoned_descriptor
from .scopes import ENQUEUING

MULTIPLANAR = ENQUEUING.where(
    lambda _, v: v.queue and is_multiplanar(v.queue.type), "no multi-planar queue"
)


@checks("querybuf.describes", "buffer.reserved", each=QUEUES)
def test_describes_the_buffer(bench: Bench) -> None:
    """Catches a driver that always says MMAP, or leaves members as the application had them."""
    for method in queue_of(bench).memories or [Memory.MMAP]:
        queue = bench.queue(memory=method)
        last = queue.request(4) - 1
        untested_unless(last >= 0, "the driver granted no buffers")
        descriptor = poisoned_descriptor(queue)
        descriptor.index, descriptor.memory = last, 0

        answer = queue.node.attempt(ioctls.QUERYBUF, descriptor)

        with under("querybuf.describes"):
            for name, value in (("index", last), ("type", queue.type), ("memory", method)):
                expect_member(answer, name, "==", value)
            if is_multiplanar(queue.type):
                expect_member(answer, "length", "==", len(queue.sizes))
            for plane, size in enumerate(queue.sizes if method is Memory.MMAP else ()):
                expect_member(answer, member(queue, plane, "length"), ">=", size)
        expect_reserved_clear(answer)
        queue.free()


@checks("querybuf.state", each=QUEUES, stream=Stream.STARTS)
def test_flags_follow_the_buffer(queue: Queue) -> None:
    """Catches flags that are fixed, and a finished buffer that is still called queued."""
    expect_states(queue, State.DEQUEUED)
    queue.enqueue_all()
    expect_states(queue, State.QUEUED)
    queue.stream_on()
    untested_unless(queue.await_finished(), "poll() never announces a finished buffer")

    before = {buffer.index: query(queue, buffer.index) for buffer in queue.buffers}
    finished = queue.buffer_of(queue.dequeue())

    mask = BufFlag.QUEUED | BufFlag.DONE
    expect_member(before[finished.index], "flags", "==", BufFlag.DONE, mask=mask)
    expect_states(queue, State.DEQUEUED, [finished])


@checks("querybuf.einval", each=QUEUES)
def test_strangers_are_refused(bench: Bench, bare_queue: Queue) -> None:
    """Catches an index that is compared with the driver's maximum, and not with what exists."""
    expect_foreign_buffers_refused(bench, bare_queue, ioctls.QUERYBUF)


@checks("buffer.planes-array", each=MULTIPLANAR)
def test_short_array_is_refused(bare_queue: Queue) -> None:
    """Catches a driver that goes by the format's planes, past the end of the array."""
    first = allocate(bare_queue)[0]

    for call in (ioctls.QUERYBUF, ioctls.QBUF):
        for length in {0, len(first.planes) - 1}:
            descriptor = bare_queue.describe(first)
            descriptor.length = length
            expect_errno(bare_queue.node.attempt(call, descriptor), EINVAL)
