"""How much memory the common pixel formats need. Others are held only to what all share."""

from __future__ import annotations

from typing import NamedTuple

from v4l2probe.uapi import fourcc


class Layout(NamedTuple):
    bits: int
    """For each pixel, in the first plane."""
    chroma_planes: int = 0
    across: int = 1
    down: int = 1
    """So many pixels share one pair of chroma samples."""
    separate: bool = False
    """Each plane has memory of its own."""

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


_NAMES = {
    Layout(8): "GREY RGB1 PAL8 BA81 GBRG GRBG RGGB TD08 TU08",
    Layout(10): "Y10B Y10P pBAA pGAA pgAA pRAA CR10",
    Layout(12): "pBCC pGCC pgCC pRCC CR12",
    Layout(16): """YUYV UYVY YVYU VYUY RGBP RGBR RGBO RGBQ R444 Y444 YUVO YUVP Y10 Y12 Y14 Y16
        Y16-BE Z16 AR12 XR12 RA12 RX12 AB12 XB12 GA12 BX12 AR15 XR15 RA15 RX15 AB15 XB15 BA15 BX15
        AR15-BE XR15-BE BG10 GB10 BA10 RG10 BG12 GB12 BA12 RG12 BYR2 GB16 GR16 RG16 TD16 TU16
        CR14""",
    Layout(20): "CR20",
    Layout(24): "RGB3 BGR3 HSV3 YUV3",
    Layout(32): """RGB4 BGR4 BGRH HSV4 YUV4 AR24 XR24 RA24 RX24 AB24 XB24 BA24 BX24 AYUV XYUV VUYA
        VUYX YUVA YUVX Y16I""",
    Layout(8, 1, 2, 2): "NV12 NV21",
    Layout(8, 1, 2, 1): "NV16 NV61",
    Layout(8, 1, 1, 1): "NV24 NV42",
    Layout(10, 1, 2, 2): "NV15",
    Layout(10, 1, 2, 1): "NV20",
    Layout(16, 1, 2, 2): "P010 P012",
    Layout(8, 2, 2, 2): "YU12 YV12",
    Layout(8, 2, 2, 1): "422P",
    Layout(8, 2, 4, 1): "411P",
    Layout(8, 2, 4, 4): "YUV9 YVU9",
    Layout(8, 1, 2, 2, separate=True): "NM12 NM21",
    Layout(8, 1, 2, 1, separate=True): "NM16 NM61",
    Layout(8, 2, 2, 2, separate=True): "YM12 YM21",
    Layout(8, 2, 2, 1, separate=True): "YM16 YM61",
    Layout(8, 2, 1, 1, separate=True): "YM24 YM42",
}
LAYOUTS = {fourcc.encode(n): layout for layout, names in _NAMES.items() for n in names.split()}
