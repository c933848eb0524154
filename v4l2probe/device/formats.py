"""Buffer types, and the parts of a format that all of them share."""

from __future__ import annotations

import errno
from dataclasses import dataclass
from typing import Any

from v4l2probe.device.handle import Handle
from v4l2probe.uapi import fourcc, ioctls, structs
from v4l2probe.uapi.constants import BufType, Cap, FrmsizeType, ParmCap

_OUTPUTS = frozenset(kind for kind in BufType if "OUTPUT" in kind.name)
_MULTIPLANAR = (BufType.VIDEO_CAPTURE_MPLANE, BufType.VIDEO_OUTPUT_MPLANE)
_SINGLE_PLANAR = (BufType.VIDEO_CAPTURE, BufType.VIDEO_OUTPUT)
_HAS_RATE = int(ParmCap.TIMEPERFRAME)
_M2M = {
    Cap.VIDEO_M2M: Cap.VIDEO_CAPTURE | Cap.VIDEO_OUTPUT,
    Cap.VIDEO_M2M_MPLANE: Cap.VIDEO_CAPTURE_MPLANE | Cap.VIDEO_OUTPUT_MPLANE,
}
_MEMBERS: dict[int, str] = {
    kind: name
    for part, name in (
        ("VIDEO", "pix"), ("MPLANE", "pix_mp"), ("OVERLAY", "win"), ("VBI", "vbi"),
        ("SLICED", "sliced"), ("SDR", "sdr"), ("META", "meta"),
    )
    for kind in BufType
    if part in kind.name
}  # fmt: skip
_SIZES = {"sliced": "io_size", "sdr": "buffersize", "meta": "buffersize"}


@dataclass(frozen=True)
class FrameSize:
    width: int
    height: int
    rates: tuple[float, ...] = ()


def claimed_types(capabilities: Cap) -> list[BufType]:
    """The types of the queues that these capabilities promise. An overlay has no queue."""
    for m2m, both in _M2M.items():
        if capabilities & m2m:
            capabilities |= both
    named = (kind for kind in BufType if kind.name in Cap.__members__)
    return [kind for kind in named if capabilities & Cap[kind.name] and "OVERLAY" not in kind.name]


def is_output(buffer_type: int) -> bool:
    return buffer_type in _OUTPUTS


def is_multiplanar(buffer_type: int) -> bool:
    return buffer_type in _MULTIPLANAR


def is_video(buffer_type: int) -> bool:
    return buffer_type in _SINGLE_PLANAR or buffer_type in _MULTIPLANAR


def member_name(buffer_type: int) -> str:
    """The arm of a format's union that this type uses."""
    return _MEMBERS[buffer_type]


def picture(data_format: structs.v4l2_format) -> Any:
    """The member that holds a video format's width, height, pixel format and field."""
    return data_format.fmt.pix_mp if is_multiplanar(data_format.type) else data_format.fmt.pix


def size_of(data_format: Any) -> tuple[int, int]:
    return picture(data_format).width, picture(data_format).height


def plane_sizes(data_format: structs.v4l2_format) -> tuple[int, ...]:
    """The bytes that each plane of a buffer needs."""
    name = _MEMBERS[data_format.type]
    member = getattr(data_format.fmt, name)
    if name == "pix_mp":
        return tuple(plane.sizeimage for plane in member.plane_fmt[: member.num_planes])
    if name == "vbi":
        return (member.samples_per_line * sum(member.count),)
    if name in _SIZES:
        return (getattr(member, _SIZES[name]),)
    return (data_format.fmt.pix.sizeimage,)


def get_format(node: Handle, buffer_type: int) -> structs.v4l2_format:
    data_format: structs.v4l2_format = node.call(ioctls.G_FMT, type=buffer_type)
    return data_format


def set_format(
    node: Handle,
    buffer_type: int,
    width: int = 0,
    height: int = 0,
    pixelformat: str = "",
    field: int = 0,
) -> structs.v4l2_format:
    """Changes the given parts of a video format, and lets the driver work out the sizes."""
    current = picture(get_format(node, buffer_type))
    data_format = structs.v4l2_format(type=buffer_type)
    wanted = picture(data_format)
    wanted.width, wanted.height = width or current.width, height or current.height
    wanted.pixelformat = fourcc.encode(pixelformat) if pixelformat else current.pixelformat
    wanted.field, wanted.colorspace = field or current.field, current.colorspace
    node.call(ioctls.S_FMT, data_format)
    return data_format


def stream_parameters(parm: structs.v4l2_streamparm) -> Any:
    return parm.parm.output if is_output(parm.type) else parm.parm.capture


def set_rate(node: Handle, buffer_type: int, fps: float) -> None:
    """Asks for a frame rate, if the node lets it be chosen."""
    parm = node.ask(ioctls.G_PARM, type=buffer_type)
    if parm is not None and stream_parameters(parm).capability & _HAS_RATE:
        period = stream_parameters(parm).timeperframe
        period.numerator, period.denominator = 1000, round(fps * 1000)
        answer = node.attempt(ioctls.S_PARM, parm)
        if answer.errno != errno.ENOTTY:
            answer.required()


def frame_sizes(node: Handle, pixelformat: int) -> tuple[FrameSize, ...]:
    found: list[tuple[int, int]] = []
    for entry in node.enumerate(ioctls.ENUM_FRAMESIZES, pixel_format=pixelformat):
        if entry.type == FrmsizeType.DISCRETE:
            found.append((entry.discrete.width, entry.discrete.height))
        else:
            span = entry.stepwise
            found += [(span.min_width, span.min_height), (span.max_width, span.max_height)]
    return tuple(FrameSize(*size, _rates(node, pixelformat, *size)) for size in found)


def _rates(node: Handle, pixelformat: int, width: int, height: int) -> tuple[float, ...]:
    periods: list[Any] = []
    size = {"pixel_format": pixelformat, "width": width, "height": height}
    for entry in node.enumerate(ioctls.ENUM_FRAMEINTERVALS, **size):
        discrete = entry.type == FrmsizeType.DISCRETE
        periods += [entry.discrete] if discrete else [entry.stepwise.max, entry.stepwise.min]
    return tuple(round(p.denominator / p.numerator, 3) for p in periods if p.numerator)
