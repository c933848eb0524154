"""Bugs of the kinds that the kernel's log of fixes shows."""

import mmap
import os
from errno import EINVAL, EIO, ENOENT
from select import POLLOUT

from suites.formats.requests import NO_FORMAT
from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.constants import BufCap, BufFlag, BufType, Cid, CtrlChange, Field, SelTarget
from v4l2probe.raw import picture
from v4l2probe.uapi import ioctls

from .codecs import CAPTURE, DECODER, ENCODER, OUTPUT, STATELESS, gave_product
from .pictures import control, misprogrammed, offset_is_dropped
from .races import buffer_slips_past_the_stop

LARGE = 100_000

alters(
    "event.new_value_claims_no_other_change", "flags_always_change", ioctls.DQEVENT,
    {"u.ctrl.changes": lambda changes: changes | CtrlChange.FLAGS},
)  # fmt: skip


@mutant("create-bufs.zero_tells_what_one_does", ioctls.CREATE_BUFS)
def zero_returns_before_the_capabilities(call):
    if call.real() == 0 and not call.argument.count:
        call.argument.capabilities &= ~BufCap.SUPPORTS_MAX_NUM_BUFFERS & ~BufCap.SUPPORTS_DMABUF


@mutant("format.earlier_format_leaves_no_trace", ioctls.S_FMT, on="vim2m")
def width_only_grows(call):
    pix = picture(call.argument)
    pix.width = call.memo["width"] = min(max(pix.width, call.memo.get("width", 0)), 640)


@mutant("parm.frames_are_no_faster_than_reported", ioctls.G_PARM)
def frames_come_at_the_field_rate(call):
    if call.real() == 0:
        call.argument.parm.capture.timeperframe.numerator *= 2


@mutant("dv-timings.input_refusal", ioctls.S_DV_TIMINGS)
def blanking_is_not_looked_at(call):
    return 0 if call.argument.bt.vfrontporch >> 31 else None


@mutant("buffer.no_switch_outgrows_the_buffers", ioctls.S_CTRL, ioctls.G_FMT)
def flip_resets_the_format(call):
    if call.request is ioctls.S_CTRL:
        call.memo["reset"] = call.argument.id == Cid.VFLIP and call.argument.value
    elif call.real() == 0 and call.memo.get("reset"):
        call.argument.fmt.pix.sizeimage *= 4


@mutant("open.video_and_data_stop_apart", ioctls.STREAMOFF, ioctls.DQBUF, on="vivid-vbi-capture")
def video_stops_with_the_data(call):
    if call.request is ioctls.STREAMOFF:
        call.memo["stopped"] = True
    elif call.memo.get("stopped") and call.argument.type == BufType.VIDEO_CAPTURE:
        return -EIO
    return None


@mutant("m2m.products_carry_their_frames_marks", ioctls.DQBUF, on="vim2m")
def flags_are_never_cleared(call):
    if gave_product(call):
        call.argument.flags |= call.memo.get(call.argument.index, 0)
        call.memo[call.argument.index] = call.argument.flags & BufFlag.TIMECODE


@mutant("buffer.codec_counts_its_frames", ioctls.DQBUF, on=ENCODER)
def count_outlasts_the_stream(call):
    if gave_product(call):
        call.argument.sequence = call.memo["count"] = call.memo.get("count", -1) + 1


@mutant("m2m.controls_change_in_mid_job", ioctls.S_CTRL, ioctls.DQBUF, on="vim2m")
def flip_aborts_the_job(call):
    if call.request is ioctls.S_CTRL:
        call.memo["aborted"] = call.memo.get("aborted") or call.argument.id == Cid.HFLIP
        return None
    return -EIO if call.memo.get("aborted") else None


@mutant("poll.output_is_ready_after_a_drain", ioctls.DQBUF, "poll", on=ENCODER)
def last_buffer_hides_the_output(call):
    if gave_product(call) and call.argument.flags & BufFlag.LAST:
        call.memo["last"] = True
    return call.real() & ~POLLOUT if call.name == "poll" and call.memo.get("last") else None


