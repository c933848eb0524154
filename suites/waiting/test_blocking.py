"""What ends a call that is waiting for a buffer."""

import os
from errno import EAGAIN, EINTR

from v4l2probe import Bench, Stream, checks, expect, expect_errno

from ..handles.sharing import PLAIN
from .idle_stream import (
    blocked_dequeue, blocked_poll, dequeue_all, expect_woken_with_error, start_dequeue,
)  # fmt: skip


@checks("open.nonblock", each=PLAIN, stream=Stream.SHARES)
def test_dequeue_waits_only_if_blocking(bench: Bench) -> None:
    """Catches a DQBUF that ignores O_NONBLOCK either way, or sleeps with a lock held."""
    queue = bench.running_queue()
    resume = dequeue_all(bench, queue)
    expect_errno(bench.background("DQBUF", queue.attempt_dequeue).result(), EAGAIN)

    call = start_dequeue(bench, queue)
    expect(call.blocked(), "without O_NONBLOCK, DQBUF returned although no buffer was finished")
    bench.background("QBUF", resume).result()

    expect_errno(call.result(), 0)


@checks("io.stop-ends-waits", each=PLAIN, stream=Stream.ENDS)
def test_stop_ends_dequeue(bench: Bench) -> None:
    """Catches a capture thread that can never be joined, or that is handed a stale buffer."""
    queue = bench.running_queue()
    dequeue_all(bench, queue)
    call = blocked_dequeue(bench, queue)

    bench.background("STREAMOFF", queue.stream_off).result()

    expect_errno(call.result())


@checks("io.stop-ends-waits", "poll.error-when-stopped", each=PLAIN.not_m2m, stream=Stream.ENDS)
def test_stop_ends_poll(bench: Bench) -> None:
    """Catches a STREAMOFF that wakes nobody."""
    queue = bench.running_queue()
    dequeue_all(bench, queue)
    call = blocked_poll(bench, queue)

    queue.stream_off()

    expect_woken_with_error(call.result())


@checks("io.signal-ends-wait", each=PLAIN, stream=Stream.SHARES)
def test_signal_ends_dequeue(bench: Bench) -> None:
    """Catches a driver that sleeps through signals, or wakes and hands out an old buffer."""
    queue = bench.running_queue()
    resume = dequeue_all(bench, queue)
    call = blocked_dequeue(bench, queue)

    expect(call.interrupt(), "DQBUF stayed blocked although it was signalled")

    expect_errno(call.result(), EINTR)
    os.set_blocking(queue.node.fd, False)
    resume()
    queue.dequeue()
