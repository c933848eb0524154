"""Both queues of one memory-to-memory handle, driven as the codec pages tell a client to."""

from __future__ import annotations

import errno
import select
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from v4l2probe.check.bitstream import MOST_CHUNKS
from v4l2probe.check.resources import Resources
from v4l2probe.check.verdicts import Failed, Untested
from v4l2probe.device.buffer import Buffer, Frame
from v4l2probe.device.formats import size_of
from v4l2probe.device.queue import Queue
from v4l2probe.uapi import ioctls, syscalls
from v4l2probe.uapi.constants import BufFlag, Cid, EventType
from v4l2probe.uapi.trace import Answer

START, STOP = 0, 1
"""Encoders and decoders number these commands alike."""

_MICROSECONDS = 1_000_000
_STRIDE = 40_001
MAX_DELAY = 2 * MOST_CHUNKS
"""In frames: once round a clip to its resume point, and as much again for reordering."""
_SLICE = 0.1
_UNSTAMPED = 8
"""More products with no timestamp than an encoder's headers could explain."""


@dataclass(frozen=True)
class Product:
    """A capture buffer that held something."""

    stamp: int
    """Its timestamp, in microseconds."""
    frame: Frame
    size: tuple[int, int]
    """Of the capture format at the time."""
    data: bytes = b""


def stamp_of(descriptor: Any) -> int:
    return int(descriptor.timestamp.tv_sec * _MICROSECONDS + descriptor.timestamp.tv_usec)


def buffers_for(queue: Queue, count: int = 4) -> int:
    """That many, or one more than a codec says that it may hold on to."""
    control = Cid.MIN_BUFFERS_FOR_OUTPUT if queue.is_output else Cid.MIN_BUFFERS_FOR_CAPTURE
    least = queue.node.ask(ioctls.G_CTRL, id=control)
    return max(count, least.value + 1 if least is not None else 0)


