"""The media controller."""

from v4l2probe.uapi.abi import char, pointer, s32, u8, u16, u32, u64
from v4l2probe.uapi.structs.base import Struct, Union


class media_device_info(Struct):
    _fields_ = [
        ("driver", char * 16),
        ("model", char * 32),
        ("serial", char * 40),
        ("bus_info", char * 32),
        ("media_version", u32),
        ("hw_revision", u32),
        ("driver_version", u32),
        ("reserved", u32 * 31),
    ]


class _media_entity_desc_dev(Struct):
    _fields_ = [("major", u32), ("minor", u32)]


class _media_entity_desc_alsa(Struct):
    _fields_ = [("card", u32), ("device", u32), ("subdevice", u32)]


class _media_entity_desc_v4l(Struct):
    _fields_ = [("major", u32), ("minor", u32)]


class _media_entity_desc_fb(Struct):
    _fields_ = [("major", u32), ("minor", u32)]


class _media_entity_desc_union(Union):
    _fields_ = [
        ("dev", _media_entity_desc_dev),
        ("alsa", _media_entity_desc_alsa),
        ("v4l", _media_entity_desc_v4l),
        ("fb", _media_entity_desc_fb),
        ("dvb", s32),
        ("raw", u8 * 184),
    ]


class media_entity_desc(Struct):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("id", u32),
        ("name", char * 32),
        ("type", u32),
        ("revision", u32),
        ("flags", u32),
        ("group_id", u32),
        ("pads", u16),
        ("links", u16),
        ("reserved", u32 * 4),
        ("_union", _media_entity_desc_union),
    ]


class media_pad_desc(Struct):
    _fields_ = [("entity", u32), ("index", u16), ("flags", u32), ("reserved", u32 * 2)]


class media_link_desc(Struct):
    _fields_ = [
        ("source", media_pad_desc),
        ("sink", media_pad_desc),
        ("flags", u32),
        ("reserved", u32 * 2),
    ]


class media_links_enum(Struct):
    _fields_ = [("entity", u32), ("pads", pointer), ("links", pointer), ("reserved", u32 * 4)]


class media_v2_entity(Struct, packed=True):
    _fields_ = [
        ("id", u32),
        ("name", char * 64),
        ("function", u32),
        ("flags", u32),
        ("reserved", u32 * 5),
    ]


class media_v2_intf_devnode(Struct, packed=True):
    _fields_ = [("major", u32), ("minor", u32)]


class _media_v2_interface_union(Union):
    _fields_ = [("devnode", media_v2_intf_devnode), ("raw", u32 * 16)]


class media_v2_interface(Struct, packed=True):
    _anonymous_ = ("_union",)
    _fields_ = [
        ("id", u32),
        ("intf_type", u32),
        ("flags", u32),
        ("reserved", u32 * 9),
        ("_union", _media_v2_interface_union),
    ]


class media_v2_pad(Struct, packed=True):
    _fields_ = [
        ("id", u32),
        ("entity_id", u32),
        ("flags", u32),
        ("index", u32),
        ("reserved", u32 * 4),
    ]


class media_v2_link(Struct, packed=True):
    _fields_ = [
        ("id", u32),
        ("source_id", u32),
        ("sink_id", u32),
        ("flags", u32),
        ("reserved", u32 * 6),
    ]


class media_v2_topology(Struct, packed=True):
    _fields_ = [
        ("topology_version", u64),
        ("num_entities", u32),
        ("reserved1", u32),
        ("ptr_entities", u64),
        ("num_interfaces", u32),
        ("reserved2", u32),
        ("ptr_interfaces", u64),
        ("num_pads", u32),
        ("reserved3", u32),
        ("ptr_pads", u64),
        ("num_links", u32),
        ("reserved4", u32),
        ("ptr_links", u64),
    ]
