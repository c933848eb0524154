"""Who owns a queue, and what is left to the others."""

from collections.abc import Sequence
from copy import copy
from errno import EAGAIN, EBUSY, ENOTTY, errorcode

from v4l2probe import (
    Answer, Bench, Cap, Demand, Divergent, Failed, Node, Queue, Refused, Stalled, Stream, checks,
    expect, expect_errno, ioctls, refused, skip_unless, syscalls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Cid
from v4l2probe.raw import Region, picture, plane_sizes

from ..controls.choice import adjustable_user_controls
from .children import Child
from .methods import begin_transfers, reader_or_writer
from .sharing import PLAIN, SHARED, TWO_METHODS, another_handle, expect_flow


def request(node: Node, queue: Queue, count: int) -> Answer:
    return node.attempt(ioctls.REQBUFS, type=queue.type, memory=queue.memory, count=count)


def create(node: Node, queue: Queue) -> Answer:
    return node.attempt(ioctls.CREATE_BUFS, count=1, memory=queue.memory, format=queue.format)


def expect_kept_out(queue: Queue, intrusions: Sequence[Answer]) -> None:
    """Each call of another handle gave EBUSY. If not, says also what became of the stream."""
    wrong = [answer for answer in intrusions if answer.errno != EBUSY]
    if not wrong:
        return expect_flow(queue)
    calls = ", ".join(map(syscalls.describe, wrong))
    seen = f"while one handle streams, another is not refused: {calls}; expected EBUSY"
    try:
        expect_flow(queue)
    except Refused as refusal:
        seen += f". The owner's stream then broke: {syscalls.describe(refusal.answer)}"
    except Stalled:
        seen += ". The owner's stream then stalled"
    raise Failed(seen, Demand.of_errno(wrong[0], EBUSY))


@checks("open.not-exclusive", each=SHARED)
def test_idle_handle_owns_nothing(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that gives the queue to the first to open the node or get its format."""
    bare_queue.node.attempt(ioctls.G_FMT, type=bare_queue.type)

    bench.queue(node=another_handle(bench)).allocate()


@checks("open.owner", each=SHARED)
def test_allocating_makes_an_owner(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that guards its queue only once it streams."""
    other = another_handle(bench)

    bare_queue.allocate()

    expect_errno(request(other, bare_queue, 2), EBUSY)
    expect_errno(create(other, bare_queue), EBUSY, ENOTTY)
    expect_errno(other.attempt(ioctls.STREAMON, value=bare_queue.type), EBUSY)


@checks("open.owner", each=SHARED)
def test_creating_makes_an_owner(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that records the owner in REQBUFS alone."""
    other = another_handle(bench)

    created = create(bare_queue.node, bare_queue)

    skip_unless(created.errno != ENOTTY, "no CREATE_BUFS")
    created.required()
    expect_errno(request(other, bare_queue, 2), EBUSY)


@checks("open.owner", each=TWO_METHODS)
def test_reading_or_writing_makes_an_owner(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that lets a second handle take the buffers from under read() or write()."""
    transfer = begin_transfers(bench)
    other = another_handle(bench)

    expect_errno(request(other, bare_queue, 2), EBUSY)
    expect_errno(other.attempt(ioctls.STREAMOFF, value=bare_queue.type), EBUSY)

    transfer().required()


@checks("open.owner-after-refusal", each=TWO_METHODS)
def test_refused_transfer_keeps_the_owner(bench: Bench, bare_queue: Queue) -> None:
    """Catches an error path of read() or write() that gives up a queue which it had not taken."""
    other, queue = another_handle(bench), bare_queue
    queue.allocate(2)
    guarded = other.attempt(ioctls.STREAMOFF, value=queue.type).errno == EBUSY
    untested_unless(guarded, "another handle is not kept out even before the call")
    memory, transfer = Region(queue.sizes[0]), syscalls.write if queue.is_output else syscalls.read
    refusal = transfer(queue.node.fd, memory.address, memory.length)
    skip_unless(refusal.errno not in (0, EAGAIN), "a handle with buffers can change its method")

    answer = other.attempt(ioctls.STREAMOFF, value=queue.type)

    if answer.ok and bench.variant.has_videobuf2 and not queue.is_output:
        seen = "after the owner's read() was refused, another handle's STREAMOFF succeeds"
        raise Divergent(seen, Demand.of_errno(answer, EBUSY))
    expect_errno(answer, EBUSY)


@checks("open.owner", each=SHARED, stream=Stream.SHARES)
def test_other_handle_cannot_free_the_buffers(bench: Bench) -> None:
    """Catches a stream that breaks when another program merely asks which memory types exist."""
    other = another_handle(bench)
    queue = bench.running_queue()

    expect_kept_out(queue, [request(other, queue, 0)])


@checks("open.owner", "open.owner-has-the-data", each=SHARED, stream=Stream.SHARES)
def test_other_handle_cannot_take_the_stream(bench: Bench) -> None:
    """Catches a stream that breaks when a second program tries to use the device."""
    other = another_handle(bench)
    queue = bench.running_queue()

    intrusions = [reader_or_writer(bench, other).attempt()] if bench.info.can(Cap.READWRITE) else []
    intrusions += [
        request(other, queue, 2),
        other.attempt(ioctls.STREAMON, value=queue.type),
        other.attempt(ioctls.STREAMOFF, value=queue.type),
    ]

    expect_kept_out(queue, intrusions)


@checks("open.owner-has-the-data", each=SHARED, stream=Stream.STARTS)
def test_other_handle_cannot_move_buffers(bench: Bench, queue: Queue) -> None:
    """Catches a driver that guards REQBUFS and STREAMON, but not QBUF and DQBUF."""
    other = another_handle(bench)

    expect_errno(other.attempt(ioctls.QBUF, queue.describe(queue.buffers[0])))
    queue.start()
    queue.await_finished()
    expect_errno(other.attempt(ioctls.DQBUF, queue.descriptor()))


@checks("open.owner-has-the-format", each=SHARED.video, stream=Stream.STARTS)
def test_other_handle_cannot_resize(bench: Bench, queue: Queue) -> None:
    """Catches a driver that lets a second program make the frames outgrow the buffers."""
    other = another_handle(bench)
    larger = other.get_format(queue.type)
    picture(larger).width *= 2
    picture(larger).height *= 2
    tried = other.ask(ioctls.TRY_FMT, larger)
    skip_unless(tried is not None and plane_sizes(tried) > queue.sizes, "no larger frame size")
    queue.start()

    expect_errno(other.attempt(ioctls.S_FMT, larger), EBUSY)


@checks("open.ownership-ends", each=SHARED)
def test_ownership_ends_with_the_buffers(bench: Bench, bare_queue: Queue) -> None:
    """Catches an owner that is forgotten at STREAMOFF, or remembered until close()."""
    successor = bench.queue(node=another_handle(bench))
    bare_queue.allocate()

    bare_queue.stream_off()
    with refused(EBUSY):
        successor.request(2)

    bare_queue.free()
    successor.allocate()
    with refused(EBUSY):
        bare_queue.request(2)


@checks("open.panel", "close.only-its-own", each=SHARED, stream=Stream.SHARES)
def test_panel_leaves_the_stream_alone(bench: Bench) -> None:
    """Catches a driver that powers up in every open(), or stops streaming in every close()."""
    queue = bench.running_queue()

    panel = another_handle(bench)
    panel.call(ioctls.QUERYCAP)
    panel.get_format(queue.type)
    for control in adjustable_user_controls(bench.device):
        # A stream may lock others, such as a flip.
        if control.id == Cid.BRIGHTNESS:
            panel.set_control(control, panel.get_control(control))
    panel.close()

    expect_flow(queue)


@checks("open.copies-share", each=PLAIN.video, stream=Stream.STARTS)
def test_duplicate_is_the_same_handle(bench: Bench, queue: Queue) -> None:
    """Catches a driver that stops at every close(), instead of at the release of the handle."""
    duplicate = copy(queue.node)
    duplicate.fd = syscalls.dup(queue.node.fd).required()
    bench.keep(duplicate)
    queue.enqueue_all()

    duplicate.call(ioctls.STREAMON, value=queue.type)
    duplicate.close()

    expect_flow(queue)


@checks("open.copies-share", each=PLAIN.video, stream=Stream.ENDS)
def test_child_process_shares_the_handle(bench: Bench) -> None:
    """Catches a driver whose owner is a process, and not a handle."""
    queue = bench.running_queue()
    descriptor = queue.describe(queue.buffer_of(queue.dequeue()))

    status = Child(bench, lambda: queue.node.attempt(ioctls.QBUF, descriptor).errno).wait()

    expect(
        not status,
        f"in a child process, QBUF gave {errorcode.get(status, status)}; expected success",
    )
    expect_flow(queue)
