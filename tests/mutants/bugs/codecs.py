"""Bugs of memory-to-memory devices, encoders and decoders."""

import ctypes
from errno import EAGAIN, EBADR, EBUSY, EINVAL, EIO, ENOENT, EPIPE

from tests.mutants.mutant import REAL, alters, answers, mutant
from v4l2probe.check.context import START, STOP, stamp_of
from v4l2probe.device.formats import is_output
from v4l2probe.uapi import fourcc, ioctls, structs
from v4l2probe.uapi.codecs import FwhtFlag
from v4l2probe.uapi.constants import BufFlag, BufType, DecCmd, SelTarget

ENCODER, DECODER, STATELESS = "vicodec-encoder", "vicodec-decoder", "vicodec-stateless"
OUTPUT, CAPTURE = BufType.VIDEO_OUTPUT, BufType.VIDEO_CAPTURE
LAST = int(BufFlag.LAST)


def gave_product(call):
    return call.name == "VIDIOC_DQBUF" and call.real() == 0 and not is_output(call.argument.type)


def is_call(call, request, kind):
    return call.request is request and call.argument.value == kind


@mutant("m2m.formats_belong_to_a_handle", ioctls.S_FMT, ioctls.G_FMT, on="vim2m")
def format_is_kept_in_the_device(call):
    if call.request is ioctls.S_FMT:
        call.memo["setter"] = call.fd
    call.arguments[0] = call.memo.get("setter", call.fd)


@mutant("m2m.controls_belong_to_a_handle", ioctls.S_CTRL, on="vim2m")
def one_control_handler(call):
    REAL.ioctl(call.bench.node.fd, call.request, call.argument)


@mutant("m2m.two_handles_work_at_once", "close", ioctls.DQBUF, on="vim2m")
def closing_one_handle_powers_down(call):
    if call.name == "close":
        call.memo["off"] = any(queue.node.closed for queue in call.bench.queues)
    return -EIO if call.request and call.memo.get("off") else None


@mutant("m2m.one_queue_restarts_alone", ioctls.STREAMOFF, on="vim2m", variant="output")
def stopping_one_queue_stops_both(call):
    call.ioctl(ioctls.STREAMOFF, value=CAPTURE)


@mutant("m2m.stop_in_mid_job_returns_buffers", ioctls.STREAMOFF, ioctls.QUERYBUF, on=DECODER)
def reference_frame_is_kept(call):
    if is_call(call, ioctls.STREAMOFF, CAPTURE):
        call.memo["stopped"] = True
    asked = call.request is ioctls.QUERYBUF and call.memo.get("stopped") and call.real() == 0
    if asked and (call.argument.type, call.argument.index) == (CAPTURE, 1):
        call.argument.flags |= BufFlag.QUEUED


@mutant("m2m.products_carry_their_frames_timestamps", ioctls.DQBUF, on=DECODER)
def timestamp_passes_through_milliseconds(call):
    if gave_product(call) and call.argument.sequence == 1:
        call.argument.timestamp.tv_usec -= call.argument.timestamp.tv_usec % 1000


@mutant("m2m.capture_size_follows_output", ioctls.G_FMT, on=ENCODER)
def coded_size_is_stale(call):
    if call.real() == 0 and call.argument.type == CAPTURE:
        pix = call.argument.fmt.pix
        pix.width, pix.height = call.memo.setdefault("size", (pix.width, pix.height))


@mutant("encoder.coded_size_is_read_only", ioctls.S_FMT, on=ENCODER)
def coded_width_is_echoed(call):
    width = call.argument.fmt.pix.width
    call.real()
    call.argument.fmt.pix.width = width


@mutant("encoder.format_resets_the_crop", ioctls.G_SELECTION, on=ENCODER)
def crop_is_stale(call):
    if call.real() == 0 and call.argument.target == SelTarget.CROP:
        call.argument.r.height = call.memo.setdefault("height", call.argument.r.height)


for _subject, _device, _side in ("encoder", ENCODER, "capture"), ("decoder", DECODER, "output"):
    answers(
        f"{_subject}.buffers_lock_the_coded_format",
        "busy_is_called_invalid",
        ioctls.S_FMT,
        instead_of=EBUSY,
        gives=EINVAL,
        on=_device,
        variant=_side,
    )


