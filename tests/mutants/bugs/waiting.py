"""Bugs in poll(), select(), epoll and calls that block."""

import os
import time
from errno import EAGAIN, EINTR, EINVAL
from select import POLLERR, POLLIN, POLLOUT, POLLPRI, POLLRDNORM, POLLWRNORM

from tests.mutants.mutant import REAL, answers, mutant
from v4l2probe.uapi import ioctls


def omits(check, name, wait, events, **target):
    mutant(check, wait, name=name, **target)(lambda call: call.real() & ~events)


@mutant("open.dequeue_waits_only_if_blocking", ioctls.DQBUF)
def never_waits(call):
    return -EAGAIN if os.get_blocking(call.fd) else None


answers("io.stop_ends_dequeue", "woken_with_a_buffer", ioctls.DQBUF, instead_of=EINVAL, gives=0)
answers("io.signal_ends_dequeue", "ignores_the_signal", ioctls.DQBUF, instead_of=EINTR, gives=0)
omits(
    "io.stop_ends_poll", "woken_without_an_error", "poll", POLLERR, breaks="poll.error-when-stopped"
)
omits(
    "poll.wakes_for_a_buffer",
    "no_pollwrnorm",
    "poll",
    POLLWRNORM,
    breaks="poll.flags",
    on="vivid-output",
)


@mutant("poll.wakes_for_a_buffer", "poll", breaks="poll.waits-for-buffer")
def no_wake_up(call):
    time.sleep(call.arguments[2] / 1000)


def always_ready(call):
    return call.arguments[1]


mutant("select.wakes_for_each_buffer", "select", on="slow")(always_ready)
mutant("select.first_select_starts_reading", "select", on="slow")(always_ready)


@mutant("poll.sleeps_without_a_buffer", "poll", ioctls.DQBUF)
def ready_since_the_first_frame(call):
    if call.name == "poll":
        return call.arguments[1] if call.memo.get("frames") else None
    call.memo["frames"] = call.memo.get("frames") or call.real() == 0
    return None


@mutant("poll.stays_ready", "poll", breaks="poll.flags")
def looks_only_for_pollin(call):
    return None if call.arguments[1] & POLLIN else 0


omits("poll.error_before_streamon", "waits_while_stopped", "poll", POLLERR)
omits("select.returns_before_streamon", "waits_while_stopped", "select", POLLIN)
omits("poll.error_before_the_first_buffer", "waits_with_no_buffer", "poll", POLLERR)


@mutant("poll.empty_output_is_writable", "poll", on="vivid-output")
def empty_is_an_error(call):
    return call.real() or POLLERR


@mutant("epoll.early_registration_wakes", "epoll", variant="edge")
def joined_no_wait_queue(call):
    return 0


omits("poll.first_poll_starts_reading", "no_pollrdnorm", "poll", POLLRDNORM, breaks="poll.flags")
omits(
    "poll.wakes_when_there_is_room",
    "no_pollwrnorm",
    "poll",
    POLLWRNORM,
    breaks="poll.flags",
    on="vivid-meta-output",
)
omits(
    "poll.failed_start_ends_the_wait",
    "drops_the_error",
    "poll",
    POLLERR,
    breaks="poll.failed-start",
)


@mutant("poll.waiting_for_events_starts_nothing", "poll")
def ignores_what_is_asked_for(call):
    REAL.poll(call.fd, POLLIN, 0)


omits(
    "poll.pending_event_is_urgent", "looks_at_the_queue_alone", "poll", POLLPRI, breaks="poll.event"
)

_ROOM = "poll.wakes_when_there_is_room"
_WRITER = {"on": "vivid-meta-output"}
omits(_ROOM, "select_starts_nothing", "select", POLLOUT, breaks="select.starts-writing", **_WRITER)
omits(
    "poll.failed_start_ends_the_wait",
    "select_drops_it",
    "select",
    POLLIN,
    breaks="select.failed-start",
)
omits("poll.pending_event_is_urgent", "no_exceptfds", "select", POLLPRI, breaks="select.event")


def needs_buffers(call):
    return POLLERR


mutant("poll.first_poll_starts_reading", "poll", breaks="poll.starts-reading")(needs_buffers)
mutant(_ROOM, "poll", breaks="poll.starts-writing", **_WRITER)(needs_buffers)


@mutant("poll.stays_ready", "poll", breaks="poll.ready-at-once")
def looking_uses_it_up(call):
    """Of those who ask for POLLRDNORM, only the first is told."""
    if call.memo.get("told"):
        return 0
    call.memo["told"] = call.real() & POLLRDNORM
    return None


@mutant("io.stop_ends_poll", "poll", breaks="io.stop-ends-waits", on="testcam")
def stop_wakes_nobody(call):
    timeout = time.monotonic() + call.arguments[2] / 1000
    if call.real() & POLLERR:
        time.sleep(max(timeout - time.monotonic(), 0))
