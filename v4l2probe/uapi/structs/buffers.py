"""Buffers and their allocation."""

from v4l2probe.uapi.abi import pointer, s32, u8, u32, ulong
from v4l2probe.uapi.structs.base import Struct, Union, timeval
from v4l2probe.uapi.structs.formats import v4l2_format


class v4l2_timecode(Struct):
    _fields_ = [
        ("type", u32),
        ("flags", u32),
        ("frames", u8),
        ("seconds", u8),
        ("minutes", u8),
        ("hours", u8),
        ("userbits", u8 * 4),
    ]


class v4l2_requestbuffers(Struct):
    _fields_ = [
        ("count", u32),
        ("type", u32),
        ("memory", u32),
        ("capabilities", u32),
        ("flags", u8),
        ("reserved", u8 * 3),
    ]


class _plane_m(Union):
    _fields_ = [("mem_offset", u32), ("userptr", ulong), ("fd", s32)]


class v4l2_plane(Struct):
    _fields_ = [
        ("bytesused", u32),
        ("length", u32),
        ("m", _plane_m),
        ("data_offset", u32),
        ("reserved", u32 * 11),
    ]


class _buffer_m(Union):
    _fields_ = [("offset", u32), ("userptr", ulong), ("planes", pointer), ("fd", s32)]


class _buffer_union(Union):
    _fields_ = [("request_fd", s32), ("reserved", u32)]


class v4l2_buffer(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("index", u32),
        ("type", u32),
        ("bytesused", u32),
        ("flags", u32),
        ("field", u32),
        ("timestamp", timeval),
        ("timecode", v4l2_timecode),
        ("sequence", u32),
        ("memory", u32),
        ("m", _buffer_m),
        ("length", u32),
        ("reserved2", u32),
        ("_union", _buffer_union),
    ]


class v4l2_exportbuffer(Struct):
    _fields_ = [
        ("type", u32),
        ("index", u32),
        ("plane", u32),
        ("flags", u32),
        ("fd", s32),
        ("reserved", u32 * 11),
    ]


class v4l2_create_buffers(Struct):
    _fields_ = [
        ("index", u32),
        ("count", u32),
        ("memory", u32),
        ("format", v4l2_format),
        ("capabilities", u32),
        ("flags", u32),
        ("max_num_buffers", u32),
        ("reserved", u32 * 5),
    ]


class v4l2_remove_buffers(Struct):
    _fields_ = [("index", u32), ("count", u32), ("type", u32), ("reserved", u32 * 13)]
