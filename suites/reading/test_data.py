"""How much read() gives, and what."""

import ctypes
import time
from errno import EAGAIN, EBUSY, EINVAL, ENOTTY
from itertools import pairwise

from v4l2probe import (
    READERS, Bench, Demand, Divergent, Levers, Memory, Reader, checks, expect, expect_errno,
    expect_member, ioctls, skip_unless, syscalls, untested_unless,
)  # fmt: skip

from .pictures import (
    distance, expect_whole, least_size, most_size, odd_row, part_of, read_frame, require_frames,
    show_moving_rows, steady_length, stride,
)  # fmt: skip

MARKS = (0xA5, 0x3C, 0xD2)
SIZE_MAX = ctypes.c_size_t(-1).value
PAUSE = 6
"""In frame intervals."""
UNDER_HALF_THE_PATTERN = 48


@checks("read.within-count", each=READERS)
def test_stores_no_more_than_it_says(reader: Reader) -> None:
    """Catches a driver that rounds a copy up, or copies a whole frame into a small buffer."""
    for count, byte in zip((1, part_of(reader.size), reader.size), MARKS, strict=True):
        reader.memory.fill(byte)

        answer = reader.settle(count)

        expect_member(answer, "result", "<=", count)
        rest = reader.memory.read()[answer.required() :]
        expect(rest.count(byte) == len(rest), f"{syscalls.describe(answer)} stored more than that")


@checks("read.within-count", each=READERS)
def test_stores_all_that_it_says(reader: Reader) -> None:
    """Catches a driver that returns the count asked for, whatever it had to give."""
    # The data may end in a mark by chance, but not in three different ones.
    for byte in MARKS:
        reader.memory.fill(byte)
        if not reader.read(2 * reader.size).endswith(bytes([byte])):
            return
    expect(False, "the last byte that read() counts is never stored")


@checks("read.layout", each=READERS)
def test_frames_have_the_size_of_the_format(reader: Reader) -> None:
    """Catches a driver that reads in another format than G_FMT reports."""
    untested_unless(least_size(reader), "the format gives no exact size for a frame")

    for _ in range(2):
        length = len(read_frame(reader))
        expect(
            length <= most_size(reader),
            f"reads add up to {length} bytes, and pass no end of a frame on the way: "
            f"the format's has from {least_size(reader)} to {reader.size}",
        )


@checks("read.layout", each=READERS)
def test_rows_are_where_the_format_says(reader: Reader, levers: Levers) -> None:
    """Catches a driver that leaves out the padding of rows, or puts a header first."""
    show_moving_rows(levers, reader)

    # A wrong layout is in every frame. One that is merely torn breaks another clause.
    if all(odd_row(reader, read_frame(reader)) for _ in range(3)):
        expect_whole(reader, read_frame(reader))


@checks("read.zero-count", each=READERS)
def test_zero_count_starts_nothing(bench: Bench, reader: Reader) -> None:
    """Catches a driver that refuses a count of 0."""
    answer = reader.attempt(0)

    other = bench.reader(node=bench.open())
    allocation = other.node.attempt(ioctls.REQBUFS, type=reader.type, memory=Memory.MMAP)
    busy = EBUSY in (allocation.errno, other.attempt().errno)
    if busy and (answer.errno == EAGAIN or answer.result == 0):
        seen = f"{syscalls.describe(answer)}, and the queue is then busy for other handles"
        raise Divergent(seen, Demand(answer) if answer.errno else None)
    expect_member(answer, "result", "==", 0)


@checks("read.zero-count", each=READERS)
def test_zero_count_keeps_the_place(reader: Reader) -> None:
    """Catches a driver that drops the rest of a frame for a count of 0."""
    part = part_of(steady_length(reader))
    reader.read(part)
    usual = len(reader.read())
    reader.read(part)

    expect_member(reader.settle(0), "result", "==", 0)

    expect_member(reader.settle(), "result", "==", usual)


