"""Video standards, digital video timings and EDID."""

from v4l2probe.uapi.abi import char, pointer, u8, u32, u64
from v4l2probe.uapi.structs.base import Struct, Union
from v4l2probe.uapi.structs.geometry import v4l2_fract


class v4l2_edid(Struct):
    _fields_ = [
        ("pad", u32),
        ("start_block", u32),
        ("blocks", u32),
        ("reserved", u32 * 5),
        ("edid", pointer),
    ]


class v4l2_standard(Struct):
    _fields_ = [
        ("index", u32),
        ("id", u64),
        ("name", char * 24),
        ("frameperiod", v4l2_fract),
        ("framelines", u32),
        ("reserved", u32 * 4),
    ]


class v4l2_bt_timings(Struct, packed=True):
    _fields_ = [
        ("width", u32),
        ("height", u32),
        ("interlaced", u32),
        ("polarities", u32),
        ("pixelclock", u64),
        ("hfrontporch", u32),
        ("hsync", u32),
        ("hbackporch", u32),
        ("vfrontporch", u32),
        ("vsync", u32),
        ("vbackporch", u32),
        ("il_vfrontporch", u32),
        ("il_vsync", u32),
        ("il_vbackporch", u32),
        ("standards", u32),
        ("flags", u32),
        ("picture_aspect", v4l2_fract),
        ("cea861_vic", u8),
        ("hdmi_vic", u8),
        ("reserved", u8 * 46),
    ]


class _dv_timings_union(Union):
    _fields_ = [("bt", v4l2_bt_timings), ("reserved", u32 * 32)]


class v4l2_dv_timings(Struct, packed=True):
    _anonymous_ = ("_union",)
    _fields_ = [("type", u32), ("_union", _dv_timings_union)]


class v4l2_enum_dv_timings(Struct):
    _fields_ = [("index", u32), ("pad", u32), ("reserved", u32 * 2), ("timings", v4l2_dv_timings)]


class v4l2_bt_timings_cap(Struct, packed=True):
    _fields_ = [
        ("min_width", u32),
        ("max_width", u32),
        ("min_height", u32),
        ("max_height", u32),
        ("min_pixelclock", u64),
        ("max_pixelclock", u64),
        ("standards", u32),
        ("capabilities", u32),
        ("reserved", u32 * 16),
    ]


class _dv_timings_cap_union(Union):
    _fields_ = [("bt", v4l2_bt_timings_cap), ("raw_data", u32 * 32)]


class v4l2_dv_timings_cap(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("type", u32),
        ("pad", u32),
        ("reserved", u32 * 2),
        ("_union", _dv_timings_cap_union),
    ]
