"""Bugs in QUERYBUF, PREPARE_BUF, QBUF and DQBUF."""

from errno import EAGAIN, EBUSY, EFAULT, EINVAL, EIO

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.device.buffer import planes_of
from v4l2probe.uapi.constants import BufFlag, Field, Memory
from v4l2probe.uapi.ioctls import DQBUF, PREPARE_BUF, QBUF, QUERYBUF, STREAMOFF

OUTPUT, MPLANE = "vivid-output", "vivid-mplane-webcam"


def setting(flag):
    return {"flags": lambda old: old | flag}


def clearing(flag):
    return {"flags": lambda old: old & ~int(flag)}


def keeps_only_low_index_bits(call):
    call.argument.index &= 0xFFFF


for _check, _call in (
    ("querybuf.strangers_are_refused", QUERYBUF),
    ("qbuf.strangers_are_refused", QBUF),
    ("prepare-buf.strangers_are_not_prepared", PREPARE_BUF),
):
    mutant(_check, _call)(keeps_only_low_index_bits)

alters(
    "querybuf.describes_the_buffer",
    "always_says_mmap",
    QUERYBUF,
    {"memory": Memory.MMAP},
    breaks="querybuf.describes",
)


def soil_last_plane(descriptor):
    planes_of(descriptor)[-1].reserved[10] = 1


alters(
    "querybuf.describes_the_buffer",
    "leaks_reserved",
    QUERYBUF,
    soil_last_plane,
    breaks="buffer.reserved",
    on=MPLANE,
)


def call_done_queued(descriptor):
    if descriptor.flags & BufFlag.DONE:
        descriptor.flags ^= BufFlag.DONE | BufFlag.QUEUED


alters("querybuf.flags_follow_the_buffer", "never_says_done", QUERYBUF, call_done_queued)


@mutant("buffer.short_array_is_refused", QBUF, on=MPLANE)
def goes_by_the_format(call):
    call.argument.length = call.argument.length and len(call.queue.sizes)


alters(
    "qbuf.buffer_is_queued_once",
    "forgets_the_flag",
    QBUF,
    clearing(BufFlag.QUEUED),
    breaks="qbuf.flags",
)
answers(
    "qbuf.buffer_is_queued_once",
    "queues_twice",
    QBUF,
    breaks="qbuf.twice",
    instead_of=EINVAL,
    gives=0,
)


@mutant("qbuf.overlong_payload_is_refused", QBUF, on="vivid-mplane-output")
def checks_only_the_first_plane(call):
    planes_of(call.argument)[1].bytesused = call.queue.sizes[1]


@mutant("qbuf.request_is_refused", QBUF, on="testcam")
def knows_no_such_flag(call):
    call.argument.flags = 0


@mutant("qbuf.refused_buffer_stays_ours", QBUF)
def queues_despite_the_error(call):
    if call.real() < 0:
        call.ioctl(QBUF, call.argument)


alters("prepare-buf.prepared_is_not_queued", "stays_prepared", DQBUF, setting(BufFlag.PREPARED))
answers("prepare-buf.refused_during_read", "ignores_read", PREPARE_BUF, instead_of=EBUSY, gives=0)


@mutant("dqbuf.unqueued_buffers_stay_out", DQBUF)
def repeats_the_last_when_dry(call):
    if call.real() == 0:
        call.memo.setdefault("returned", []).append(call.argument.index)
    elif len(call.memo.get("returned", ())) == 4:
        call.argument.index = call.memo["returned"][-1]
        return 0
    return None


@mutant("dqbuf.held_buffer_stays_ours", DQBUF)
def scribbles_on_the_held_one(call):
    if call.real() == 0 and (held := call.memo.setdefault("held", call.argument.index)) >= 0:
        call.bench.queues[-1].buffers[held].planes[0].write(b"\0")


@mutant("dqbuf.nothing_comes_after_the_stop", STREAMOFF)
def does_not_stop(call):
    call.queue.await_finished()
    return 0


