"""Bugs on error paths, leaks and bugs in the debugging calls. Most need the debug kernel."""

import mmap
import os
from errno import EAGAIN, EBUSY, EINVAL, ENOMEM, EPERM
from pathlib import Path

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi.ioctls import (
    DBG_G_CHIP_INFO,
    DBG_G_REGISTER,
    DBG_S_REGISTER,
    EXPBUF,
    QBUF,
    REQBUFS,
    STREAMOFF,
    STREAMON,
)

DEBUG = {"kernel": "debug"}
FAULT = Path("/sys/module/testcam/parameters/fault")


@mutant("enomem.open_recovers", "open", **DEBUG)
def counts_a_failed_open_as_a_user(call):
    if call.memo.pop("used", False):
        return -EBUSY
    call.memo["used"] = call.real() == -ENOMEM
    return None


@mutant("enomem.reqbufs_recovers", REQBUFS, **DEBUG)
def keeps_the_buffers_that_it_could_make(call):
    if call.real() < 0:
        call.ioctl(REQBUFS, type=call.argument.type, memory=call.argument.memory, count=2)


@mutant("enomem.qbuf_recovers", QBUF, variant="userptr", **DEBUG)
@mutant("enomem.deferred_start_recovers", QBUF, on="three-buffers", **DEBUG)
def keeps_a_refused_buffer(call):
    if call.real() < 0:
        call.ioctl(QBUF, call.argument)


@mutant(
    "enomem.streamon_recovers",
    STREAMON,
    breaks="enomem.streamon streamon.failure-keeps-buffers",
    **DEBUG,
)
def cancels_the_queue_for_lack_of_memory(call):
    if call.real() < 0:
        call.ioctl(STREAMOFF, value=call.argument.value)


@mutant("enomem.first_read_recovers", "read", **DEBUG)
def stays_busy_after_a_failed_read(call):
    if call.memo.pop("busy", False):
        return -EBUSY
    call.memo["busy"] = call.real() < 0 and call.real() != -EAGAIN
    return None


@mutant("close.streaming_leaks_nothing", STREAMON, on="testcam", **DEBUG)
@mutant("enomem.failures_leak_nothing", STREAMON, on="testcam", **DEBUG)
def leaks_at_each_start(call):
    if call.nth == 1:
        FAULT.write_text("leak")
        call.bench.defer(FAULT.write_text, "none")
    if call.real() == 0:
        call.ioctl(STREAMON, value=call.argument.value)


@mutant("close.streaming_leaks_nothing", STREAMON)
def keeps_a_buffer_of_a_failed_start(call):
    if call.real() < 0 and (exported := call.ioctl(EXPBUF, type=call.argument.value)):
        call.bench.defer(os.close, exported.fd)


@mutant("close.long_use_leaks_nothing", STREAMON, on="testcam")
def keeps_a_few_slab_objects_of_each_stream(call):
    # Each shared mapping has an inode, a file and an area: over a kilobyte.
    for _ in range(8):
        call.bench.keep(mmap.mmap(-1, mmap.PAGESIZE))


alters("dbg.chips_are_listed", "has_no_name", DBG_G_CHIP_INFO, {"name": b""}, **DEBUG)


@mutant("dbg.chips_are_listed", DBG_G_CHIP_INFO, **DEBUG)
def ignores_the_number(call):
    call.argument.match.addr = 0


for _name, _check, _call, _errno in (
    ("lets_anybody_write", "registers_need_privilege", DBG_S_REGISTER, EPERM),
    ("reads_what_it_calls_unreadable", "registers_agree_with_the_flags", DBG_G_REGISTER, EINVAL),
):
    answers(f"dbg.{_check}", _name, _call, instead_of=_errno, gives=0, **DEBUG)
