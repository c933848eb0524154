"""For checks of memory-to-memory nodes: both queues of a handle, coded streams, and requests."""

from v4l2probe.check.bitstream import Clip, stands_alone
from v4l2probe.check.clips import Feed, clip_for, sibling_nodes, stripes, two_sizes
from v4l2probe.check.context import MAX_DELAY, START, STOP, Context, Product, buffers_for
from v4l2probe.check.partners import (
    built_in_clips,
    coded_formats,
    follows_stream,
    load,
    load_idle,
    load_stateless,
    new_queue,
    other_side,
    parse_headers,
    side,
    start_partner,
)
from v4l2probe.check.requests import Request, RequestQueue, in_request

__all__ = [
    "MAX_DELAY",
    "START",
    "STOP",
    "Clip",
    "Context",
    "Feed",
    "Product",
    "Request",
    "RequestQueue",
    "buffers_for",
    "built_in_clips",
    "clip_for",
    "coded_formats",
    "follows_stream",
    "in_request",
    "load",
    "load_idle",
    "load_stateless",
    "new_queue",
    "other_side",
    "parse_headers",
    "sibling_nodes",
    "side",
    "stands_alone",
    "start_partner",
    "stripes",
    "two_sizes",
]  # fmt: skip
