"""Every ioctl, by its C name less `VIDIOC_`."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from typing import Any

from v4l2probe.uapi import structs
from v4l2probe.uapi.abi import ioctl_number, s32, u32, u64


@dataclass(frozen=True)
class Ioctl:
    """A request. As in `_IOR` and `_IOW`, directions are seen from the application."""

    name: str
    number: int
    argument: type[Any] | None
    reads: bool
    """The kernel fills the argument in."""
    writes: bool
    """The kernel looks at the argument."""


def _define(
    name: str, direction: str, group: str, index: int, argument: type[Any] | None = None
) -> Ioctl:
    reads, writes = "r" in direction, "w" in direction
    size = ctypes.sizeof(argument) if argument else 0
    return Ioctl(name, ioctl_number(reads, writes, group, index, size), argument, reads, writes)


QUERYCAP = _define("VIDIOC_QUERYCAP", "r", "V", 0, structs.v4l2_capability)
ENUM_FMT = _define("VIDIOC_ENUM_FMT", "wr", "V", 2, structs.v4l2_fmtdesc)
G_FMT = _define("VIDIOC_G_FMT", "wr", "V", 4, structs.v4l2_format)
S_FMT = _define("VIDIOC_S_FMT", "wr", "V", 5, structs.v4l2_format)
REQBUFS = _define("VIDIOC_REQBUFS", "wr", "V", 8, structs.v4l2_requestbuffers)
QUERYBUF = _define("VIDIOC_QUERYBUF", "wr", "V", 9, structs.v4l2_buffer)
G_FBUF = _define("VIDIOC_G_FBUF", "r", "V", 10, structs.v4l2_framebuffer)
S_FBUF = _define("VIDIOC_S_FBUF", "w", "V", 11, structs.v4l2_framebuffer)
OVERLAY = _define("VIDIOC_OVERLAY", "w", "V", 14, s32)
QBUF = _define("VIDIOC_QBUF", "wr", "V", 15, structs.v4l2_buffer)
EXPBUF = _define("VIDIOC_EXPBUF", "wr", "V", 16, structs.v4l2_exportbuffer)
DQBUF = _define("VIDIOC_DQBUF", "wr", "V", 17, structs.v4l2_buffer)
STREAMON = _define("VIDIOC_STREAMON", "w", "V", 18, s32)
STREAMOFF = _define("VIDIOC_STREAMOFF", "w", "V", 19, s32)
G_PARM = _define("VIDIOC_G_PARM", "wr", "V", 21, structs.v4l2_streamparm)
S_PARM = _define("VIDIOC_S_PARM", "wr", "V", 22, structs.v4l2_streamparm)
G_STD = _define("VIDIOC_G_STD", "r", "V", 23, u64)
S_STD = _define("VIDIOC_S_STD", "w", "V", 24, u64)
ENUMSTD = _define("VIDIOC_ENUMSTD", "wr", "V", 25, structs.v4l2_standard)
ENUMINPUT = _define("VIDIOC_ENUMINPUT", "wr", "V", 26, structs.v4l2_input)
G_CTRL = _define("VIDIOC_G_CTRL", "wr", "V", 27, structs.v4l2_control)
S_CTRL = _define("VIDIOC_S_CTRL", "wr", "V", 28, structs.v4l2_control)
G_TUNER = _define("VIDIOC_G_TUNER", "wr", "V", 29, structs.v4l2_tuner)
S_TUNER = _define("VIDIOC_S_TUNER", "w", "V", 30, structs.v4l2_tuner)
G_AUDIO = _define("VIDIOC_G_AUDIO", "r", "V", 33, structs.v4l2_audio)
S_AUDIO = _define("VIDIOC_S_AUDIO", "w", "V", 34, structs.v4l2_audio)
QUERYCTRL = _define("VIDIOC_QUERYCTRL", "wr", "V", 36, structs.v4l2_queryctrl)
QUERYMENU = _define("VIDIOC_QUERYMENU", "wr", "V", 37, structs.v4l2_querymenu)
G_INPUT = _define("VIDIOC_G_INPUT", "r", "V", 38, s32)
S_INPUT = _define("VIDIOC_S_INPUT", "wr", "V", 39, s32)
G_EDID = _define("VIDIOC_G_EDID", "wr", "V", 40, structs.v4l2_edid)
S_EDID = _define("VIDIOC_S_EDID", "wr", "V", 41, structs.v4l2_edid)
G_OUTPUT = _define("VIDIOC_G_OUTPUT", "r", "V", 46, s32)
S_OUTPUT = _define("VIDIOC_S_OUTPUT", "wr", "V", 47, s32)
ENUMOUTPUT = _define("VIDIOC_ENUMOUTPUT", "wr", "V", 48, structs.v4l2_output)
G_AUDOUT = _define("VIDIOC_G_AUDOUT", "r", "V", 49, structs.v4l2_audioout)
S_AUDOUT = _define("VIDIOC_S_AUDOUT", "w", "V", 50, structs.v4l2_audioout)
G_MODULATOR = _define("VIDIOC_G_MODULATOR", "wr", "V", 54, structs.v4l2_modulator)
S_MODULATOR = _define("VIDIOC_S_MODULATOR", "w", "V", 55, structs.v4l2_modulator)
G_FREQUENCY = _define("VIDIOC_G_FREQUENCY", "wr", "V", 56, structs.v4l2_frequency)
S_FREQUENCY = _define("VIDIOC_S_FREQUENCY", "w", "V", 57, structs.v4l2_frequency)
CROPCAP = _define("VIDIOC_CROPCAP", "wr", "V", 58, structs.v4l2_cropcap)
G_CROP = _define("VIDIOC_G_CROP", "wr", "V", 59, structs.v4l2_crop)
S_CROP = _define("VIDIOC_S_CROP", "w", "V", 60, structs.v4l2_crop)
G_JPEGCOMP = _define("VIDIOC_G_JPEGCOMP", "r", "V", 61, structs.v4l2_jpegcompression)
S_JPEGCOMP = _define("VIDIOC_S_JPEGCOMP", "w", "V", 62, structs.v4l2_jpegcompression)
QUERYSTD = _define("VIDIOC_QUERYSTD", "r", "V", 63, u64)
TRY_FMT = _define("VIDIOC_TRY_FMT", "wr", "V", 64, structs.v4l2_format)
ENUMAUDIO = _define("VIDIOC_ENUMAUDIO", "wr", "V", 65, structs.v4l2_audio)
ENUMAUDOUT = _define("VIDIOC_ENUMAUDOUT", "wr", "V", 66, structs.v4l2_audioout)
G_PRIORITY = _define("VIDIOC_G_PRIORITY", "r", "V", 67, u32)
S_PRIORITY = _define("VIDIOC_S_PRIORITY", "w", "V", 68, u32)
G_SLICED_VBI_CAP = _define("VIDIOC_G_SLICED_VBI_CAP", "wr", "V", 69, structs.v4l2_sliced_vbi_cap)
LOG_STATUS = _define("VIDIOC_LOG_STATUS", "", "V", 70)
G_EXT_CTRLS = _define("VIDIOC_G_EXT_CTRLS", "wr", "V", 71, structs.v4l2_ext_controls)
S_EXT_CTRLS = _define("VIDIOC_S_EXT_CTRLS", "wr", "V", 72, structs.v4l2_ext_controls)
TRY_EXT_CTRLS = _define("VIDIOC_TRY_EXT_CTRLS", "wr", "V", 73, structs.v4l2_ext_controls)
ENUM_FRAMESIZES = _define("VIDIOC_ENUM_FRAMESIZES", "wr", "V", 74, structs.v4l2_frmsizeenum)
ENUM_FRAMEINTERVALS = _define("VIDIOC_ENUM_FRAMEINTERVALS", "wr", "V", 75, structs.v4l2_frmivalenum)
G_ENC_INDEX = _define("VIDIOC_G_ENC_INDEX", "r", "V", 76, structs.v4l2_enc_idx)
ENCODER_CMD = _define("VIDIOC_ENCODER_CMD", "wr", "V", 77, structs.v4l2_encoder_cmd)
TRY_ENCODER_CMD = _define("VIDIOC_TRY_ENCODER_CMD", "wr", "V", 78, structs.v4l2_encoder_cmd)
DBG_S_REGISTER = _define("VIDIOC_DBG_S_REGISTER", "w", "V", 79, structs.v4l2_dbg_register)
DBG_G_REGISTER = _define("VIDIOC_DBG_G_REGISTER", "wr", "V", 80, structs.v4l2_dbg_register)
S_HW_FREQ_SEEK = _define("VIDIOC_S_HW_FREQ_SEEK", "w", "V", 82, structs.v4l2_hw_freq_seek)
S_DV_TIMINGS = _define("VIDIOC_S_DV_TIMINGS", "wr", "V", 87, structs.v4l2_dv_timings)
G_DV_TIMINGS = _define("VIDIOC_G_DV_TIMINGS", "wr", "V", 88, structs.v4l2_dv_timings)
DQEVENT = _define("VIDIOC_DQEVENT", "r", "V", 89, structs.v4l2_event)
SUBSCRIBE_EVENT = _define("VIDIOC_SUBSCRIBE_EVENT", "w", "V", 90, structs.v4l2_event_subscription)
UNSUBSCRIBE_EVENT = _define(
    "VIDIOC_UNSUBSCRIBE_EVENT", "w", "V", 91, structs.v4l2_event_subscription
)
CREATE_BUFS = _define("VIDIOC_CREATE_BUFS", "wr", "V", 92, structs.v4l2_create_buffers)
PREPARE_BUF = _define("VIDIOC_PREPARE_BUF", "wr", "V", 93, structs.v4l2_buffer)
G_SELECTION = _define("VIDIOC_G_SELECTION", "wr", "V", 94, structs.v4l2_selection)
S_SELECTION = _define("VIDIOC_S_SELECTION", "wr", "V", 95, structs.v4l2_selection)
DECODER_CMD = _define("VIDIOC_DECODER_CMD", "wr", "V", 96, structs.v4l2_decoder_cmd)
TRY_DECODER_CMD = _define("VIDIOC_TRY_DECODER_CMD", "wr", "V", 97, structs.v4l2_decoder_cmd)
ENUM_DV_TIMINGS = _define("VIDIOC_ENUM_DV_TIMINGS", "wr", "V", 98, structs.v4l2_enum_dv_timings)
QUERY_DV_TIMINGS = _define("VIDIOC_QUERY_DV_TIMINGS", "r", "V", 99, structs.v4l2_dv_timings)
DV_TIMINGS_CAP = _define("VIDIOC_DV_TIMINGS_CAP", "wr", "V", 100, structs.v4l2_dv_timings_cap)
ENUM_FREQ_BANDS = _define("VIDIOC_ENUM_FREQ_BANDS", "wr", "V", 101, structs.v4l2_frequency_band)
DBG_G_CHIP_INFO = _define("VIDIOC_DBG_G_CHIP_INFO", "wr", "V", 102, structs.v4l2_dbg_chip_info)
QUERY_EXT_CTRL = _define("VIDIOC_QUERY_EXT_CTRL", "wr", "V", 103, structs.v4l2_query_ext_ctrl)
REMOVE_BUFS = _define("VIDIOC_REMOVE_BUFS", "wr", "V", 104, structs.v4l2_remove_buffers)
SUBDEV_QUERYCAP = _define("VIDIOC_SUBDEV_QUERYCAP", "r", "V", 0, structs.v4l2_subdev_capability)
SUBDEV_G_FMT = _define("VIDIOC_SUBDEV_G_FMT", "wr", "V", 4, structs.v4l2_subdev_format)
SUBDEV_S_FMT = _define("VIDIOC_SUBDEV_S_FMT", "wr", "V", 5, structs.v4l2_subdev_format)
SUBDEV_G_FRAME_INTERVAL = _define(
    "VIDIOC_SUBDEV_G_FRAME_INTERVAL", "wr", "V", 21, structs.v4l2_subdev_frame_interval
)
SUBDEV_S_FRAME_INTERVAL = _define(
    "VIDIOC_SUBDEV_S_FRAME_INTERVAL", "wr", "V", 22, structs.v4l2_subdev_frame_interval
)
SUBDEV_ENUM_MBUS_CODE = _define(
    "VIDIOC_SUBDEV_ENUM_MBUS_CODE", "wr", "V", 2, structs.v4l2_subdev_mbus_code_enum
)
SUBDEV_ENUM_FRAME_SIZE = _define(
    "VIDIOC_SUBDEV_ENUM_FRAME_SIZE", "wr", "V", 74, structs.v4l2_subdev_frame_size_enum
)
SUBDEV_ENUM_FRAME_INTERVAL = _define(
    "VIDIOC_SUBDEV_ENUM_FRAME_INTERVAL", "wr", "V", 75, structs.v4l2_subdev_frame_interval_enum
)
SUBDEV_G_CROP = _define("VIDIOC_SUBDEV_G_CROP", "wr", "V", 59, structs.v4l2_subdev_crop)
SUBDEV_S_CROP = _define("VIDIOC_SUBDEV_S_CROP", "wr", "V", 60, structs.v4l2_subdev_crop)
SUBDEV_G_SELECTION = _define(
    "VIDIOC_SUBDEV_G_SELECTION", "wr", "V", 61, structs.v4l2_subdev_selection
)
SUBDEV_S_SELECTION = _define(
    "VIDIOC_SUBDEV_S_SELECTION", "wr", "V", 62, structs.v4l2_subdev_selection
)
SUBDEV_G_ROUTING = _define("VIDIOC_SUBDEV_G_ROUTING", "wr", "V", 38, structs.v4l2_subdev_routing)
SUBDEV_S_ROUTING = _define("VIDIOC_SUBDEV_S_ROUTING", "wr", "V", 39, structs.v4l2_subdev_routing)
SUBDEV_G_CLIENT_CAP = _define(
    "VIDIOC_SUBDEV_G_CLIENT_CAP", "r", "V", 101, structs.v4l2_subdev_client_capability
)
SUBDEV_S_CLIENT_CAP = _define(
    "VIDIOC_SUBDEV_S_CLIENT_CAP", "wr", "V", 102, structs.v4l2_subdev_client_capability
)
SUBDEV_G_STD = _define("VIDIOC_SUBDEV_G_STD", "r", "V", 23, u64)
SUBDEV_S_STD = _define("VIDIOC_SUBDEV_S_STD", "w", "V", 24, u64)
SUBDEV_ENUMSTD = _define("VIDIOC_SUBDEV_ENUMSTD", "wr", "V", 25, structs.v4l2_standard)
SUBDEV_G_EDID = _define("VIDIOC_SUBDEV_G_EDID", "wr", "V", 40, structs.v4l2_edid)
SUBDEV_S_EDID = _define("VIDIOC_SUBDEV_S_EDID", "wr", "V", 41, structs.v4l2_edid)
SUBDEV_QUERYSTD = _define("VIDIOC_SUBDEV_QUERYSTD", "r", "V", 63, u64)
SUBDEV_S_DV_TIMINGS = _define("VIDIOC_SUBDEV_S_DV_TIMINGS", "wr", "V", 87, structs.v4l2_dv_timings)
SUBDEV_G_DV_TIMINGS = _define("VIDIOC_SUBDEV_G_DV_TIMINGS", "wr", "V", 88, structs.v4l2_dv_timings)
SUBDEV_ENUM_DV_TIMINGS = _define(
    "VIDIOC_SUBDEV_ENUM_DV_TIMINGS", "wr", "V", 98, structs.v4l2_enum_dv_timings
)
SUBDEV_QUERY_DV_TIMINGS = _define(
    "VIDIOC_SUBDEV_QUERY_DV_TIMINGS", "r", "V", 99, structs.v4l2_dv_timings
)
SUBDEV_DV_TIMINGS_CAP = _define(
    "VIDIOC_SUBDEV_DV_TIMINGS_CAP", "wr", "V", 100, structs.v4l2_dv_timings_cap
)
MEDIA_IOC_DEVICE_INFO = _define("MEDIA_IOC_DEVICE_INFO", "wr", "|", 0x00, structs.media_device_info)
MEDIA_IOC_ENUM_ENTITIES = _define(
    "MEDIA_IOC_ENUM_ENTITIES", "wr", "|", 0x01, structs.media_entity_desc
)
MEDIA_IOC_ENUM_LINKS = _define("MEDIA_IOC_ENUM_LINKS", "wr", "|", 0x02, structs.media_links_enum)
MEDIA_IOC_SETUP_LINK = _define("MEDIA_IOC_SETUP_LINK", "wr", "|", 0x03, structs.media_link_desc)
MEDIA_IOC_G_TOPOLOGY = _define("MEDIA_IOC_G_TOPOLOGY", "wr", "|", 0x04, structs.media_v2_topology)
MEDIA_IOC_REQUEST_ALLOC = _define("MEDIA_IOC_REQUEST_ALLOC", "r", "|", 0x05, s32)
MEDIA_REQUEST_IOC_QUEUE = _define("MEDIA_REQUEST_IOC_QUEUE", "", "|", 0x80)
MEDIA_REQUEST_IOC_REINIT = _define("MEDIA_REQUEST_IOC_REINIT", "", "|", 0x81)
DMA_HEAP_IOCTL_ALLOC = _define(
    "DMA_HEAP_IOCTL_ALLOC", "wr", "H", 0x0, structs.dma_heap_allocation_data
)
UDMABUF_CREATE = _define("UDMABUF_CREATE", "w", "u", 0x42, structs.udmabuf_create)
UDMABUF_CREATE_LIST = _define("UDMABUF_CREATE_LIST", "w", "u", 0x43, structs.udmabuf_create_list)
DMA_BUF_IOCTL_SYNC = _define("DMA_BUF_IOCTL_SYNC", "w", "b", 0, structs.dma_buf_sync)

ALL = tuple(value for value in globals().values() if isinstance(value, Ioctl))
BY_NAME = {ioctl.name: ioctl for ioctl in ALL}
