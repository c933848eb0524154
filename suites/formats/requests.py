"""Arguments for TRY_FMT and S_FMT, and the comparison of their answers."""

from __future__ import annotations

import ctypes
from errno import ENOTTY
from typing import Any

from v4l2probe import (
    Answer, Failed, Node, expect_errno, expect_member, fourcc, ioctls, structs, syscalls,
)  # fmt: skip
from v4l2probe.constants import V4L2_PIX_FMT_PRIV_MAGIC, Field
from v4l2probe.raw import argument_for, fields, is_multiplanar, is_video, member_name, picture

NO_FORMAT = fourcc.encode("n0ne")
_CODES = {"pix": "pixelformat", "pix_mp": "pixelformat", "sdr": "pixelformat", "meta": "dataformat"}


def body(data_format: Any) -> Any:
    """The arm of the union that the type selects."""
    return getattr(data_format.fmt, member_name(data_format.type))


def code_of(data_format: Any) -> int:
    return int(getattr(body(data_format), _CODES[member_name(data_format.type)]))


def planes(data_format: Any) -> list[Any]:
    """What holds `bytesperline` and `sizeimage`, for each plane."""
    pix = picture(data_format)
    return list(pix.plane_fmt[: pix.num_planes]) if is_multiplanar(data_format.type) else [pix]


def changed(data_format: Any, **members: int) -> Any:
    """A copy with these members. A stride or image size is given to each plane."""
    copy = structs.v4l2_format.from_buffer_copy(data_format)
    for name, value in members.items():
        for owner in planes(copy) if name in ("bytesperline", "sizeimage") else [body(copy)]:
            setattr(owner, name, value)
    return copy


def reshaped(data_format: Any, **members: int) -> Any:
    """As `changed`, and leaves the strides and sizes to the driver."""
    return changed(data_format, bytesperline=0, sizeimage=0, **members)


def in_code(data_format: Any, code: int) -> Any:
    change = reshaped if is_video(data_format.type) else changed
    return change(data_format, **{_CODES[member_name(data_format.type)]: code})


def awkward(current: Any) -> list[Any]:
    """Requests that need adjusting, and that no driver needs much memory for."""
    empty = structs.v4l2_format(type=current.type)
    if member_name(current.type) in ("vbi", "sliced"):
        return [empty, argument_for(ioctls.S_FMT, 0xFF, type=current.type)]
    if not is_video(current.type):
        return [empty, changed(current, buffersize=1), in_code(current, NO_FORMAT)]
    pix, stride = picture(current), planes(current)[0].bytesperline
    return [
        reshaped(current, width=1, height=1),
        changed(current, width=pix.width * 2, height=pix.height * 2),
        changed(current, bytesperline=stride + 64),
        changed(current, bytesperline=1, sizeimage=1),
        reshaped(current, field=Field.ANY),
        reshaped(current, field=Field.ALTERNATE),
        reshaped(current, field=max(Field) + 1),
        changed(current, colorspace=99, ycbcr_enc=99, quantization=99, xfer_func=99),
        in_code(current, NO_FORMAT),
        empty,
    ]


def extreme(current: Any) -> list[Any]:
    """Requests at which sums overflow. Only to be tried, since S_FMT may allocate."""
    if not is_video(current.type):
        return []
    full = argument_for(ioctls.S_FMT, 0xFF, type=current.type)
    requests = [reshaped(current, width=1 << 16, height=1 << 16), full]
    if not is_multiplanar(current.type):
        requests.append(changed(full, priv=V4L2_PIX_FMT_PRIV_MAGIC))
    return [*requests, changed(current, bytesperline=1 << 31)]


def negotiate(node: Node, request: Any) -> Answer:
    """TRY_FMT on a copy, or S_FMT if the driver lacks that."""
    answer = node.attempt(ioctls.TRY_FMT, changed(request))
    return node.attempt(ioctls.S_FMT, changed(request)) if answer.errno == ENOTTY else answer


def expect_same(answer: Answer, wanted: Any, source: str) -> None:
    """The call succeeded, and gave the format that came from `source`."""
    expect_errno(answer, 0)
    size = ctypes.sizeof(body(wanted))
    if bytes(answer.argument.fmt)[:size] == bytes(wanted.fmt)[:size]:
        return
    old, new = fields(wanted), fields(answer.argument)
    unused = range(len(planes(wanted)), 8) if is_multiplanar(wanted.type) else ()
    # SET_CSC is part of a request and not of the format, and spare planes mean nothing.
    ignored = ("fmt.pix.flags", "fmt.pix_mp.flags", *(f"fmt.pix_mp.plane_fmt[{n}]" for n in unused))
    for path in {**old, **new}:
        was, now = old.get(path, 0), new.get(path, 0)
        if was != now and not path.startswith(ignored):
            seen = f"{syscalls.describe(answer)} gives {path} {now}, but {source} gave {was}"
            expect_member(answer, path, "==", int(was), seen=seen)
            raise Failed(seen)
