"""Which checks run one after another on one stream."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, zip_longest

from v4l2probe.check import Only, Stream
from v4l2probe.engine.case import Case


def _stream_of(case: Case) -> Hashable | None:
    """None if the check has to have a stream of its own."""
    device, variant = case.device, case.variant
    apart = case.check.alone or case.check.only is Only.DESTRUCTIVE
    if case.check.stream is Stream.OWN or apart or variant.transfers:
        return None
    # Such streams depend on more than their own queue. And only of videobuf2 is it known that
    # QUERYBUF tells which buffers the last check has kept.
    if device.info.is_m2m or device.entry.feeder or not variant.has_videobuf2:
        return None
    return device.name, case.round, variant.queue and variant.queue.type, variant.memory


def hands_over(case: Case, following: Case | None) -> bool:
    if following is None or (stream := _stream_of(case)) is None:
        return False
    return stream == _stream_of(following) and case.check.stream.suits(following.check.stream)


def _chained(cases: Sequence[Case]) -> Iterator[Case]:
    """First all that leave the stream running, and then pairs of a start and an end."""
    starts, observes, shares, ends = (
        [case for case in cases if case.check.stream is kind]
        for kind in (Stream.STARTS, Stream.OBSERVES, Stream.SHARES, Stream.ENDS)
    )
    yield from observes or ([starts.pop(0)] if starts and shares else [])
    yield from shares
    if len(ends) > len(starts):
        yield ends.pop(0)
    yield from filter(None, chain.from_iterable(zip_longest(starts, ends)))


def in_order(cases: Sequence[Case]) -> list[Case]:
    """Checks that can share a stream move up to the first of them. The rest keep their order."""
    groups: dict[Hashable, list[Case]] = {}
    for case in cases:
        groups.setdefault(_stream_of(case) or case, []).append(case)
    return [c for group in groups.values() for c in (_chained(group) if group[1:] else group)]
