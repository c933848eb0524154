"""DMA buffers and their exporters."""

from v4l2probe.uapi.abi import s32, u32, u64
from v4l2probe.uapi.structs.base import Struct


class dma_heap_allocation_data(Struct):
    _fields_ = [("len", u64), ("fd", u32), ("fd_flags", u32), ("heap_flags", u64)]


class udmabuf_create(Struct):
    _fields_ = [("memfd", u32), ("flags", u32), ("offset", u64), ("size", u64)]


class udmabuf_create_item(Struct):
    _fields_ = [("memfd", u32), ("__pad", u32), ("offset", u64), ("size", u64)]


class udmabuf_create_list(Struct):
    _fields_ = [("flags", u32), ("count", u32), ("list", udmabuf_create_item * 0)]


class dma_buf_sync(Struct):
    _fields_ = [("flags", u64)]


class dma_buf_export_sync_file(Struct):
    _fields_ = [("flags", u32), ("fd", s32)]


class dma_buf_import_sync_file(Struct):
    _fields_ = [("flags", u32), ("fd", s32)]
