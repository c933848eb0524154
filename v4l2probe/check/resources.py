"""Everything that one check opens, and how long it waits."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any, TypeVar

from v4l2probe.check.background import Background
from v4l2probe.check.companions import StreamingNode
from v4l2probe.check.device import Companion, Device
from v4l2probe.check.late_format import LateFormatNode, LateFormatQueue, lacks_capture_format
from v4l2probe.check.levers import Levers
from v4l2probe.check.restoring import restore
from v4l2probe.check.scopes import Variant
from v4l2probe.check.setup import (
    arrange_node,
)
from v4l2probe.check.verdicts import NotApplicable, Untested
from v4l2probe.device.formats import stream_parameters
from v4l2probe.device.handle import NONBLOCKING
from v4l2probe.device.memory import Exporter
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue, Source
from v4l2probe.device.transfer import Reader
from v4l2probe.results.model import Thumbnail
from v4l2probe.uapi import ioctls, syscalls, trace
from v4l2probe.uapi.constants import BufType, Memory

T = TypeVar("T")
_Self = TypeVar("_Self", bound="Resources")
_PATIENCE = 5.0


@dataclass(frozen=True)
class FrameTiming:
    """How fast frames come, in seconds."""

    first: float = 1.0
    interval: float = 0.2
    exporter: Exporter = Exporter.QUEUE
    broken: str = ""
    """The driver gave no frames, and had no excuse."""
    obstacle: str = ""
    """Frames cannot be expected, for this reason."""
    silent: bool = False
    """The stream started, and then nothing came."""
    failing: bool = False
    """Every job of a memory-to-memory node failed."""
    bystanders: tuple[Companion, ...] = ()
    """Frames came only while these streamed too."""

    @property
    def quiet(self) -> float:
        """Long enough for a running stream to show itself."""
        return 3 * self.interval + 0.01

    @property
    def quiet_start(self) -> float:
        """Long enough for a stream that started too early to show itself."""
        return self.first + self.quiet


class Resources:
    """Opens handles, queues and readers for a check, and closes them however it ends."""

    def __init__(
        self,
        device: Device,
        variant: Variant,
        *,
        allow: Callable[[float], None] = lambda _: None,
        proves_flow: bool = False,
    ) -> None:
        self.device, self.info, self.variant = device, device.info, variant
        self.slowness = device.entry.slowness
        self.allow = allow
        """Adds seconds to the check's deadline."""
        self.options: Mapping[str, Any] = {}
        """Those of `explore`."""
        self.notes: list[str] = []
        self.intervals: list[float] = []
        """Between frames, for the report to plot."""
        self.pictures: list[Thumbnail] = []
        self.queues: list[Queue] = []
        self.pace = FrameTiming()
        """Measured once `warm_up` has been called."""
        self.levers = Levers(device, lambda: self.node, None)
        self._proves_flow = proves_flow
        self._opens_once = False
        self._set_up: frozenset[str] = frozenset()
        self._made: frozenset[str] = frozenset()
        """The calls of the checks that have used this bench, by name."""
        self._set_up_is_common = False
        """Whether every check of the device begins with this one's set-up."""
        self._payload: Source | None = None
        self._streaming: list[StreamingNode] = []
        self._opened = ExitStack()
        self._outlasting = ExitStack()
        self._threads: list[Background[Any]] = []
        self._node: Node | None = None

    @property
    def node(self) -> Node:
        """The check's own non-blocking handle. Once that is closed, a new one."""
        if self._node is None or self._node.closed:
            self._node = self.open()
        return self._node

    def keep(self, resource: AbstractContextManager[T]) -> T:
        """Enters a context, and leaves it after the check."""
        return self._opened.enter_context(resource)

    def defer(self, action: Callable[..., Any], *arguments: Any) -> None:
        """Calls this after the check, before anything opened earlier is closed."""
        self._opened.callback(action, *arguments)

    def open(self, flags: int = NONBLOCKING, path: str = "") -> Node:
        """Another handle, on this node or on the one at `path`."""
        device = self.device
        if self._opens_once and not path and self._node and not self._node.closed:
            raise NotApplicable("the node can be open only once")
        if path or not (device.companions or device.bystanders or device.entry.pause):
            node = self.keep(Node(path or device.path, flags))
        else:
            needs = self._companions, device.entry.pause, self.allow
            self._streaming.append(node := self.keep(StreamingNode(device.path, flags, *needs)))
        if self.info.is_m2m and not path:
            if lacks_capture_format(node, self.info):
                node.close()
                node = self.keep(LateFormatNode(self.device.path, flags))
            # Each handle of such a node has formats and controls of its own.
            arrange_node(node, self.info, self.device.entry, self.variant.queue)
        return node

    def _companions(self) -> tuple[Companion, ...]:
        return self.device.companions + self.pace.bystanders

    @property
    def was_accompanied(self) -> bool:
        """Whether other nodes streamed, which the record of calls does not show."""
        return any(node.was_accompanied for node in self._streaming)

    def _type(self, buffer_type: BufType | None) -> BufType:
        if buffer_type is None and self.variant.queue is None:
            raise TypeError("the check's scope names no queue")
        return buffer_type or self.variant.queue.type  # type: ignore[union-attr]

    def require_format(self, buffer_type: BufType | None, node: Node | None) -> BufType:
        """Only the checks of formats fail for a queue that has none. Returns its type."""
        kind = self._type(buffer_type)
        if self.info.follows_connector and not (node or self.node).ask(ioctls.G_FMT, type=kind):
            raise Untested("the queue has no format: choose an `input` or `output` in a profile")
        return kind

    @property
    def patience(self) -> float:
        """How long to wait for something that has to happen."""
        return _PATIENCE * self.slowness + 2 * self.pace.first + 10 * self.pace.interval

    def queue(
        self,
        buffer_type: BufType | None = None,
        memory: Memory | None = None,
        node: Node | None = None,
    ) -> Queue:
        """A queue with no buffers yet. By default the variant's, on the check's own handle."""
        memory = memory or self.variant.memory or Memory.MMAP
        node = node or self.node
        kind = LateFormatQueue if isinstance(node, LateFormatNode) else Queue
        queue = self.keep(kind(node, self.require_format(buffer_type, node), memory))
        queue.patience, queue.exporter = self.patience, self.pace.exporter
        if queue.type is BufType.META_OUTPUT:
            queue.source = self._payload
        self.queues.append(queue)
        return queue

    def reader(self, buffer_type: BufType | None = None, node: Node | None = None) -> Reader:
        reader = self.keep(Reader(node or self.node, self.require_format(buffer_type, node)))
        reader.patience = self.patience
        if isinstance(reader.node, StreamingNode):
            # The first read() or poll() starts the stream.
            reader.node.await_pause()
            reader.node.stream_started()
        return reader

    @contextmanager
    def scratch(self: _Self) -> Iterator[_Self]:
        """A second bench on the device as it is now, which is cleared away before going on."""
        other = type(self)(self.device, self.variant, allow=self.allow)
        other.pace, other.levers, other._payload = self.pace, self.levers, self._payload
        other._opens_once = self._opens_once
        with self.node.released() if self._opens_once else nullcontext(), other._opened:
            yield other

    def nominal_interval(self, buffer_type: BufType) -> float:
        """What G_PARM says, or 0."""
        parm = None if self.info.is_m2m else self.node.ask(ioctls.G_PARM, type=buffer_type)
        period = stream_parameters(parm).timeperframe if parm is not None else None
        return period.numerator / period.denominator if period and period.denominator else 0

    def background(self, name: str, call: Callable[[], T]) -> Background[T]:
        """Makes a call that is expected to block. `name` is for messages."""
        thread = Background(call, name, self.patience)
        self._threads.append(thread)
        return thread

    def idle(self, *, from_start: bool = False) -> None:
        """Waits long enough to see an unwanted event. Follow it with the positive case."""
        syscalls.sleep(self.pace.quiet_start if from_start else self.pace.quiet)

    def note(self, text: str) -> None:
        self.notes.append(text)

    def show(self, label: str, width: int, height: int, rgb: bytes) -> None:
        """Puts a small picture beside a failure. Reports get shared: never a camera's view."""
        self.pictures.append(Thumbnail(label, width, height, rgb.hex()))

    def close(self, *, may_stay_set_up: bool = False, leave_stream: bool = False) -> str:
        """Clears up. If a thread is stuck in the driver it cannot, and returns that call's name.

        With `leave_stream`, the set-up and the running stream stay until it is called again.
        """
        try:
            self.levers.close()
        finally:
            stuck = [thread.name for thread in self._threads if not thread.interrupt()]
            if not stuck and leave_stream:
                try:
                    self._opened.close()
                finally:
                    self._made |= trace.names()
            elif not stuck:
                self._clear(may_stay_set_up and self._set_up_is_common)
        return stuck[0] if stuck else ""

    def _clear(self, may_wait: bool) -> None:
        try:
            with self._outlasting:
                self._opened.close()
        finally:
            made = self._made | trace.names()
            if lost := restore(self.device, self._set_up, made, may_wait=may_wait):
                self.note(f"could not be put back afterwards: {', '.join(lost)}")
