"""QBUF at the moment of STREAMOFF."""

import threading

from v4l2probe import Bench, Queue, State, checks, expect_no_frame, expect_states, ioctls

from .test_races import BRIEFLY

ROUNDS, BUFFERS, SPARE = 4, 8, 5


def stop_while_queuing(bench: Bench, queue: Queue) -> None:
    """The other thread has its calls ready, so that one of them waits for the queue's lock."""
    first = max(len(queue.buffers) - SPARE, 1)
    late, go = [queue.describe(buffer) for buffer in queue.buffers[first:]], threading.Event()

    def enqueue_the_rest() -> None:
        go.wait(bench.patience)
        for descriptor in late:
            queue.node.attempt(ioctls.QBUF, descriptor)

    queue.enqueue_all(queue.buffers[:first])
    queue.stream_on()
    thread = bench.background("QBUF", enqueue_the_rest)
    go.set()
    queue.stream_off()
    thread.result()


@checks("race.queue", each=BRIEFLY.where(lambda d, _: d.entry.virtual, "streams start slowly"))
def test_buffers_queued_during_a_stop(bench: Bench) -> None:
    """Catches a STREAMOFF that drops its lock after it has given the buffers back."""
    bench.warm_up()
    queue = bench.prime(bench.queue(), BUFFERS)

    for _ in range(ROUNDS):
        stop_while_queuing(bench, queue)

        queue.stream_off()
        expect_states(queue, State.DEQUEUED)
        expect_no_frame(queue)
