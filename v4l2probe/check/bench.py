"""What a check is handed: its device, set up as the profile says, and ready to stream."""

from __future__ import annotations

import errno
import time
from contextlib import suppress
from itertools import islice

from v4l2probe.check import excuses, partners
from v4l2probe.check.companions import parameters_for
from v4l2probe.check.feeder import feeding
from v4l2probe.check.levers import Levers
from v4l2probe.check.paths import is_wired, paths_to
from v4l2probe.check.propagation import Propagation
from v4l2probe.check.resources import Resources
from v4l2probe.check.restoring import select_connector
from v4l2probe.check.scopes import Variant
from v4l2probe.check.setup import (
    arrange_layout,
    arrange_node,
    arrange_pipeline,
    choose_format,
    choose_one_plane,
)
from v4l2probe.check.shared_stream import RECORDED_FRAMES, FirstFrames, SharedStream, Stream
from v4l2probe.check.verdicts import Untested
from v4l2probe.check.warmup import warm_up
from v4l2probe.device.formats import is_video
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue
from v4l2probe.device.settings import GraphSettings, NodeSettings
from v4l2probe.profile.model import FormatChoice
from v4l2probe.uapi import trace
from v4l2probe.uapi.constants import BufType, CtrlFlag, Memory
from v4l2probe.uapi.trace import Refused

_FRAMES_ALLOWED = 100


