"""For making ioctls by hand: builds and reads their arguments, and gives them memory."""

from v4l2probe.device.buffer import STATE_FLAGS, new_descriptor, offset_of, planes_of
from v4l2probe.device.controls import Batch, control_from, find_control
from v4l2probe.device.formats import (
    claimed_types,
    is_multiplanar,
    is_video,
    member_name,
    picture,
    plane_sizes,
    size_of,
    stream_parameters,
)
from v4l2probe.device.graph import TOPOLOGY_ARRAYS, Route, link_request, node_path, read_topology
from v4l2probe.device.handle import argument_for, text
from v4l2probe.device.memory import DmaBuffer, Mapping, Region, whole_pages
from v4l2probe.device.routing import exchange_routes
from v4l2probe.uapi.abi import ioctl_number
from v4l2probe.uapi.describe import fields

__all__ = [
    "STATE_FLAGS", "TOPOLOGY_ARRAYS", "Batch", "DmaBuffer", "Mapping", "Region", "Route",
    "argument_for", "claimed_types", "control_from", "exchange_routes", "fields", "find_control",
    "ioctl_number", "is_multiplanar", "is_video", "link_request", "member_name", "new_descriptor",
    "node_path", "offset_of", "picture", "plane_sizes", "planes_of", "read_topology", "size_of",
    "stream_parameters", "text", "whole_pages",
]  # fmt: skip
