"""Taking buffers away with REMOVE_BUFS."""

from errno import EBUSY, EINVAL, ENOTTY

from v4l2probe import (
    QUEUES, READERS, Answer, Bench, Device, Queue, Reader, State, Variant, checks, expect,
    expect_errno, expect_states, ioctls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufCap

from ..formats.configurations import queue_of
from ..ioctl_rules import expect_reserved_zeroed
from .calls import allocate, creation, query, wrong_types
from .scopes import ENQUEUING

READ_BUFFERS = 4
LACK = "no VIDIOC_REMOVE_BUFS"


def can_remove(_: Device, variant: Variant) -> bool:
    return bool(variant.queue and variant.queue.capabilities & BufCap.SUPPORTS_REMOVE_BUFS)


def remove(queue: Queue, index: int, count: int) -> Answer:
    return queue.node.attempt(ioctls.REMOVE_BUFS, type=queue.type, index=index, count=count)


def expect_missing(queue: Queue, granted: int, *missing: int) -> None:
    for index in range(granted):
        expect_errno(query(queue, index), EINVAL if index in missing else 0)


def four_or_more(queue: Queue) -> int:
    granted = queue.request(4)
    untested_unless(granted >= 4, "the driver granted too few buffers")
    return granted


@checks("remove-bufs.capability", each=QUEUES.video)
def test_capability_tells(bench: Bench, bare_queue: Queue) -> None:
    """Catches a capability without the ioctl behind it, and the reverse."""
    claimed = queue_of(bench).capabilities & BufCap.SUPPORTS_REMOVE_BUFS

    expect_errno(remove(bare_queue, 0, 0), *([0] if claimed else [ENOTTY, EINVAL]))

    if claimed:
        bench.node.call(ioctls.CREATE_BUFS, creation(bare_queue, 0))


@checks("remove-bufs.removes", each=QUEUES.where(can_remove, LACK))
def test_removes_only_the_range(bench: Bench, bare_queue: Queue) -> None:
    """Catches a range that is off by one, and a CREATE_BUFS that is misled by the hole."""
    granted = four_or_more(bare_queue)
    expect_errno(remove(bare_queue, 0xFFFFFFFF, 0), 0)

    expect_reserved_zeroed(bench.node, ioctls.REMOVE_BUFS, type=bare_queue.type, index=1, count=2)

    expect_missing(bare_queue, granted, 1, 2)
    made = bench.node.call(ioctls.CREATE_BUFS, creation(bare_queue, 1))
    expect(made.index in (1, 2) or made.index >= granted, f"CREATE_BUFS reused index {made.index}")
    expect_errno(query(bare_queue, made.index), 0)


@checks("remove-bufs.einval", each=QUEUES.video.where(can_remove, LACK))
def test_missing_buffers_are_refused(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that frees buffers until it comes to the one that is missing."""
    granted = four_or_more(bare_queue)
    expect_errno(remove(bare_queue, 1, 1), 0)

    for index, count in ((0, 2), (granted - 1, 2), (granted, 1), (2, 0xFFFFFFFF), (0xFFFFFFFF, 2)):
        expect_errno(remove(bare_queue, index, count), EINVAL)
    for kind in wrong_types(bench):
        expect_errno(bench.node.attempt(ioctls.REMOVE_BUFS, type=kind), EINVAL)

    expect_missing(bare_queue, granted, 1)


@checks("remove-bufs.ebusy", each=ENQUEUING.video.where(can_remove, LACK))
def test_queued_buffers_stay(bare_queue: Queue) -> None:
    """Catches a driver that looks at the state of only the first buffer in the range."""
    buffers = allocate(bare_queue, least=2)
    bare_queue.enqueue(buffers[1])

    expect_errno(remove(bare_queue, 0, 2), EBUSY)

    expect_missing(bare_queue, len(buffers))
    expect_states(bare_queue, State.QUEUED, [buffers[1]])


@checks("remove-bufs.ebusy", each=READERS.video.where(can_remove, LACK))
def test_refused_during_read(bench: Bench, reader: Reader) -> None:
    """Catches a driver that lets the buffers behind read() be taken away."""
    # A buffer that is partly read is not queued, so only the test for read() protects it.
    reader.read(max(reader.size // 2, 1))

    for index in range(READ_BUFFERS):
        # A driver whose read() has no such buffers may say that they do not exist.
        expect_errno(remove(bench.queue(), index, 1), EBUSY, EINVAL)

    reader.read()