@checks("read.huge-count", each=READERS)
def test_survives_a_huge_count(reader: Reader) -> None:
    """Catches a driver that a count which is negative as a ssize_t leaves broken."""
    reader.read()

    for count in (SIZE_MAX // 2 + 1, SIZE_MAX):
        reader.attempt(count)

    expect_member(reader.settle(), "result", ">=", 1)


@checks("read.one-frame", each=READERS)
def test_gives_one_frame_at_most(bench: Bench, reader: Reader) -> None:
    """Catches a driver that empties its ring of buffers into one large read."""
    require_frames(reader)
    reader.read()
    bench.idle()

    expect_member(reader.settle(3 * reader.size), "result", "<=", most_size(reader))


@checks("read.short", each=READERS)
def test_short_read_is_no_error(reader: Reader) -> None:
    """Catches a driver that refuses a buffer smaller than a frame."""
    for count in (1, part_of(reader.size), reader.size):
        expect_member(reader.settle(count), "result", ">=", 1)


@checks("read.short", each=READERS)
def test_short_read_continues_or_starts_anew(bench: Bench, reader: Reader) -> None:
    """Catches a driver that skips or repeats bytes when it continues a frame."""
    length = steady_length(reader)
    head = len(reader.read(part_of(length)))

    rest = len(reader.read())

    expect(rest in (length - head, length), f"after {head} of {length} bytes, read() gave {rest}")
    bench.note(
        "after a short read, the rest of the frame is dropped and a new one starts"
        if rest == length
        else "after a short read, the next one continues the frame"
    )


@checks("read.whole-frames", "read.short", each=READERS)
def test_frame_holds_still_between_reads(bench: Bench, reader: Reader, levers: Levers) -> None:
    """Catches a driver that captures into the buffer that is half read."""
    show_moving_rows(levers, reader)
    length = steady_length(reader)
    head = reader.read(part_of(length))
    bench.idle()

    rest = reader.read()

    expect_whole(reader, rest if len(rest) == length else head + rest)


@checks("read.whole-frames", each=READERS)
def test_frames_are_not_torn(bench: Bench, reader: Reader, levers: Levers) -> None:
    """Catches a driver that copies from the buffer that it is filling."""
    show_moving_rows(levers, reader)
    frames = []

    for quarters in range(6):
        syscalls.sleep(bench.pace.interval * quarters / 4)
        frames.append(read_frame(reader))
        expect_whole(reader, frames[-1])

    untested_unless(len(set(frames)) > 1, "the lever `moving-rows` gives a picture that stands")


def policy(steps: list[int]) -> str:
    """From the distances between frames, of which the second spans the pause."""
    unit = min(abs(step) for step in steps if step)
    gaps = [abs(step) > 2 * unit for step in steps[1:]]
    if gaps[0]:
        return "a slow reader loses the oldest frames, or has none captured while it is away"
    return "a slow reader loses the newest frames" if any(gaps) else "a slow reader lost no frame"


@checks("read.discard-policy", each=READERS)
def test_slow_reader_gets_frames_in_order(bench: Bench, reader: Reader, levers: Levers) -> None:
    """Catches a ring that, once it has overflowed, gives a newer frame before an older one."""
    show_moving_rows(levers, reader)
    interval = min(bench.nominal_interval(reader.type) or bench.pace.interval, bench.pace.interval)
    rows, times = [], []
    for pause in (0, 0, PAUSE, 0, 0, 0, 0):
        syscalls.sleep(pause * interval)
        expect_whole(reader, frame := read_frame(reader))
        rows.append(frame[: stride(reader)])
        times.append(time.monotonic())

    steps = [distance(*pair) for pair in pairwise(rows)]

    untested_unless(any(steps), "the lever `moving-rows` gives a picture that stands")
    # If we were held up for half a period, a step forward may look like one back.
    limit = times[0] + UNDER_HALF_THE_PATTERN * interval
    sure = [step for step, when in zip(steps, times[1:], strict=True) if when < limit]
    expect(
        not min(sure, default=0) < 0 < max(sure, default=0),
        f"the picture moved both ways: by {sure}",
    )
    bench.note(policy(steps) if sure == steps else "the machine was too busy to judge every step")


@checks("read.buffer-count", each=READERS.each({"one": 1, "three": 3}))
def test_buffer_count_is_kept(reader: Reader, value: int) -> None:
    """Catches an S_PARM that echoes the number asked for, without using it."""
    parm = reader.node.ask(ioctls.G_PARM, type=reader.type)
    skip_unless(parm and parm.parm.capture.readbuffers, "G_PARM gives no number of read buffers")
    parm.parm.capture.readbuffers = value
    # With TIMEPERFRAME, S_PARM is there for this type, and EINVAL can only be about the number.
    absent = (ENOTTY,) if parm.parm.capture.capability else (ENOTTY, EINVAL)
    answer = reader.node.attempt(ioctls.S_PARM, parm)
    skip_unless(answer.errno not in absent, "the number of read buffers cannot be set")

    expect_errno(answer, 0)
    expect_member(answer, "parm.capture.readbuffers", ">=", 1)
    again = reader.node.attempt(ioctls.G_PARM, type=reader.type)
    expect_member(again, "parm.capture.readbuffers", "==", parm.parm.capture.readbuffers)
    expect_member(reader.settle(), "result", ">=", 1)
