"""Constants of raw and sliced VBI."""

from enum import IntFlag

V4L2_VBI_ITU_525_F1_START = 1
V4L2_VBI_ITU_525_F2_START = 0x108
V4L2_VBI_ITU_625_F1_START = 1
V4L2_VBI_ITU_625_F2_START = 0x13A


class VbiFlag(IntFlag):
    UNSYNC = 0x1
    INTERLACED = 0x2


class SlicedService(IntFlag):
    TELETEXT_B = 0x1
    VPS = 0x400
    CAPTION_525 = 0x1000
    WSS_625 = 0x4000
    VBI_525 = 0x1000
    VBI_625 = 0x4401


PREFIXES: dict[type, str] = {
    VbiFlag: "V4L2_VBI_",
    SlicedService: "V4L2_SLICED_",
}
