"""Allocating and freeing with REQBUFS."""

from errno import EBUSY, EINVAL

from v4l2probe import (
    QUEUES, Bench, Demand, Divergent, Levers, Memory, Queue, Stream, checks, expect, expect_errno,
    expect_member, expect_no_frame, ioctls, refused, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import V4L2_MEMORY_FLAG_NON_COHERENT, BufCap
from v4l2probe.raw import DmaBuffer, Region

from ..formats.configurations import queue_of
from ..ioctl_rules import expect_zeroed
from .calls import (
    METHODS, NO_METHODS, allocate, capabilities, expect_buffers, request, wrong_types,
)  # fmt: skip
from .exports import export
from .scopes import MAPPING

OLD, NEW = 0x11, 0x22


@checks("reqbufs.grants", "reqbufs.zero-frees", each=QUEUES)
def test_count_is_what_exists(bare_queue: Queue) -> None:
    """Catches a count that is not the number of buffers, and buffers that outlive REQBUFS(0)."""
    with under("reqbufs.grants"):
        for wanted in (6, 4):
            granted = bare_queue.request(wanted)
            untested_unless(granted, "the driver granted no buffers")
            expect_buffers(bare_queue, granted)

    with under("reqbufs.zero-frees"):
        expect_member(request(bare_queue, 0), "count", "==", 0)
        expect_buffers(bare_queue, 0)


@checks("reqbufs.zero-stops", each=QUEUES.video, stream=Stream.ENDS)
def test_zero_stops_the_stream(bench: Bench) -> None:
    """Catches a driver that frees its buffers and streams on, or refuses and stops all the same."""
    queue = bench.running_queue()
    queue.cycle(1)
    # Unmapped, so that EBUSY cannot mean that the buffers are in use.
    queue.release_memory()

    answer = request(queue, 0)

    if answer.errno == EBUSY:
        queue.dequeue()
        raise Divergent("REQBUFS(0) gave EBUSY while streaming", Demand.of_errno(answer, 0))
    expect_errno(answer, 0)
    bench.idle()
    expect_no_frame(queue)
    expect_buffers(queue, 0)


@checks("reqbufs.ebusy-streaming", each=QUEUES.video, stream=Stream.SHARES)
def test_refused_while_streaming(bench: Bench) -> None:
    """Catches a driver that replaces the buffers that its hardware is working on."""
    queue = bench.running_queue()

    with refused(EBUSY):
        queue.request(len(queue.buffers))

    queue.dequeue()


@checks("reqbufs.einval", each=QUEUES)
def test_unsupported_is_refused(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that does not look at the type or the method when the count is 0."""
    for count in (0, 4):
        for kind in wrong_types(bench):
            expect_errno(request(bare_queue, count, type=kind), EINVAL)
        for method in NO_METHODS:
            expect_errno(request(bare_queue, count, memory=method), EINVAL)


@checks("reqbufs.capabilities", each=QUEUES)
def test_capabilities_name_the_methods(bare_queue: Queue) -> None:
    """Catches capabilities that promise a method which is refused, or are left as they came."""
    answer = request(bare_queue, 0, capabilities=0xFFFFFFFF)

    expect_member(answer, "capabilities", "==", capabilities(bare_queue))
    claimed = answer.argument.capabilities
    for method in METHODS if claimed else [Memory.MMAP]:
        granted = request(bare_queue, 4, memory=method)
        if not claimed or claimed & BufCap[f"SUPPORTS_{method.name}"]:
            granted.required()
        else:
            expect_errno(granted, EINVAL)
        request(bare_queue, 0, memory=method)


@checks("reqbufs.clears", each=QUEUES.video)
def test_unknown_bits_are_cleared(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that hands back a flag as if it had honoured it."""
    hints = queue_of(bench).capabilities & BufCap.SUPPORTS_MMAP_CACHE_HINTS
    for method in queue_of(bench).memories or [Memory.MMAP]:
        members = {"type": bare_queue.type, "memory": method, "flags": 0xFF}
        answer = bench.node.attempt(ioctls.REQBUFS, reserved=(0xFF,) * 3, **members)

        honoured = V4L2_MEMORY_FLAG_NON_COHERENT if hints and method is Memory.MMAP else 0
        expect_member(answer, "flags", "==", honoured)
        expect_zeroed(answer)


def expect_orphaned_or_busy(bench: Bench, queue: Queue, held: Region) -> None:
    held.fill(OLD)
    answer = request(queue, 0)
    if not queue_of(bench).capabilities & BufCap.SUPPORTS_ORPHANED_BUFS:
        expect_errno(answer, EBUSY)
        return
    expect_errno(answer, 0)
    for buffer in allocate(bench.queue()):
        buffer.fill(NEW)
    expect(held.read() == bytes([OLD]) * held.length, "an orphan's memory was used again")


@checks("reqbufs.orphans", each=MAPPING.video)
def test_mapped_buffers_survive(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that frees, or hands out again, memory that is still mapped."""
    expect_orphaned_or_busy(bench, bare_queue, allocate(bare_queue)[0].planes[0])


@checks("reqbufs.orphans", each=MAPPING.video)
def test_exported_buffers_survive(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that counts mappings as users of a buffer, and forgets exports."""
    length = allocate(bare_queue)[0].planes[0].length
    exported = DmaBuffer(export(bare_queue).argument.fd, length)
    bench.defer(exported.close)
    bare_queue.release_memory()

    expect_orphaned_or_busy(bench, bare_queue, exported)


@checks("reqbufs.failure", each=QUEUES.video)
def test_failure_leaves_nothing(bare_queue: Queue, levers: Levers) -> None:
    """Catches an error path that leaves the queue half made."""
    levers.pull("fail-next-allocation")

    answer = request(bare_queue, 4)

    untested_unless(answer.errno, "the lever `fail-next-allocation` had no effect on this queue")
    levers.release("fail-next-allocation")
    expect_buffers(bare_queue, 0)
    expect_buffers(bare_queue, bare_queue.request(4))
