"""A read() that is refused, or has nothing to do, is followed to the end."""

from collections.abc import Callable
from typing import NamedTuple

from v4l2probe import READERS, Bench, Memory, Reader, checks, expect, expect_member, ioctls
from v4l2probe.syscalls import INACCESSIBLE

from ..formats.configurations import queue_of
from ..handles.sharing import expect_fresh_start
from ..streaming.comparison import Extra, expect_no_trace, second_handle
from .pictures import is_byte_stream, least_size, part_of

BETWEEN, WITHIN = "frames were read", "part of a frame was read"
LEFT, SWITCHED = "the first reader had left", "the second had left"


class Readers(NamedTuple):
    bench: Bench
    first: Reader
    second: Reader | None


def expect_frame(reader: Reader, length: int) -> None:
    """`length` is 0 where frames have no steady one."""
    expect_member(reader.settle(), "result", "==" if length else ">=", length or 1)


def read_in_turn(bench: Bench, at: Callable[[str, Readers], None]) -> None:
    """One handle reads and leaves, then a second, and then a third streams."""
    first, node = bench.reader(), second_handle(bench)
    # Making a reader counts as the start of a stream, for the node's companions and its pause.
    device = bench.device
    alone = node is None or device.companions or bench.pace.bystanders or device.entry.pause
    readers = Readers(bench, first, None if alone else bench.reader(node=node))
    lengths = {len(first.read()), len(first.read())}
    steady = least_size(first) and not is_byte_stream(first) and lengths == {first.size}
    length = first.size if steady else 0
    at(BETWEEN, readers)
    expect_frame(first, length)
    if length:
        first.read(part_of(length))
        usual = len(first.read())
        first.read(part_of(length))
        at(WITHIN, readers)
        expect_frame(first, usual)
    first.node.close()
    at(LEFT, readers)
    if readers.second:
        expect(readers.second.read(), "read() returned 0, which means the end of the stream")
        expect_frame(readers.second, length)
        readers.second.node.close()
    if Memory.MMAP in queue_of(bench).memories:
        at(SWITCHED, readers)
        expect_fresh_start(bench)


def second_reads(readers: Readers) -> None:
    if readers.second:
        readers.second.attempt()


def second_streams(readers: Readers) -> None:
    for request in (ioctls.STREAMON, ioctls.STREAMOFF) if readers.second else ():
        assert readers.second
        readers.second.node.attempt(request, value=readers.first.type)


def first_streams(readers: Readers) -> None:
    """A queue of the driver's own making may take these calls as a change of method."""
    for request in (ioctls.STREAMON, ioctls.STREAMOFF):
        if readers.bench.variant.has_videobuf2:
            readers.first.node.attempt(request, value=readers.first.type)


def third_reads_and_leaves(readers: Readers) -> None:
    if readers.second:
        with readers.bench.open() as node:
            readers.bench.reader(node=node).attempt()


def bad_address(readers: Readers) -> None:
    readers.first.settle(address=INACCESSIBLE)


EXTRAS: tuple[Extra[Readers], ...] = (
    Extra("a read() to a bad address", "read.efault", BETWEEN, bad_address),
    Extra("a read() of 0 bytes", "read.zero-count", BETWEEN, lambda r: r.first.attempt(0)),
    Extra("the reader's own STREAMON and STREAMOFF", "io.one-method", BETWEEN, first_streams),
    Extra("a read() on a handle that then closed", "read.ebusy", BETWEEN, third_reads_and_leaves),
    Extra("another handle's STREAMON and STREAMOFF", "read.ebusy", BETWEEN, second_streams),
    Extra("another handle's read()", "read.ebusy", BETWEEN, second_reads),
    Extra("another handle's read() in mid-frame", "read.ebusy", WITHIN, second_reads),
)


@checks(
    "read.ebusy", "read.efault", "read.zero-count", "io.one-method", "io.reopen-switches",
    each=READERS,
)  # fmt: skip
def test_extra_call_leaves_no_trace(bench: Bench) -> None:
    """Catches a refused reader that moves the first one's place, or stays locked out for good."""
    bench.warm_up()

    expect_no_trace(bench, read_in_turn, EXTRAS, "io.reopen-switches")
