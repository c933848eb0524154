"""Constants of encoders, decoders and time codes."""

from enum import IntEnum, IntFlag

V4L2_FWHT_VERSION = 3
V4L2_FWHT_FL_COMPONENTS_NUM_OFFSET = 16
V4L2_FWHT_FL_PIXENC_OFFSET = 19
V4L2_TC_USERBITS_field = 12
V4L2_TC_USERBITS_USERDEFINED = 0
V4L2_TC_USERBITS_8BITCHARS = 8
V4L2_ENC_IDX_ENTRIES = 64


class EncCmdFlag(IntFlag):
    STOP_AT_GOP_END = 0x1


class DecCmdFlag(IntFlag):
    START_MUTE_AUDIO = 0x1
    PAUSE_TO_BLACK = 0x1
    STOP_TO_BLACK = 0x1
    STOP_IMMEDIATELY = 0x2


class DecStartFormat(IntEnum):
    NONE = 0
    GOP = 1


class EncIdxFrame(IntEnum):
    I = 0  # noqa: E741
    P = 1
    B = 2
    MASK = 15


class JpegMarker(IntFlag):
    DHT = 0x8
    DQT = 0x10
    DRI = 0x20
    COM = 0x40
    APP = 0x80


class JpegActiveMarker(IntFlag):
    APP0 = 0x1
    APP1 = 0x2
    COM = 0x10000
    DQT = 0x20000
    DHT = 0x40000


class JpegSubsampling(IntEnum):
    _444 = 0
    _422 = 1
    _420 = 2
    _411 = 3
    _410 = 4
    GRAY = 5


class FwhtFlag(IntFlag):
    IS_INTERLACED = 0x1
    IS_BOTTOM_FIRST = 0x2
    IS_ALTERNATE = 0x4
    IS_BOTTOM_FIELD = 0x8
    LUMA_IS_UNCOMPRESSED = 0x10
    CB_IS_UNCOMPRESSED = 0x20
    CR_IS_UNCOMPRESSED = 0x40
    CHROMA_FULL_HEIGHT = 0x80
    CHROMA_FULL_WIDTH = 0x100
    ALPHA_IS_UNCOMPRESSED = 0x200
    I_FRAME = 0x400
    COMPONENTS_NUM_MSK = 0x70000
    PIXENC_MSK = 0x180000
    PIXENC_YUV = 0x80000
    PIXENC_RGB = 0x100000
    PIXENC_HSV = 0x180000


class TimecodeType(IntEnum):
    _24FPS = 1
    _25FPS = 2
    _30FPS = 3
    _50FPS = 4
    _60FPS = 5


class TimecodeFlag(IntFlag):
    DROPFRAME = 0x1
    COLORFRAME = 0x2


PREFIXES: dict[type, str] = {
    EncCmdFlag: "V4L2_ENC_CMD_",
    DecCmdFlag: "V4L2_DEC_CMD_",
    DecStartFormat: "V4L2_DEC_START_FMT_",
    EncIdxFrame: "V4L2_ENC_IDX_FRAME_",
    JpegMarker: "V4L2_JPEG_MARKER_",
    JpegActiveMarker: "V4L2_JPEG_ACTIVE_MARKER_",
    JpegSubsampling: "V4L2_JPEG_CHROMA_SUBSAMPLING_",
    FwhtFlag: "V4L2_FWHT_FL_",
    TimecodeType: "V4L2_TC_TYPE_",
    TimecodeFlag: "V4L2_TC_FLAG_",
}
