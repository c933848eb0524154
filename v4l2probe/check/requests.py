"""Requests of the media controller, and queues whose buffers travel in them."""

from __future__ import annotations

import select
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from v4l2probe.check.resources import Resources
from v4l2probe.check.verdicts import Untested
from v4l2probe.device.buffer import Buffer
from v4l2probe.device.controls import Batch, Control, Value
from v4l2probe.device.handle import Handle
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import BufFlag, BufType, CtrlWhich, Memory
from v4l2probe.uapi.trace import Answer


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


class RequestQueue(Queue):
    """`enqueue` submits each buffer in a request of its own."""

    def __init__(self, bench: Resources, node: Node, buffer_type: BufType, memory: Memory) -> None:
        super().__init__(node, buffer_type, memory)
        if not bench.info.identity.media:
            raise Untested("requests need the device's media node: check that it can be opened")
        self._bench, self._media = bench, bench.open(path=bench.info.identity.media)
        self.patience, self.exporter = bench.patience, bench.pace.exporter
        self.parameters: Callable[[Any], Mapping[int, Value]] | None = None
        """Gives the controls for the buffer with this descriptor, by id."""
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
        if answer.ok and self.parameters and (values := self.parameters(descriptor)):
            controls = [each for each in self._bench.info.controls if each.id in values]
            batch = request.batch(controls, [values[each.id] for each in controls])
            self.node.call(ioctls.S_EXT_CTRLS, batch.argument)
        return answer

    def enqueue(self, buffer: Buffer) -> Any:
        request = Request(self._media)
        with request:
            answer = self.bind(buffer, request)
            answer.required()
            request.submit().required()
        return answer.argument
