"""Second handles, and what they must leave alone."""

from errno import EBUSY

from v4l2probe import QUEUES, Bench, Cap, Node, NotApplicable, Queue, Refused

SHARED = QUEUES.not_m2m
"""Each handle of a memory-to-memory node has queues of its own."""
TWO_METHODS = SHARED.claiming(Cap.READWRITE, "no read() or write() I/O")
PLAIN = QUEUES.where(
    lambda device, _: not device.info.is_m2m or device.info.role == "m2m",
    "a codec, whose queues depend on its bitstream",
)
"""Queues on which each buffer that is queued is soon finished."""


def another_handle(bench: Bench) -> Node:
    # The check's own comes first, in case the node can be open only once.
    bench.node  # noqa: B018
    try:
        return bench.open()
    except Refused as refusal:
        if refusal.errno == EBUSY:
            raise NotApplicable("the node can be open only once") from None
        raise


def expect_flow(queue: Queue) -> None:
    """Goes past the buffers that may have been finished already."""
    queue.cycle(len(queue.buffers) + 1)


def close_abruptly(bench: Bench) -> None:
    """Closes the check's handle without stopping anything. A mapping would keep it open."""
    for queue in bench.queues:
        queue.release_memory()
    bench.node.close()


def expect_fresh_start(bench: Bench) -> None:
    queue = bench.prime(bench.queue())
    queue.start()
    queue.dequeue()
