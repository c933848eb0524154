"""Known pictures that we paint ourselves: a converter's input, and an output with a loop."""

from __future__ import annotations

from collections.abc import Iterator
from errno import EINVAL
from itertools import product

from v4l2probe import (
    Bench, Memory, Queue, Refused, fourcc, ioctls, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Cid, Colorspace, SelTarget
from v4l2probe.m2m import side
from v4l2probe.raw import find_control, picture, size_of

from ..formats.configurations import queue_of
from ..formats.layouts import LAYOUTS
from ..formats.requests import changed
from ..streaming.loop import open_loop
from .choice import faithful_first, family
from .colours import Colour
from .comparison import Expected, Stage
from .pixels import Picture

from .sources import NO_PADDING, ROUGH, Pattern, Source

_CORNERS = list(product((255.0, 0.0), repeat=3))
_COLOURS: list[Colour] = [*_CORNERS, *product((192.0, 64.0), repeat=3)]
CHART = [[_COLOURS[(7 * (4 * row + column)) % 16] for column in range(4)] for row in range(4)]
"""Sixteen colours, so that no flip or shift gives the same picture."""
_PASSED_ON = ("width", "height", "colorspace", "xfer_func")


def route_name(sent: int, got: int) -> str:
    return " to ".join(dict.fromkeys(map(fourcc.decode, (sent, got))))


def write(chart: Picture, output: Queue) -> None:
    for buffer in output.buffers:
        for region, data in zip(buffer.planes, chart.data, strict=True):
            region.write(data)


class Painted(Source):
    """Our own chart goes in on an output queue."""

    def __init__(self, bench: Bench, output: Queue, capture: Queue) -> None:
        super().__init__(bench, output, capture)
        self.output = output
        self._charts: dict[bytes, Picture] = {}
        self._expected: dict[object, Expected] = {}

    @property
    def chart(self) -> Picture:
        if (key := bytes(self.output.format)) not in self._charts:
            self._charts[key] = Picture(changed(self.output.format)).paint(CHART)
        return self._charts[key]

    def carry(self, sent: int, got: int, *, padded: bool = False, **members: int) -> None:
        """Sets the formats of both queues. `members` are for the output's."""
        self.choose(self.output, sent, **members)
        wider = padded and self.pad(self.output)
        pix = picture(self.output.format)
        self.choose(self.capture, got, **{name: getattr(pix, name) for name in _PASSED_ON})
        # On a loop, two equal strides would hide a driver that uses the one for the other.
        if padded and not (wider and self.capture.node is not self.output.node):
            untested_unless(self.pad(self.capture) or wider, NO_PADDING)

    def stages(self) -> list[Stage]:
        return [Stage(self.in_buffer(self.output), self.in_buffer(self.capture))]

    def expected(self, count: int = 32) -> Expected:
        chart, stages, accuracy = self.chart, self.stages(), self.accuracy
        # Chroma is shared by more pixels in some formats, and a grey's range is open.
        if max(chart.layout.across, Picture(self.capture.format).layout.across) > 2:
            accuracy = accuracy._replace(margin=accuracy.margin + 4)
        if len(chart.encodings) > 1:
            accuracy = accuracy._replace(tolerance=max(accuracy.tolerance, 28))
        made = Expected(chart, stages, accuracy, f"the {chart.name} chart that went in", count)
        return self._expected.setdefault((id(chart), *stages, accuracy, count), made)

    def _start(self) -> None:
        for queue in self.queues:
            queue.allocate(2 if self.virtual else 4)
        write(self.chart, self.output)
        self.output.start()
        self.capture.start()

    def _feed(self) -> None:
        for _ in self.output.buffers:
            if not (answer := self.output.attempt_dequeue()).ok:
                return
            self.output.enqueue(self.output.buffers[answer.argument.index])


class Converter(Painted):
    def __init__(self, bench: Bench, width: int = 192, height: int = 128) -> None:
        self._size = {"width": width, "height": height}
        bench.warm_up(memory=Memory.MMAP)
        kinds = (side(bench.info, output=each).type for each in (True, False))
        super().__init__(bench, *(bench.queue(kind, Memory.MMAP) for kind in kinds))
        self.capture.partner = self.output
        for number in (Cid.HFLIP, Cid.VFLIP, Cid.ROTATE):
            if find_control(bench.info.controls, number):
                bench.node.attempt(ioctls.S_CTRL, id=number, value=0)

    def carry(self, sent: int, got: int, *, padded: bool = False, **members: int) -> None:
        """In BT.601 unless `members` say otherwise, since any converter has that."""
        members = {**self._size, "colorspace": Colorspace.SMPTE170M, "xfer_func": 0, **members}
        super().carry(sent, got, padded=padded, **members)
        kinds = {family(Picture(queue.format), virtual=False)[1:] for queue in self.queues}
        untested_unless(self.virtual or len(kinds) == 1, "the driver chooses how colours come out")
        same = size_of(self.output.format) == size_of(self.capture.format)
        # It may have been rounded up for the hardware, and then be padded or scaled.
        told = same or self.rectangle(self.capture, SelTarget.COMPOSE)
        untested_unless(told, "the capture format got another size")

    def plain_routes(self) -> Iterator[str]:
        inputs, results = (faithful_first(self.codes(queue)) for queue in self.queues)
        for sent in inputs[:1]:
            for got in sorted(results, key=lambda code: code != sent)[:2]:
                self.carry(sent, got)
                yield route_name(sent, got)

    def _start(self) -> None:
        try:
            super()._start()
        except Refused as error:
            # Only now does a driver know both formats.
            untested_unless(error.errno != EINVAL, "the driver does not convert between these")
            raise


class Loop(Painted):
    def __init__(self, bench: Bench) -> None:
        bench.warm_up(memory=Memory.MMAP)
        node, kind = open_loop(bench)
        ends = (each.ask(ioctls.G_DV_TIMINGS) for each in (bench.node, node))
        sizes = {(timings.bt.width, timings.bt.height) for timings in ends if timings is not None}
        untested_unless(len(sizes) < 2, "the output and the loop's input have different timings")
        super().__init__(
            bench, bench.queue(memory=Memory.MMAP), bench.queue(kind, Memory.MMAP, node)
        )
        if not self.virtual:
            # The receiver has to lock, and a cable may change the levels.
            self.settling, self.accuracy = 30, ROUGH

    def plain_routes(self) -> Iterator[str]:
        """With chroma in every line, so that a rectangle may start and end in any."""
        codes = [code for code in self.codes(self.output) if LAYOUTS[code].down == 1]
        results = faithful_first(self.codes(self.capture))
        for sent in faithful_first(codes)[:1] if results else ():
            self.carry(sent, got := sent if sent in results else results[0])
            yield route_name(sent, got)

    def stages(self) -> list[Stage]:
        sent, got = self.in_buffer(self.output), self.in_buffer(self.capture)
        signal = self.rectangle(self.output, SelTarget.COMPOSE_DEFAULT) or sent
        received = self.rectangle(self.capture, SelTarget.CROP_DEFAULT) or signal
        return [
            Stage(sent, self.rectangle(self.output, SelTarget.COMPOSE) or signal),
            Stage(signal, received),
            Stage(self.rectangle(self.capture, SelTarget.CROP) or received, got),
        ]


def source_for(bench: Bench) -> Source:
    if bench.info.is_m2m:
        return Converter(bench)
    return Loop(bench) if queue_of(bench).is_output else Pattern(bench)
