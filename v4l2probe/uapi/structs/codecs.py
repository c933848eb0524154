"""Encoders, decoders and what is embedded in their streams."""

from v4l2probe.uapi.abi import char, s32, u8, u32, u64
from v4l2probe.uapi.structs.base import Struct, Union


class v4l2_jpegcompression(Struct):
    _fields_ = [
        ("quality", s32),
        ("APPn", s32),
        ("APP_len", s32),
        ("APP_data", char * 60),
        ("COM_len", s32),
        ("COM_data", char * 60),
        ("jpeg_markers", u32),
    ]


class v4l2_enc_idx_entry(Struct):
    _fields_ = [
        ("offset", u64),
        ("pts", u64),
        ("length", u32),
        ("flags", u32),
        ("reserved", u32 * 2),
    ]


class v4l2_enc_idx(Struct):
    _fields_ = [
        ("entries", u32),
        ("entries_cap", u32),
        ("reserved", u32 * 4),
        ("entry", v4l2_enc_idx_entry * 64),
    ]


class _encoder_cmd_raw(Struct):
    _fields_ = [("data", u32 * 8)]


class _encoder_cmd_union(Union):
    _fields_ = [("raw", _encoder_cmd_raw)]


class v4l2_encoder_cmd(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [("cmd", u32), ("flags", u32), ("_union", _encoder_cmd_union)]


class _decoder_cmd_stop(Struct):
    _fields_ = [("pts", u64)]


class _decoder_cmd_start(Struct):
    _fields_ = [("speed", s32), ("format", u32)]


class _decoder_cmd_raw(Struct):
    _fields_ = [("data", u32 * 16)]


class _decoder_cmd_union(Union):
    _fields_ = [
        ("stop", _decoder_cmd_stop),
        ("start", _decoder_cmd_start),
        ("raw", _decoder_cmd_raw),
    ]


class v4l2_decoder_cmd(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [("cmd", u32), ("flags", u32), ("_union", _decoder_cmd_union)]


class v4l2_mpeg_vbi_itv0_line(Struct, packed=True):
    _fields_ = [("id", u8), ("data", u8 * 42)]


class v4l2_mpeg_vbi_itv0(Struct, packed=True):
    _fields_ = [("linemask", u32 * 2), ("line", v4l2_mpeg_vbi_itv0_line * 35)]


class v4l2_mpeg_vbi_ITV0(Struct, packed=True):
    _fields_ = [("line", v4l2_mpeg_vbi_itv0_line * 36)]


class _mpeg_vbi_fmt_ivtv_union(Union):
    _fields_ = [("itv0", v4l2_mpeg_vbi_itv0), ("ITV0", v4l2_mpeg_vbi_ITV0)]


class v4l2_mpeg_vbi_fmt_ivtv(Struct, packed=True):
    _anonymous_ = ("_union",)
    _fields_ = [("magic", u8 * 4), ("_union", _mpeg_vbi_fmt_ivtv_union)]
