"""Rectangles, fractions, cropping and composing."""

from v4l2probe.uapi.abi import s32, u32
from v4l2probe.uapi.structs.base import Struct


class v4l2_rect(Struct):
    _fields_ = [("left", s32), ("top", s32), ("width", u32), ("height", u32)]


class v4l2_fract(Struct):
    _fields_ = [("numerator", u32), ("denominator", u32)]


class v4l2_area(Struct):
    _fields_ = [("width", u32), ("height", u32)]


class v4l2_cropcap(Struct):
    _fields_ = [
        ("type", u32),
        ("bounds", v4l2_rect),
        ("defrect", v4l2_rect),
        ("pixelaspect", v4l2_fract),
    ]


class v4l2_crop(Struct):
    _fields_ = [("type", u32), ("c", v4l2_rect)]


class v4l2_selection(Struct):
    _fields_ = [
        ("type", u32),
        ("target", u32),
        ("flags", u32),
        ("r", v4l2_rect),
        ("reserved", u32 * 9),
    ]