alters(
    "dqbuf.output_keeps_its_order",
    "swaps_a_pair",
    DQBUF,
    {"index": lambda i: (0, 3, 2, 1)[i]},
    on=OUTPUT,
)


@mutant("dqbuf.mistakes_are_refused", DQBUF)
def waits_without_buffers(call):
    return -EAGAIN if call.nth == 1 else None


@mutant("dqbuf.error_buffer_is_reusable", DQBUF)
def error_flag_sticks(call):
    if call.real() == 0:
        got = call.argument
        got.flags |= call.memo.setdefault(got.index, got.flags & BufFlag.ERROR)


answers("dqbuf.fault_is_reported", "calls_it_einval", DQBUF, instead_of=EIO, gives=EINVAL)
answers("dqbuf.fault_is_reported", "carries_on", DQBUF, instead_of=EIO, gives=0)

FILLED = "dqbuf.everything_is_filled_in"
alters(FILLED, "leaves_done_set", DQBUF, setting(BufFlag.DONE), breaks="dqbuf.fills")
alters(
    FILLED, "half_a_payload", DQBUF, {"bytesused": lambda old: old // 2}, breaks="buffer.payload"
)
alters(FILLED, "forgets_the_descriptor", DQBUF, {"m.fd": 0}, breaks="dqbuf.fills", variant="dmabuf")
alters(FILLED, "stale_reserved", DQBUF, {"reserved2": 1}, breaks="buffer.reserved")

VALID = "buffer.flags_and_field_are_valid"
alters(VALID, "never_sets_the_field", DQBUF, {"field": Field.ANY}, breaks="buffer.field")
alters(
    VALID,
    "two_kinds_of_frame",
    DQBUF,
    setting(BufFlag.KEYFRAME | BufFlag.PFRAME),
    breaks="buffer.frame-flags",
)


@mutant(VALID, DQBUF, breaks="buffer.timestamp-flags")
def one_buffer_names_no_clock(call):
    if call.real() == 0 and call.argument.index == 2:
        call.argument.flags &= ~int(BufFlag.TIMESTAMP_MASK)


COUNTS = "buffer.sequence_counts_from_zero"
alters(COUNTS, "counts_since_loading", DQBUF, {"sequence": lambda old: old + 5000})
alters(COUNTS, "never_counts", DQBUF, {"sequence": 0})


def state_alternate(descriptor):
    if descriptor.field == Field.BOTTOM:
        descriptor.field = Field.ALTERNATE


alters("buffer.every_field_order_is_stated", "calls_bottom_alternate", DQBUF, state_alternate)


@mutant("dqbuf.timestamp_is_new_after_a_pause", DQBUF)
def delivers_the_frame_before(call):
    if call.real() == 0:
        stamp = call.argument.timestamp
        now = stamp.tv_sec, stamp.tv_usec
        stamp.tv_sec, stamp.tv_usec = call.memo.get("stamp", now)
        call.memo["stamp"] = now


@mutant("dqbuf.picture_is_new_after_a_pause", DQBUF, on="testcam")
def picture_is_one_frame_old(call):
    if call.real() == 0:
        plane = call.queue.buffers[call.argument.index].planes[0]
        now = plane.read()
        plane.write(call.memo.get("picture", now))
        call.memo["picture"] = now


def keeps_the_first_memory(call):
    first = call.memo.setdefault(call.argument.index, bytes(call.argument.m))
    call.argument.m = type(call.argument.m).from_buffer_copy(first)


mutant("userptr.address_may_change", QBUF)(keeps_the_first_memory)
mutant("dmabuf.descriptor_may_change", QBUF)(keeps_the_first_memory)


def ignores_the_length(call):
    call.argument.length = call.queue.sizes[0]


mutant("userptr.short_memory_is_refused", QBUF)(ignores_the_length)
mutant("dmabuf.unfit_descriptor_is_refused", QBUF)(ignores_the_length)
answers("userptr.bad_address_is_refused", "pins_later", QBUF, instead_of=EFAULT, gives=0)
