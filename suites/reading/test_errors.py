"""The errors of read(), and the state after one."""

import os
from errno import EBADF, EBUSY, EFAULT, EINVAL, EIO

from v4l2probe import (
    NODES, READERS, Bench, Cap, Demand, Device, Divergent, Levers, Reader, Untested, Variant,
    checks, expect_errno, expect_member, syscalls, untested_unless,
)  # fmt: skip
from v4l2probe.raw import Region
from v4l2probe.syscalls import INACCESSIBLE

from .pictures import part_of, steady_length

MOST_BUFFERED = 40


@checks("read.error-starts-new-frame", each=READERS)
def test_error_starts_a_new_frame(reader: Reader) -> None:
    """Catches a driver that moves on in its frame by the bytes that it could not copy."""
    length = steady_length(reader)
    head = len(reader.read(part_of(length)))
    untested_unless(reader.settle(head, INACCESSIBLE).errno, "a bad address gives no error")

    answer = reader.settle()

    if answer.result == length - head:
        seen = f"after the error, read() went on from byte {head} of the frame"
        raise Divergent(seen, Demand(answer, field="result", value=length))
    expect_member(answer, "result", "==", length)


@checks("read.ebadf", each=READERS)
def test_needs_a_readable_descriptor(bench: Bench) -> None:
    """Catches a layer over the node that reads on behalf of any descriptor."""
    reader = bench.reader(node=bench.open(os.O_WRONLY | os.O_NONBLOCK))
    fd = reader.node.fd

    expect_errno(reader.attempt(), EBADF)
    reader.node.close()
    expect_errno(syscalls.read(fd, reader.memory.address, reader.size), EBADF)


@checks("read.ebusy", each=READERS)
def test_second_reader_is_refused_or_served(bench: Bench, reader: Reader) -> None:
    """Catches a second reader that gets the wrong error, or takes the stream from the first."""
    reader.read()
    second = bench.reader(node=bench.open())

    answer = second.settle()

    expect_errno(answer, EBUSY, 0)
    bench.note("several readers are served" if answer.ok else "a second reader gets EBUSY")
    for each in [reader, second] * 2 if answer.ok else [reader] * 2:
        expect_member(each.settle(), "result", ">=", 1)


@checks("read.efault", each=READERS)
def test_bad_address_is_refused(reader: Reader) -> None:
    """Catches a driver that ignores what copy_to_user returns, or returns it as a count."""
    expect_errno(reader.settle(address=INACCESSIBLE), EFAULT)

    expect_member(reader.settle(), "result", ">=", 1)


@checks("read.eio", each=READERS)
def test_hardware_fault_is_reported(reader: Reader, levers: Levers) -> None:
    """Catches a driver that leaves its reader waiting after a fatal error."""
    levers.require("hardware-fault")
    reader.read()

    levers.pull("hardware-fault")

    for _ in range(MOST_BUFFERED):
        if ((answer := reader.settle()).result or 0) <= 0:
            return expect_errno(answer, EIO)
    raise Untested("the lever `hardware-fault` had no effect on this queue")


def unreadable(device: Device, _: Variant) -> bool:
    info = device.info
    source = info.can(Cap.RDS_CAPTURE) or any(not queue.is_output for queue in info.queues)
    # The sound of a tuner card has a node of its own, with no queue.
    source |= not info.queues and info.can(Cap.AUDIO) and not info.can(Cap.RADIO | Cap.MODULATOR)
    return not (source and info.can(Cap.READWRITE))


@checks("read.einval", each=NODES.where(unreadable, "the node supports read()"))
def test_unsupported_read_is_refused(bench: Bench) -> None:
    """Catches a node that reads without saying so, or refuses with another error."""
    memory = Region(4096)

    expect_errno(syscalls.read(bench.node.fd, memory.address, memory.length), EINVAL)
