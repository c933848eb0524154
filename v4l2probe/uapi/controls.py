"""Constants of control classes and of events."""

from enum import IntEnum, IntFlag


class CtrlClass(IntEnum):
    USER = 0x980000
    CODEC = 0x990000
    CAMERA = 0x9A0000
    FM_TX = 0x9B0000
    FLASH = 0x9C0000
    JPEG = 0x9D0000
    IMAGE_SOURCE = 0x9E0000
    IMAGE_PROC = 0x9F0000
    DV = 0xA00000
    FM_RX = 0xA10000
    RF_TUNER = 0xA20000
    DETECT = 0xA30000
    CODEC_STATELESS = 0xA40000
    COLORIMETRY = 0xA50000


class CtrlChange(IntFlag):
    VALUE = 0x1
    FLAGS = 0x2
    RANGE = 0x4
    DIMENSIONS = 0x8


class SourceChange(IntFlag):
    RESOLUTION = 0x1


class MotionFlag(IntFlag):
    HAVE_FRAME_SEQ = 0x1


class SubscriptionFlag(IntFlag):
    SEND_INITIAL = 0x1
    ALLOW_FEEDBACK = 0x2


PREFIXES: dict[type, str] = {
    CtrlClass: "V4L2_CTRL_CLASS_",
    CtrlChange: "V4L2_EVENT_CTRL_CH_",
    SourceChange: "V4L2_EVENT_SRC_CH_",
    MotionFlag: "V4L2_EVENT_MD_FL_",
    SubscriptionFlag: "V4L2_EVENT_SUB_FL_",
}
