"""Bugs in starting and stopping."""

import ctypes
import time
from errno import EAGAIN, EBUSY, EFAULT, EINVAL, EIO, ENOLINK, ENOTTY, EPIPE

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.device.formats import is_output
from v4l2probe.device.memory import Region
from v4l2probe.uapi.constants import BufFlag, Cap, Memory
from v4l2probe.uapi.ioctls import DQBUF, QBUF, QUERYBUF, QUERYCAP, REQBUFS, STREAMOFF, STREAMON

OUTPUT = {"on": "vivid-output"}
M2M = {"on": "vim2m"}
PIPELINE = {"on": "vimc-scaled"}
IO_URING_SETUP, IO_URING_REGISTER = 425, 427


def start(call, queue=None):
    call.ioctl(STREAMON, value=(queue or call.queue).type)


def stop(call, queue=None):
    call.ioctl(STREAMOFF, value=(queue or call.queue).type)


def start_with_the_last_buffer(call):
    if call.real() == 0 and call.nth == len(call.queue.buffers):
        start(call)


def cancel_on_error(call):
    if call.real() < 0:
        stop(call)


@mutant("streamon.every_buffer_is_used", QBUF)
def last_buffer_is_lost(call):
    return 0 if call.argument.index == call.queue.buffers[-1].index else None


@mutant("streamon.every_buffer_is_used", QBUF, DQBUF, variant="userptr")
def one_buffer_comes_back_unfilled(call):
    plane = call.queue.buffers[1].planes[0]
    call.memo.setdefault("before", plane.read())
    if call.request is DQBUF and call.real() == 0 and call.argument.index == 1:
        plane.write(call.memo["before"])


@mutant("streamon.buffers_may_follow_the_start", STREAMON)
def empty_capture_is_refused(call):
    return -EINVAL


mutant("streamon.capture_waits_for_start", QBUF)(start_with_the_last_buffer)
mutant("streamon.output_waits_for_start", QBUF, **OUTPUT)(start_with_the_last_buffer)
mutant("streamon.no_signal_before_start", QBUF, name="sends_early", **OUTPUT)(
    lambda call: start(call) if call.fd == call.queue.node.fd and call.real() == 0 else None
)


@mutant("streamon.capture_waits_for_start", QBUF, variant="dmabuf")
def qbuf_clears_the_first_byte(call):
    call.queue.buffers[call.argument.index].planes[0].write(b"\0")


answers(
    "streamon.one_buffer_is_enough", "wants_two", STREAMON, instead_of=0, gives=EINVAL, **OUTPUT
)


@mutant("streamon.m2m_waits_for_both_queues", STREAMON, **M2M)
def one_streamon_starts_both(call):
    for queue in call.bench.queues:
        start(call, queue)


mutant("streamon.failed_start_keeps_buffers", STREAMON)(cancel_on_error)
mutant("streamon.mistaken_start_keeps_buffers", STREAMON)(cancel_on_error)
mutant("streamon.invalid_pipeline_keeps_buffers", STREAMON, **PIPELINE)(cancel_on_error)


@mutant("streamon.failed_start_keeps_buffers", STREAMON)
def runs_although_it_failed(call):
    result = call.real()
    start(call)
    return result


@mutant("streamon.twice_changes_nothing", STREAMON)
def second_start_is_busy(call):
    return -EBUSY if call.nth == 2 else None


@mutant("streamon.twice_changes_nothing", STREAMON, DQBUF)
def second_start_restarts_the_count(call):
    if call.request is DQBUF and call.real() == 0 and call.memo[STREAMON.name, "nth"] == 2:
        call.argument.sequence -= call.memo.setdefault("base", call.argument.sequence)


answers("streamon.needs_buffers", "calls_it_busy", STREAMON, instead_of=EINVAL, gives=EBUSY)
answers("streamon.needs_buffers_after_freeing", "remembers", STREAMON, instead_of=EINVAL, gives=0)
answers(
    "streamon.empty_output_is_refused", "eagain", STREAMON, instead_of=0, gives=EAGAIN, **OUTPUT
)


def only_the_direction_counts(call):
    if is_output(call.argument.value) == call.queue.is_output and 0 < call.argument.value < 15:
        call.argument.value = call.queue.type


mutant("streamon.unsupported_type_is_refused", STREAMON)(only_the_direction_counts)
mutant("streamoff.unsupported_type_stops_nothing", STREAMOFF)(only_the_direction_counts)
answers(
    "streamon.unsupported_type_is_refused_while_streaming",
    "already_streaming",
    STREAMON,
    instead_of=EINVAL,
    gives=0,
)


