"""Bugs in REQBUFS, CREATE_BUFS, REMOVE_BUFS, EXPBUF and mmap(), and in changing the format."""

import mmap
import os
from errno import EBUSY, EINVAL, EIO, ENOBUFS, ENOTTY

from tests.mutants.mutant import REAL, alters, answers, mutant
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import BufCap, BufFlag, BufType, Memory
from v4l2probe.uapi.ioctls import CREATE_BUFS, EXPBUF, QUERYBUF, REMOVE_BUFS, REQBUFS, S_FMT

CAPTURE = BufType.VIDEO_CAPTURE


def free(call):
    call.ioctl(ioctls.STREAMOFF, value=CAPTURE)
    call.ioctl(REQBUFS, type=CAPTURE, memory=Memory.MMAP)


alters(
    "reqbufs.count_is_what_exists",
    "counts_one_short",
    REQBUFS,
    {"count": lambda n: n and n - 1},
    breaks="reqbufs.grants",
)


@mutant("reqbufs.count_is_what_exists", REQBUFS, breaks="reqbufs.zero-frees")
def zero_frees_nothing(call):
    return None if call.argument.count else 0


answers("reqbufs.zero_stops_the_stream", "says_it_freed", REQBUFS, instead_of=EBUSY, gives=0)


@mutant("reqbufs.refused_while_streaming", REQBUFS)
def stops_before_refusing(call):
    call.real()
    call.ioctl(ioctls.STREAMOFF, value=CAPTURE)


@mutant("reqbufs.unsupported_is_refused", REQBUFS)
def zero_is_always_fine(call):
    return None if call.argument.count else 0


alters(
    "reqbufs.capabilities_name_the_methods",
    "claims_dmabuf",
    REQBUFS,
    {"capabilities": lambda old: old | BufCap.SUPPORTS_DMABUF},
    on="testcam",
)


@mutant("reqbufs.capabilities_name_the_methods", REQBUFS)
def cannot_allocate_userptr(call):
    return -EINVAL if call.argument.count and call.argument.memory == Memory.USERPTR else None


alters("reqbufs.unknown_bits_are_cleared", "echoes_the_hint", REQBUFS, {"flags": 1})


@mutant("reqbufs.mapped_buffers_survive", "mmap")
def hands_the_orphan_out_again(call):
    if call.nth == 1:
        call.memo["orphan"] = call.ioctl(EXPBUF, type=CAPTURE, flags=os.O_RDWR).fd
        call.bench.defer(os.close, call.memo["orphan"])
    elif call.arguments[2] == 0:
        call.arguments[0] = call.memo["orphan"]


@mutant("reqbufs.exported_buffers_survive", REQBUFS)
def busy_despite_the_capability(call):
    return None if call.argument.count else -EBUSY


@mutant("reqbufs.failure_leaves_nothing", REQBUFS)
def failure_keeps_some_buffers(call):
    if call.real() < 0:
        call.ioctl(REQBUFS, type=CAPTURE, memory=Memory.MMAP, count=1)


alters("create-bufs.adds_to_what_exists", "index_is_always_zero", CREATE_BUFS, {"index": 0})
alters(
    "create-bufs.adds_to_what_exists", "wipes_the_format", CREATE_BUFS, {"format.fmt.pix.field": 0}
)


@mutant("create-bufs.created_buffers_stream", ioctls.QBUF)
def knows_only_requested_buffers(call):
    return -EINVAL if call.argument.index >= 4 else None


@mutant("create-bufs.accepted_size_is_used", CREATE_BUFS)
def allocates_for_the_format(call):
    call.argument.format.fmt.pix.sizeimage = call.queue.sizes[0]


@mutant("create-bufs.zero_only_asks", CREATE_BUFS)
def busy_for_other_handles(call):
    return None if call.fd == call.queue.node.fd else -EBUSY


@mutant("create-bufs.unsupported_is_refused", CREATE_BUFS)
def zero_skips_validation(call):
    return None if call.argument.count else 0


alters("create-bufs.maximum_holds", "understates_it", CREATE_BUFS, {"max_num_buffers": 32})
answers("create-bufs.maximum_holds", "has_no_limit", CREATE_BUFS, instead_of=ENOBUFS, gives=0)
answers("remove-bufs.capability_tells", "only_claims_it", REMOVE_BUFS, instead_of=0, gives=ENOTTY)


