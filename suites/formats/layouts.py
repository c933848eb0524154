"""Where the linear pixel formats keep their samples. Others are held only to what all share."""

from __future__ import annotations

import re
from functools import cache
from typing import Literal, NamedTuple

from v4l2probe import fourcc


class Group(NamedTuple):
    """The bytes that repeat along a line of one plane."""

    bits: int
    order: Literal["little", "big"]
    samples: dict[str, list[tuple[int, int]]]
    """For each component, the shift and the bits of each of its samples, from left to right."""

    @property
    def length(self) -> int:
        """How many pixels it holds, or in a chroma plane, how many samples of each component."""
        return max((len(each) for name, each in self.samples.items() if name != "x"), default=1)


@cache
def _group(text: str) -> Group:
    fields = [(name, int(bits or 8)) for name, bits in re.findall(r"([a-z])(\d*)", text)]
    total, big = sum(bits for _, bits in fields), text.startswith(">")
    samples: dict[str, list[tuple[int, int]]] = {}
    start = 0
    for name, bits in fields:
        samples.setdefault(name, []).append((total - start - bits if big else start, bits))
        start += bits
    return Group(total, "big" if big else "little", samples)


@cache
def _groups(fields: str) -> list[Group]:
    return [_group(text) for text in fields.split("/")]


@cache
def _depth(fields: str) -> int:
    samples = (each for group in _groups(fields) for each in group.samples.items())
    return min(each[0][1] for name, each in samples if name not in "apx")


@cache
def _bits(fields: str) -> int:
    first = _groups(fields)[0]
    return first.bits // first.length


@cache
def _model(fields: str) -> str:
    return next((each for each in ("rgb", "hsv", "yuv", "y") if set(each) <= set(fields)), "")


