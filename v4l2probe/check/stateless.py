"""What a stateless decoder takes: a frame's data with no headers, and controls in their place."""

from __future__ import annotations

import ctypes
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from v4l2probe.check.bitstream import FWHT_HEADER, Clip
from v4l2probe.check.clips import Feed
from v4l2probe.check.context import stamp_of
from v4l2probe.uapi import structs
from v4l2probe.uapi.constants import Cid

PARSED = {"S264": "H264", "VP8F": "VP80", "S265": "HEVC", "MG2S": "MPG2", "SFWH": "FWHT"}
"""The stateless formats that can be fed, the preferred first, and the stream that each comes of."""
SEQUENCE_CONTROLS = (Cid.STATELESS_H264_SPS, Cid.STATELESS_HEVC_SPS, Cid.STATELESS_MPEG2_SEQUENCE)
"""These decide which capture formats there are."""
MODES = {
    "S264": (Cid.STATELESS_H264_DECODE_MODE, Cid.STATELESS_H264_START_CODE),
    "S265": (Cid.STATELESS_HEVC_DECODE_MODE, Cid.STATELESS_HEVC_START_CODE),
}
"""The controls that say how a decoder wants its frames."""

_FIRST_SLICE = {
    "S264": re.compile(rb"\x00\x00\x01[\x21\x41\x61\x25\x45\x65]"),
    "S265": re.compile(rb"\x00\x00\x01[\x00-\x2b]"),
    "MG2S": re.compile(rb"\x00\x00\x01\x01"),
}
_START_CODE_SIZE = 3
_SLICE_BASED = _NO_START_CODE = 0


def _fwht_controls(number: int, chunk: bytes) -> dict[str, Any]:
    names = (member[0] for member in structs.v4l2_ctrl_fwht_params._fields_)
    values = number, *FWHT_HEADER.unpack_from(chunk)[1:-1]
    return {"fwht_params": dict(zip(names, values, strict=True))}


def parsed(clip: Clip, pixelformat: str) -> Clip:
    """The same frames, in a stateless format."""
    if clip.pixelformat == "FWHT":
        chunks = tuple(chunk[FWHT_HEADER.size :] for chunk in clip.chunks)
        controls = tuple(_fwht_controls(*each) for each in enumerate(clip.chunks))
        return replace(clip, pixelformat=pixelformat, chunks=chunks, controls=controls)
    pattern = _FIRST_SLICE.get(pixelformat, re.compile(b""))
    chunks = tuple(chunk[next(pattern.finditer(chunk)).start() :] for chunk in clip.chunks)
    if pixelformat in MODES:
        # A zero after a unit belongs to the next start code.
        chunks = tuple(chunk.rstrip(b"\0") for chunk in chunks)
    return replace(clip, pixelformat=pixelformat, chunks=chunks)


class StatelessFeed(Feed):
    """`modes` has the values of the format's MODES."""

    def __init__(self, clip: Clip, modes: Sequence[int] = ()) -> None:
        super().__init__(clip)
        self._strips = bool(modes) and modes[1] == _NO_START_CODE
        self._slices = bool(modes) and modes[0] == _SLICE_BASED
        self.stamps: dict[int, int] = {}
        """In nanoseconds, by the number of a frame, counted from 1."""

    def payload(self, chunk: bytes) -> bytes:
        return chunk[_START_CODE_SIZE:] if self._strips else chunk

    def parameters(self, descriptor: Any) -> dict[int, bytes]:
        """The controls of the frame that was given last, in the buffer that this describes."""
        controls = self.controls(self.position)
        self.stamps[self.position + 1] = 1000 * stamp_of(descriptor)
        return controls

    def controls(self, position: int) -> dict[int, bytes]:
        found: dict[int, bytes] = {}
        for name, members in self.clip.controls[position].items():
            if self._slices or name != "h264_slice_params":
                structure = getattr(structs, f"v4l2_ctrl_{name}")()
                self._fill(structure, members)
                if name == "hevc_slice_params":
                    # Both count from the start of the buffer.
                    structure.bit_size = 8 * len(self.payload(self.clip.chunks[position]))
                    structure.data_byte_offset += 0 if self._strips else _START_CODE_SIZE
                found[Cid[f"STATELESS_{name.upper()}"]] = bytes(structure)
        return found

    def _fill(self, target: Any, value: Any) -> None:
        """A structure from a dict; an array from a list, or from its bytes in hex."""
        if isinstance(value, str):
            ctypes.memmove(target, bytes.fromhex(value), ctypes.sizeof(target))
        elif isinstance(value, dict):
            for name, each in value.items():
                if isinstance(each, int):
                    is_reference = name.endswith(("_ts", "timestamp"))
                    setattr(target, name, self.stamps.get(each, 0) if is_reference else each)
                else:
                    self._fill(getattr(target, name), each)
        elif isinstance(value[0], int):
            target[: len(value)] = value
        else:
            for element, each in zip(target, value, strict=False):
                self._fill(element, each)
