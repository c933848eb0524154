"""Single calls on a queue that may fail, and the mistakes that several ioctls have to refuse."""

from errno import EINVAL, ENOTTY
from typing import Any

from v4l2probe import (
    Answer, Bench, Buffer, BufType, Ioctl, Memory, Queue, expect_errno, ioctls, skip_unless,
    structs, untested_unless,
)  # fmt: skip
from v4l2probe.raw import is_multiplanar, new_descriptor

from ..formats.configurations import queue_of

METHODS = (Memory.MMAP, Memory.USERPTR, Memory.DMABUF)
TOO_FEW = "the driver granted too few buffers"
NO_METHODS = (0, Memory.DMABUF + 1, 0x100 + Memory.MMAP)


def query(queue: Queue, index: int) -> Answer:
    return queue.node.attempt(ioctls.QUERYBUF, queue.descriptor(index))


def enqueue(queue: Queue, buffer: Buffer) -> Answer:
    return queue.node.attempt(ioctls.QBUF, queue.describe(buffer))


def request(queue: Queue, count: int, **changes: int) -> Answer:
    members = {"type": queue.type, "memory": queue.memory, "count": count, **changes}
    return queue.node.attempt(ioctls.REQBUFS, **members)


def capabilities(queue: Queue) -> int:
    """Asked now, which frees any buffers: a queue may have refused REQBUFS when it was probed."""
    answer = request(queue, 0)
    answer.required()
    return int(answer.argument.capabilities)


def creation(queue: Queue, count: int) -> Any:
    """The argument of CREATE_BUFS, for the queue's format."""
    return structs.v4l2_create_buffers(count=count, memory=queue.memory, format=queue.format)


def implemented(answer: Answer) -> Answer:
    skip_unless(answer.errno != ENOTTY, f"no {answer.name}")
    return answer


def allocate(queue: Queue, count: int = 4, *, least: int = 1) -> list[Buffer]:
    queue.allocate(count)
    untested_unless(len(queue.buffers) >= least, "the driver granted too few buffers")
    return queue.buffers


def ask_for_spares(bench: Bench, spares: int) -> tuple[Queue, bool]:
    """A queue, and whether it is sure to give frames with that many of its buffers left out."""
    bench.warm_up()
    queue = bench.queue()
    # A driver that needs more than four to start, as zoran needs nine, grants that many.
    usual = queue.request(4)
    bench.prime(queue, max(usual, 4) + spares)
    return queue, len(queue.buffers) >= (usual if usual > 4 else 3) + spares


def with_spares(bench: Bench, spares: int) -> Queue:
    """A queue that gives frames even with that many of its buffers left out."""
    queue, enough = ask_for_spares(bench, spares)
    untested_unless(enough, TOO_FEW)
    return queue


def member(queue: Queue, plane: int, name: str) -> str:
    """The path of a plane's member in a `v4l2_buffer`."""
    if not is_multiplanar(queue.type):
        return name
    return f"m.planes[{plane}].{name.replace('m.offset', 'm.mem_offset')}"


def wrong_types(bench: Bench) -> list[int]:
    """The other direction and planarity of video, another kind of data, and no type at all."""
    own = [info.type for info in bench.info.queues]
    video = [kind for kind in BufType if kind.name.startswith(("VIDEO_CAPTURE", "VIDEO_OUTPUT"))]
    wrong = [*video, BufType.META_CAPTURE, 0, 0x100 + queue_of(bench).type]
    return [kind for kind in wrong if kind not in own and kind != BufType.VIDEO_OUTPUT_OVERLAY]


def wrong_indices(count: int) -> tuple[int, ...]:
    # One is 0 in 16 bits, and the last is negative as an int.
    return count, 0x10000, 0xFFFFFFFF


def expect_buffers(queue: Queue, count: int) -> None:
    """The queue has exactly that many."""
    if count:
        expect_errno(query(queue, count - 1), 0)
    expect_errno(query(queue, count), EINVAL)


def expect_foreign_buffers_refused(bench: Bench, queue: Queue, call: Ioctl) -> None:
    """EINVAL for a buffer that is not the queue's. Leaves the queue with buffers."""
    expect_errno(implemented(queue.node.attempt(call, queue.descriptor())), EINVAL)
    buffers = allocate(queue)
    for index in wrong_indices(len(buffers)):
        foreign = Buffer(index, buffers[0].planes)
        expect_errno(queue.node.attempt(call, queue.describe(foreign)), EINVAL)
    for kind in wrong_types(bench):
        descriptor = new_descriptor(kind, queue.memory, 0, len(queue.sizes))
        expect_errno(queue.node.attempt(call, descriptor), EINVAL)
