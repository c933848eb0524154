"""The camera's frames: grey stripes that change from one frame to the next, or colour bars."""

from __future__ import annotations

import struct
from functools import cache

CYCLE = 8
"""After this many frames the pictures repeat."""
_BLOCK = 8
_GREY = 128
_BARS = (
    (180, 128, 128), (162, 44, 142), (131, 156, 44), (112, 72, 58),
    (84, 184, 198), (65, 100, 212), (35, 212, 114), (16, 128, 128),
)  # fmt: skip
"""The 75% colour bars of BT.601."""


def stripes(width: int, phase: int) -> list[int]:
    """The luma of each column of blocks."""
    return [235 if (column + phase) % (phase + 2) else 16 for column in range(width // _BLOCK)]


@cache
def yuyv(width: int, height: int, phase: int) -> bytes:
    return b"".join(bytes((luma, _GREY)) * _BLOCK for luma in stripes(width, phase)) * height


@cache
def bars(width: int, height: int) -> bytes:
    """YUYV."""
    return b"".join(bytes((y, cb, y, cr)) * (width // 16) for y, cb, cr in _BARS) * height


def _segment(marker: int, body: bytes) -> bytes:
    return struct.pack(">BBH", 0xFF, marker, len(body) + 2) + body


def _flat_block(difference: int) -> str:
    """The bits of a block that has only a DC coefficient, with the tables in `_jpeg_header`."""
    size = abs(difference).bit_length()
    amplitude = difference if difference > 0 else difference + (1 << size) - 1
    return f"{size:04b}" + (f"{amplitude:0{size}b}" if size else "") + "0"


def _jpeg_header(width: int, height: int) -> bytes:
    # With a quantizer of 8, a flat block's coefficient is its level less 128.
    quantization = bytes([0, *[8] * 64])
    sampling_422 = bytes([1, 0x21, 0, 2, 0x11, 0, 3, 0x11, 0])
    # Each DC size has its own number as a 4-bit code. The only AC code is "0", the end of a block.
    dc_table = bytes([0x00, 0, 0, 0, 12, *[0] * 12, *range(12)])
    ac_table = bytes([0x10, 1, *[0] * 15, 0])
    return (
        b"\xff\xd8"
        + _segment(0xDB, quantization)
        + _segment(0xC0, struct.pack(">BHHB", 8, height, width, 3) + sampling_422)
        + _segment(0xC4, dc_table + ac_table)
        + _segment(0xDA, bytes([3, 1, 0, 2, 0, 3, 0, 0, 63, 0]))
    )


@cache
def jpeg(width: int, height: int, phase: int) -> bytes:
    """Baseline JPEG. The width is a multiple of 16, and the height of 8."""
    blocks, previous = [], _GREY
    for index, luma in enumerate(stripes(width, phase) * (height // _BLOCK)):
        # Two luma blocks are followed by one of each chroma.
        blocks += [_flat_block(luma - previous), _flat_block(0) * 2 if index % 2 else ""]
        previous = luma
    bits = "".join(blocks)
    bits += "1" * (-len(bits) % 8)
    scan = int(bits, 2).to_bytes(len(bits) // 8, "big").replace(b"\xff", b"\xff\0")
    return _jpeg_header(width, height) + scan + b"\xff\xd9"
