"""What write() takes, how it waits, and its errors."""

import os
from errno import EAGAIN, EBADF, EBUSY, EFAULT, EINTR, EINVAL, EIO

from v4l2probe import (
    NODES, Answer, Background, Bench, Cap, Demand, Device, Divergent, Memory, Untested, Variant,
    Writer, checks, expect, expect_errno, expect_member, ioctls, skip_unless, syscalls,
    untested_unless,
)  # fmt: skip
from v4l2probe.raw import Region
from v4l2probe.syscalls import INACCESSIBLE

from ..handles.sharing import another_handle
from .writers import WRITERS, new_writer, working_writer, writer_on

MOST_BUFFERED = 40


def expect_taken(answer: Answer) -> None:
    expect_member(answer, "result", ">=", 1)
    expect_member(answer, "result", "<=", int(answer.arguments["count"]))


def blocked_write(bench: Bench, writer: Writer) -> Background[Answer]:
    """Fills a starved output until it gives EAGAIN, and then makes a blocking write()."""
    bench.levers.pull("starve")
    for _ in range(MOST_BUFFERED):
        if ((answer := bench.background("write()", writer.attempt).result()).result or 0) <= 0:
            expect_errno(answer, EAGAIN)
            os.set_blocking(writer.node.fd, True)
            if (call := bench.background("write()", writer.attempt)).blocked(bench.pace.quiet):
                return call
            # A frame that was on its way out when the lever was pulled has made room.
            expect_taken(call.result())
            os.set_blocking(writer.node.fd, False)
    raise Untested("the lever `starve` does not stop the output")


def any_memory(bench: Bench) -> Memory:
    """A type that shares its queue with another, as sliced VBI does, may list none."""
    return next(iter(bench.variant.queue.memories if bench.variant.queue else ()), Memory.MMAP)


def paced_writer(bench: Bench) -> Writer:
    bench.levers.require("starve")
    if bench.info.can(Cap.STREAMING):
        bench.warm_up(memory=any_memory(bench))
    return working_writer(bench)


@checks("write.takes-frames", "write.within-count", each=WRITERS)
def test_whole_frames_are_taken(bench: Bench) -> None:
    """Catches an output that claims write() and refuses a frame, or fills up and never starts."""
    writer = new_writer(bench)

    for _ in range(6):
        expect_taken(writer.settle())


@checks("write.within-count", each=WRITERS)
def test_odd_counts_are_honoured(bench: Bench) -> None:
    """Catches a driver that returns the size of its buffer, whatever it was given."""
    writer = working_writer(bench)

    for count in (writer.size // 2 or 1, 2 * writer.size):
        answer = writer.settle(count)
        if answer.errno == EINVAL:
            bench.note("write() takes only whole frames")
        else:
            expect_taken(answer)


@checks("write.zero-count", each=WRITERS)
def test_zero_count_does_nothing(bench: Bench) -> None:
    """Catches a driver that takes an empty write() for an error, or for a frame."""
    writer, queue = working_writer(bench), bench.variant.queue

    expect_member(writer.attempt(0), "result", "==", 0)

    if queue and bench.info.can(Cap.STREAMING):
        answer = writer.node.attempt(ioctls.REQBUFS, type=queue.type, memory=any_memory(bench))
        if answer.errno == EBUSY:
            raise Divergent("a write() of 0 bytes made the queue busy", Demand(answer))
        expect_errno(answer, 0)


@checks("write.error-starts-new-frame", each=WRITERS)
def test_error_starts_a_new_frame(bench: Bench) -> None:
    """Catches a driver that moves on in its frame by the bytes that it could not copy."""
    writer = working_writer(bench)
    whole = writer.settle().required()
    head = writer.settle(whole // 2).result or 0
    skip_unless(head > 0, "write() takes only whole frames")
    untested_unless(writer.settle(whole // 4 or 1, INACCESSIBLE).errno, "no error can be caused")

    answer = writer.settle()

    if answer.result == whole - head:
        seen = f"after the error, write() went on from byte {head} of the frame"
        raise Divergent(seen, Demand(answer, field="result", value=whole))
    expect_member(answer, "result", "==", whole)


@checks("write.eagain", each=WRITERS)
def test_waits_only_if_blocking(bench: Bench) -> None:
    """Catches a driver that ignores O_NONBLOCK either way, or never wakes its writer."""
    call = blocked_write(bench, paced_writer(bench))

    bench.levers.release("starve")

    expect_taken(call.result())


@checks("write.eintr", each=WRITERS)
def test_signal_interrupts_the_wait(bench: Bench) -> None:
    """Catches a driver that sleeps through signals, or wakes and claims to have taken the data."""
    call = blocked_write(bench, paced_writer(bench))

    expect(call.interrupt(), "write() stayed blocked although it was signalled")

    expect_errno(call.result(), EINTR)


@checks("write.ebadf", each=WRITERS)
def test_needs_a_writable_descriptor(bench: Bench) -> None:
    """Catches a layer over the node that writes on behalf of any descriptor."""
    bench.node.close()
    writer = writer_on(bench, bench.open(os.O_RDONLY | os.O_NONBLOCK))

    expect_errno(writer.attempt(), EBADF)


@checks("write.ebusy", each=WRITERS)
def test_second_writer_is_refused_or_served(bench: Bench) -> None:
    """Catches a second writer that gets the wrong error, or takes the stream from the first."""
    writer = working_writer(bench)
    writer.settle().required()
    second = writer_on(bench, another_handle(bench))

    answer = second.settle()

    expect_errno(answer, EBUSY, 0)
    bench.note("several writers are served" if answer.ok else "a second writer gets EBUSY")
    for each in [writer, second] * 2 if answer.ok else [writer] * 2:
        expect_taken(each.settle())


@checks("write.efault", each=WRITERS)
def test_bad_address_is_refused(bench: Bench) -> None:
    """Catches a driver that ignores what copy_from_user returns, or returns it as a count."""
    writer = working_writer(bench)

    expect_errno(writer.settle(address=INACCESSIBLE), EFAULT)

    expect_taken(writer.settle())


@checks("write.eio", each=WRITERS)
def test_hardware_fault_is_reported(bench: Bench) -> None:
    """Catches a driver that leaves its writer waiting after a fatal error."""
    bench.levers.require("hardware-fault")
    writer = working_writer(bench)
    for _ in range(4):
        writer.settle().required()

    bench.levers.pull("hardware-fault")

    for _ in range(MOST_BUFFERED):
        if ((answer := writer.settle()).result or 0) <= 0:
            return expect_errno(answer, EIO)
    raise Untested("the lever `hardware-fault` had no effect on this queue")


def unwritable(device: Device, _: Variant) -> bool:
    info = device.info
    sink = info.can(Cap.RDS_OUTPUT) or any(queue.is_output for queue in info.queues)
    return not (sink and info.can(Cap.READWRITE))


@checks("write.einval", each=NODES.where(unwritable, "the node supports write()"))
def test_unsupported_write_is_refused(bench: Bench) -> None:
    """Catches a node that takes data without saying so, or refuses with another error."""
    memory = Region(4096)

    expect_errno(syscalls.write(bench.node.fd, memory.address, memory.length), EINVAL)
