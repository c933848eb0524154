"""Which devices have a known picture, taking frames of it, and a capture node's test pattern."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

from v4l2probe import (
    QUEUES, Bench, Control, Device, Failed, Memory, Node, NotApplicable, Queue, Variant, fourcc,
    ioctls, syscalls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Cap, Cid, SelTarget
from v4l2probe.raw import find_control, size_of, text

from ..formats.configurations import has_signal
from ..formats.rectangles import Rect
from ..formats.requests import changed, code_of, in_code, planes
from ..formats.starting import fit_bus_code, start_fitted
from ..sensors.firmware import BOARD
from ..sensors.pipeline import sensor_paths
from .choice import faithful_first
from .comparison import Accuracy, unchanged
from .pixels import Picture, is_readable

PATTERN, BARS = "test-pattern", "colour-bars"
EXACT = Accuracy(tolerance=6, margin=2, borders=True)
FILTERED = Accuracy(tolerance=12, margin=5)
ROUGH = Accuracy(tolerance=56, margin=8)
"""Enough to tell the colours of bars apart, where nothing fixes their levels."""

_PADDING = 64
NO_PADDING = "S_FMT gave no padding"
_MOST_ERRORS, _MOST_COLOURS = 16, 64


def has_lever(device: Device, *names: str) -> bool:
    return any(name in device.entry.levers for name in names)


def _has_source(device: Device, variant: Variant) -> bool:
    assert variant.queue
    if device.info.is_m2m:
        return device.info.role == "m2m" and not variant.queue.is_output
    if variant.queue.is_output:
        return bool(device.entry.loop and device.loop)
    own = find_control(device.info.controls, Cid.TEST_PATTERN)
    return bool(has_lever(device, PATTERN, BARS) or own or sensor_paths(device))


KNOWN = (
    QUEUES.video.where(
        _has_source,
        f"no known picture: that takes a test pattern, the lever `{PATTERN}` or `{BARS}`, a "
        "`loop`, or a converter's capture queue",
    )
    .where(
        lambda device, _: not device.blank and device.info.identity.driver != BOARD,
        "the emulated hardware makes no picture",
    )
    .where(
        lambda _, v: (
            v.queue
            and Memory.MMAP in v.queue.memories
            and any(is_readable(fourcc.encode(entry.fourcc)) for entry in v.queue.formats)
        ),
        "no MMAP, or no format whose pixels can be read",
    )
)
PROCESSED = KNOWN.where(
    lambda d, v: d.info.is_m2m or (v.queue and v.queue.is_output) or has_lever(d, PATTERN),
    f"no lever `{PATTERN}`, without which a pattern may enter after the processing",
)
"""The picture is known to pass through the controls and rectangles."""


class Source:
    """Gives frames of a known picture. `queues` ends with the one on which they arrive."""

    settling = 0
    """How many frames of a stream to pass over."""

    def __init__(self, bench: Bench, *queues: Queue) -> None:
        self.bench, self.queues, self.capture = bench, queues, queues[-1]
        self.virtual = bench.device.entry.virtual
        self.accuracy = EXACT if self.virtual else FILTERED
        self.nodes = [bench.node]
        """Those whose controls act on the picture."""
        self._listed: dict[Queue, dict[int, int]] = {}

    def listed(self, queue: Queue) -> dict[int, int]:
        """The flags of each format."""
        if queue not in self._listed:
            with syscalls.aside():
                entries = queue.node.enumerate(ioctls.ENUM_FMT, type=queue.type)
            self._listed[queue] = {entry.pixelformat: entry.flags for entry in entries}
        return self._listed[queue]

    def codes(self, queue: Queue) -> list[int]:
        """The readable formats, starting with the present one."""
        present = code_of(queue.format)
        return sorted(filter(is_readable, self.listed(queue)), key=lambda code: code != present)

    def choose(self, queue: Queue, code: int, **members: int) -> None:
        members = {"flags": 0, "ycbcr_enc": 0, "quantization": 0, **members}
        request = changed(in_code(queue.format, code), **members)
        queue.format = queue.node.call(ioctls.S_FMT, request)
        untested_unless(code_of(queue.format) == code, "S_FMT gave another format")

    def pad(self, queue: Queue) -> bool:
        """Asks for longer lines, and returns whether they were granted."""
        request = changed(queue.format, sizeimage=0)
        strides = [plane.bytesperline for plane in planes(request)]
        for plane in planes(request):
            plane.bytesperline += _PADDING
        queue.format = queue.node.call(ioctls.S_FMT, request)
        return [plane.bytesperline for plane in planes(queue.format)] != strides

    def rectangle(self, queue: Queue, target: SelTarget) -> Rect | None:
        answer = queue.node.ask(ioctls.G_SELECTION, type=queue.type, target=target)
        return Rect.of(answer.r) if answer else None

    def in_buffer(self, queue: Queue) -> Rect:
        """The part of the buffer that has the picture."""
        target = SelTarget.CROP if queue.is_output else SelTarget.COMPOSE
        return self.rectangle(queue, target) or Rect(0, 0, *size_of(queue.format))

    def plain_routes(self) -> Iterator[str]:
        """Sets and names formats that keep the picture well, for checks about something else."""
        for code in faithful_first(self.codes(self.capture))[:1]:
            if code != code_of(self.capture.format):
                self.choose(self.capture, code)
            yield fourcc.decode(code)

    def _start(self) -> None:
        raise NotImplementedError

    def _feed(self) -> None:
        """Keeps the output going, if there is one."""

    def _picture(self, data: Sequence[bytes]) -> Picture:
        return Picture(self.capture.format, data)

    def _frames(self) -> Iterator[Picture]:
        errors = 0
        while errors < _MOST_ERRORS:
            buffer = self.capture.buffer_of(frame := self.capture.dequeue())
            errors = errors + 1 if frame.is_error else 0
            if not errors:
                seen = self._picture(buffer.payload(frame))
                seen.is_pattern = self.virtual or self.bench.info.is_m2m
                yield seen
            self.capture.enqueue(buffer)
            self._feed()
        raise Failed("every buffer is flagged ERROR")

    @contextmanager
    def streaming(self) -> Iterator[Iterator[Picture]]:
        self.bench.allow(self.bench.patience + self.settling * self.bench.pace.interval)
        try:
            self._start()
            yield islice(self._frames(), self.settling, None)
        finally:
            for queue in reversed(self.queues):
                queue.close()

    def take(self, frames: Iterator[Picture]) -> Picture:
        return next(frames)

    def shot(self) -> Picture:
        """One frame, of a stream of its own."""
        with self.streaming() as frames:
            return self.take(frames)


class Pattern(Source):
    """A capture node's test pattern. What it looks like is known only from another frame of it."""

    def __init__(self, bench: Bench, lever: str = "") -> None:
        self.lever = lever or next((name for name in (PATTERN, BARS) if bench.levers.has(name)), "")
        if not self.lever:
            _switch_bars_on(bench)
        bench.warm_up(memory=Memory.MMAP)
        super().__init__(bench, bench.queue(memory=Memory.MMAP))
        self.settling = 0 if self.virtual else 4
        # With IO_MC, the colorimetry of the node's format is only what an application put there.
        if not self.lever or (bench.info.can(Cap.IO_MC) and not self.virtual):
            self.accuracy = ROUGH
        if not self.lever:
            return
        bench.levers.pull(self.lever)
        graph, actions = bench.info.graph, bench.device.entry.levers[self.lever]
        for name in dict.fromkeys(action.entity for action in actions if action.entity):
            if entity := graph and graph.entity(name):
                self.nodes.append(bench.open(path=entity.path))

    def _start(self) -> None:
        untested_unless(self.virtual or has_signal(self.bench), "the input has no signal")
        fit_bus_code(self.bench, self.capture)
        start_fitted(self.bench, self.capture, 2 if self.virtual else 4)

    def take(self, frames: Iterator[Picture]) -> Picture:
        first = next(frames)
        if self.virtual:
            return first
        last = next(islice(frames, 2, None))
        still = unchanged(first, FILTERED, "")
        untested_unless(not still.misses(last), "the test pattern does not stand still")
        # A pattern may be laid over the scene, or be lost. A scene has noise, and many colours.
        if first.data == last.data:
            columns, lines = (range(0, size, size // 16 + 1) for size in size_of(last.format))
            colours = {last.components(x, y) for x in columns for y in lines}
            last.is_pattern = len(colours) <= _MOST_COLOURS
        return last


def _bars_in(node: Node, control: Control) -> int | None:
    for index in range(max(control.minimum, 1), min(control.maximum, 63) + 1):
        item = node.ask(ioctls.QUERYMENU, id=control.id, index=index)
        if item and "bar" in text(item.name).lower():
            return index
    return None


def _switch_bars_on(bench: Bench) -> None:
    """With the standard control, of the node or of its sensor."""
    for path in ("", *sensor_paths(bench.device)):
        node = bench.open(path=path) if path else bench.node
        control = find_control(node.list_controls(), Cid.TEST_PATTERN)
        if control and control.is_setting and (index := _bars_in(node, control)):
            bench.defer(node.set_control, control, node.get_control(control))
            node.set_control(control, index)
            return
    raise NotApplicable(f"no test pattern of bars, and no lever `{PATTERN}` or `{BARS}`")
