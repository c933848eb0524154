"""Gives checks a writer."""

from v4l2probe import TYPES, Bench, Cap, Node, Writer, syscalls, untested_unless

WRITERS = TYPES.output.claiming(Cap.READWRITE, "no write() I/O").not_m2m


def writer_on(bench: Bench, node: Node) -> Writer:
    return bench.keep(Writer(node, bench.require_format(None, node), bench.patience))


def new_writer(bench: Bench) -> Writer:
    """On the check's own handle, with nothing written yet."""
    writer = writer_on(bench, bench.node)
    several = "write() cannot carry several planes, and no format has only one"
    untested_unless(len(writer.sizes) == 1, several)
    untested_unless(writer.size, "the output has no format: choose a `format` in a profile")
    return writer


def working_writer(bench: Bench) -> Writer:
    """As `new_writer`, once a frame has been seen to go out: only one check fails for that."""
    writer = new_writer(bench)
    with syscalls.aside(), bench.scratch() as scratch:
        answer = new_writer(scratch).settle()
    untested_unless(
        answer.ok, f"needs write(), and a plain one failed: {syscalls.describe(answer)}"
    )
    return writer
