"""The queues that several of these checks apply to."""

from v4l2probe import QUEUES, STREAMS, Device, Memory, Variant
from v4l2probe.raw import is_video


def _takes_plain_qbuf(device: Device, variant: Variant) -> bool:
    return not (
        device.info.role == "stateless-decoder" and variant.queue and variant.queue.is_output
    )


def _is_worth_repeating(variant: Variant) -> bool:
    """A driver's other queues share the video queue's memory code, so one type is enough there."""
    queue = variant.queue
    return bool(queue and (is_video(queue.type) or variant.memory not in queue.memories[1:]))


_NEEDS_REQUESTS = "its buffers are queued through requests"

MAPPING = QUEUES.using(Memory.MMAP)
ENQUEUING = QUEUES.where(_takes_plain_qbuf, _NEEDS_REQUESTS)
VIDEO_MEMORIES = STREAMS.repeating(lambda variant: not _is_worth_repeating(variant))
BY_MEMORY = STREAMS.where(
    lambda device, v: _is_worth_repeating(v) and _takes_plain_qbuf(device, v), _NEEDS_REQUESTS
)
CAMERAS = QUEUES.not_m2m.capture.video
