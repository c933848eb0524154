"""Bugs in write()."""

import os
from errno import EAGAIN, EBADF, EBUSY, EFAULT, EINTR, EINVAL, EIO, ENOSPC, ENOTTY

from tests.mutants.mutant import answers, mutant

ON = "vivid-vbi-output"


def gives(check, name, wrong, right, on=ON):
    answers(f"write.{check}", name, "write", instead_of=right, gives=wrong, on=on)


@mutant("write.whole_frames_are_taken", "write", breaks="write.takes-frames", on=ON)
def full_for_good(call):
    return -ENOSPC if call.nth > 2 else None


@mutant("write.odd_counts_are_honoured", "write", on=ON)
def returns_the_frame_size(call):
    return call.memo.setdefault("frame", call.real()) if call.real() > 0 else None


@mutant("write.zero_count_does_nothing", "write", on=ON)
def empty_is_invalid(call):
    return None if call.arguments[2] else -EINVAL


@mutant("write.error_starts_a_new_frame", "write", on=ON)
def counts_what_it_could_not_copy(call):
    if call.real() == -EFAULT:
        call.memo["lost"] = call.arguments[2]
    return call.real() - call.memo.get("lost", 0) if call.real() > 0 else None


@mutant("write.waits_only_if_blocking", "write", on=ON)
def full_is_a_write_of_nothing(call):
    return 0 if not os.get_blocking(call.fd) and call.real() == -EAGAIN else None


gives("signal_interrupts_the_wait", "interrupted_is_eagain", EAGAIN, EINTR)
gives("needs_a_writable_descriptor", "read_only_is_invalid", EINVAL, EBADF)
gives("second_writer_is_refused_or_served", "busy_is_invalid", EINVAL, EBUSY)
gives("bad_address_is_refused", "failed_copy_is_an_io_error", EIO, EFAULT)
gives("hardware_fault_is_reported", "fault_is_invalid", EINVAL, EIO)
gives("unsupported_write_is_refused", "answers_like_an_ioctl", ENOTTY, EINVAL, on="vivid-webcam")


@mutant("write.whole_frames_are_taken", "write", breaks="write.within-count", on=ON)
def counts_a_byte_too_many(call):
    return call.arguments[2] + 1 if call.real() > 0 else None
