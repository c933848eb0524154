"""Events."""

from v4l2probe.uapi.abi import s32, s64, u8, u32
from v4l2probe.uapi.structs.base import Struct, Union, timespec


class v4l2_event_vsync(Struct, packed=True):
    _fields_ = [("field", u8)]


class _event_ctrl_union(Union):
    _fields_ = [("value", s32), ("value64", s64)]


class v4l2_event_ctrl(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("changes", u32),
        ("type", u32),
        ("_union", _event_ctrl_union),
        ("flags", u32),
        ("minimum", s32),
        ("maximum", s32),
        ("step", s32),
        ("default_value", s32),
    ]


class v4l2_event_frame_sync(Struct):
    _fields_ = [("frame_sequence", u32)]


class v4l2_event_src_change(Struct):
    _fields_ = [("changes", u32)]


class v4l2_event_motion_det(Struct):
    _fields_ = [("flags", u32), ("frame_sequence", u32), ("region_mask", u32)]


class _event_u(Union):
    _fields_ = [
        ("vsync", v4l2_event_vsync),
        ("ctrl", v4l2_event_ctrl),
        ("frame_sync", v4l2_event_frame_sync),
        ("src_change", v4l2_event_src_change),
        ("motion_det", v4l2_event_motion_det),
        ("data", u8 * 64),
    ]


class v4l2_event(Struct):
    _fields_ = [
        ("type", u32),
        ("u", _event_u),
        ("pending", u32),
        ("sequence", u32),
        ("timestamp", timespec),
        ("id", u32),
        ("reserved", u32 * 8),
    ]


class v4l2_event_subscription(Struct):
    _fields_ = [("type", u32), ("id", u32), ("flags", u32), ("reserved", u32 * 5)]
