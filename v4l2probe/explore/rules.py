"""What the model holds a driver to. Each rule gives a result of its own on each queue."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Rule:
    name: str
    clause: str
    nodes: str = ""
    """`m2m` or `plain`, if only such nodes come into the situation; else `capture` or `output`."""

    @property
    def id(self) -> str:
        return f"explore.{self.name}"


ALLOCATES = Rule("allocates", "reqbufs.grants")
KEEPS_MAPPED = Rule("keeps_mapped_buffers", "reqbufs.orphans")
CREATES = Rule("creates_at_the_next_index", "create-bufs.adds")
OWNED = Rule("queue_has_one_owner", "open.owner", "plain")
OWN_DATA = Rule("only_the_owner_moves_buffers", "open.owner-has-the-data", "plain")
QUERY_RANGE = Rule("query_needs_a_buffer", "querybuf.einval")
QUERY_STATE = Rule("query_shows_the_state", "querybuf.state")
QUEUES = Rule("queues", "qbuf.flags")
QUEUE_RANGE = Rule("queue_needs_a_buffer", "qbuf.einval")
QUEUE_ONCE = Rule("queues_only_once", "qbuf.twice")
DEQUEUE_RANGE = Rule("dequeue_needs_buffers", "dqbuf.einval")
ONLY_QUEUED = Rule("dequeues_only_queued_buffers", "dqbuf.only-queued")
FRAMES = Rule("frames_come", "streamon.starts")
STARTS = Rule("starts", "streamon.starts")
START_RANGE = Rule("start_needs_buffers", "streamon.einval-no-buffers")
STARTS_AGAIN = Rule("starts_twice", "streamon.repeat")
CAPTURE_IDLE = Rule("capture_waits_for_start", "streamon.capture-idle", "capture")
OUTPUT_IDLE = Rule("output_waits_for_start", "streamon.output-idle", "output")
NEEDS_BOTH = Rule("waits_for_both_queues", "streamon.m2m-needs-both", "m2m")
STOPS = Rule("stops", "streamoff.repeat")
EMPTIES = Rule("stop_empties_the_queue", "streamoff.empties-queues")

ALL = tuple(rule for rule in list(globals().values()) if isinstance(rule, Rule))
