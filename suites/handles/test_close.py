"""What ends with a handle, and what does not."""

from v4l2probe import STREAMS, TYPES, Bench, Cap, Memory, Stream, checks, expect_member, ioctls

from ..streaming.marks import expect_unwritten, mark
from .children import Child
from .methods import reader_or_writer
from .sharing import PLAIN, close_abruptly, expect_fresh_start


@checks("close.ends-io", each=PLAIN, stream=Stream.ENDS)
def test_close_in_mid_stream(bench: Bench) -> None:
    """Catches a driver that relies on STREAMOFF and REQBUFS(0) to clear up."""
    queue = bench.running_queue()
    queue.cycle(1)

    close_abruptly(bench)

    expect_fresh_start(bench)


@checks("close.ends-io", each=PLAIN.video, stream=Stream.ENDS)
def test_death_in_mid_stream(bench: Bench) -> None:
    """Catches a clean-up that gives up when a signal is pending, as one is in a killed process."""
    queue = bench.running_queue()
    queue.cycle(1)
    last_holder = Child(bench)
    close_abruptly(bench)

    last_holder.kill()

    expect_fresh_start(bench)


@checks("close.ends-io", each=STREAMS.not_m2m.capture.using(Memory.USERPTR), stream=Stream.ENDS)
def test_nothing_is_written_afterwards(bench: Bench) -> None:
    """Catches a transfer into the application's memory that goes on after close()."""
    queue = bench.running_queue()
    queue.cycle(1)

    queue.node.close()

    mark(queue)
    bench.idle()
    expect_unwritten(bench, queue, "after close()")


@checks(
    "close.keeps-capabilities",
    each=TYPES.not_m2m.claiming(Cap.READWRITE, "no read() or write() I/O"),
)
def test_capabilities_outlast_a_transfer(bench: Bench) -> None:
    """Catches an output that is no longer one after its first writer has left."""
    before = Cap(bench.node.call(ioctls.QUERYCAP).device_caps)
    # Whether the frame gets through is for other checks to say.
    used = reader_or_writer(bench, bench.node).attempt().name

    bench.node.close()

    answer = bench.node.attempt(ioctls.QUERYCAP)
    after = Cap(answer.argument.device_caps)
    changes = [
        f"{'no longer' if cap & before else 'now'} has {name}"
        for name, cap in Cap.__members__.items()
        if cap & (before ^ after)
    ]
    seen = f"after {used}(), close() and open(), QUERYCAP {' and '.join(changes)}"
    expect_member(answer, "device_caps", "==", before, seen=seen)