@mutant("decoder.expected_format_is_announced", ioctls.DQEVENT, on=DECODER)
def same_size_is_no_change(call):
    call.real()
    return -ENOENT


@mutant("decoder.stream_may_be_cut_anywhere", ioctls.QBUF, on=DECODER)
def start_of_a_header_is_dropped(call):
    if call.argument.type == OUTPUT and call.fd != call.bench.node.fd:
        call.memo.setdefault("first", call.argument.bytesused)
        if call.argument.bytesused == call.memo["first"] + 2:
            call.argument.bytesused -= 2


control(
    "encoder.key_frames_follow_the_gop_size", "stored_only", Cid.MPEG_VIDEO_GOP_SIZE,
    lambda *_: 0, on=ENCODER,
)  # fmt: skip
control(
    "encoder.best_quality_takes_more_bytes", "backwards", Cid.FWHT_I_FRAME_QP,
    lambda c, _: setattr(c, "value", 32 - c.value), on=ENCODER,
)  # fmt: skip


@mutant("picture.noise_survives_coding", ioctls.DQBUF, on=ENCODER)
def large_frame_loses_its_end(call):
    is_coded = (
        gave_product(call) and not call.ioctl(ioctls.G_FMT, type=CAPTURE).fmt.pix.bytesperline
    )
    if is_coded and call.argument.bytesused > LARGE:
        length, offset = call.argument.length, call.argument.m.offset
        with mmap.mmap(call.fd, length, offset=offset) as memory:
            memory[LARGE : call.argument.bytesused] = bytes(call.argument.bytesused - LARGE)


@mutant("picture.cropped_frames_survive_coding", ioctls.G_SELECTION, on=ENCODER)
def offset_is_reported_and_not_applied(call):
    if call.real() == 0 and call.argument.target == SelTarget.CROP:
        call.argument.r.left, call.argument.r.top = 52, 52


offset_is_dropped(SelTarget.COMPOSE, "top", check="picture.rectangles_in_every_arrangement")


@mutant("ioctl.setting_a_control_returns_zero", ioctls.S_CTRL)
def returns_the_count_of_messages(call):
    return call.real() or 2


@mutant("ioctl.failure_returns_an_errno", ioctls.QBUF)
def errno_lacks_its_sign(call):
    return abs(call.real())


answers(
    "framesizes.some_format_has_sizes", "looks_up_a_bus_code", ioctls.ENUM_FRAMESIZES,
    instead_of=0, gives=EINVAL,
)  # fmt: skip


@mutant("close.calls_leak_nothing", ioctls.TRY_FMT, on="vim2m")
def each_trial_keeps_its_objects(call):
    if call.argument.fmt.pix.pixelformat == NO_FORMAT:
        for _ in range(3):
            call.bench.defer(os.close, os.eventfd(0))


misprogrammed(
    "picture.fields_hold_the_same_picture", "fields_are_woven_regardless", "field",
    lambda pix: Field.INTERLACED if pix.field == Field.SEQ_BT else pix.field,
)  # fmt: skip
mutant("race.buffers_queued_during_a_stop", ioctls.QBUF, ioctls.STREAMOFF)(
    buffer_slips_past_the_stop
)


@mutant(
    "sliced-vbi.packets_are_those_negotiated", ioctls.S_FMT, on="vivid-vbi-capture"
)  # fmt: skip
def second_field_is_not_reported(call):
    if call.real() == 0:
        call.argument.fmt.sliced.service_lines[1][:] = [0] * 24


@mutant("decoder.both_decoders_agree", ioctls.DQBUF, on=STATELESS)
def reference_is_copied_and_no_more(call):
    if call.fd == call.bench.node.fd and gave_product(call):
        call.argument.index = call.memo.setdefault("first", call.argument.index)
