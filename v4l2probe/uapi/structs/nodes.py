"""A node's identity, and its debugging registers."""

from v4l2probe.uapi.abi import char, u32, u64
from v4l2probe.uapi.structs.base import Struct, Union


class v4l2_capability(Struct):
    _fields_ = [
        ("driver", char * 16),
        ("card", char * 32),
        ("bus_info", char * 32),
        ("version", u32),
        ("capabilities", u32),
        ("device_caps", u32),
        ("reserved", u32 * 3),
    ]


class _dbg_match_union(Union):
    _fields_ = [("addr", u32), ("name", char * 32)]


class v4l2_dbg_match(Struct, packed=True):
    _anonymous_ = ("_union",)
    _fields_ = [("type", u32), ("_union", _dbg_match_union)]


class v4l2_dbg_register(Struct, packed=True):
    _fields_ = [("match", v4l2_dbg_match), ("size", u32), ("reg", u64), ("val", u64)]


class v4l2_dbg_chip_info(Struct, packed=True):
    _fields_ = [
        ("match", v4l2_dbg_match),
        ("name", char * 32),
        ("flags", u32),
        ("reserved", u32 * 32),
    ]
