"""Requests of the media controller, and queues whose buffers travel in them."""

from __future__ import annotations

import select
import struct
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from v4l2probe.check.bitstream import FWHT_HEADER, Clip
from v4l2probe.check.clips import Feed
from v4l2probe.check.context import stamp_of
from v4l2probe.check.verdicts import Untested
from v4l2probe.device.buffer import Buffer
from v4l2probe.device.controls import Batch, Control, Value
from v4l2probe.device.handle import Handle
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import BufFlag, BufType, CtrlWhich, Memory
from v4l2probe.uapi.trace import Answer

if TYPE_CHECKING:
    from v4l2probe.check.bench import Bench

_FWHT_PARAMETERS = struct.Struct("=Q8I")
"""`v4l2_ctrl_fwht_params`: the reference's timestamp, and then the members of a frame's header."""


class Request(Handle):
    """The descriptor of a new request."""

    def __init__(self, media: Node) -> None:
        self.path = media.path
        self.fd = media.call(ioctls.MEDIA_IOC_REQUEST_ALLOC).value

    def submit(self) -> Answer:
        return self.attempt(ioctls.MEDIA_REQUEST_IOC_QUEUE)

    def reinit(self) -> Answer:
        return self.attempt(ioctls.MEDIA_REQUEST_IOC_REINIT)

    def completion(self, seconds: float = 0) -> int:
        """What poll() says."""
        return self.poll(select.POLLPRI, seconds)

    def batch(self, controls: Sequence[Control], values: Sequence[Value] = ()) -> Batch:
        """For G_ and S_EXT_CTRLS on this request."""
        batch = Batch(controls, values)
        batch.argument.which, batch.argument.request_fd = CtrlWhich.REQUEST_VAL, self.fd
        return batch


def in_request(descriptor: Any, fd: int) -> Any:
    descriptor.flags |= BufFlag.REQUEST_FD.value
    descriptor.request_fd = fd
    return descriptor


class StatelessFeed(Feed):
    """FWHT frames, whose headers go in a control. No other format is parsed here."""

    def __init__(self, clip: Clip, control: Control) -> None:
        super().__init__(clip)
        self.control = control
        self._reference = 0

    def payload(self, chunk: bytes) -> bytes:
        return chunk[FWHT_HEADER.size :]

    def parameters(self, descriptor: Any) -> bytes:
        """Of the frame that was given last, which refers to the one before it."""
        header = FWHT_HEADER.unpack_from(self.clip.chunks[self.position])
        reference, self._reference = self._reference, 1000 * stamp_of(descriptor)
        return _FWHT_PARAMETERS.pack(reference, *header[1:-1])


class RequestQueue(Queue):
    """`enqueue` submits each buffer in a request of its own."""

    def __init__(self, bench: Bench, node: Node, buffer_type: BufType, memory: Memory) -> None:
        super().__init__(node, buffer_type, memory)
        if not bench.info.identity.media:
            raise Untested("requests need the device's media node: check that it can be opened")
        self._bench, self._media = bench, bench.open(path=bench.info.identity.media)
        self.patience, self.exporter = bench.patience, bench.pace.exporter
        self.feed: StatelessFeed | None = None
        bench.keep(self)
        bench.queues.append(self)

    def new_request(self) -> Request:
        """It is closed after the check."""
        request = Request(self._media)
        self._bench.keep(request)
        return request

    def bind(self, buffer: Buffer, request: Request) -> Answer:
        """QBUF into a request, and then whatever controls a frame cannot do without."""
        descriptor = in_request(self.describe(buffer), request.fd)
        answer = self.node.attempt(ioctls.QBUF, descriptor)
        if answer.ok and self.feed:
            batch = request.batch([self.feed.control], [self.feed.parameters(descriptor)])
            self.node.call(ioctls.S_EXT_CTRLS, batch.argument)
        return answer

    def enqueue(self, buffer: Buffer) -> Any:
        request = Request(self._media)
        with request:
            answer = self.bind(buffer, request)
            answer.required()
            request.submit().required()
        return answer.argument
