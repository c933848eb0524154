"""Memory that the application brings: user pointers and DMA buffers."""

from errno import EFAULT, EINVAL

from v4l2probe import (
    Bench, Buffer, Demand, Divergent, Memory, Queue, State, checks, expect, expect_errno,
    expect_states, ioctls, untested_unless,
)  # fmt: skip
from v4l2probe.raw import planes_of
from v4l2probe.syscalls import INACCESSIBLE

from ..streaming.marks import MARK, has_no_data, need_data
from .calls import with_spares
from .scopes import BY_MEMORY

POINTERS = BY_MEMORY.using(Memory.USERPTR)
DMA_BUFFERS = BY_MEMORY.using(Memory.DMABUF)
# dev-decoder.rst forbids it: a decoder may keep the addresses, and use the frames as references.
SWAPPABLE = BY_MEMORY.capture.where(
    lambda device, _: "decoder" not in device.info.role,
    "a decoder's capture buffers must keep their memory while it streams",
)


def expect_new_memory_used(bench: Bench) -> None:
    """Queues a buffer that has been used once again, with the memory of one that is idle."""
    need_data(bench)
    queue = with_spares(bench, 1)
    *used, spare = queue.buffers
    queue.enqueue_all(used)
    queue.stream_on()
    old = queue.buffer_of(queue.dequeue())
    old.fill(MARK)
    spare.fill(MARK)

    queue.enqueue(Buffer(old.index, spare.planes))

    for _ in range(4 * len(used)):
        if (frame := queue.dequeue()).index == old.index:
            break
        queue.enqueue(queue.buffer_of(frame))
    untested_unless(frame.index == old.index and not frame.is_error, "no good frame came into it")
    untested_unless(not has_no_data(queue, frame), "the device sent no metadata")
    expect(old.holds_only(MARK), "the frame went to the memory of the QBUF before")
    expect(not spare.holds_only(MARK), "nothing was written to the memory that QBUF was given")


def expect_short_refused(queue: Queue) -> None:
    for number, size in enumerate(queue.sizes):
        descriptor = queue.describe(queue.buffers[0])
        plane = planes_of(descriptor)[number]
        plane.length = max(1, size // 2)
        plane.bytesused = min(plane.bytesused, plane.length)
        expect_errno(queue.node.attempt(ioctls.QBUF, descriptor), EINVAL)
    expect_states(queue, State.DEQUEUED, queue.buffers[:1])


@checks("userptr.per-qbuf", each=SWAPPABLE.using(Memory.USERPTR))
def test_address_may_change(bench: Bench) -> None:
    """Catches a driver that keeps the pages that it pinned the first time."""
    expect_new_memory_used(bench)


@checks("userptr.einval-length", each=POINTERS)
def test_short_memory_is_refused(queue: Queue) -> None:
    """Catches a driver that would write past the end of the application's memory."""
    expect_short_refused(queue)


@checks("userptr.einval-address", each=POINTERS)
def test_bad_address_is_refused(queue: Queue) -> None:
    """Catches a driver that looks at the address only when the frame comes."""
    descriptor = queue.describe(queue.buffers[0])
    planes_of(descriptor)[-1].m.userptr = INACCESSIBLE

    answer = queue.node.attempt(ioctls.QBUF, descriptor)

    expect_errno(answer, EINVAL, EFAULT)
    expect_states(queue, State.DEQUEUED, queue.buffers[:1])
    if answer.errno == EFAULT:
        raise Divergent("QBUF gave EFAULT for a bad user pointer", Demand.of_errno(answer, EINVAL))


@checks("dmabuf.per-qbuf", each=SWAPPABLE.using(Memory.DMABUF))
def test_descriptor_may_change(bench: Bench) -> None:
    """Catches a driver that stays attached to the first DMA buffer that it was given."""
    expect_new_memory_used(bench)


@checks("dmabuf.einval", each=DMA_BUFFERS)
def test_unfit_descriptor_is_refused(queue: Queue) -> None:
    """Catches a driver that takes any open file for a DMA buffer, or ignores the length."""
    for fd in (-1, queue.node.fd):
        descriptor = queue.describe(queue.buffers[0])
        planes_of(descriptor)[-1].m.fd = fd
        expect_errno(queue.node.attempt(ioctls.QBUF, descriptor), EINVAL)

    expect_short_refused(queue)
