"""What formats are offered, and at what sizes and rates."""

from v4l2probe.uapi.abi import char, u8, u32
from v4l2probe.uapi.structs.base import Struct, Union
from v4l2probe.uapi.structs.geometry import v4l2_fract


class v4l2_fmtdesc(Struct):
    _fields_ = [
        ("index", u32),
        ("type", u32),
        ("flags", u32),
        ("description", char * 32),
        ("pixelformat", u32),
        ("mbus_code", u32),
        ("reserved", u32 * 3),
    ]


class v4l2_frmsize_discrete(Struct):
    _fields_ = [("width", u32), ("height", u32)]


class v4l2_frmsize_stepwise(Struct):
    _fields_ = [
        ("min_width", u32),
        ("max_width", u32),
        ("step_width", u32),
        ("min_height", u32),
        ("max_height", u32),
        ("step_height", u32),
    ]


class _frmsizeenum_union(Union):
    _fields_ = [("discrete", v4l2_frmsize_discrete), ("stepwise", v4l2_frmsize_stepwise)]


class v4l2_frmsizeenum(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("index", u32),
        ("pixel_format", u32),
        ("type", u32),
        ("_union", _frmsizeenum_union),
        ("reserved", u32 * 2),
    ]


class v4l2_frmival_stepwise(Struct):
    _fields_ = [("min", v4l2_fract), ("max", v4l2_fract), ("step", v4l2_fract)]


class _frmivalenum_union(Union):
    _fields_ = [("discrete", v4l2_fract), ("stepwise", v4l2_frmival_stepwise)]


class v4l2_frmivalenum(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("index", u32),
        ("pixel_format", u32),
        ("width", u32),
        ("height", u32),
        ("type", u32),
        ("_union", _frmivalenum_union),
        ("reserved", u32 * 2),
    ]


class v4l2_captureparm(Struct):
    _fields_ = [
        ("capability", u32),
        ("capturemode", u32),
        ("timeperframe", v4l2_fract),
        ("extendedmode", u32),
        ("readbuffers", u32),
        ("reserved", u32 * 4),
    ]


class v4l2_outputparm(Struct):
    _fields_ = [
        ("capability", u32),
        ("outputmode", u32),
        ("timeperframe", v4l2_fract),
        ("extendedmode", u32),
        ("writebuffers", u32),
        ("reserved", u32 * 4),
    ]


class _streamparm_parm(Union):
    _fields_ = [("capture", v4l2_captureparm), ("output", v4l2_outputparm), ("raw_data", u8 * 200)]


class v4l2_streamparm(Struct):
    _fields_ = [("type", u32), ("parm", _streamparm_parm)]
