"""What checks are written with. It knows nothing of pytest."""

from v4l2probe.check.background import Background
from v4l2probe.check.bench import Bench
from v4l2probe.check.declaration import Only, checks
from v4l2probe.check.device import Device
from v4l2probe.check.expectations import (
    expect,
    expect_errno,
    expect_events,
    expect_member,
    expect_no_frame,
    expect_states,
    refused,
    separately,
    skip_unless,
    under,
    untested_unless,
)
from v4l2probe.check.levers import Levers
from v4l2probe.check.scopes import (
    EVERY_NODE,
    NODES,
    QUEUES,
    READERS,
    STREAMS,
    TYPES,
    Scope,
    Variant,
)
from v4l2probe.check.shared_stream import Stream
from v4l2probe.check.verdicts import Demand, Divergent, Failed, NotApplicable, Untested

__all__ = [
    "EVERY_NODE", "NODES", "QUEUES", "READERS", "STREAMS", "TYPES", "Background", "Bench", "Demand",
    "Device", "Divergent", "Failed", "Levers", "NotApplicable", "Only", "Scope", "Stream",
    "Untested", "Variant", "checks", "expect", "expect_errno", "expect_events", "expect_member",
    "expect_no_frame", "expect_states", "refused", "separately", "skip_unless", "under",
    "untested_unless",
]  # fmt: skip
