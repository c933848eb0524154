"""Bugs in the handling of requests."""

import os
from errno import EBADF, EBADR, EBUSY, EINVAL, ENOENT, EPERM
from select import POLLERR, POLLPRI

from tests.mutants.mutant import REAL, answers, mutant
from v4l2probe.uapi import ioctls, structs
from v4l2probe.uapi.constants import BufFlag

QUEUE, REINIT = ioctls.MEDIA_REQUEST_IOC_QUEUE, ioctls.MEDIA_REQUEST_IOC_REINIT
ON = {"on": "vim2m"}

for _check, _name, _call, _instead_of, _gives in (
    ("empty_request_is_refused", "empty_is_called_invalid", QUEUE, ENOENT, EINVAL),
    ("queued_request_is_busy", "reinit_ignores_the_state", REINIT, EBUSY, 0),
    ("methods_do_not_mix", "mixing_is_called_invalid", ioctls.QBUF, EBUSY, EINVAL),
    ("descriptor_must_be_a_request", "look_up_error_is_passed_on", ioctls.QBUF, EINVAL, EBADF),
    ("m2m_capture_refuses_requests", "flag_is_ignored", ioctls.QBUF, EPERM, 0),
):
    answers(f"request.{_check}", _name, _call, instead_of=_instead_of, gives=_gives, **ON)

answers(
    "request.other_queues_refuse_requests",
    "flag_is_ignored",
    ioctls.QBUF,
    instead_of=EBADR,
    gives=0,
    on="vicodec-encoder",
)


@mutant("request.allocation_gives_a_descriptor", ioctls.MEDIA_IOC_REQUEST_ALLOC, on="vim2m-media")
def one_request_for_all(call):
    if call.real() == 0 and call.memo.setdefault("fd", call.argument.value) != call.argument.value:
        os.close(call.argument.value)
        call.argument.value = call.memo["fd"]


@mutant("request.buffer_waits_for_its_request", ioctls.QBUF, breaks="request.holds-back", **ON)
def buffer_is_queued_at_once(call):
    call.argument.flags &= ~int(BufFlag.REQUEST_FD)


@mutant("request.reinit_lets_go", REINIT, **ON)
def reinit_keeps_the_buffer(call):
    return 0


@mutant("request.request_completes_with_its_buffer", "poll", breaks="request.poll", **ON)
def completion_is_flagged_as_an_error(call):
    return call.real() | POLLERR if call.real() & POLLPRI else None


@mutant("request.closed_request_is_carried_out", "close", **ON)
def closing_cancels(call):
    if output := next((q for q in call.bench.queues if q.is_output and q.buffers), None):
        REAL.ioctl(output.node.fd, ioctls.STREAMOFF, ioctls.STREAMOFF.argument(output.type))


@mutant("request.stop_completes_requests", "poll", **ON)
def request_in_hardware_is_forgotten(call):
    return 0 if call.nth == 3 else None


@mutant("request.controls_apply_with_the_request", ioctls.S_EXT_CTRLS, **ON)
def control_is_applied_at_once(call):
    entry = structs.v4l2_ext_control.from_address(call.argument.controls)
    call.ioctl(ioctls.S_CTRL, id=entry.id, value=entry.value)


_COMPLETES = "request.request_completes_with_its_buffer"
answers(
    _COMPLETES,
    "complete_is_still_busy",
    REINIT,
    instead_of=0,
    gives=EBUSY,
    breaks="request.reinit",
    **ON,
)


@mutant(_COMPLETES, ioctls.QUERYBUF, breaks="request.completes", **ON)
def completes_before_its_buffer(call):
    if call.real() == 0 and call.argument.flags & BufFlag.DONE:
        call.argument.flags ^= BufFlag.DONE | BufFlag.QUEUED


@mutant("request.buffer_waits_for_its_request", "poll", breaks="request.poll", **ON)
def idle_request_is_no_error(call):
    return call.real() & ~POLLERR
