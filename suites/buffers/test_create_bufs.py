"""Adding buffers with CREATE_BUFS."""

from errno import EINVAL, ENOBUFS
from typing import Any

from v4l2probe import (
    QUEUES, Answer, Bench, Only, Queue, checks, expect, expect_errno, expect_member, ioctls,
    untested_unless,
)  # fmt: skip
from v4l2probe.constants import VIDEO_MAX_FRAME, VIDEO_MAX_PLANES, BufCap, BufType
from v4l2probe.raw import is_multiplanar, is_video

from ..formats.configurations import queue_of
from ..ioctl_rules import expect_zeroed
from .calls import (
    NO_METHODS, capabilities, creation, expect_buffers, implemented, member, query, wrong_types,
)  # fmt: skip
from .scopes import MAPPING

MOST_TRIED = 1024
METADATA = (BufType.META_CAPTURE, BufType.META_OUTPUT)
SIZED = MAPPING.where(
    lambda _, v: v.queue and (is_video(v.queue.type) or v.queue.type in METADATA),
    "no queue of video or metadata",
)


def create(queue: Queue, argument: Any) -> Answer:
    """Skips the check if there is no CREATE_BUFS."""
    answer = implemented(queue.node.attempt(ioctls.CREATE_BUFS, argument))
    queue.allocated |= answer.ok
    return answer


def created(answer: Answer) -> range:
    """The new indices."""
    untested_unless(answer.errno != ENOBUFS, "the queue has room for no more buffers")
    answer.required()
    untested_unless(answer.argument.count, "the driver granted no buffers")
    return range(answer.argument.index, answer.argument.index + answer.argument.count)


def create_sized(queue: Queue, sizes: list[int]) -> Answer:
    """One buffer, with planes of these sizes."""
    argument = creation(queue, 1)
    formats = argument.format.fmt
    if queue.type in METADATA:
        formats.meta.buffersize = sizes[0]
    else:
        planes = formats.pix_mp.plane_fmt if is_multiplanar(queue.type) else [formats.pix]
        for plane, size in zip(planes, sizes, strict=False):
            plane.sizeimage = size
    return create(queue, argument)


@checks("create-bufs.adds", each=QUEUES)
def test_adds_to_what_exists(bare_queue: Queue) -> None:
    """Catches an index that is always 0, and a driver that starts afresh as REQBUFS does."""
    total = 0
    for _ in range(2):
        argument = creation(bare_queue, 2)
        argument.reserved[:] = [0xFFFFFFFF] * len(argument.reserved)

        answer = create(bare_queue, argument)

        count = len(created(answer))
        expect_member(answer, "index", "==", total)
        expect(bytes(argument.format) == bytes(bare_queue.format), "CREATE_BUFS changed `format`")
        expect_zeroed(answer)
        total += count
        expect_buffers(bare_queue, total)


@checks("create-bufs.usable", each=MAPPING.video)
def test_created_buffers_stream(queue: Queue) -> None:
    """Catches a driver that sets up only as many buffers as REQBUFS made."""
    indices = created(create(queue, creation(queue, len(queue.buffers))))
    untested_unless(len(indices) >= len(queue.buffers), "the driver granted too few buffers")

    queue.enqueue_all([queue.adopt(index) for index in indices])
    queue.stream_on()

    expect_member(queue.dequeue().answer, "index", ">=", indices[0])


@checks("create-bufs.size", each=SIZED)
def test_accepted_size_is_used(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that accepts a larger size, and allocates for the current format."""
    # The specification says only that drivers "usually" refuse this.
    if create_sized(bare_queue, [size // 2 for size in bare_queue.sizes]).ok:
        bench.note("CREATE_BUFS accepts half of the format's size")
    sizes = [2 * size + 1 for size in bare_queue.sizes]

    answer = create_sized(bare_queue, sizes)

    untested_unless(answer.errno != EINVAL, "the driver accepts no size above the format's")
    described = query(bare_queue, created(answer)[0])
    for number, size in enumerate(sizes):
        expect_member(described, member(bare_queue, number, "length"), ">=", size)


@checks("create-bufs.zero-count", each=QUEUES)
def test_zero_only_asks(bench: Bench, bare_queue: Queue) -> None:
    """Catches a count of 0 that frees as in REQBUFS, or is refused to a handle that is no owner."""
    expect_member(create(bare_queue, creation(bare_queue, 0)), "index", "==", 0)
    claimed = capabilities(bare_queue)
    granted = bare_queue.request(4)

    answer = create(bare_queue, creation(bare_queue, 0))

    expect_member(answer, "index", "==", granted)
    # REQBUFS has no member for the maximum, so it need not have that capability.
    shared = 0xFFFFFFFF ^ BufCap.SUPPORTS_MAX_NUM_BUFFERS.value
    expect_member(answer, "capabilities", "==", claimed & shared, mask=shared)
    expect_errno(bench.open().attempt(ioctls.CREATE_BUFS, creation(bare_queue, 0)), 0)
    expect_buffers(bare_queue, granted)


@checks("create-bufs.zero-count", each=QUEUES.video)
def test_zero_tells_what_one_does(bare_queue: Queue) -> None:
    """Catches capabilities, or a maximum, that are filled in only where buffers are made."""
    asked = create(bare_queue, creation(bare_queue, 0))

    made = create(bare_queue, creation(bare_queue, 1))

    created(made)
    expect_member(asked, "capabilities", "==", made.argument.capabilities)
    if made.argument.capabilities & BufCap.SUPPORTS_MAX_NUM_BUFFERS:
        expect_member(asked, "max_num_buffers", "==", made.argument.max_num_buffers)


@checks("create-bufs.einval", each=QUEUES.video)
def test_unsupported_is_refused(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that answers a count of 0 before it has looked at the rest."""
    for count in (0, 1):
        for method in NO_METHODS:
            argument = creation(bare_queue, count)
            argument.memory = method
            expect_errno(create(bare_queue, argument), EINVAL)
        for kind in wrong_types(bench):
            argument = creation(bare_queue, count)
            argument.format.type = kind
            expect_errno(create(bare_queue, argument), EINVAL)

    # No page demands that these be refused, but v4l2-compliance does.
    sizes = bare_queue.sizes
    for planes in (len(sizes) - 1, len(sizes) + 1):
        if is_multiplanar(bare_queue.type) and 0 < planes <= VIDEO_MAX_PLANES:
            argument = creation(bare_queue, 1)
            argument.format.fmt.pix_mp.num_planes = planes
            argument.format.fmt.pix_mp.plane_fmt[planes - 1].sizeimage = max(sizes)
            if create(bare_queue, argument).ok:
                bench.note(f"CREATE_BUFS accepts {planes} planes for a format of {len(sizes)}")


@checks("create-bufs.maximum", each=QUEUES, only=Only.THOROUGH)
def test_maximum_holds(bench: Bench) -> None:
    """Catches a stated maximum that is not the real one, and a driver that has none."""
    # The last method is the one most likely to allocate no memory.
    queue = bench.queue(memory=(*queue_of(bench).memories[-1:], None)[0])
    asked = create(queue, creation(queue, 0))
    asked.required()
    stated = asked.argument.capabilities & BufCap.SUPPORTS_MAX_NUM_BUFFERS
    most = asked.argument.max_num_buffers if stated else VIDEO_MAX_FRAME
    untested_unless(most <= MOST_TRIED, f"{most} buffers would take too much memory")

    first = create(queue, creation(queue, most + 1))
    total = len(created(first))
    second = create(queue, creation(queue, 1))

    expect_member(first, "count", "<=", most)
    if second.ok:
        expect_member(second, "count", "<=", most - total)
