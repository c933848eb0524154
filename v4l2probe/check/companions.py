"""What goes with each stream of a node: a pause before it, and its companions while it runs."""

from __future__ import annotations

import errno
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from typing import Any

from v4l2probe.check.device import Companion, Device
from v4l2probe.check.verdicts import Untested
from v4l2probe.device.buffer import Buffer, planes_of
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue, Source
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import Payload
from v4l2probe.uapi import describe, ioctls, syscalls, trace
from v4l2probe.uapi.constants import BufType
from v4l2probe.uapi.ioctls import Ioctl
from v4l2probe.uapi.trace import Answer, Refused

NEEDS_PAYLOAD = "refuses a buffer of zeros: give a profile that has its `payload`"
_PERIOD = 0.004
_ended: dict[str, float] = {}
"""When each node's last stream ended."""
_refuses_zeros: dict[str, bool] = {}


def payload_source(payload: Payload) -> Source:
    data = payload.data()

    def fill(buffer: Buffer, descriptor: Any) -> None:
        memory = buffer.planes[0]
        if len(data) > memory.length:
            raise SetupError(
                f"The profile's payload has {len(data)} bytes, and a buffer only {memory.length}."
            )
        memory.write(data.ljust(memory.length, b"\0"))
        if payload.file or payload.size:
            planes_of(descriptor)[0].bytesused = len(data)

    return fill


def _no_payload(*_: object) -> None:
    raise Untested(f"the node {NEEDS_PAYLOAD}")


def parameters_for(device: Device) -> Source | None:
    """What fills the buffers of a metadata output. Its queue must be free."""
    if device.entry.payload:
        return payload_source(device.entry.payload)
    if device.path not in _refuses_zeros:
        with trace.aside(), suppress(Refused), ExitStack() as opened:
            node = opened.enter_context(Node(device.path))
            queue = opened.enter_context(Queue(node, BufType.META_OUTPUT))
            queue.allocate(1)
            for buffer in queue.buffers[:1]:
                answer = node.attempt(ioctls.QBUF, queue.describe(buffer))
                _refuses_zeros[device.path] = answer.errno not in (0, errno.ENOMEM)
    return _no_payload if _refuses_zeros.get(device.path) else None


class _Running(ExitStack):
    """Streams on other nodes. A thread queues each of their buffers again as it comes back.

    The thread's calls are neither recorded nor tampered with: they are not the check's.
    """

    def __init__(self) -> None:
        super().__init__()
        self._queues: list[tuple[Queue, dict[int, Any]]] = []
        self._stop = threading.Event()

    def add(self, companion: Companion) -> None:
        if not companion.path:
            raise Untested(f"needs the companion {companion.name}, but no free node matches")
        node = self.enter_context(Node(companion.path))
        queue = self.enter_context(Queue(node))
        if queue.type is BufType.META_OUTPUT and companion.payload:
            queue.source = payload_source(companion.payload)
        try:
            queue.allocate()
            queue.start()
        except Refused as error:
            zeros = queue.type is BufType.META_OUTPUT and not companion.payload
            if zeros and error.answer.name == "VIDIOC_QBUF":
                raise Untested(f"needs the node {companion.name}, which {NEEDS_PAYLOAD}") from None
            raise
        self._queues.append((queue, {each.index: queue.describe(each) for each in queue.buffers}))

    def run(self) -> None:
        thread = threading.Thread(target=self._cycle, daemon=True)
        thread.start()
        self.callback(thread.join)
        self.callback(self._stop.set)

    def _cycle(self) -> None:
        kernel = syscalls.SystemCalls()
        while not self._stop.wait(_PERIOD):
            for queue, described in self._queues:
                done = queue.descriptor()
                while kernel.ioctl(queue.node.fd, ioctls.DQBUF, done) >= 0:
                    if done.index not in described or self._stop.is_set():
                        break
                    kernel.ioctl(queue.node.fd, ioctls.QBUF, described[done.index])


class StreamingNode(Node):
    """A handle on the node under test, whose streams are given what the profile asks for.

    Companions start after its own STREAMON, and stop after its STREAMOFF. So a check finds the
    pipeline idle until it starts it, and a refusal is the node's own.
    """

    def __init__(
        self,
        path: str,
        flags: int,
        companions: Callable[[], Sequence[Companion]],
        pause: float,
        allow: Callable[[float], None],
    ) -> None:
        super().__init__(path, flags)
        self._companions, self._pause, self._allow = companions, pause, allow
        self._running: _Running | None = None
        self._started: set[int] = set()
        self._original = self
        """A copy, which stands for a duplicated descriptor, leaves the companions to this."""
        self.was_accompanied = False

    def await_pause(self) -> None:
        left = _ended.get(self.path, -self._pause) + self._pause - time.monotonic()
        if self._running is None and left > 0:
            self._allow(left)
            syscalls.sleep(left)

    def stream_started(self) -> None:
        if self._running is not None:
            return
        self._running = running = _Running()
        for companion in self._companions():
            self.was_accompanied = True
            try:
                with trace.aside():
                    running.add(companion)
            except Refused as error:
                if companion.optional and error.answer.name == "VIDIOC_STREAMON":
                    continue
                seen = describe.text(error.answer)
                raise Untested(f"needs the node {companion.name} to stream, but {seen}") from None
        if self._companions():
            running.run()

    def _stream_ended(self) -> None:
        running, self._running = self._running, None
        if running is not None:
            with trace.aside():
                running.close()
            _ended[self.path] = time.monotonic()

    def _ioctl(self, request: Ioctl, argument: Any, members: Mapping[str, Any]) -> Answer:
        if request is ioctls.STREAMON:
            self.await_pause()
        answer = super()._ioctl(request, argument, members)
        argument = answer.argument
        if answer.ok and request is ioctls.STREAMON:
            self._started.add(argument.value)
            self._original.stream_started()
        elif answer.ok and request is ioctls.STREAMOFF and argument.value in self._started:
            self._started.remove(argument.value)
            if not self._started:
                self._original._stream_ended()
        return answer

    def close(self) -> None:
        super().close()
        if self is self._original:
            self._stream_ended()
