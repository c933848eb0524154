"""Missing locks. Each strikes whenever a second thread is at work, so that it is always caught."""

import threading
from errno import EBUSY, EIO, ENODEV

from tests.mutants.mutant import REAL, mutant
from v4l2probe.uapi import ioctls


def on_second_thread():
    return threading.current_thread() is not threading.main_thread()


def buffer_slips_past_the_stop(call):
    """The other thread's QBUF lands on a list that STREAMOFF has dealt with, and stays there."""
    if call.request is ioctls.QBUF:
        if on_second_thread():
            call.memo["late"] = call.argument
    elif call.real() == 0 and "late" in call.memo:
        call.ioctl(ioctls.QBUF, call.memo["late"])


for _check in ("race.queue_calls", "race.queue_at_length"):
    mutant(_check, ioctls.QBUF, ioctls.STREAMOFF, breaks="race.queue")(buffer_slips_past_the_stop)


def racing_close_keeps_the_owner(call):
    if call.name == "close":
        call.memo["raced"] = call.memo.get("raced") or on_second_thread()
        return None
    return -EBUSY if call.memo.get("raced") and call.argument.count else None


for _check in ("race.close_and_calls", "race.queue_at_length"):
    mutant(_check, "close", ioctls.REQBUFS, breaks="race.close")(racing_close_keeps_the_owner)


def release_resets_the_control(call):
    if call.request:
        call.memo["control"] = call.argument.id
    elif on_second_thread() and "control" in call.memo:
        REAL.ioctl(call.fd, ioctls.S_CTRL, ioctls.S_CTRL.argument(id=call.memo["control"]))


for _check in ("race.close_and_events", "race.events_at_length"):
    mutant(_check, ioctls.SUBSCRIBE_EVENT, "close")(release_resets_the_control)


@mutant("race.removal_and_calls", ioctls.DQBUF, variant="disconnect")
def call_under_way_leaves_an_error(call):
    call.memo["raced"] = call.memo.get("raced") or on_second_thread()
    return -EIO if call.memo["raced"] and call.real() == -ENODEV else None
