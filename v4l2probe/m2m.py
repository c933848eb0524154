"""For checks of memory-to-memory nodes: both queues of a handle, coded streams, and requests."""

from v4l2probe.check.bitstream import Clip, stands_alone
from v4l2probe.check.clips import Feed, clip_for, stripes
from v4l2probe.check.context import START, STOP, Context, Product, buffers_for
from v4l2probe.check.partners import (
    follows_stream,
    load,
    load_stateless,
    new_queue,
    other_side,
    parse_headers,
    start_partner,
)
from v4l2probe.check.requests import Request, RequestQueue, in_request

__all__ = [
    "START", "STOP", "Clip", "Context", "Feed", "Product", "Request", "RequestQueue", "buffers_for",
    "clip_for", "follows_stream", "in_request", "load", "load_stateless", "new_queue", "other_side",
    "parse_headers", "stands_alone", "start_partner", "stripes",
]  # fmt: skip
