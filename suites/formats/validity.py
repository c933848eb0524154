"""What holds for every format that a driver returns, whichever call returned it."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping
from typing import Any

from v4l2probe import (
    Answer, Bench, BufType, Cap, Failed, expect_errno, expect_member, fourcc, ioctls, structs,
    syscalls, under,
)  # fmt: skip
from v4l2probe.constants import (
    V4L2_PIX_FMT_PRIV_MAGIC, VIDEO_MAX_PLANES, Colorspace, Field, FmtFlag, HsvEnc, Quantization,
    XferFunc, YcbcrEnc,
)  # fmt: skip
from v4l2probe.raw import is_multiplanar, is_video, member_name

from ..ioctl_rules import expect_zeroed
from .layouts import LAYOUTS
from .requests import body, code_of, planes

CLAUSES = (
    "format.listed", "format.image", "format.sizes", "format.field", "format.reserved",
    "colorimetry.defined",
)  # fmt: skip
"""Those that `expect_valid` holds a format to, beside those of VBI, SDR and metadata."""

_COLORIMETRY = {
    "colorspace": max(Colorspace),
    "xfer_func": max(XferFunc),
    "quantization": max(Quantization),
}
_HSV = (fourcc.encode("HSV3"), fourcc.encode("HSV4"))
_LAST_FIELD = max(Field)
_STD_525_60 = 0xF900
_FIELD_LINES = {525: ((1, 263), (264, 525)), 625: ((1, 313), (314, 625))}


def _require(answer: Answer, clause: str, member: str, found: int, low: int, high: int = 0) -> None:
    """A member of the format is at least `low`, and at most `high` if that is given."""
    if found < low or found > high > 0:
        path = f"fmt.{member_name(answer.argument.type)}.{member}"
        with under(clause):
            expect_member(answer, path, *((">=", low) if found < low else ("<=", high)))


def _fail(answer: Answer, clause: str, what: str) -> None:
    with under(clause):
        raise Failed(f"{syscalls.describe(answer)} gives {what}")


def _expect_planes(answer: Answer, flags: int) -> None:
    pix, layout = body(answer.argument), LAYOUTS.get(code_of(answer.argument))
    multiplanar = is_multiplanar(answer.argument.type)
    if multiplanar:
        low, high = (layout.memory_planes,) * 2 if layout else (1, VIDEO_MAX_PLANES)
        _require(answer, "format.sizes", "num_planes", pix.num_planes, low, high)
    found = planes(answer.argument)
    is_stream = flags & FmtFlag.COMPRESSED and not fourcc.is_compressed_picture(pix.pixelformat)
    strides, sizes = [0] * len(found), [1] * len(found)
    if layout:
        strides = layout.least_strides(pix.width)
        sizes = layout.least_sizes([plane.bytesperline for plane in found], pix.height)
    for n, (plane, stride, size) in enumerate(zip(found, strides, sizes, strict=False)):
        where = f"plane_fmt[{n}]." if multiplanar else ""
        _require(answer, "format.sizes", f"{where}bytesperline", plane.bytesperline, stride)
        _require(answer, "format.sizes", f"{where}sizeimage", plane.sizeimage, max(size, 1))
        if is_stream and plane.bytesperline:
            _fail(answer, "format.sizes", f"bytesperline {plane.bytesperline} to compressed data")
        if multiplanar and any(plane.reserved):
            _fail(answer, "format.reserved", f"{where}reserved that is not zero")


def _expect_colorimetry(bench: Bench, answer: Answer) -> None:
    pix, clause = body(answer.argument), "colorimetry.defined"
    for member, last in _COLORIMETRY.items():
        _require(answer, clause, member, getattr(pix, member), 0, last)
    if pix.pixelformat not in _HSV or pix.hsv_enc not in (HsvEnc._180, HsvEnc._256):
        _require(answer, clause, "ycbcr_enc", pix.ycbcr_enc, 0, YcbcrEnc.SMPTE240M)
    # These nodes only pass on what the application or the pipeline tells them.
    if not pix.colorspace and not bench.info.is_m2m and not bench.info.can(Cap.IO_MC):
        _require(answer, clause, "colorspace", pix.colorspace, 1)


def _expect_picture(bench: Bench, answer: Answer, flags: int) -> None:
    pix = body(answer.argument)
    # A codec learns the size of its coded data from the stream, or from its other queue.
    if not (bench.info.is_m2m and flags & FmtFlag.COMPRESSED.value):
        _require(answer, "format.image", "width", pix.width, 1)
        _require(answer, "format.image", "height", pix.height, 1)
    _require(answer, "format.field", "field", pix.field, Field.NONE, _LAST_FIELD)
    _expect_planes(answer, flags)
    _expect_colorimetry(bench, answer)
    if not is_multiplanar(answer.argument.type):
        _require(answer, "format.reserved", "priv", pix.priv, *[V4L2_PIX_FMT_PRIV_MAGIC] * 2)
    elif any(pix.reserved):
        with under("format.reserved"):
            expect_zeroed(answer, "fmt.pix_mp")


def _expect_raw_vbi(bench: Bench, answer: Answer) -> None:
    vbi = answer.argument.fmt.vbi
    for member in ("sampling_rate", "samples_per_line", "sample_format"):
        _require(answer, "vbi.sampling", member, getattr(vbi, member), 1)
    if not any(vbi.count):
        _fail(answer, "vbi.lines", "no line in either field")
    standard = bench.node.call(ioctls.G_STD).value
    systems = [525] * bool(standard & _STD_525_60) + [625] * bool(standard & ~_STD_525_60)
    for field, (start, count) in enumerate(zip(vbi.start, vbi.count, strict=True)):
        # An input that cannot tell its lines apart starts them at 0.
        if count and (start or answer.argument.type == BufType.VBI_OUTPUT):
            spans = (_FIELD_LINES[lines][field] for lines in systems or _FIELD_LINES)
            if not any(first <= start <= last + 1 - count for first, last in spans):
                what = f"lines {start} to {start + count - 1}, not all in field {field + 1}"
                _fail(answer, "vbi.lines", what)
    with under("format.reserved"):
        expect_zeroed(answer, "fmt.vbi")


def expect_services(answer: Answer, sliced: Any, clause: str) -> list[int]:
    """`service_set` sums up `service_lines`, of which line 0 is empty. Returns those in use."""
    lines = [services for field in sliced.service_lines for services in field if services]
    union = 0
    for services in lines:
        union |= services
    if sliced.service_lines[0][0] or sliced.service_lines[1][0]:
        _fail(answer, clause, "a service on line 0")
    if union != sliced.service_set:
        _fail(answer, clause, f"service_set {sliced.service_set:#x}, but its lines have {union:#x}")
    return lines


def _expect_sliced_vbi(answer: Answer) -> None:
    sliced = answer.argument.fmt.sliced
    lines = expect_services(answer, sliced, "sliced-vbi.services")
    least = len(lines) * ctypes.sizeof(structs.v4l2_sliced_vbi_data)
    _require(answer, "sliced-vbi.io-size", "io_size", sliced.io_size, least)
    with under("format.reserved"):
        expect_zeroed(answer, "fmt.sliced")


def _expect_meta(answer: Answer, flags: int) -> None:
    meta = answer.argument.fmt.meta
    least = meta.bytesperline * meta.height if flags & FmtFlag.META_LINE_BASED.value else 1
    _require(answer, "meta.format", "buffersize", meta.buffersize, max(least, 1))


def expect_valid(bench: Bench, answer: Answer, listed: Mapping[int, int]) -> None:
    """The call succeeded with a usable format. `listed` is what `listed_formats` gave."""
    expect_errno(answer, 0)
    got = answer.argument
    member = member_name(got.type)
    if member == "vbi":
        return _expect_raw_vbi(bench, answer)
    if member == "sliced":
        return _expect_sliced_vbi(answer)
    code = code_of(got)
    if code not in listed:
        _fail(answer, "format.listed", f"{fourcc.decode(code)}, which ENUM_FMT does not list")
    if is_video(got.type):
        return _expect_picture(bench, answer, listed[code])
    if member == "meta":
        return _expect_meta(answer, listed[code])
    _require(answer, "sdr.format", "buffersize", got.fmt.sdr.buffersize, 1)
    with under("format.reserved"):
        return expect_zeroed(answer, "fmt.sdr")
