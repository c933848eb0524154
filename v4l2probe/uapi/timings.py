"""Constants of video standards and digital video timings."""

from enum import IntFlag

V4L2_DV_PROGRESSIVE = 0
V4L2_DV_INTERLACED = 1
V4L2_DV_BT_656_1120 = 0


class Std(IntFlag):
    PAL_B = 0x1
    PAL_B1 = 0x2
    PAL_G = 0x4
    PAL_H = 0x8
    PAL_I = 0x10
    PAL_D = 0x20
    PAL_D1 = 0x40
    PAL_K = 0x80
    PAL_M = 0x100
    PAL_N = 0x200
    PAL_Nc = 0x400
    PAL_60 = 0x800
    NTSC_M = 0x1000
    NTSC_M_JP = 0x2000
    NTSC_443 = 0x4000
    NTSC_M_KR = 0x8000
    SECAM_B = 0x10000
    SECAM_D = 0x20000
    SECAM_G = 0x40000
    SECAM_H = 0x80000
    SECAM_K = 0x100000
    SECAM_K1 = 0x200000
    SECAM_L = 0x400000
    SECAM_LC = 0x800000
    ATSC_8_VSB = 0x1000000
    ATSC_16_VSB = 0x2000000
    NTSC = 0xB000
    SECAM_DK = 0x320000
    SECAM = 0xFF0000
    PAL_BG = 0x7
    PAL_DK = 0xE0
    PAL = 0xFF
    B = 0x10003
    G = 0x40004
    H = 0x80008
    L = 0xC00000
    GH = 0xC000C
    DK = 0x3200E0
    BG = 0x50007
    MN = 0xB700
    MTS = 0x1700
    _525_60 = 0xF900
    _625_50 = 0xFF06FF
    ATSC = 0x3000000
    UNKNOWN = 0x0
    ALL = 0xFFFFFF


class DvPolarity(IntFlag):
    VSYNC_POS_POL = 0x1
    HSYNC_POS_POL = 0x2


class DvStandard(IntFlag):
    CEA861 = 0x1
    DMT = 0x2
    CVT = 0x4
    GTF = 0x8
    SDI = 0x10


class DvFlag(IntFlag):
    REDUCED_BLANKING = 0x1
    CAN_REDUCE_FPS = 0x2
    REDUCED_FPS = 0x4
    HALF_LINE = 0x8
    IS_CE_VIDEO = 0x10
    FIRST_FIELD_EXTRA_LINE = 0x20
    HAS_PICTURE_ASPECT = 0x40
    HAS_CEA861_VIC = 0x80
    HAS_HDMI_VIC = 0x100
    CAN_DETECT_REDUCED_FPS = 0x200


class DvCap(IntFlag):
    INTERLACED = 0x1
    PROGRESSIVE = 0x2
    REDUCED_BLANKING = 0x4
    CUSTOM = 0x8


PREFIXES: dict[type, str] = {
    Std: "V4L2_STD_",
    DvPolarity: "V4L2_DV_",
    DvStandard: "V4L2_DV_BT_STD_",
    DvFlag: "V4L2_DV_FL_",
    DvCap: "V4L2_DV_BT_CAP_",
}