@mutant("encoder.start_at_the_limits_keeps_buffers", ioctls.STREAMON, on=ENCODER)
def refused_start_drops_buffers(call):
    call.ioctl(ioctls.STREAMOFF, value=call.argument.value)
    return -EINVAL


answers(
    "encoder.drain_gives_every_frame",
    "no_epipe_after_the_last",
    ioctls.DQBUF,
    instead_of=EPIPE,
    gives=EAGAIN,
    on=ENCODER,
)


@mutant("encoder.drain_of_nothing_ends_at_once", ioctls.DQBUF, on=ENCODER)
@mutant("encoder.drain_waits_for_a_capture_buffer", ioctls.DQBUF, on=ENCODER)
def last_buffer_keeps_its_full_size(call):
    if gave_product(call):
        call.argument.bytesused = call.argument.length


@mutant("encoder.output_stop_ends_the_drain", ioctls.DQBUF, on=ENCODER)
def empty_buffer_is_not_flagged(call):
    if gave_product(call) and not call.argument.bytesused:
        call.argument.flags &= ~LAST


@mutant("encoder.reset_begins_a_new_stream", ioctls.DQBUF, on=ENCODER)
def old_reference_survives_the_reset(call):
    if gave_product(call) and call.argument.bytesused:
        capture = next(queue for queue in call.bench.queues if not queue.is_output)
        plane = capture.buffers[call.argument.index].planes[0]
        header = bytearray(plane.read(24))
        header[22] &= ~(int(FwhtFlag.I_FRAME) >> 8)
        plane.write(bytes(header))


def drain_bugs(subject, device, command):
    @mutant(f"{subject}.drain_gives_every_frame", ioctls.DQBUF, on=device)
    def third_frame_stays_inside(call):
        if gave_product(call) and call.argument.sequence == 2:
            call.argument.bytesused = 0

    @mutant(f"{subject}.stop_before_start_does_nothing", command, ioctls.DQBUF, on=device)
    def early_stop_is_remembered(call):
        if call.request is command:
            call.memo["stop"] = True
        elif gave_product(call) and call.memo.get("stop"):
            call.argument.flags |= LAST

    @mutant(f"{subject}.capture_stop_cancels_the_drain", ioctls.STREAMON, on=device)
    def drain_survives_the_restart(call):
        if call.argument.value == CAPTURE and call.memo.setdefault("first", call.nth) != call.nth:
            call.real()
            call.ioctl(command, cmd=STOP)

    @mutant(f"{subject}.waits_after_a_drain", ioctls.DQBUF, on=device, variant="capture-restart")
    def runs_on_after_the_last(call):
        if gave_product(call) and call.argument.flags & LAST:
            capture = next(queue for queue in call.bench.queues if not queue.is_output)
            call.ioctl(command, cmd=START)
            call.ioctl(ioctls.QBUF, capture.descriptor(call.argument.index))


def command_bugs(subject, device, command, trial):
    @mutant(f"{subject}-cmd.{subject}_takes_start_and_stop", trial, on=device)
    def flags_are_echoed(call):
        flags = call.argument.flags
        call.real()
        call.argument.flags = flags

    @mutant(f"{subject}-cmd.{subject}_refuses_other_commands", command, on=device)
    def command_is_cut_to_a_byte(call):
        call.argument.cmd &= 0xFF

    @mutant(f"{subject}-cmd.trying_stops_no_{subject}", trial, on=device)
    def try_shares_the_handler(call):
        call.arguments[1] = command

    @mutant(f"{subject}-cmd.draining_{subject}_is_busy", command, on=device)
    def start_is_ignored_in_a_drain(call):
        return 0 if call.argument.cmd == START else None


drain_bugs("encoder", ENCODER, ioctls.ENCODER_CMD)
drain_bugs("decoder", DECODER, ioctls.DECODER_CMD)
command_bugs("encoder", ENCODER, ioctls.ENCODER_CMD, ioctls.TRY_ENCODER_CMD)
command_bugs("decoder", DECODER, ioctls.DECODER_CMD, ioctls.TRY_DECODER_CMD)

alters(
    "encoder-cmd.encoder_clears_the_data",
    "last_word_is_missed",
    ioctls.ENCODER_CMD,
    {"raw.data.7": 0xFFFFFFFF},
    on=ENCODER,
)


@mutant("decoder-cmd.flush_is_for_decoders_that_hold", ioctls.DECODER_CMD, on=DECODER)
def flush_is_taken_for_stop(call):
    call.argument.cmd = STOP if call.argument.cmd == DecCmd.FLUSH else call.argument.cmd


