"""Controls."""

from v4l2probe.uapi.abi import char, pointer, s32, s64, u32, u64
from v4l2probe.uapi.structs.base import Struct, Union


class v4l2_ctrl_fwht_params(Struct):
    _fields_ = [
        ("backward_ref_ts", u64),
        ("version", u32),
        ("width", u32),
        ("height", u32),
        ("flags", u32),
        ("colorspace", u32),
        ("xfer_func", u32),
        ("ycbcr_enc", u32),
        ("quantization", u32),
    ]


class v4l2_control(Struct):
    _fields_ = [("id", u32), ("value", s32)]


class _ext_control_union(Union, packed=True):
    _fields_ = [
        ("value", s32),
        ("value64", s64),
        ("string", pointer),
        ("p_u8", pointer),
        ("p_u16", pointer),
        ("p_u32", pointer),
        ("p_s32", pointer),
        ("p_s64", pointer),
        ("p_area", pointer),
        ("p_rect", pointer),
        ("p_h264_sps", pointer),
        ("p_h264_pps", pointer),
        ("p_h264_scaling_matrix", pointer),
        ("p_h264_pred_weights", pointer),
        ("p_h264_slice_params", pointer),
        ("p_h264_decode_params", pointer),
        ("p_fwht_params", pointer),
        ("p_vp8_frame", pointer),
        ("p_mpeg2_sequence", pointer),
        ("p_mpeg2_picture", pointer),
        ("p_mpeg2_quantisation", pointer),
        ("p_vp9_compressed_hdr_probs", pointer),
        ("p_vp9_frame", pointer),
        ("p_hevc_sps", pointer),
        ("p_hevc_pps", pointer),
        ("p_hevc_slice_params", pointer),
        ("p_hevc_scaling_matrix", pointer),
        ("p_hevc_decode_params", pointer),
        ("p_av1_sequence", pointer),
        ("p_av1_tile_group_entry", pointer),
        ("p_av1_frame", pointer),
        ("p_av1_film_grain", pointer),
        ("p_hdr10_cll_info", pointer),
        ("p_hdr10_mastering_display", pointer),
        ("ptr", pointer),
    ]


class v4l2_ext_control(Struct, packed=True):
    _anonymous_ = ("_union",)
    _fields_ = [("id", u32), ("size", u32), ("reserved2", u32 * 1), ("_union", _ext_control_union)]


class _ext_controls_union(Union):
    _fields_ = [("ctrl_class", u32), ("which", u32)]


class v4l2_ext_controls(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("_union", _ext_controls_union),
        ("count", u32),
        ("error_idx", u32),
        ("request_fd", s32),
        ("reserved", u32 * 1),
        ("controls", pointer),
    ]


class v4l2_queryctrl(Struct):
    _fields_ = [
        ("id", u32),
        ("type", u32),
        ("name", char * 32),
        ("minimum", s32),
        ("maximum", s32),
        ("step", s32),
        ("default_value", s32),
        ("flags", u32),
        ("reserved", u32 * 2),
    ]


class v4l2_query_ext_ctrl(Struct):
    _fields_ = [
        ("id", u32),
        ("type", u32),
        ("name", char * 32),
        ("minimum", s64),
        ("maximum", s64),
        ("step", u64),
        ("default_value", s64),
        ("flags", u32),
        ("elem_size", u32),
        ("elems", u32),
        ("nr_of_dims", u32),
        ("dims", u32 * 4),
        ("reserved", u32 * 32),
    ]


class _querymenu_union(Union):
    _fields_ = [("name", char * 32), ("value", s64)]


class v4l2_querymenu(Struct, packed=True):
    _anonymous_ = ("_union",)
    _fields_ = [("id", u32), ("index", u32), ("_union", _querymenu_union), ("reserved", u32)]