class Context:
    """Gives each output buffer a timestamp of its own, and collects what comes of them."""

    def __init__(self, bench: Resources, output: Queue, capture: Queue, second: int = 1000) -> None:
        self.bench, self.node, self.output, self.capture = bench, output.node, output, capture
        self.sent: list[int] = []
        self.due: list[int] = []
        """The timestamps of those output buffers that must each give a product."""
        self.products: list[Product] = []
        self.last: Frame | None = None
        """The buffer flagged LAST, for as long as the codec is stopped."""
        self.changes: list[Answer] = []
        """Each DQEVENT that gave a source change."""
        self.ended = False
        """Whether an end-of-stream event came."""
        self.recycles = True
        """Whether capture buffers are queued again at once."""
        self.keeps_data = False
        self.proves_timestamps = False
        """Whether a driver that copies none fails the check. Others are left untested by it."""
        self.gives_product: Callable[[], bool] = lambda: True
        """Asked about the output buffer that was just filled."""
        self.on_change: Callable[[], None] = self.set_up_capture
        self.free = list(output.buffers)
        self._held: list[Buffer] = []
        self._capturing = self._change_pending = False
        self._first, self._fill = second * _MICROSECONDS, output.source
        output.source = self._stamp

    def _stamp(self, buffer: Buffer, descriptor: Any) -> None:
        if self._fill:
            self._fill(buffer, descriptor)
        self.sent.append(self._first + _STRIDE * len(self.sent))
        stamp = descriptor.timestamp
        stamp.tv_sec, stamp.tv_usec = divmod(self.sent[-1], _MICROSECONDS)
        if self.gives_product():
            self.due.append(self.sent[-1])

    @property
    def missing(self) -> list[int]:
        """The numbers of the output buffers that have yet to give their product."""
        came = {product.stamp for product in self.products}
        return [self.sent.index(stamp) for stamp in self.due if stamp not in came]

    def subscribe(self, event: EventType) -> bool:
        return self.node.attempt(ioctls.SUBSCRIBE_EVENT, type=event).ok

    def command(self, number: int) -> Answer:
        """START or STOP."""
        encodes = self.bench.info.role == "encoder"
        return self.node.attempt(ioctls.ENCODER_CMD if encodes else ioctls.DECODER_CMD, cmd=number)

    def start_capture(self) -> None:
        self.capture.start()
        self._capturing, self.last, self._held = True, None, []

    def stop_capture(self) -> None:
        self.capture.stream_off()
        self._capturing = False

    def stop_output(self) -> None:
        self.output.stream_off()
        self.free = list(self.output.buffers)

    def resume(self) -> None:
        """Goes on after the last buffer, with the buffers that there are."""
        self.command(START).required()
        self.last, self._change_pending = None, False
        self.capture.refresh_format()
        self.give_back()

    def give_back(self) -> None:
        held, self._held, self.recycles = self._held, [], True
        self.capture.enqueue_all(held)

    def parse(self, parsed: Callable[[], bool] = lambda: False) -> None:
        """Feeds a decoder whose capture queue is stopped, until it reports a source change.

        `parsed` may know of it by other means.
        """
        self.output.stream_on()
        self._send_until(lambda: self.changes or parsed(), "no source change event came")
        self._change_pending = False

    def offer_headers(self) -> None:
        """As `parse`, with one frame, for a decoder that may report a source change or not."""
        self.output.stream_on()
        self.send()
        self.within(self.bench.pace.quiet, lambda: self.changes)
        self._change_pending = False

    def set_up_capture(self) -> None:
        """Gives the capture queue buffers for the format that it has now, and starts it."""
        if self.capture.buffers:
            self.stop_capture()
            self.capture.free()
        self._change_pending = False
        self.capture.allocate(buffers_for(self.capture))
        self.start_capture()

    def send(self, count: int = 1) -> None:
        for _ in range(count):
            self.until(lambda: self.free, "no output buffer came back")
            self.output.enqueue(self.free.pop(0))

    def flow(self, count: int = 1) -> None:
        """Sends frames until that many good products have come of them."""
        before = len(self.sent)

        def enough() -> bool:
            new = self.sent[before:]
            if self.last and not self._change_pending:
                raise Failed("a capture buffer is flagged LAST, though no drain is under way")
            stamps = [product.stamp for product in self.products if not product.frame.is_error]
            if len(stamps) >= _UNSTAMPED and not any(stamps):
                seen = "every capture buffer has the timestamp 0"
                if self.proves_timestamps:
                    raise Failed(seen)
                raise Untested(f"needs timestamps to tell frames apart, and {seen}")
            return sum(stamp in new for stamp in stamps) >= count

        self._send_until(enough, "no good capture buffer came with the timestamp of a new frame")

    def _send_until(self, done: Callable[[], Any], complaint: str) -> None:
        # A codec may want more input before it gives anything, so silence is answered with more.
        for _ in range(MAX_DELAY):
            self.until(lambda: done() or self.free, complaint)
            if not done():
                self.send()
            if self.within(self.bench.pace.interval, done):
                return
        self.until(done, complaint)

    def drain(self) -> None:
        self.command(STOP).required()
        self.finish()

    def finish(self) -> None:
        """Follows a drain to its end."""
        self.until(lambda: self.last, "no capture buffer was flagged LAST")
        everything = len(self.output.buffers)
        self.until(lambda: len(self.free) >= everything, "not every output buffer came back")

    def until(self, done: Callable[[], Any], complaint: str) -> None:
        patience = self.capture.patience
        if not self.within(patience, done):
            raise Failed(f"{complaint} within {patience:.1f} s")

    def within(self, seconds: float, done: Callable[[], Any]) -> bool:
        """Serves both queues until `done`, or until the time is up and nothing is waiting."""
        end, overtime = time.monotonic() + seconds, MAX_DELAY
        while not done():
            # The clock is read first: however long we were preempted, the driver gets a last try.
            left = end - time.monotonic()
            busy = self._serve()
            overtime -= left <= 0
            if left <= 0 and not (busy and overtime):
                return bool(done())
            if not busy:
                self._wait(min(left, _SLICE))
        return True

    def _wait(self, seconds: float) -> None:
        wanted = select.POLLOUT | select.POLLPRI | (0 if self.last else select.POLLIN)
        events = self.node.poll(wanted, seconds)
        if events and not events & wanted:
            syscalls.sleep(min(seconds, 0.01))

    def _serve(self) -> bool:
        busy = self._capturing and not self.last and self._take_product()
        if len(self.free) < len(self.output.buffers) and (frame := _take(self.output)):
            self.free.append(self.output.buffer_of(frame))
            busy = True
        # Events are read after buffers, because the one that explains a LAST comes before it.
        busy |= self._take_events()
        if self.last and self._change_pending:
            self.on_change()
        return busy

    def _take_events(self) -> bool:
        for taken in range(MAX_DELAY):
            answer = self.node.attempt(ioctls.DQEVENT)
            if not answer.ok:
                return taken > 0
            self.ended |= answer.argument.type == EventType.EOS
            if answer.argument.type == EventType.SOURCE_CHANGE:
                self.changes.append(answer)
                self._change_pending = True
        raise Untested("the device sends events without end")

    def _take_product(self) -> bool:
        frame = _take(self.capture)
        if frame is None:
            return False
        buffer, got = self.capture.buffer_of(frame), frame.answer.argument
        if any(frame.bytesused):
            if self.keeps_data:
                frame = replace(frame, planes=buffer.payload(frame))
            data = b"".join(frame.planes)
            self.products.append(Product(stamp_of(got), frame, size_of(self.capture.format), data))
        if frame.flags & BufFlag.LAST.value:
            self.last = frame
        if self.recycles and not self.last:
            self.capture.enqueue(buffer)
        else:
            self._held.append(buffer)
        return True


def _take(queue: Queue) -> Frame | None:
    answer = queue.attempt_dequeue()
    if answer.errno == errno.EAGAIN:
        return None
    answer.required()
    return Frame.of(answer)