class Layout(NamedTuple):
    fields: str
    """The group of each plane, with `/` between planes.

    A field is a component's letter and its bits, 8 if none are given. Fields start at the lowest
    bit of a little-endian word, or after `>`, at the highest of a big-endian one. `a` is alpha,
    `p` is alpha or padding, and `x` is padding or anything else that is not read.
    """
    across: int = 1
    down: int = 1
    """So many pixels share one sample of a chroma plane."""
    separate: bool = False
    """Each plane has memory of its own."""
    mosaic: str = ""
    """The colours of a Bayer format's first two pixels, and of the two below them."""

    @property
    def groups(self) -> list[Group]:
        return _groups(self.fields)

    @property
    def model(self) -> str:
        """The components that make a colour, or nothing if the pixels are no colours."""
        return "rgb" if self.mosaic else _model(self.fields)

    @property
    def depth(self) -> int:
        """The bits of the coarsest component of a colour."""
        return _depth(self.fields)

    @property
    def bits(self) -> int:
        """For each pixel, in the first plane."""
        return _bits(self.fields)

    @property
    def shape(self) -> object:
        """Equal for formats that differ only in the order or meaning of their components."""
        return self.bits, self.chroma_planes, self.across, self.down, self.separate, not self.mosaic

    @property
    def chroma_planes(self) -> int:
        return self.fields.count("/")

    @property
    def memory_planes(self) -> int:
        return 1 + self.chroma_planes if self.separate else 1

    def least_strides(self, width: int) -> list[int]:
        line = width * self.bits // 8
        chroma = line // self.across * 2 // max(self.chroma_planes, 1)
        return [line, chroma, chroma][: self.memory_planes]

    def least_sizes(self, strides: list[int], height: int) -> list[int]:
        first, lines = strides[0] * height, height // self.down
        if self.separate:
            return [first, *(stride * lines for stride in strides[1:])]
        return [first + (strides[0] // self.across * 2 * lines if self.chroma_planes else 0)]

    def places(self, strides: list[int], height: int) -> list[tuple[int, int, int]]:
        """For each plane: the plane of the buffer that holds it, its offset, and its stride."""
        if self.separate or not self.chroma_planes:
            return [(number, 0, stride) for number, stride in enumerate(strides)]
        stride = strides[0] // self.across * 2 // self.chroma_planes
        first, size = strides[0] * height, stride * (height // self.down)
        chroma = [(0, first + number * size, stride) for number in range(self.chroma_planes)]
        return [(0, 0, strides[0]), *chroma]


# The formats that are packed as in CSI-2 are read by the upper eight bits of each sample.
_PACKED = {
    "b2g3r3": "RGB1",       "b5g6r5": "RGBP",       ">r5g6b5": "RGBR",      ">b6g6r6x14": "BGRH",
    "b4g4r4a4": "AR12",     "b4g4r4x4": "XR12",     "a4b4g4r4": "RA12",     "x4b4g4r4": "RX12",
    "r4g4b4a4": "AB12",     "r4g4b4x4": "XB12",     "a4r4g4b4": "GA12",     "x4r4g4b4": "BX12",
    "b5g5r5a1": "AR15",     "b5g5r5x1": "XR15",     "a1b5g5r5": "RA15",     "x1b5g5r5": "RX15",
    "r5g5b5a1": "AB15",     "r5g5b5x1": "XB15",     "a1r5g5b5": "BA15",     "x1r5g5b5": "BX15",
    ">a1r5g5b5": "AR15-BE", ">x1r5g5b5": "XR15-BE", ">p1r5g5b5": "RGBQ",    "b5g5r5p1": "RGBO",
    "b4g4r4p4": "R444",     "prgb": "RGB4",         "bgrp": "BGR4",
    "bgra": "AR24",         "bgrx": "XR24",         "abgr": "RA24",         "xbgr": "RX24",
    "rgba": "AB24",         "rgbx": "XB24",         "argb": "BA24",         "xrgb": "BX24",
    "rgb": "RGB3",          "bgr": "BGR3",          "hsv": "HSV3",          "xhsv": "HSV4",
    "x2b10g10r10": "RX30",  "a2b10g10r10": "RA30",  "b10g10r10a2": "AR30",
    "r16g16b16": "RGB6",    "b16g16r16": "BGR6 B312",                       "b16g16r16a16": "B412",

    "yuyv": "YUYV",         "uyvy": "UYVY",         "yvyu": "YVYU",         "vyuy": "VYUY",
    "v4u4y4p4": "Y444",     "v5u5y5p1": "YUVO",     "v5u6y5": "YUVP",       "pyuv": "YUV4",
    "ayuv": "AYUV",         "xyuv": "XYUV",         "vuya": "VUYA",         "vuyx": "VUYX",
    "yuva": "YUVA",         "yuvx": "YUVX",         "yuv": "YUV3",          "y16u16v16": "Y312",
    "y16u16y16v16": "Y210 Y212 Y216",               "uyvyuyvyyyyy": "Y41P",

    "y": "GREY",            "y10x6": "Y10",         "y12x4": "Y12",         "y14x2": "Y14",
    "x4y12": "Y012",        "y16": "Y16",           ">y16": "Y16-BE",
    "yyyyx": "Y10P",        "yyx": "Y12P",          "yyyyx24": "Y14P",      ">y10y10y10y10": "Y10B",

    "x": "PAL8 TD08 TU08",  "x16": "Z16 TD16 TU16 CR14",                    "x32": "Y16I",
    "x10": "CR10",          "x12": "CR12",          "x20": "CR20",
}  # fmt: skip
_MOSAICS = ("bggr", "gbrg", "grbg", "rggb")
_BAYER = {
    "y": "BA81 GBRG GRBG RGGB",         "y16": "BYR2 GB16 GR16 RG16",
    "y10x6": "BG10 GB10 BA10 RG10",     "yyyyx": "pBAA pGAA pgAA pRAA",
    "y12x4": "BG12 GB12 BA12 RG12",     "yyx": "pBCC pGCC pgCC pRCC",
    "y14x2": "BG14 GB14 GR14 RG14",     "yyyyx24": "pBEE pGEE pgEE pREE",
}  # fmt: skip
_TEN_BITS = "y10y10y10y10/u10v10u10v10"
_CONTIGUOUS = {
    ("y/uv", 2, 2): "NV12",     ("y/uv", 2, 1): "NV16",     ("y/uv", 1, 1): "NV24",
    ("y/vu", 2, 2): "NV21",     ("y/vu", 2, 1): "NV61",     ("y/vu", 1, 1): "NV42",
    ("y/u/v", 2, 2): "YU12",    ("y/u/v", 2, 1): "422P",    ("y/u/v", 4, 4): "YUV9",
    ("y/v/u", 2, 2): "YV12",    ("y/u/v", 4, 1): "411P",    ("y/v/u", 4, 4): "YVU9",
    (_TEN_BITS, 2, 2): "NV15",  (_TEN_BITS, 2, 1): "NV20",  ("y16/u16v16", 2, 2): "P010 P012",
}  # fmt: skip
_SEPARATE = {
    ("y/uv", 2, 2): "NM12",     ("y/uv", 2, 1): "NM16",     ("y16/u16v16", 2, 2): "PM12",
    ("y/vu", 2, 2): "NM21",     ("y/vu", 2, 1): "NM61",
    ("y/u/v", 2, 2): "YM12",    ("y/u/v", 2, 1): "YM16",    ("y/u/v", 1, 1): "YM24",
    ("y/v/u", 2, 2): "YM21",    ("y/v/u", 2, 1): "YM61",    ("y/v/u", 1, 1): "YM42",
}  # fmt: skip
_NAMES = {
    **{Layout(fields): names for fields, names in _PACKED.items()},
    **{Layout(*shape): names for shape, names in _CONTIGUOUS.items()},
    **{Layout(*shape, separate=True): names for shape, names in _SEPARATE.items()},
    **{
        Layout(fields, mosaic=mosaic): name
        for fields, names in _BAYER.items()
        for mosaic, name in zip(_MOSAICS, names.split(), strict=True)
    },
}
LAYOUTS = {fourcc.encode(n): layout for layout, names in _NAMES.items() for n in names.split()}
