"""Constants of video overlay."""

from enum import IntFlag


class FbufCap(IntFlag):
    EXTERNOVERLAY = 0x1
    CHROMAKEY = 0x2
    LIST_CLIPPING = 0x4
    BITMAP_CLIPPING = 0x8
    LOCAL_ALPHA = 0x10
    GLOBAL_ALPHA = 0x20
    LOCAL_INV_ALPHA = 0x40
    SRC_CHROMAKEY = 0x80


class FbufFlag(IntFlag):
    PRIMARY = 0x1
    OVERLAY = 0x2
    CHROMAKEY = 0x4
    LOCAL_ALPHA = 0x8
    GLOBAL_ALPHA = 0x10
    LOCAL_INV_ALPHA = 0x20
    SRC_CHROMAKEY = 0x40


PREFIXES: dict[type, str] = {
    FbufCap: "V4L2_FBUF_CAP_",
    FbufFlag: "V4L2_FBUF_FLAG_",
}
