"""The controls of each frame of H.264, HEVC and MPEG-2, from FFmpeg's trace of the headers.

Only streams as this package makes them are understood: one key frame, and then frames that are
each predicted from those before. A member that names a reference holds that frame's number,
counted from 1. Members that are left out are 0.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scripts.streams.ffmpeg import Header, headers
from v4l2probe.uapi import structs

Controls = dict[str, dict[str, Any]]
"""By the name of the structure, less `v4l2_ctrl_`."""

_FLAT = "10"
_FRAME_REF = _VALID_AND_ACTIVE = 3
_IDR_PIC, _PFRAME = 0x1, 0x8
_H264_SPS_FLAGS = """separate_colour_plane_flag qpprime_y_zero_transform_bypass_flag
    delta_pic_order_always_zero_flag gaps_in_frame_num_allowed_flag frame_mbs_only_flag
    mb_adaptive_frame_field_flag direct_8x8_inference_flag"""
_H264_PPS_FLAGS = """entropy_coding_mode_flag bottom_field_pic_order_in_frame_present_flag
    weighted_pred_flag deblocking_filter_control_present_flag constrained_intra_pred_flag
    redundant_pic_cnt_present_flag transform_8x8_mode_flag"""
_H264_MARKING = """no_output_of_prior_pics_flag long_term_reference_flag
    adaptive_ref_pic_marking_mode_flag"""
_HEVC_IRAP_AND_IDR = 3
_HEVC_WITHOUT_TILES = 1 << 13 | 1 << 20
"""LOOP_FILTER_ACROSS_TILES_ENABLED and UNIFORM_SPACING are then inferred."""
_HEVC_SPS_FLAGS = """separate_colour_plane_flag scaling_list_enabled_flag amp_enabled_flag
    sample_adaptive_offset_enabled_flag pcm_enabled_flag pcm_loop_filter_disabled_flag
    long_term_ref_pics_present_flag sps_temporal_mvp_enabled_flag
    strong_intra_smoothing_enabled_flag"""
_HEVC_PPS_FLAGS = """dependent_slice_segments_enabled_flag output_flag_present_flag
    sign_data_hiding_enabled_flag cabac_init_present_flag constrained_intra_pred_flag
    transform_skip_enabled_flag cu_qp_delta_enabled_flag pps_slice_chroma_qp_offsets_present_flag
    weighted_pred_flag weighted_bipred_flag transquant_bypass_enabled_flag tiles_enabled_flag
    entropy_coding_sync_enabled_flag loop_filter_across_tiles_enabled_flag
    pps_loop_filter_across_slices_enabled_flag"""
_HEVC_SLICE_FLAGS = """slice_sao_luma_flag slice_sao_chroma_flag slice_temporal_mvp_enabled_flag
    mvd_l1_zero_flag cabac_init_flag collocated_from_l0_flag use_integer_mv_flag
    slice_deblocking_filter_disabled_flag slice_loop_filter_across_slices_enabled_flag"""
_MPEG2_PICTURE_FLAGS = """top_field_first frame_pred_frame_dct concealment_motion_vectors
    q_scale_type intra_vlc_format alternate_scan repeat_first_field progressive_frame"""


def _control(name: str, *sources: Header, **members: Any) -> Controls:
    """Members that are not given take the element of the same name."""
    names = [member[0] for member in getattr(structs, f"v4l2_ctrl_{name}")._fields_]
    traced = {key: header[key] for header in sources for key in names if header[key]}
    return {name: {key: value for key, value in (traced | members).items() if value}}


def _h264_reference(number: int) -> dict[str, int]:
    return {
        "reference_ts": number + 1,
        "pic_num": number,
        "frame_num": number,
        "fields": _FRAME_REF,
        "top_field_order_cnt": 2 * number,
        "bottom_field_order_cnt": 2 * number,
        "flags": _VALID_AND_ACTIVE,
    }


def h264(stream: Path) -> Iterator[Controls]:
    for number, found in enumerate(headers(stream)):
        sps, pps = found["Sequence Parameter Set"], found["Picture Parameter Set"]
        piece = found["Slice Header"]
        assert (sps["profile_idc"], sps["pic_order_cnt_type"]) == (66, 2)
        assert piece["frame_num"] == number and not piece["first_mb_in_slice"]
        assert not piece.flags(f"ref_pic_list_modification_flag_l0 {_H264_MARKING}")
        held = range(number)[-sps["max_num_ref_frames"] :]
        last = pps["num_ref_idx_l0_default_active_minus1"] if held else 0
        last = piece.values.get("num_ref_idx_l0_active_minus1", last)
        newest_first = [{"fields": _FRAME_REF, "index": at} for at in range(len(held))][::-1]
        yield {
            **_control(
                "h264_sps",
                sps,
                constraint_set_flags=sum(sps[f"constraint_set{n}_flag"] << n for n in range(6)),
                chroma_format_idc=1,
                flags=sps.flags(_H264_SPS_FLAGS),
            ),
            **_control(
                "h264_pps",
                pps,
                second_chroma_qp_index_offset=pps["chroma_qp_index_offset"],
                flags=pps.flags(_H264_PPS_FLAGS),
            ),
            **_control(
                "h264_scaling_matrix", scaling_list_4x4=_FLAT * 96, scaling_list_8x8=_FLAT * 384
            ),
            **_control(
                "h264_slice_params",
                piece,
                header_bit_size=piece.length(),
                slice_type=piece["slice_type"] % 5,
                num_ref_idx_l0_active_minus1=last,
                ref_pic_list0=newest_first[: last + 1],
            ),
            **_control(
                "h264_decode_params",
                piece,
                dpb=[_h264_reference(each) for each in held],
                top_field_order_cnt=2 * number,
                bottom_field_order_cnt=2 * number,
                dec_ref_pic_marking_bit_size=piece.length(_H264_MARKING),
                flags=_PFRAME if number else _IDR_PIC,
            ),
        }


def hevc(stream: Path) -> Iterator[Controls]:
    """The size of a slice is left to the feed, which knows whether it has a start code."""
    for number, found in enumerate(headers(stream)):
        sps, pps = found["Sequence Parameter Set"], found["Picture Parameter Set"]
        piece = found["Slice Segment Header"]
        assert not sps.flags("scaling_list_enabled_flag pcm_enabled_flag")
        assert not pps.flags("tiles_enabled_flag deblocking_filter_control_present_flag")
        assert piece["slice_pic_order_cnt_lsb"] == number
        count = piece["num_negative_pics"]
        deltas = " ".join(f"delta_poc_s0_minus1[{at}]" for at in range(count))
        used = " ".join(f"used_by_curr_pic_s0_flag[{at}]" for at in range(count))
        assert not piece.flags(deltas) and piece.flags(used) == (1 << count) - 1
        held, newest_first = range(number - count, number), list(range(count))[::-1]
        last = piece.values.get("num_ref_idx_l0_active_minus1", 0)
        assert not pps["num_ref_idx_l0_default_active_minus1"]
        piece.values.setdefault("collocated_from_l0_flag", 1)
        set_size = piece.length(f"num_negative_pics num_positive_pics {deltas} {used}")
        limits = "sps_max_dec_pic_buffering_minus1", "sps_max_latency_increase_plus1"
        yield {
            **_control(
                "hevc_sps",
                sps,
                **{name: sps[f"{name}[0]"] for name in (*limits, "sps_max_num_reorder_pics")},
                flags=sps.flags(_HEVC_SPS_FLAGS),
            ),
            **_control("hevc_pps", pps, flags=pps.flags(_HEVC_PPS_FLAGS) | _HEVC_WITHOUT_TILES),
            **_control(
                "hevc_slice_params",
                piece,
                data_byte_offset=piece.length() // 8,
                slice_pic_order_cnt=number,
                ref_idx_l0=newest_first[: last + 1],
                short_term_ref_pic_set_size=set_size,
                flags=piece.flags(_HEVC_SLICE_FLAGS),
            ),
            **_control(
                "hevc_scaling_matrix",
                scaling_list_4x4=_FLAT * 96,
                scaling_list_8x8=_FLAT * 384,
                scaling_list_16x16=_FLAT * 384,
                scaling_list_32x32=_FLAT * 128,
                scaling_list_dc_coef_16x16=_FLAT * 6,
                scaling_list_dc_coef_32x32=_FLAT * 2,
            ),
            **_control(
                "hevc_decode_params",
                pic_order_cnt_val=number,
                short_term_ref_pic_set_size=set_size,
                num_active_dpb_entries=count,
                num_poc_st_curr_before=count,
                poc_st_curr_before=newest_first,
                dpb=[{"timestamp": each + 1, "pic_order_cnt_val": each} for each in held],
                flags=0 if number else _HEVC_IRAP_AND_IDR,
            ),
        }


def _matrix(sequence: Header, name: str) -> str:
    """In the stream's zigzag order, which is also the control's."""
    assert sequence[f"load_{name}"]
    return bytes(sequence[f"{name}[{at}]"] for at in range(64)).hex()


def mpeg2(stream: Path) -> Iterator[Controls]:
    for number, found in enumerate(headers(stream)):
        sequence, extension = found["Sequence Header"], found["Sequence Extension"]
        picture, coding = found["Picture Header"], found["Picture Coding Extension"]
        assert picture["picture_coding_type"] == (2 if number else 1)
        names = "intra_quantiser_matrix", "non_intra_quantiser_matrix"
        matrices = {side + n: _matrix(sequence, n) for side in ("", "chroma_") for n in names}
        yield {
            **_control(
                "mpeg2_sequence",
                extension,
                horizontal_size=sequence["horizontal_size_value"],
                vertical_size=sequence["vertical_size_value"],
                vbv_buffer_size=sequence["vbv_buffer_size_value"] * 16 * 1024,
                flags=extension["progressive_sequence"],
            ),
            **_control(
                "mpeg2_picture",
                picture,
                coding,
                forward_ref_ts=number,
                f_code=[[coding[f"f_code[{way}][{axis}]"] for axis in (0, 1)] for way in (0, 1)],
                flags=coding.flags(_MPEG2_PICTURE_FLAGS),
            ),
            **_control("mpeg2_quantisation", **matrices),
        }
