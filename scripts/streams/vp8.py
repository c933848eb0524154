"""The control of each frame of VP8, from GStreamer's parser, since FFmpeg traces no VP8."""

from __future__ import annotations

import ctypes
from collections.abc import Iterator
from ctypes import c_int8, c_uint8, c_uint16, c_uint32
from pathlib import Path
from typing import Any

from scripts.streams.controls import Controls
from scripts.streams.ffmpeg import frames

_QUANTIZERS = "y_dc_delta y2_dc_delta y2_ac_delta uv_dc_delta uv_ac_delta"
_PROBABILITIES = {"coeff_probs": 1056, "mv_probs": 38, "y_mode_probs": 4, "uv_mode_probs": 3}
_COPIED = """width height horizontal_scale vertical_scale version prob_skip_false prob_intra
    prob_last prob_gf first_part_size first_part_header_bits"""


def _all(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class _Parser(ctypes.Structure):
    """GstVp8Parser, with the names of the control's members."""

    _fields_ = [
        *_all(c_uint8, "segmented update_map update_data absolute"),
        *_all(c_int8 * 4, "quant_update lf_update"),
        ("segment_probs", c_uint8 * 3),
        *_all(c_uint8, "adjusts updates_deltas"),
        *_all(c_int8 * 4, "ref_frm_delta mb_mode_delta"),
        ("probabilities", c_uint8 * sum(_PROBABILITIES.values())),
    ]


class _Frame(ctypes.Structure):
    """GstVp8FrameHdr, likewise."""

    _fields_ = [
        *_all(c_uint8, "key version shown data_chunk_size"),
        ("first_part_size", c_uint32),
        *_all(c_uint16, "width height"),
        *_all(c_uint8, "horizontal_scale vertical_scale color_space clamping"),
        *_all(c_uint8, "simple_filter level sharpness_level log2_parts"),
        ("dct_part_sizes", c_uint32 * 8),
        ("y_ac_qi", c_uint8),
        *_all(c_int8, _QUANTIZERS),
        *((name, c_uint8 * size) for name, size in _PROBABILITIES.items()),
        *_all(c_uint8, "refresh_probs refresh_last refresh_golden refresh_alt"),
        *_all(c_uint8, "copy_to_golden copy_to_alt bias_golden bias_alt no_skip"),
        *_all(c_uint8, "prob_skip_false prob_intra prob_last prob_gf range value bit_count"),
        ("first_part_header_bits", c_uint32),
    ]


def _members(source: Any, names: str) -> dict[str, Any]:
    values = {name: getattr(source, name) for name in names.split()}
    return {name: each if isinstance(each, int) else list(each) for name, each in values.items()}


def _flags(*bits: int) -> int:
    return sum(bool(bit) << place for place, bit in enumerate(bits))


def _control(parser: _Parser, frame: _Frame) -> dict[str, Any]:
    segment = parser.segmented, parser.update_map, parser.update_data, not parser.absolute
    return {
        "segment": _members(parser, "quant_update lf_update segment_probs")
        | {"flags": _flags(*segment)},
        "lf": _members(parser, "ref_frm_delta mb_mode_delta")
        | _members(frame, "sharpness_level level")
        | {"flags": _flags(parser.adjusts, parser.updates_deltas, frame.simple_filter)},
        "quant": _members(frame, f"y_ac_qi {_QUANTIZERS}"),
        "entropy": {name: bytes(getattr(frame, name)).hex() for name in _PROBABILITIES},
        "coder_state": _members(frame, "range value bit_count"),
        **_members(frame, f"{_COPIED} dct_part_sizes"),
        "num_dct_parts": 1 << frame.log2_parts,
        "flags": _flags(
            frame.key, 0, frame.shown, frame.no_skip, frame.bias_golden, frame.bias_alt
        ),
    }


def vp8(stream: Path) -> Iterator[Controls]:
    library, parser = ctypes.CDLL("libgstcodecparsers-1.0.so.0"), _Parser()
    library.gst_vp8_parser_init(ctypes.byref(parser))
    data, size = stream.read_bytes(), {}
    last = golden = alt = 0
    for number, (start, end) in enumerate(frames(stream), 1):
        frame = _Frame()
        failure = library.gst_vp8_parser_parse_frame_header(
            ctypes.byref(parser), ctypes.byref(frame), data[start:end], ctypes.c_size_t(end - start)
        )
        assert not failure and frame.key == (number == 1)
        # Only a key frame has the size.
        size = size or _members(frame, "width height")
        references = {"last_frame_ts": last, "golden_frame_ts": golden, "alt_frame_ts": alt}
        yield {"vp8_frame": _control(parser, frame) | size | references}
        golden, alt = (
            number if frame.refresh_golden else (golden, last, alt)[frame.copy_to_golden],
            number if frame.refresh_alt else (alt, last, golden)[frame.copy_to_alt],
        )
        last = number if frame.refresh_last else last
