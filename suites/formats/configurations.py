"""Where a check looks: at which queues, on which inputs or outputs, and in which formats."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from v4l2probe import TYPES, Bench, QueueInfo, Scope, ioctls, syscalls
from v4l2probe.constants import InputStatus
from v4l2probe.raw import is_video

from ..ioctl_rules import OTHER_OUTPUTS

T = TypeVar("T")
_NO_PICTURE = InputStatus.NO_POWER | InputStatus.NO_SIGNAL | InputStatus.NO_SYNC
_listed: dict[Bench, dict[int, int]] = {}


def types_named(*prefixes: str, lack: str) -> Scope:
    return TYPES.where(lambda _, v: v.queue and v.queue.type.name.startswith(prefixes), lack)


VIDEO = TYPES.video
LISTING = types_named("VIDEO", "SDR", "META", lack="no queue with a list of formats")


def queue_of(bench: Bench) -> QueueInfo:
    """What probing learnt about the variant's queue."""
    assert bench.variant.queue is not None
    return bench.variant.queue


def connectors(bench: Bench, *, every: bool = False) -> Iterator[str]:
    """Names the queue's present input or output, and then selects and names the others.

    Unless `every` is set, one of each type and set of capabilities stands for the rest.
    """
    if queue_of(bench).is_output:
        word, offered, requests = "output", bench.info.outputs, (ioctls.G_OUTPUT, ioctls.S_OUTPUT)
    else:
        word, offered, requests = "input", bench.info.inputs, (ioctls.G_INPUT, ioctls.S_INPUT)
    current = bench.node.ask(requests[0]) if len(offered) > 1 else None
    if current is None:
        yield f"the {word}"
        return
    seen: set[object] = set()
    for connector in sorted(offered, key=lambda each: each.index != current.value):
        kind = connector.index if every else (connector.type, connector.capabilities)
        if kind in seen:
            continue
        if seen and word == "output" and not bench.device.may_switch_outputs:
            bench.note(OTHER_OUTPUTS)
            return
        if seen:
            bench.node.call(requests[1], value=connector.index)
            bench.preserve()
        seen.add(kind)
        yield f"{word} {connector.index} ({connector.name})"


def has_signal(bench: Bench) -> bool:
    """Of the present input, which is the only one whose status is valid. An output has one."""
    index = None if queue_of(bench).is_output else bench.node.ask(ioctls.G_INPUT)
    entry = None if index is None else bench.node.ask(ioctls.ENUMINPUT, index=index.value)
    return entry is None or not entry.status & _NO_PICTURE


def find_connector(bench: Bench, suits: Callable[[], Any]) -> bool:
    """Stays on the first input or output that suits. Returns whether any does."""
    return any(suits() for _ in connectors(bench))


def present_format(bench: Bench) -> Any:
    """G_FMT, on an input or output that has the queue's kind of data: not each one carries VBI."""
    node, kind = bench.node, queue_of(bench).type
    if not is_video(kind):
        find_connector(bench, lambda: node.ask(ioctls.G_FMT, type=kind))
    return node.get_format(kind)


def listed_formats(bench: Bench) -> dict[int, int]:
    """The flags of each format that ENUM_FMT lists now, by its code."""
    if bench in _listed:
        return _listed[bench]
    with syscalls.aside():
        entries = bench.node.enumerate(ioctls.ENUM_FMT, type=queue_of(bench).type)
    return {entry.pixelformat: entry.flags for entry in entries}


@contextmanager
def listing_once(bench: Bench) -> Iterator[dict[int, int]]:
    """For a block that stays on one input or output: `listed_formats` does not ask again."""
    _listed[bench] = listed_formats(bench)
    try:
        yield _listed[bench]
    finally:
        del _listed[bench]


def sample(items: Sequence[T], count: int) -> list[T]:
    """At most `count`, evenly spread, with the first and the last among them."""
    if len(items) <= count:
        return list(items)
    return [items[n * (len(items) - 1) // (count - 1)] for n in range(count)]
