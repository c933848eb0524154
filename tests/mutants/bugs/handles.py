"""Bugs in opening, sharing, closing and losing a node."""

import os
from errno import EBUSY, EINVAL, EIO, ENODEV
from select import POLLERR

from tests.mutants.mutant import REAL, alters, answers, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import Cap

BRIGHTNESS = 0x00980900


def stop_stream(call):
    REAL.ioctl(call.queue.node.fd, ioctls.STREAMOFF, ioctls.STREAMOFF.argument(call.queue.type))


def reset_brightness(call):
    if (fd := call.real()) >= 0:
        REAL.ioctl(fd, ioctls.S_CTRL, ioctls.S_CTRL.argument(id=BRIGHTNESS, value=128))


@mutant("open.many_handles_at_once", "open")
def table_of_ten_handles(call):
    return -EBUSY if call.nth >= 10 else None


@mutant("open.other_flags_are_ignored", "open")
def compares_all_flags(call):
    return -EINVAL if call.arguments[1] & os.O_APPEND else None


mutant("open.opening_changes_nothing", "open")(reset_brightness)
mutant("close.settings_outlast_the_last_handle", "open", breaks="open.no-side-effects")(
    reset_brightness
)


@mutant("open.idle_handle_owns_nothing", ioctls.G_FMT, ioctls.REQBUFS)
def format_takes_the_queue(call):
    return -EBUSY if call.memo.setdefault("owner", call.fd) != call.fd else None


answers(
    "open.allocating_makes_an_owner",
    "create_bufs_is_unguarded",
    ioctls.CREATE_BUFS,
    instead_of=EBUSY,
    gives=0,
)
answers("open.creating_makes_an_owner", "no_owner", ioctls.REQBUFS, instead_of=EBUSY, gives=0)
answers(
    "open.reading_or_writing_makes_an_owner",
    "anyone_may_stop_a_writer",
    ioctls.STREAMOFF,
    instead_of=EBUSY,
    gives=0,
    on="vivid-meta-output",
)


@mutant("open.other_handle_cannot_free_the_buffers", ioctls.REQBUFS)
def stops_before_it_refuses(call):
    stop_stream(call)


answers(
    "open.other_handle_cannot_take_the_stream",
    "repeated_start_is_tested_before_the_owner",
    ioctls.STREAMON,
    breaks="open.owner",
    instead_of=EBUSY,
    gives=0,
)


@mutant("open.other_handle_cannot_move_buffers", ioctls.DQBUF)
def anyone_may_dequeue(call):
    call.arguments[0] = call.queue.node.fd


answers(
    "open.other_handle_cannot_resize",
    "unguarded",
    ioctls.S_FMT,
    instead_of=EBUSY,
    gives=0,
    on="testcam",
)


@mutant("open.ownership_ends_with_the_buffers", ioctls.REQBUFS)
def owner_until_close(call):
    return -EBUSY if call.memo.setdefault("owner", call.fd) != call.fd else None


mutant(
    "open.panel_leaves_the_stream_alone",
    "close",
    breaks="close.only-its-own",
    name="every_close_stops",
)(stop_stream)
mutant("open.duplicate_is_the_same_handle", "close", name="stops_in_flush")(stop_stream)


@mutant("open.child_process_shares_the_handle", ioctls.QBUF)
def owner_is_a_process(call):
    return -EBUSY if call.memo.setdefault("owner", os.getpid()) != os.getpid() else None


def leaks_the_queue(call):
    """Another descriptor keeps the handle, and so its buffers, until the check is over."""
    call.bench.defer(os.close, os.dup(call.fd))


mutant("close.close_in_mid_stream", "close")(leaks_the_queue)
mutant("close.death_in_mid_stream", "close")(leaks_the_queue)
mutant("io.reopening_allows_the_other_method", "close", breaks="close.ends-io")(leaks_the_queue)


@mutant("close.nothing_is_written_afterwards", "close", on="slow")
def transfer_goes_on(call):
    leaks_the_queue(call)


@mutant("close.capabilities_outlast_a_transfer", ioctls.QUERYCAP, on="vivid-output")
def no_output_after_a_writer(call):
    if call.real() == 0 and ("write", "nth") in call.memo:
        call.argument.device_caps &= ~int(Cap.VIDEO_OUTPUT)


alters(
    "io.some_method_is_offered",
    "methods_only_in_capabilities",
    ioctls.QUERYCAP,
    {"device_caps": lambda caps: caps & ~int(Cap.READWRITE | Cap.STREAMING)},
)


@mutant("io.no_reading_or_writing_in_a_stream", "read")
def read_takes_a_buffer(call):
    call.ioctl(ioctls.DQBUF, call.queue.descriptor())
    return call.arguments[2]


@mutant("io.switch_is_refused_or_complete", ioctls.REQBUFS, "read")
def refusal_ends_reading(call):
    if call.name == "read":
        return -EINVAL if "freed" in call.memo else None
    if call.real() == -EBUSY:
        call.memo["freed"] = True
    return None


answers(
    "unplug.removal_in_mid_stream",
    "gone_is_an_io_error",
    ioctls.DQBUF,
    breaks="unplug.enodev",
    instead_of=ENODEV,
    gives=EIO,
    variant="disconnect",
)


@mutant("unplug.removal_ends_dequeue", ioctls.DQBUF, on="testcam", variant="unbind")
def woken_with_a_stale_buffer(call):
    return 0 if call.real() in (-EINVAL, -ENODEV) else None


@mutant("unplug.removal_ends_poll", "poll", variant="disconnect")
def woken_without_an_error(call):
    return call.arguments[1] if call.real() & POLLERR else None


@mutant("io.reopening_allows_the_other_method", "read", ioctls.REQBUFS, breaks="io.reopen-switches")
def method_is_kept_in_the_device(call):
    has_read = ("read", "nth") in call.memo
    return -EBUSY if call.request and call.argument.count and has_read else None


@mutant("close.settings_outlast_the_last_handle", "close", breaks="close.keeps-settings")
def close_resets_brightness(call):
    call.ioctl(ioctls.S_CTRL, id=BRIGHTNESS, value=128)


@mutant("open.other_handle_cannot_take_the_stream", "read", breaks="open.owner-has-the-data")
def anyone_may_read(call):
    return call.arguments[2] if call.real() == -EBUSY else None


answers(
    "open.panel_leaves_the_stream_alone", "controls_are_the_owners", ioctls.S_CTRL, instead_of=0,
    gives=EBUSY, breaks="open.panel",
)  # fmt: skip
answers(
    "unplug.removal_in_mid_stream", "close_finds_no_device", "close", instead_of=0, gives=ENODEV,
    breaks="unplug.memory-stays", variant="disconnect",
)  # fmt: skip