class Bench(Resources):
    """Adds the device's set-up and warm-up, which themselves need handles and queues."""

    next_use: Stream | None = None
    """The kind of the next check, if that can go on with this one's stream."""
    shared: SharedStream | None = None

    def arrange(self) -> None:
        """Sets the device up as its profile says, unless an earlier check's stream is running."""
        if self.shared and self.shared.users:
            return
        entry, queue = self.device.entry, self.variant.queue
        self.device.watch_controls()
        if self.info.takes_parameters:
            self.device.remember_controls()
        # A node that is an output until it is fed was probed, and is checked, as an output.
        captures = not queue.is_output if queue else self.info.role != "video-output"
        feeder = entry.feeder if captures else None
        producer = self._outlasting.enter_context(feeding(self.device.path, feeder))
        self.levers = Levers(self.device, lambda: self.node, producer)
        arrange_layout(self.info, entry)
        arrange_pipeline(self.info.graph, entry.pipeline)
        for companion in self.device.companions:
            # The first STREAMON validates every node of the pipeline.
            if companion.path and companion.format != FormatChoice():
                with Node(companion.path) as node:
                    choose_format(node, node.buffer_type, companion.format)
        if self.info.takes_parameters:
            self._payload = parameters_for(self.device)
        self._node = self.open()
        if not self.info.is_m2m:
            # S_FMT may give the stream to its handle (format.rst), as uvcvideo does. That must
            # not be the check's own, or the warm-up's would get EBUSY.
            with self._second_handle() as other:
                select_connector(self.device, other)
                arrange_node(other, self.info, entry, queue)
                if queue and self.variant.transfers:
                    choose_one_plane(other, queue)
        # A check may call this again, after changes of its own.
        own = self._set_up or (queue and (self.variant.transfers or not is_video(queue.type)))
        self._set_up_is_common = not (own or entry.feeder or self.info.takes_parameters)
        self._set_up |= trace.take_names()
        if self._opens_once:
            self.next_use = None
        if self.next_use:
            self._outlasting.enter_context(self._opened.pop_all())

    def _second_handle(self) -> Node:
        """If the node can be open only once, the check's own is closed until it is next used."""
        try:
            return Node(self.device.path)
        except Refused as refusal:
            if refusal.errno != errno.EBUSY:
                raise
        self._opens_once = True
        self.node.close()
        return Node(self.device.path)

    def blames_pipeline(self, error: Refused) -> bool:
        """Whether a refused STREAMON is explained by the pipeline, whatever its errno."""
        return excuses.pipeline_is_invalid(self, error)

    def fit_pipeline(self) -> bool:
        """Sets the pads before the node to its format, until the bench is cleared.

        False if no way was found. No link is changed, and no node that the entry does not name.
        """
        graph, named = self.info.graph, [each.entity for each in self.device.entry.pipeline.nodes]
        own = graph.entity(self.device.path) if graph else None
        if not (graph and own and self.info.role == "video-capture"):
            return False
        self.preserve_pipeline()
        paths = [entity.path for entity in graph.entities if entity.name in named]
        for found in self.device.found:
            if isinstance(found, NodeSettings) and found.path in paths:
                self.defer(found.reread().restore_formats, None)
        with suppress(Refused), Propagation(graph, own, lambda e: e.name in named) as pads:
            wired = (p for p in paths_to(graph, own, lambda k: k.enabled) if is_wired(graph, p))
            return any(pads.carry(path, exact=True) for path in islice(wired, 1))
        return False

    def preserve(self) -> None:
        """Puts today's settings back after the check, before the original input is selected.

        Call it after selecting another input or output: each may have settings of its own.
        """
        with trace.aside():
            self._outlasting.callback(NodeSettings.read(self.node, self.info).restore)

    def preserve_pipeline(self) -> None:
        """Puts the present links and pad formats of the media graph back after the check."""
        if self.info.graph:
            self.defer(GraphSettings.read(self.info.graph).restore)

    def preserve_controls(self, node: Node) -> None:
        """Puts the present controls of another node back after the check."""
        self.defer(NodeSettings.of_controls(node, node.list_controls()).restore)

    def settings(self) -> dict[str, object]:
        """The node's present controls, formats and other settings, by name."""
        found = NodeSettings.read(self.node, self.info)
        # An automatic mode may move the controls that it has made inactive.
        steady = (each for each in found.controls if not each.flags & CtrlFlag.INACTIVE)
        named: dict[str, object] = {control.name: found.values[control.id] for control in steady}
        for setting in found.settings:
            members = ", ".join(f"{name}={number}" for name, number in setting.members.items())
            named[f"{setting.getter.removeprefix('VIDIOC_')}({members})"] = setting.value
        return named

    def prime(self, queue: Queue, count: int = 4) -> Queue:
        """Allocates, and does whatever else it takes for frames to follow QBUF and STREAMON."""
        return partners.prime(self, queue, count)

    def warm_up(self, buffer_type: BufType | None = None, memory: Memory | None = None) -> None:
        """Learns the pace of the variant's stream, or of read() if it has no memory type."""
        self.pace = warm_up(self, self._type(buffer_type), memory or self.variant.memory)
        if self.pace.obstacle:
            raise Untested(self.pace.obstacle)
        if self.pace.broken and not self._proves_flow:
            raise Untested(f"needs frames, and a plain attempt gave none: {self.pace.broken}")
        self.allow(10 * self.pace.first + _FRAMES_ALLOWED * self.pace.interval)

    def primed(self) -> SharedStream:
        """The variant's queue, with buffers, and known to give frames."""
        self.warm_up()
        if not self.shared:
            own = self._opened
            self._opened = self._outlasting if self.next_use else own
            try:
                self.shared = SharedStream(self.prime(self.queue()))
            finally:
                self._opened = own
        return self.shared

    def running_queue(self) -> Queue:
        """The variant's queue, streaming with all its buffers queued, perhaps since another check.

        On such a stream, each call queues the finished buffers again.
        """
        shared = self.shared or self.primed()
        if shared.users:
            shared.catch_up()
        elif not shared.running:
            shared.running = True
            shared.queue.start()
        return shared.queue

    def first_frames(self, count: int) -> FirstFrames:
        """Those of a plain stream, which is still running. Other checks may judge the same ones."""
        if count > RECORDED_FRAMES:
            raise ValueError(f"only the first {RECORDED_FRAMES} frames are kept")
        shared = self.shared or self.primed()
        if not shared.first:
            started, queue = time.monotonic(), self.running_queue()
            frames = queue.cycle(RECORDED_FRAMES if self.next_use is Stream.OBSERVES else count)
            shared.first = FirstFrames(queue, started, frames)
        return shared.first._replace(frames=shared.first.frames[:count])

    def resume(self, variant: Variant) -> bool:
        """Makes this the bench of the next check. False if the stream no longer gives frames."""
        assert self.shared
        self.variant, self.queues, self._threads = variant, [self.shared.queue], []
        self.notes, self.intervals, self.pictures = [], [], []
        self.warm_up()
        # If a busy machine makes this run out, it costs only a start.
        return self.shared.resume(2 * self.pace.quiet_start)

    # Released names.
    rehearse, understudy = warm_up, Resources.scratch
