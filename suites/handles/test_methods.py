"""Choosing between read() or write() and streaming I/O."""

from v4l2probe import NODES, Bench, Cap, Node, Queue, checks, expect_errno, expect_member, ioctls

from .methods import begin_transfers, reader_or_writer
from .sharing import TWO_METHODS, close_abruptly, expect_flow, expect_fresh_start


@checks("io.has-a-method", each=NODES.where(lambda device, _: device.info.queues, "no queue"))
def test_some_method_is_offered(node: Node) -> None:
    """Catches a node that claims to capture or output, and offers no way to do it."""
    answer = node.attempt(ioctls.QUERYCAP)
    own = answer.argument.capabilities & Cap.DEVICE_CAPS

    member = "device_caps" if own else "capabilities"
    expect_member(answer, member, "!=", 0, mask=Cap.READWRITE | Cap.STREAMING)


@checks("io.one-method", each=TWO_METHODS)
def test_no_reading_or_writing_in_a_stream(bench: Bench, queue: Queue) -> None:
    """Catches a read() or write() that helps itself to the buffers of a running stream."""
    queue.start()
    queue.await_finished()

    expect_errno(reader_or_writer(bench, queue.node).attempt())

    expect_flow(queue)


@checks("io.one-method", each=TWO_METHODS)
def test_switch_is_refused_or_complete(bench: Bench, bare_queue: Queue) -> None:
    """Catches a REQBUFS that fails only after it has freed the buffers of read() or write()."""
    bench.warm_up()
    transfer = begin_transfers(bench)

    answer = bench.node.attempt(
        ioctls.REQBUFS, type=bare_queue.type, memory=bare_queue.memory, count=2
    )

    if answer.ok:
        bench.note("a handle can switch from read() or write() to streaming I/O")
        expect_fresh_start(bench)
    else:
        expect_member(transfer(), "result", ">=", 1)


@checks("io.reopen-switches", "close.ends-io", each=TWO_METHODS)
def test_reopening_allows_the_other_method(bench: Bench) -> None:
    """Catches a driver that remembers the I/O method in the device, and not in the handle."""
    bench.warm_up()
    begin_transfers(bench)

    close_abruptly(bench)
    expect_fresh_start(bench)
    close_abruptly(bench)

    expect_member(reader_or_writer(bench, bench.node).settle(), "result", ">=", 1)
