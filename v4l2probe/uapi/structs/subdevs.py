"""Sub-devices and their pads."""

from v4l2probe.uapi.abi import u16, u32, u64
from v4l2probe.uapi.structs.base import Struct, Union
from v4l2probe.uapi.structs.geometry import v4l2_fract, v4l2_rect


class _mbus_framefmt_union(Union):
    _fields_ = [("ycbcr_enc", u16), ("hsv_enc", u16)]


class v4l2_mbus_framefmt(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("width", u32),
        ("height", u32),
        ("code", u32),
        ("field", u32),
        ("colorspace", u32),
        ("_union", _mbus_framefmt_union),
        ("quantization", u16),
        ("xfer_func", u16),
        ("flags", u16),
        ("reserved", u16 * 10),
    ]


class v4l2_subdev_format(Struct):
    _fields_ = [
        ("which", u32),
        ("pad", u32),
        ("format", v4l2_mbus_framefmt),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_crop(Struct):
    _fields_ = [
        ("which", u32),
        ("pad", u32),
        ("rect", v4l2_rect),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_mbus_code_enum(Struct):
    _fields_ = [
        ("pad", u32),
        ("index", u32),
        ("code", u32),
        ("which", u32),
        ("flags", u32),
        ("stream", u32),
        ("reserved", u32 * 6),
    ]


class v4l2_subdev_frame_size_enum(Struct):
    _fields_ = [
        ("index", u32),
        ("pad", u32),
        ("code", u32),
        ("min_width", u32),
        ("max_width", u32),
        ("min_height", u32),
        ("max_height", u32),
        ("which", u32),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_frame_interval(Struct):
    _fields_ = [
        ("pad", u32),
        ("interval", v4l2_fract),
        ("stream", u32),
        ("which", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_frame_interval_enum(Struct):
    _fields_ = [
        ("index", u32),
        ("pad", u32),
        ("code", u32),
        ("width", u32),
        ("height", u32),
        ("interval", v4l2_fract),
        ("which", u32),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_selection(Struct):
    _fields_ = [
        ("which", u32),
        ("pad", u32),
        ("target", u32),
        ("flags", u32),
        ("r", v4l2_rect),
        ("stream", u32),
        ("reserved", u32 * 7),
    ]


class v4l2_subdev_capability(Struct):
    _fields_ = [("version", u32), ("capabilities", u32), ("reserved", u32 * 14)]


class v4l2_subdev_route(Struct):
    _fields_ = [
        ("sink_pad", u32),
        ("sink_stream", u32),
        ("source_pad", u32),
        ("source_stream", u32),
        ("flags", u32),
        ("reserved", u32 * 5),
    ]


class v4l2_subdev_routing(Struct):
    _fields_ = [
        ("which", u32),
        ("len_routes", u32),
        ("routes", u64),
        ("num_routes", u32),
        ("reserved", u32 * 11),
    ]


class v4l2_subdev_client_capability(Struct):
    _fields_ = [("capabilities", u64)]