alters(
    "decoder.headers_give_the_format",
    "event_names_no_change",
    ioctls.DQEVENT,
    {"u.src_change.changes": 0},
    on=DECODER,
)


@mutant(
    "decoder.seek_decodes_from_the_resume_point",
    ioctls.STREAMOFF,
    ioctls.QBUF,
    ioctls.DQBUF,
    on=DECODER,
)
def first_frame_after_a_seek_is_dropped(call):
    if is_call(call, ioctls.STREAMOFF, OUTPUT):
        call.memo["sought"] = True
        call.memo["newest"] = call.memo.get("queued", 0)
    elif call.request is ioctls.QBUF:
        call.memo["queued"] = max(call.memo.get("queued", 0), stamp_of(call.argument))
    elif call.memo.get("sought") and gave_product(call):
        call.memo["sought"] = stamp_of(call.argument) <= call.memo["newest"]
        call.argument.bytesused *= call.memo["sought"]


@mutant("decoder.seek_may_miss_the_resume_point", ioctls.STREAMOFF, ioctls.DQBUF, on=DECODER)
def missing_reference_is_fatal(call):
    call.memo["sought"] = call.memo.get("sought") or is_call(call, ioctls.STREAMOFF, OUTPUT)
    return -EIO if call.request is ioctls.DQBUF and call.memo["sought"] else None


@mutant("decoder.no_frame_is_lost_at_a_change", ioctls.DQBUF, on=DECODER, variant="larger")
def held_frame_is_dropped_at_the_change(call):
    decodes = call.fd == call.bench.node.fd
    if decodes and gave_product(call) and call.argument.sequence == 1:
        call.argument.bytesused = 0


answers(
    "stateless.buffer_needs_a_request",
    "takes_a_bare_buffer",
    ioctls.QBUF,
    instead_of=EBADR,
    gives=0,
    on=STATELESS,
)
answers(
    "stateless.request_needs_controls",
    "missing_is_called_invalid",
    ioctls.MEDIA_REQUEST_IOC_QUEUE,
    instead_of=ENOENT,
    gives=EINVAL,
    on=STATELESS,
)
answers(
    "stateless.request_takes_one_buffer",
    "buffers_are_not_counted",
    ioctls.MEDIA_REQUEST_IOC_QUEUE,
    instead_of=EINVAL,
    gives=0,
    on=STATELESS,
)


@mutant("stateless.frames_refer_by_timestamp", ioctls.S_EXT_CTRLS, on=STATELESS)
def reference_is_looked_up_in_microseconds(call):
    entry = structs.v4l2_ext_control.from_address(call.argument.controls)
    ctypes.c_uint64.from_address(entry.ptr).value //= 1000


@mutant("decoder.every_listed_format_is_decoded", ioctls.DQBUF, on=DECODER, variant="reordered")
def swapped_chroma_is_listed_but_not_done(call):
    if gave_product(call):
        code = call.ioctl(ioctls.G_FMT, type=CAPTURE).fmt.pix.pixelformat
        call.argument.flags |= int(BufFlag.ERROR) if code == fourcc.encode("NV21") else 0


LOOKUP = "testcodec-decoder"


@mutant("decoder.stream_gives_its_frames", ioctls.DQBUF, on=LOOKUP, variant="vp80")
def one_predicted_frame_is_an_error(call):
    if gave_product(call) and call.argument.sequence == 5:
        call.argument.flags |= int(BufFlag.ERROR)


@mutant("decoder.pictures_are_exact", ioctls.DQBUF, on=LOOKUP, variant="h264")
def last_chroma_sample_is_off_by_one(call):
    if gave_product(call) and call.argument.sequence == 7:
        pix = call.ioctl(ioctls.G_FMT, type=CAPTURE).fmt.pix
        capture = next(queue for queue in call.bench.queues if not queue.is_output)
        start = capture.buffers[call.argument.index].planes[0].address
        ctypes.c_uint8.from_address(start + (pix.height + 119) * pix.bytesperline + 319).value ^= 1


@mutant("decoder.stream_may_grow", ioctls.G_FMT, on=LOOKUP, variant="jpeg")
def height_is_not_updated(call):
    if call.real() == 0 and call.argument.type == CAPTURE:
        call.argument.fmt.pix.height = min(call.argument.fmt.pix.height, 256)
