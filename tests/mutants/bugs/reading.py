"""Bugs in read(). Its arguments at the seam are the descriptor, the address and the count."""

import ctypes
import os
import time
from errno import EAGAIN, EBADF, EBUSY, EFAULT, EINTR, EINVAL, EIO, ENOSYS, EPERM
from select import POLLIN

from tests.mutants.mutant import REAL, alters, answers, mutant
from v4l2probe.uapi.ioctls import S_PARM

ROW = 640
FRAME = 180 * ROW
"""Of the webcam, in the profile's format."""


def count(call):
    return call.arguments[2]


def data(call):
    return ctypes.string_at(call.arguments[1], max(call.real(), 0))


def put(call, new):
    ctypes.memmove(call.arguments[1], new, len(new))


@mutant("read.stores_no_more_than_it_says", "read")
def copies_whole_words(call):
    asked = count(call)
    call.arguments[2] = -(-asked // 4) * 4
    return min(call.real(), asked)


@mutant("read.stores_all_that_it_says", "read")
def returns_the_count_asked_for(call):
    return count(call) if call.real() > 0 else None


@mutant("read.frames_have_the_size_of_the_format", "read")
def frames_are_a_row_short(call):
    return call.real() - ROW if call.real() > 0 else None


@mutant("read.rows_are_where_the_format_says", "read")
def header_comes_first(call):
    if frame := data(call):
        put(call, bytes(12) + frame[:-12])


answers(
    "read.zero_count_starts_nothing",
    "refuses_zero",
    "read",
    instead_of=0,
    gives=EINVAL,
    on="testcam",
)


@mutant("read.zero_count_keeps_the_place", "read")
def zero_count_drops_the_frame(call):
    if not count(call):
        REAL.read(call.fd, call.arguments[1], FRAME)
        return 0
    return None


@mutant("read.survives_a_huge_count", "read")
def huge_count_breaks_the_position(call):
    broken = call.memo["broken"] = call.memo.get("broken") or count(call) > 1 << 30
    return -EINVAL if broken else None


@mutant("read.gives_one_frame_at_most", "read")
def runs_on_into_the_next_frame(call):
    if call.real() == FRAME and count(call) > FRAME:
        REAL.poll(call.fd, POLLIN, 5000)
        return FRAME + REAL.read(call.fd, call.arguments[1] + FRAME, ROW)
    return None


@mutant("read.frame_holds_still_between_reads", "read", breaks="read.short")
@mutant("read.short_read_is_no_error", "read")
def wants_room_for_a_frame(call):
    return -EINVAL if count(call) < FRAME else None


@mutant("read.short_read_continues_or_starts_anew", "read")
def position_moves_in_whole_rows(call):
    if 0 < call.real() < FRAME and count(call) < FRAME:
        REAL.read(call.fd, call.arguments[1] + FRAME, -call.real() % ROW)


def rest_is_from_another_frame(call):
    """Rows that come later are the same picture, moved on."""
    if (new := data(call)) and count(call) == FRAME:
        put(call, new[:-ROW] + new[-ROW + 8 :] + new[-ROW : -ROW + 8])


mutant("read.frames_are_not_torn", "read")(rest_is_from_another_frame)


@mutant("read.frame_holds_still_between_reads", "read", breaks="read.whole-frames")
def captures_into_the_half_read_buffer(call):
    if 0 < call.real() < FRAME:
        rest_is_from_another_frame(call)


@mutant("read.slow_reader_gets_frames_in_order", "read", on="testcam")
def overflowed_ring_gives_an_older_frame(call):
    if frame := data(call):
        frames = call.memo.setdefault("frames", [])
        frames.append(frame)
        if len(frames) == 3:
            put(call, frames[0])


alters(
    "read.buffer_count_is_kept",
    "echoes_the_number",
    S_PARM,
    {"parm.capture.readbuffers": 3},
    variant="three",
)
answers("read.buffer_count_is_kept", "refuses_a_number", S_PARM, instead_of=0, gives=EINVAL)


@mutant("read.blocking_reads_give_data", "read")
def gives_zero_when_the_frame_is_not_ready(call):
    return 0 if call.nth == 2 else None


@mutant("read.waits_until_data_comes", "read")
def blocking_read_gives_eagain(call):
    return None if REAL.poll(call.fd, POLLIN, 0) & POLLIN else -EAGAIN


answers("read.signal_interrupts_the_wait", "signal_gives_zero", "read", instead_of=EINTR, gives=0)


@mutant("read.signal_interrupts_the_wait", "read")
def interrupted_reader_stays_marked_as_waiting(call):
    if call.memo.get("waiting"):
        return -EBUSY
    call.memo["waiting"] = call.real() == -EINTR
    return None


# On a fast device, a busy reader comes so late for each frame that it hardly waits.
@mutant("read.quick_reader_gets_eagain", "read", on="slow")
def ignores_o_nonblock(call):
    os.set_blocking(call.fd, True)


@mutant("read.eagain_comes_at_once", "read")
def waits_before_giving_up(call):
    if call.real() == -EAGAIN:
        time.sleep(0.12)


@mutant("read.wait_wakes_for_data", "poll", variant="poll")
def forgets_poll_wait(call):
    time.sleep(call.arguments[2] / 1000)


@mutant("read.wait_wakes_for_data", "select", variant="select")
def is_readable_too_early(call):
    return POLLIN


@mutant("read.wait_sleeps_without_data", "poll", variant="poll")
def is_always_readable(call):
    return POLLIN


@mutant("read.error_starts_a_new_frame", "read")
def moves_on_by_what_it_could_not_copy(call):
    if call.real() == -EFAULT:
        scratch = ctypes.create_string_buffer(count(call))
        REAL.read(call.fd, ctypes.addressof(scratch), count(call))


answers("read.needs_a_readable_descriptor", "eperm", "read", instead_of=EBADF, gives=EPERM)
answers("read.second_reader_is_refused_or_served", "einval", "read", instead_of=EBUSY, gives=EINVAL)


@mutant("read.second_reader_is_refused_or_served", "read", on="many-readers")
def second_reader_takes_the_stream(call):
    readers = call.memo.setdefault("readers", [])
    readers += [call.fd] * (call.fd not in readers)
    return -EIO if call.fd != readers[-1] else None


@mutant("read.bad_address_is_refused", "read")
def returns_what_was_not_copied(call):
    return count(call) if call.real() == -EFAULT else None


answers("read.hardware_fault_is_reported", "looks_like_the_end", "read", instead_of=EIO, gives=0)
answers(
    "read.unsupported_read_is_refused",
    "enosys",
    "read",
    instead_of=EINVAL,
    gives=ENOSYS,
    on="vim2m",
)