@mutant("streamoff.unsupported_type_is_refused_when_stopped", STREAMOFF)
def type_is_kept_in_a_byte(call):
    return 0 if call.argument.value & 0xFF == call.queue.type else None


@mutant("streamon.mismatched_pads_are_refused", STREAMON, variant="height", **PIPELINE)
def mismatch_is_einval(call):
    return -EINVAL if call.real() == -EPIPE else None


answers(
    "streamon.missing_link_is_refused",
    "epipe",
    STREAMON,
    instead_of=ENOLINK,
    gives=EPIPE,
    **PIPELINE,
)
alters(
    "streamon.timestamps_follow_the_clock",
    "wall_clock_flagged_as_monotonic",
    DQBUF,
    {"timestamp.tv_sec": lambda _: int(time.time())},
)


@mutant("streamon.timestamps_follow_the_clock", DQBUF)
def timestamp_is_taken_once(call):
    if call.real() == 0:
        stamp = call.argument.timestamp
        stamp.tv_sec, stamp.tv_usec = call.memo.setdefault("first", (stamp.tv_sec, stamp.tv_usec))


alters(
    "streamon.m2m_timestamps_are_the_applications",
    "stamps_frames_itself",
    DQBUF,
    {"timestamp.tv_usec": 40_000},
    **M2M,
)


@mutant("streamoff.nothing_is_written_afterwards", "sleep")
def last_transfer_lands_late(call):
    call.queue.buffers[-1].planes[0].write(bytes(64))


@mutant("streamoff.pages_are_unpinned", REQBUFS)
def pages_are_never_unpinned(call):
    return None if call.argument.count else 0


@mutant("streamoff.pages_are_unpinned", STREAMON)
def one_page_stays_pinned(call):
    """A ring's registered buffer is pinned in the same way, until this process ends."""
    libc, page = ctypes.CDLL(None), Region(1)
    page.fill(1)
    ring = libc.syscall(IO_URING_SETUP, 1, ctypes.create_string_buffer(120))
    vector = (ctypes.c_size_t * 2)(page.address, 1)
    assert libc.syscall(IO_URING_REGISTER, ring, 0, vector, 1) == 0


@mutant("streamoff.both_queues_are_emptied", STREAMOFF, DQBUF)
def finished_frame_survives(call):
    return 0 if call.request is DQBUF and (STREAMOFF.name, "nth") in call.memo else None


@mutant("streamoff.old_frames_do_not_return", STREAMOFF)
def first_buffer_stays_on_the_list(call):
    call.real()
    call.ioctl(QBUF, call.queue.describe(call.queue.buffers[0]))


@mutant("streamoff.restarts_without_allocating", STREAMOFF, variant="userptr")
def stopping_frees_the_buffers(call):
    call.real()
    call.ioctl(REQBUFS, type=call.queue.type, memory=Memory.USERPTR)


@mutant("streamoff.restarts_without_allocating", STREAMON)
def third_start_fails(call):
    return -EIO if call.nth == 3 else None


@mutant("streamoff.buffers_are_as_after_reqbufs", STREAMOFF, QUERYBUF)
def cancelled_buffers_keep_the_error_flag(call):
    if call.request is QUERYBUF and call.real() == 0 and (STREAMOFF.name, "nth") in call.memo:
        call.argument.flags |= BufFlag.ERROR


@mutant("streamoff.stays_stopped", STREAMOFF)
def only_empties_the_queue(call):
    call.real()
    start(call)


answers("streamoff.succeeds_without_buffers", "busy", STREAMOFF, instead_of=0, gives=EBUSY)
mutant("streamoff.returns_buffers_without_a_start", STREAMOFF, name="returns_early")(lambda _: 0)


@mutant("streamoff.twice_still_returns_buffers", STREAMOFF)
def returns_early_when_stopped(call):
    return 0 if call.nth > 1 else None


@mutant("stream.starting_another_queue_starts_nothing", STREAMON, **M2M)
def starts_whichever_queue_has_buffers(call):
    start(call)


@mutant("stream.stopping_another_queue_leaves_buffers", STREAMOFF, **M2M)
def cancels_every_queue(call):
    stop(call)


@mutant("stream.bad_pointer_is_refused", STREAMON, variant="streamon")
def ignores_a_failed_copy(call):
    return -EINVAL if call.real() == -EFAULT else None


answers(
    "stream.absent_without_streaming",
    "shares_the_video_ioctls",
    STREAMOFF,
    instead_of=ENOTTY,
    gives=EINVAL,
    on="vivid-radio-receiver",
    variant="streamoff",
)


alters(
    "profile.features_are_there",
    "read_is_no_longer_claimed",
    QUERYCAP,
    {"device_caps": lambda claimed: claimed & ~int(Cap.READWRITE)},
)
