"""Cuts a coded stream into what a decoder takes in one buffer: a frame, with its headers."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from v4l2probe.uapi.codecs import FwhtFlag

MOST_CHUNKS = 32
"""No check needs more of a stream than this."""
FWHT_HEADER = struct.Struct(">8s9I")
"""Magic, version, width, height, flags, four of colorimetry, and the size of what follows."""

_FWHT_MAGIC = b"OOOO\xff\xff\xff\xff"
_IVF_HEADER = struct.Struct("<4sHH4sHH")
_IVF_FRAME = struct.Struct("<IQ")
# The start code, the unit's header, and the byte that tells the first slice of a picture.
_START_CODE = re.compile(rb"\x00?\x00\x00\x01(?=(...))", re.DOTALL)


@dataclass(frozen=True)
class Clip:
    pixelformat: str
    chunks: tuple[bytes, ...]
    width: int = 0
    height: int = 0
    """Both are 0 where only a decoder can tell."""
    pictures: frozenset[int] | None = None
    """The chunks that each give a picture, if known. A field or a hidden frame gives none."""
    checksums: tuple[str, ...] = ()
    """The SHA-256 of each picture as YU12 with no padding, if every decoder must give the same."""
    controls: tuple[Mapping[str, Any], ...] = field(default=(), compare=False, repr=False)
    """For a stateless decoder: each frame's structures, as scripts/streams/controls.py has them."""


@dataclass(frozen=True)
class _Syntax:
    """Where an Annex B format has the type of a unit, and what the types are."""

    shift: int
    mask: int
    header: int
    slices: range
    openers: frozenset[int]
    """After a slice, these begin the next picture."""
    sequence_header: int
    key_slices: range

    def kind(self, head: bytes) -> int:
        return head[0] >> self.shift & self.mask


_ANNEX_B = {
    "H264": _Syntax(0, 0x1F, 1, range(1, 6), frozenset({6, 7, 8, 9}), 7, range(5, 6)),
    "HEVC": _Syntax(1, 0x3F, 2, range(32), frozenset({32, 33, 34, 35, 39}), 33, range(16, 22)),
}


def _access_units(data: bytes, syntax: _Syntax) -> Iterator[bytes]:
    start, has_slice = 0, False
    for unit in _START_CODE.finditer(data):
        kind = syntax.kind(unit[1])
        is_slice = kind in syntax.slices
        if has_slice and (kind in syntax.openers or (is_slice and unit[1][syntax.header] & 0x80)):
            yield data[start : unit.start()]
            start, has_slice = unit.start(), False
        has_slice |= is_slice
    if has_slice:
        yield data[start:]


def _fwht_frames(data: bytes) -> Iterator[bytes]:
    start = 0
    while data.startswith(_FWHT_MAGIC, start) and start + FWHT_HEADER.size <= len(data):
        end = start + FWHT_HEADER.size + FWHT_HEADER.unpack_from(data, start)[-1]
        if end <= len(data):
            yield data[start:end]
        start = end


def _ivf_frames(data: bytes, start: int) -> Iterator[bytes]:
    while start + _IVF_FRAME.size <= len(data):
        size = _IVF_FRAME.unpack_from(data, start)[0]
        start += _IVF_FRAME.size + size
        if size and start <= len(data):
            yield data[start - size : start]


def _annex_b_format(data: bytes) -> str:
    """By the header that a stream must begin with, bar delimiters and messages."""
    for unit in islice(_START_CODE.finditer(data), 8):
        if unit[1][:2] == b"\x40\x01":
            return "HEVC"
        if unit[1][0] & 0x9F == _ANNEX_B["H264"].sequence_header:
            return "H264"
    return ""


def split(data: bytes) -> Clip | None:
    """The first frames of an H.264 or HEVC Annex B, IVF or FWHT stream. None for anything else."""
    width = height = 0
    if data.startswith(_FWHT_MAGIC) and len(data) >= FWHT_HEADER.size:
        name, frames = "FWHT", _fwht_frames(data)
        width, height = FWHT_HEADER.unpack_from(data)[2:4]
    elif data.startswith(b"DKIF") and len(data) >= _IVF_HEADER.size:
        _, _, length, code, width, height = _IVF_HEADER.unpack_from(data)
        name, frames = code.decode("latin-1"), _ivf_frames(data, length)
    elif data.startswith((b"\0\0\1", b"\0\0\0\1")) and (name := _annex_b_format(data)):
        frames = _access_units(data, _ANNEX_B[name])
    else:
        return None
    chunks = tuple(islice(frames, MOST_CHUNKS))
    return Clip(name, chunks, width, height) if chunks else None


def stands_alone(pixelformat: str, data: bytes) -> bool | None:
    """Whether decoding can begin with this data. None if the format is not known here."""
    if syntax := _ANNEX_B.get(pixelformat):
        kinds = [syntax.kind(unit[1]) for unit in _START_CODE.finditer(data)]
        first = next((at for at, kind in enumerate(kinds) if kind in syntax.slices), 0)
        return syntax.sequence_header in kinds[:first] and kinds[first] in syntax.key_slices
    if pixelformat == "FWHT":
        whole = data.startswith(_FWHT_MAGIC) and len(data) >= FWHT_HEADER.size
        return whole and bool(FWHT_HEADER.unpack_from(data)[4] & FwhtFlag.I_FRAME)
    if pixelformat == "VP80":
        return data[3:6] == b"\x9d\x01\x2a"
    return None
