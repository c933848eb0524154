"""The controls of stateless decoders, for the formats that they are fed."""

from v4l2probe.uapi.abi import s8, s32, u8, u16, u32, u64
from v4l2probe.uapi.structs.base import Struct


def _all(kind: type, names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


class v4l2_ctrl_h264_sps(Struct):
    _fields_ = [
        *_all(u8, "profile_idc constraint_set_flags level_idc seq_parameter_set_id"),
        *_all(u8, "chroma_format_idc bit_depth_luma_minus8 bit_depth_chroma_minus8"),
        *_all(u8, "log2_max_frame_num_minus4 pic_order_cnt_type log2_max_pic_order_cnt_lsb_minus4"),
        *_all(u8, "max_num_ref_frames num_ref_frames_in_pic_order_cnt_cycle"),
        ("offset_for_ref_frame", s32 * 255),
        *_all(s32, "offset_for_non_ref_pic offset_for_top_to_bottom_field"),
        *_all(u16, "pic_width_in_mbs_minus1 pic_height_in_map_units_minus1"),
        ("flags", u32),
    ]


class v4l2_ctrl_h264_pps(Struct):
    _fields_ = [
        *_all(u8, "pic_parameter_set_id seq_parameter_set_id num_slice_groups_minus1"),
        *_all(u8, "num_ref_idx_l0_default_active_minus1 num_ref_idx_l1_default_active_minus1"),
        ("weighted_bipred_idc", u8),
        *_all(s8, "pic_init_qp_minus26 pic_init_qs_minus26"),
        *_all(s8, "chroma_qp_index_offset second_chroma_qp_index_offset"),
        ("flags", u16),
    ]


class v4l2_ctrl_h264_scaling_matrix(Struct):
    _fields_ = [("scaling_list_4x4", u8 * 16 * 6), ("scaling_list_8x8", u8 * 64 * 6)]


class v4l2_h264_reference(Struct):
    _fields_ = _all(u8, "fields index")


class v4l2_ctrl_h264_slice_params(Struct):
    _fields_ = [
        *_all(u32, "header_bit_size first_mb_in_slice"),
        *_all(u8, "slice_type colour_plane_id redundant_pic_cnt cabac_init_idc"),
        *_all(s8, "slice_qp_delta slice_qs_delta"),
        ("disable_deblocking_filter_idc", u8),
        *_all(s8, "slice_alpha_c0_offset_div2 slice_beta_offset_div2"),
        *_all(u8, "num_ref_idx_l0_active_minus1 num_ref_idx_l1_active_minus1 reserved"),
        *_all(v4l2_h264_reference * 32, "ref_pic_list0 ref_pic_list1"),
        ("flags", u32),
    ]


class v4l2_h264_dpb_entry(Struct):
    _fields_ = [
        ("reference_ts", u64),
        ("pic_num", u32),
        ("frame_num", u16),
        ("fields", u8),
        ("reserved", u8 * 5),
        *_all(s32, "top_field_order_cnt bottom_field_order_cnt"),
        ("flags", u32),
    ]


class v4l2_ctrl_h264_decode_params(Struct):
    _fields_ = [
        ("dpb", v4l2_h264_dpb_entry * 16),
        *_all(u16, "nal_ref_idc frame_num"),
        *_all(s32, "top_field_order_cnt bottom_field_order_cnt"),
        *_all(u16, "idr_pic_id pic_order_cnt_lsb"),
        *_all(s32, "delta_pic_order_cnt_bottom delta_pic_order_cnt0 delta_pic_order_cnt1"),
        *_all(u32, "dec_ref_pic_marking_bit_size pic_order_cnt_bit_size"),
        *_all(u32, "slice_group_change_cycle reserved flags"),
    ]


class v4l2_vp8_segment(Struct):
    _fields_ = [
        *_all(s8 * 4, "quant_update lf_update"),
        ("segment_probs", u8 * 3),
        ("padding", u8),
        ("flags", u32),
    ]


class v4l2_vp8_loop_filter(Struct):
    _fields_ = [
        *_all(s8 * 4, "ref_frm_delta mb_mode_delta"),
        *_all(u8, "sharpness_level level"),
        ("padding", u16),
        ("flags", u32),
    ]


class v4l2_vp8_quantization(Struct):
    _fields_ = [
        ("y_ac_qi", u8),
        *_all(s8, "y_dc_delta y2_dc_delta y2_ac_delta uv_dc_delta uv_ac_delta"),
        ("padding", u16),
    ]


class v4l2_vp8_entropy(Struct):
    _fields_ = [
        ("coeff_probs", u8 * 11 * 3 * 8 * 4),
        ("y_mode_probs", u8 * 4),
        ("uv_mode_probs", u8 * 3),
        ("mv_probs", u8 * 19 * 2),
        ("padding", u8 * 3),
    ]


class v4l2_vp8_entropy_coder_state(Struct):
    _fields_ = _all(u8, "range value bit_count padding")


class v4l2_ctrl_vp8_frame(Struct):
    _fields_ = [
        ("segment", v4l2_vp8_segment),
        ("lf", v4l2_vp8_loop_filter),
        ("quant", v4l2_vp8_quantization),
        ("entropy", v4l2_vp8_entropy),
        ("coder_state", v4l2_vp8_entropy_coder_state),
        *_all(u16, "width height"),
        *_all(u8, "horizontal_scale vertical_scale version"),
        *_all(u8, "prob_skip_false prob_intra prob_last prob_gf num_dct_parts"),
        *_all(u32, "first_part_size first_part_header_bits"),
        ("dct_part_sizes", u32 * 8),
        *_all(u64, "last_frame_ts golden_frame_ts alt_frame_ts flags"),
    ]


class v4l2_ctrl_mpeg2_sequence(Struct):
    _fields_ = [
        *_all(u16, "horizontal_size vertical_size"),
        ("vbv_buffer_size", u32),
        ("profile_and_level_indication", u16),
        *_all(u8, "chroma_format flags"),
    ]


class v4l2_ctrl_mpeg2_picture(Struct):
    _fields_ = [
        *_all(u64, "backward_ref_ts forward_ref_ts"),
        ("flags", u32),
        ("f_code", u8 * 2 * 2),
        *_all(u8, "picture_coding_type picture_structure intra_dc_precision"),
        ("reserved", u8 * 5),
    ]


class v4l2_ctrl_mpeg2_quantisation(Struct):
    _fields_ = [
        *_all(u8 * 64, "intra_quantiser_matrix non_intra_quantiser_matrix"),
        *_all(u8 * 64, "chroma_intra_quantiser_matrix chroma_non_intra_quantiser_matrix"),
    ]


class v4l2_ctrl_hevc_sps(Struct):
    _fields_ = [
        *_all(u8, "video_parameter_set_id seq_parameter_set_id"),
        *_all(u16, "pic_width_in_luma_samples pic_height_in_luma_samples"),
        *_all(u8, "bit_depth_luma_minus8 bit_depth_chroma_minus8"),
        *_all(u8, "log2_max_pic_order_cnt_lsb_minus4 sps_max_dec_pic_buffering_minus1"),
        *_all(u8, "sps_max_num_reorder_pics sps_max_latency_increase_plus1"),
        ("log2_min_luma_coding_block_size_minus3", u8),
        ("log2_diff_max_min_luma_coding_block_size", u8),
        ("log2_min_luma_transform_block_size_minus2", u8),
        ("log2_diff_max_min_luma_transform_block_size", u8),
        *_all(u8, "max_transform_hierarchy_depth_inter max_transform_hierarchy_depth_intra"),
        *_all(u8, "pcm_sample_bit_depth_luma_minus1 pcm_sample_bit_depth_chroma_minus1"),
        ("log2_min_pcm_luma_coding_block_size_minus3", u8),
        ("log2_diff_max_min_pcm_luma_coding_block_size", u8),
        *_all(u8, "num_short_term_ref_pic_sets num_long_term_ref_pics_sps"),
        *_all(u8, "chroma_format_idc sps_max_sub_layers_minus1"),
        ("reserved", u8 * 6),
        ("flags", u64),
    ]


class v4l2_ctrl_hevc_pps(Struct):
    _fields_ = [
        *_all(u8, "pic_parameter_set_id num_extra_slice_header_bits"),
        *_all(u8, "num_ref_idx_l0_default_active_minus1 num_ref_idx_l1_default_active_minus1"),
        ("init_qp_minus26", s8),
        ("diff_cu_qp_delta_depth", u8),
        *_all(s8, "pps_cb_qp_offset pps_cr_qp_offset"),
        *_all(u8, "num_tile_columns_minus1 num_tile_rows_minus1"),
        ("column_width_minus1", u8 * 20),
        ("row_height_minus1", u8 * 22),
        *_all(s8, "pps_beta_offset_div2 pps_tc_offset_div2"),
        *_all(u8, "log2_parallel_merge_level_minus2 reserved"),
        ("flags", u64),
    ]


class v4l2_hevc_dpb_entry(Struct):
    _fields_ = [
        ("timestamp", u64),
        *_all(u8, "flags field_pic"),
        ("reserved", u16),
        ("pic_order_cnt_val", s32),
    ]


class v4l2_hevc_pred_weight_table(Struct):
    _fields_ = [
        *_all(s8 * 16, "delta_luma_weight_l0 luma_offset_l0"),
        *_all(s8 * 2 * 16, "delta_chroma_weight_l0 chroma_offset_l0"),
        *_all(s8 * 16, "delta_luma_weight_l1 luma_offset_l1"),
        *_all(s8 * 2 * 16, "delta_chroma_weight_l1 chroma_offset_l1"),
        ("luma_log2_weight_denom", u8),
        ("delta_chroma_log2_weight_denom", s8),
    ]


class v4l2_ctrl_hevc_slice_params(Struct):
    _fields_ = [
        *_all(u32, "bit_size data_byte_offset num_entry_point_offsets"),
        *_all(u8, "nal_unit_type nuh_temporal_id_plus1 slice_type colour_plane_id"),
        ("slice_pic_order_cnt", s32),
        *_all(u8, "num_ref_idx_l0_active_minus1 num_ref_idx_l1_active_minus1"),
        *_all(u8, "collocated_ref_idx five_minus_max_num_merge_cand"),
        *_all(s8, "slice_qp_delta slice_cb_qp_offset slice_cr_qp_offset"),
        *_all(s8, "slice_act_y_qp_offset slice_act_cb_qp_offset slice_act_cr_qp_offset"),
        *_all(s8, "slice_beta_offset_div2 slice_tc_offset_div2"),
        ("pic_struct", u8),
        ("reserved0", u8 * 3),
        ("slice_segment_addr", u32),
        *_all(u8 * 16, "ref_idx_l0 ref_idx_l1"),
        *_all(u16, "short_term_ref_pic_set_size long_term_ref_pic_set_size"),
        ("pred_weight_table", v4l2_hevc_pred_weight_table),
        ("reserved1", u8 * 2),
        ("flags", u64),
    ]


class v4l2_ctrl_hevc_decode_params(Struct):
    _fields_ = [
        ("pic_order_cnt_val", s32),
        *_all(u16, "short_term_ref_pic_set_size long_term_ref_pic_set_size"),
        *_all(u8, "num_active_dpb_entries num_poc_st_curr_before"),
        *_all(u8, "num_poc_st_curr_after num_poc_lt_curr"),
        *_all(u8 * 16, "poc_st_curr_before poc_st_curr_after poc_lt_curr"),
        ("num_delta_pocs_of_ref_rps_idx", u8),
        ("reserved", u8 * 3),
        ("dpb", v4l2_hevc_dpb_entry * 16),
        ("flags", u64),
    ]


class v4l2_ctrl_hevc_scaling_matrix(Struct):
    _fields_ = [
        ("scaling_list_4x4", u8 * 16 * 6),
        *_all(u8 * 64 * 6, "scaling_list_8x8 scaling_list_16x16"),
        ("scaling_list_32x32", u8 * 64 * 2),
        ("scaling_list_dc_coef_16x16", u8 * 6),
        ("scaling_list_dc_coef_32x32", u8 * 2),
    ]
