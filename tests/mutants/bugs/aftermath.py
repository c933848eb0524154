"""Bugs that show only some calls after the one that causes them."""

import ctypes
from errno import EBUSY, EFAULT, EINVAL, EIO

from tests.mutants.mutant import REAL, mutant
from v4l2probe.uapi.ioctls import REQBUFS, STREAMOFF, STREAMON

START, STOP = "streamon.extra_start_leaves_no_trace", "streamoff.extra_stop_leaves_no_trace"
READ = "read.extra_call_leaves_no_trace"


def handle(call):
    """What the driver keeps for this handle. A mutant that uses it has to see "close" too."""
    if call.name == "close":
        call.memo.pop(call.fd, None)
        return {}
    return call.memo.setdefault(call.fd, {})


def for_the_queue(call):
    kind = call.bench.variant.queue.type
    return call.request and not isinstance(call.argument, int) and call.argument.value == kind


@mutant(START, STREAMON, STREAMOFF, "close", breaks="streamon.repeat")
def second_start_needs_a_second_stop(call):
    """The buffers come back, but the engine runs on."""
    state = handle(call)
    if for_the_queue(call) and call.real() == 0:
        step = 1 if call.request is STREAMON else -1
        state["users"] = max(state.get("users", 0) + step, 0)
        if state["users"]:
            call.ioctl(STREAMON, call.argument)


@mutant(START, STREAMON, "read", "close", breaks="streamon.failure-keeps-buffers")
def refused_handle_stays_locked_out(call):
    state = handle(call)
    if call.request and call.real() == -EBUSY:
        state["refused"] = True
    return -EBUSY if call.name == "read" and state.get("refused") else None


@mutant(START, STREAMON, STREAMOFF, "close", breaks="streamoff.restartable")
def first_stop_is_final(call):
    state = handle(call)
    if call.request is STREAMOFF:
        state["stopped"] = True
    return -EIO if call.request is STREAMON and state.get("stopped") else None


mutant(STOP, STREAMON, STREAMOFF, "close", breaks="streamoff.restartable")(first_stop_is_final)


def stopping_a_stopped_queue(counts):
    """The count goes below 0, which the start after the next stop finds."""

    def tamper(call):
        state = handle(call)
        if not for_the_queue(call):
            return None
        if call.request is STREAMON:
            if state.get("starts") and state.get("negative"):
                return -EIO
            state["running"], state["starts"] = True, 1
        elif call.real() == 0 and not state.pop("running", False):
            state["negative"] = state.get("negative") or counts(state)
        return None

    return tamper


for _name, _clause, _counts in (
    ("second_stop_is_counted", "streamoff.repeat", lambda state: state.get("starts")),
    ("unstarted_stop_is_counted", "streamoff.unstarted", lambda state: not state.get("starts")),
):
    mutant(STOP, STREAMON, STREAMOFF, "close", name=_name, breaks=_clause)(
        stopping_a_stopped_queue(_counts)
    )


@mutant(READ, "read", breaks="read.ebusy")
def refused_reader_moves_the_place(call):
    if call.real() > 0:
        call.memo["owner"] = call.fd
    elif call.real() == -EBUSY:
        REAL.read(call.memo["owner"], ctypes.addressof(ctypes.create_string_buffer(8)), 4)


def keeps_the_queue_after(condition):
    """Such a read() takes a reference that close() does not drop."""

    def tamper(call):
        if call.name == "read":
            call.memo["held"] = call.memo.get("held") or condition(call)
        elif call.argument.count and call.memo.pop("held", False):
            return -EBUSY
        return None

    return tamper


for _name, _clause, _condition in (
    ("fault_keeps_a_reference", "read.efault", lambda call: call.real() == -EFAULT),
    ("zero_count_keeps_a_reference", "read.zero-count", lambda call: not call.arguments[2]),
    ("every_reader_keeps_a_reference", "io.reopen-switches", lambda call: call.real() != -EINVAL),
):
    mutant(READ, "read", REQBUFS, name=_name, breaks=_clause)(keeps_the_queue_after(_condition))


@mutant(READ, STREAMON, "read", REQBUFS, breaks="io.one-method")
def readers_refused_start_keeps_a_reference(call):
    if call.name == "read":
        if call.real() > 0:
            call.memo["reader"] = call.fd
    elif call.request is STREAMON:
        call.memo["held"] = call.memo.get("held") or call.fd == call.memo.get("reader")
    elif call.argument.count:
        call.memo.pop("reader", None)
        return -EBUSY if call.memo.pop("held", False) else None
    return None


@mutant("open.refused_transfer_keeps_the_owner", "write", STREAMOFF, on="vivid-output")
def refused_write_clears_the_owner(call):
    if call.name == "write":
        call.memo["cleared"] = call.real() < 0
    elif call.real() == -EBUSY and call.memo.get("cleared"):
        return 0
    return None