@mutant("remove-bufs.removes_only_the_range", REMOVE_BUFS)
def removes_one_too_many(call):
    call.argument.count += bool(call.argument.count)


def removes_the_first_anyway(call):
    if call.real() < 0:
        call.ioctl(REMOVE_BUFS, type=CAPTURE, index=call.argument.index, count=1)


mutant("remove-bufs.missing_buffers_are_refused", REMOVE_BUFS)(removes_the_first_anyway)
mutant("remove-bufs.queued_buffers_stay", REMOVE_BUFS)(removes_the_first_anyway)
answers("remove-bufs.refused_during_read", "ignores_read", REMOVE_BUFS, instead_of=EBUSY, gives=0)


@mutant("expbuf.exports_the_plane", EXPBUF, breaks="expbuf.exports")
def always_exports_the_first(call):
    call.argument.index = 0


@mutant("expbuf.exports_the_plane", EXPBUF, breaks="expbuf.flags")
def drops_cloexec(call):
    call.argument.flags &= os.O_ACCMODE


@mutant("expbuf.mistakes_are_refused", EXPBUF)
def ignores_the_plane(call):
    call.argument.plane = 0


@mutant("mmap.each_plane_is_its_own_memory", QUERYBUF, on="vivid-mplane-webcam")
def last_buffer_is_the_first(call):
    call.argument.index %= 3


@mutant("mmap.outside_the_buffers_is_refused", "mmap")
def does_not_check_the_length(call):
    if call.nth == 1:
        return REAL.mmap(-1, call.arguments[1], 0, mmap.PROT_READ, mmap.MAP_PRIVATE | mmap.MAP_ANON)
    return None


@mutant("mmap.far_offset_is_refused", "mmap")
def passes_on_an_internal_error(call):
    return -EIO


@mutant("buffer.mapped_flag_follows_mappings", "munmap", QUERYBUF, breaks="munmap.unmaps")
def first_munmap_clears_the_flag(call):
    call.real()
    if call.name == "munmap":
        call.memo["unmapped"] = True
    elif "unmapped" in call.memo:
        call.argument.flags &= ~int(BufFlag.MAPPED)


answers(
    "buffer.format_is_fixed_while_streaming", "hides_the_refusal", S_FMT, instead_of=EBUSY, gives=0
)


@mutant("buffer.input_keeps_the_format_while_streaming", ioctls.S_INPUT)
def switches_all_the_same(call):
    if call.real() == -EBUSY:
        call.queue.release_memory()
        free(call)
        return REAL.ioctl(*call.arguments)
    return None


@mutant("buffer.small_buffers_never_meet_a_large_format", S_FMT, ioctls.STREAMOFF)
def qbuf_takes_small_buffers(call):
    stopped = (ioctls.STREAMOFF.name, "nth") in call.memo
    return 0 if stopped and call.real() == -EBUSY else None


@mutant("buffer.format_is_free_again", S_FMT, ioctls.STREAMOFF, on="vivid-output")
def keeps_the_streamed_format(call):
    return 0 if call.request is S_FMT and (ioctls.STREAMOFF.name, "nth") in call.memo else None


@mutant("buffer.restarts_at_the_highest_rate", ioctls.STREAMON, breaks="streamoff.restartable")
def no_restart_when_fast(call):
    period = call.ioctl(ioctls.G_PARM, type=CAPTURE).parm.capture.timeperframe
    return -EIO if call.nth > 1 and period.denominator > 50 * period.numerator else None


@mutant(
    "buffer.restarts_at_the_highest_rate",
    ioctls.STREAMON,
    REQBUFS,
    breaks="buffer.format-after-free",
)
def keeps_the_bandwidth_of_the_fast_mode(call):
    if call.request is REQBUFS:
        call.memo["freed"] = (ioctls.STREAMON.name, "nth") in call.memo
        return None
    return -EIO if call.memo.get("freed") else None


alters(
    "buffer.mapped_flag_follows_mappings", "never_says_mapped", QUERYBUF,
    {"flags": lambda flags: flags & ~int(BufFlag.MAPPED)}, breaks="buffer.mapped-flag",
)  # fmt: skip
