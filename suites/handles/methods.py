"""read() on a capture queue and write() on an output queue, as one I/O method."""

from collections.abc import Callable
from dataclasses import replace

from v4l2probe import Answer, Bench, Node, Reader, Writer

from ..writing.writers import working_writer, writer_on


def _writes(bench: Bench) -> bool:
    return bool(bench.variant.queue and bench.variant.queue.is_output)


def reader_or_writer(bench: Bench, node: Node) -> Reader | Writer:
    return writer_on(bench, node) if _writes(bench) else bench.reader(node=node)


def _working_reader(bench: Bench) -> Reader:
    # A variant with no memory type is warmed up with read().
    streaming, bench.variant = bench.variant, replace(bench.variant, memory=None)
    try:
        bench.warm_up()
    finally:
        bench.variant = streaming
    return bench.reader()


def begin_transfers(bench: Bench) -> Callable[[], Answer]:
    """Moves a frame on the check's own handle, and returns what moves the next."""
    transfer = (working_writer(bench) if _writes(bench) else _working_reader(bench)).settle
    transfer().required()
    return transfer
