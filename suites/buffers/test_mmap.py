"""Mapping a driver's buffers."""

import mmap
from errno import EINVAL

from v4l2probe import (
    Answer, Bench, Demand, Divergent, Queue, checks, expect, expect_errno, expect_member, syscalls,
    under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import BufFlag
from v4l2probe.raw import Mapping, offset_of, planes_of, whole_pages

from .calls import allocate, query
from .scopes import MAPPING


def places(queue: Queue, index: int) -> list[tuple[int, int]]:
    """The length and offset of each plane."""
    return [(plane.length, offset_of(plane)) for plane in planes_of(queue.query(index))]


def map_planes(bench: Bench, queue: Queue, index: int) -> list[Mapping]:
    mappings = []
    for place in places(queue, index):
        mappings.append(Mapping(queue.node.fd, *place))
        bench.defer(mappings[-1].close)
    return mappings


def attempt_map(bench: Bench, length: int, offset: int) -> Answer:
    fd = bench.node.fd
    answer = syscalls.mmap(fd, length, offset, mmap.PROT_READ | mmap.PROT_WRITE, mmap.MAP_SHARED)
    if answer.ok:
        syscalls.munmap(fd, answer.required(), length)
    return answer


@checks("mmap.maps", each=MAPPING)
def test_each_plane_is_its_own_memory(bench: Bench, bare_queue: Queue) -> None:
    """Catches planes that overlap, and a mapping that is a private copy."""
    buffers = allocate(bare_queue)
    planes = [(buffer.index, plane) for buffer in buffers for plane in buffer.planes]

    for number, (_, plane) in enumerate(planes):
        plane.fill(number % 255 + 1)

    for number, (index, plane) in enumerate(planes):
        own = bytes([number % 255 + 1]) * plane.length
        expect(plane.read() == own, f"buffer {index} shares memory with another buffer or plane")
    for plane, again in zip(buffers[0].planes, map_planes(bench, bare_queue, 0), strict=True):
        expect(again.read() == plane.read(), "a second mapping of buffer 0 shows other memory")


@checks("buffer.mapped-flag", "munmap.unmaps", each=MAPPING.video)
def test_mapped_flag_follows_mappings(bench: Bench, bare_queue: Queue) -> None:
    """Catches a flag that is set for good, or cleared while a second mapping remains."""
    untested_unless(bare_queue.request(4) > 1, "the driver granted too few buffers")

    def expect_flag(index: int, flag: int) -> None:
        expect_member(query(bare_queue, index), "flags", "==", flag, mask=BufFlag.MAPPED)

    with under("buffer.mapped-flag"):
        expect_flag(1, 0)
        first, second = (map_planes(bench, bare_queue, 1) for _ in range(2))
        expect_flag(1, BufFlag.MAPPED)
        expect_flag(0, 0)
    with under("munmap.unmaps"):
        for mappings, flag in ((first, BufFlag.MAPPED), (second, 0)):
            for mapping in mappings:
                mapping.close()
            expect_flag(1, flag)


@checks("mmap.einval", each=MAPPING.video)
def test_outside_the_buffers_is_refused(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that maps whatever lies behind its buffers, or buffers that it has freed."""
    granted = bare_queue.request(4)
    untested_unless(granted, "the driver granted no buffers")
    everything = [place for index in range(granted) for place in places(bare_queue, index)]
    length, offset = max(everything, key=lambda place: place[1])
    span = offset - min(start for _, start in everything)

    expect_errno(attempt_map(bench, whole_pages(length) + mmap.PAGESIZE, offset), EINVAL)
    expect_errno(attempt_map(bench, length, offset + span + whole_pages(length)), EINVAL)
    bare_queue.request(0)
    expect_errno(attempt_map(bench, *everything[0]), EINVAL)


@checks("mmap.einval-far-offset", each=MAPPING.video)
def test_far_offset_is_refused(bench: Bench, bare_queue: Queue) -> None:
    """Catches an offset that is cut short before it is looked up."""
    untested_unless(bare_queue.request(4), "the driver granted no buffers")
    length, offset = places(bare_queue, 0)[0]

    answer = attempt_map(bench, length, offset ^ 1 << 31)

    if answer.ok:
        seen = f"mmap() succeeded at {offset ^ 1 << 31:#x}, where no buffer is"
        raise Divergent(seen, Demand.of_errno(answer, EINVAL))
    expect_errno(answer, EINVAL)
