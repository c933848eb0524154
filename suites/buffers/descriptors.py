"""A `v4l2_buffer` in which whatever the driver does not fill in can be told."""

from typing import Any

from v4l2probe import Answer, Queue, expect_member, under
from v4l2probe.constants import VIDEO_MAX_PLANES
from v4l2probe.raw import is_multiplanar, new_descriptor, planes_of

JUNK = 0x7A7A7A7A


def poisoned_descriptor(queue: Queue) -> Any:
    """For QUERYBUF or DQBUF, with room for the most planes that there can be."""
    descriptor = new_descriptor(queue.type, queue.memory, JUNK, VIDEO_MAX_PLANES)
    descriptor.field = descriptor.sequence = descriptor.reserved2 = JUNK
    descriptor.timestamp.tv_usec = JUNK
    for plane in planes_of(descriptor):
        plane.bytesused = JUNK
        if plane is not descriptor:
            plane.data_offset = plane.reserved[0] = plane.reserved[-1] = JUNK
    return descriptor


def expect_reserved_clear(answer: Answer) -> None:
    with under("buffer.reserved"):
        expect_member(answer, "reserved2", "==", 0)
        planes = planes_of(answer.argument) if is_multiplanar(answer.argument.type) else []
        for number, plane in enumerate(planes):
            for word, value in enumerate(plane.reserved):
                if value:
                    expect_member(answer, f"m.planes[{number}].reserved[{word}]", "==", 0)
