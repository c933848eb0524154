"""How pixel values map to colours."""

from enum import IntEnum


class Colorspace(IntEnum):
    DEFAULT = 0
    SMPTE170M = 1
    SMPTE240M = 2
    REC709 = 3
    BT878 = 4
    _470_SYSTEM_M = 5
    _470_SYSTEM_BG = 6
    JPEG = 7
    SRGB = 8
    OPRGB = 9
    BT2020 = 10
    RAW = 11
    DCI_P3 = 12


class XferFunc(IntEnum):
    DEFAULT = 0
    _709 = 1
    SRGB = 2
    OPRGB = 3
    SMPTE240M = 4
    NONE = 5
    DCI_P3 = 6
    SMPTE2084 = 7


class YcbcrEnc(IntEnum):
    DEFAULT = 0
    _601 = 1
    _709 = 2
    XV601 = 3
    XV709 = 4
    SYCC = 5
    BT2020 = 6
    BT2020_CONST_LUM = 7
    SMPTE240M = 8


class HsvEnc(IntEnum):
    _180 = 128
    _256 = 129


class Quantization(IntEnum):
    DEFAULT = 0
    FULL_RANGE = 1
    LIM_RANGE = 2


PREFIXES: dict[type, str] = {
    Colorspace: "V4L2_COLORSPACE_",
    XferFunc: "V4L2_XFER_FUNC_",
    YcbcrEnc: "V4L2_YCBCR_ENC_",
    HsvEnc: "V4L2_HSV_ENC_",
    Quantization: "V4L2_QUANTIZATION_",
}
