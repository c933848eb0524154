"""Data formats."""

from v4l2probe.uapi.abi import pointer, s32, u8, u16, u32
from v4l2probe.uapi.structs.base import Struct, Union
from v4l2probe.uapi.structs.geometry import v4l2_rect


class _pix_format_union(Union):
    _fields_ = [("ycbcr_enc", u32), ("hsv_enc", u32)]


class v4l2_pix_format(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("width", u32),
        ("height", u32),
        ("pixelformat", u32),
        ("field", u32),
        ("bytesperline", u32),
        ("sizeimage", u32),
        ("colorspace", u32),
        ("priv", u32),
        ("flags", u32),
        ("_union", _pix_format_union),
        ("quantization", u32),
        ("xfer_func", u32),
    ]


class _framebuffer_fmt(Struct):
    _fields_ = [
        ("width", u32),
        ("height", u32),
        ("pixelformat", u32),
        ("field", u32),
        ("bytesperline", u32),
        ("sizeimage", u32),
        ("colorspace", u32),
        ("priv", u32),
    ]


class v4l2_framebuffer(Struct):
    _fields_ = [("capability", u32), ("flags", u32), ("base", pointer), ("fmt", _framebuffer_fmt)]


class v4l2_clip(Struct):
    _fields_ = [("c", v4l2_rect), ("next", pointer)]


class v4l2_window(Struct):
    _fields_ = [
        ("w", v4l2_rect),
        ("field", u32),
        ("chromakey", u32),
        ("clips", pointer),
        ("clipcount", u32),
        ("bitmap", pointer),
        ("global_alpha", u8),
    ]


class v4l2_vbi_format(Struct):
    _fields_ = [
        ("sampling_rate", u32),
        ("offset", u32),
        ("samples_per_line", u32),
        ("sample_format", u32),
        ("start", s32 * 2),
        ("count", u32 * 2),
        ("flags", u32),
        ("reserved", u32 * 2),
    ]


class v4l2_sliced_vbi_format(Struct):
    _fields_ = [
        ("service_set", u16),
        ("service_lines", u16 * 24 * 2),
        ("io_size", u32),
        ("reserved", u32 * 2),
    ]


class v4l2_sliced_vbi_cap(Struct):
    _fields_ = [
        ("service_set", u16),
        ("service_lines", u16 * 24 * 2),
        ("type", u32),
        ("reserved", u32 * 3),
    ]


class v4l2_sliced_vbi_data(Struct):
    _fields_ = [("id", u32), ("field", u32), ("line", u32), ("reserved", u32), ("data", u8 * 48)]


class v4l2_plane_pix_format(Struct, packed=True):
    _fields_ = [("sizeimage", u32), ("bytesperline", u32), ("reserved", u16 * 6)]


class _pix_format_mplane_union(Union):
    _fields_ = [("ycbcr_enc", u8), ("hsv_enc", u8)]


class v4l2_pix_format_mplane(Struct, packed=True):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("width", u32),
        ("height", u32),
        ("pixelformat", u32),
        ("field", u32),
        ("colorspace", u32),
        ("plane_fmt", v4l2_plane_pix_format * 8),
        ("num_planes", u8),
        ("flags", u8),
        ("_union", _pix_format_mplane_union),
        ("quantization", u8),
        ("xfer_func", u8),
        ("reserved", u8 * 7),
    ]


class v4l2_sdr_format(Struct, packed=True):
    _fields_ = [("pixelformat", u32), ("buffersize", u32), ("reserved", u8 * 24)]


class v4l2_meta_format(Struct, packed=True):
    _fields_ = [
        ("dataformat", u32),
        ("buffersize", u32),
        ("width", u32),
        ("height", u32),
        ("bytesperline", u32),
    ]


class _format_fmt(Union):
    _fields_ = [
        ("pix", v4l2_pix_format),
        ("pix_mp", v4l2_pix_format_mplane),
        ("win", v4l2_window),
        ("vbi", v4l2_vbi_format),
        ("sliced", v4l2_sliced_vbi_format),
        ("sdr", v4l2_sdr_format),
        ("meta", v4l2_meta_format),
        ("raw_data", u8 * 200),
    ]


class v4l2_format(Struct):
    _fields_ = [("type", u32), ("fmt", _format_fmt)]
