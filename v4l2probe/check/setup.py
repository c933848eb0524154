"""Sets a device up as its profile says."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from v4l2probe.check.pipeline import arrange_pads, arrange_wiring, as_rect, with_node
from v4l2probe.check.signals import choose_signal
from v4l2probe.device.controls import Control, find_control, set_control
from v4l2probe.device.formats import (
    get_format,
    is_multiplanar,
    is_video,
    picture,
    plane_sizes,
    set_format,
    set_rate,
)
from v4l2probe.device.graph import Graph
from v4l2probe.device.info import NodeInfo, QueueInfo
from v4l2probe.device.node import Node
from v4l2probe.device.probing import claimed_types
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import DeviceEntry, FormatChoice, Pipeline
from v4l2probe.uapi import fourcc, ioctls, structs
from v4l2probe.uapi.constants import BufType, Cap, Field, Memory, SelTarget

_META = (BufType.META_CAPTURE, BufType.META_OUTPUT)
_RAW_VBI = (BufType.VBI_CAPTURE, BufType.VBI_OUTPUT)
_SLICED_VBI = (BufType.SLICED_VBI_CAPTURE, BufType.SLICED_VBI_OUTPUT)


def control_named(info: NodeInfo, key: str | int) -> Control:
    control = find_control(info.controls, key)
    if control is None:
        name = repr(key) if isinstance(key, str) else hex(key)
        raise SetupError(
            f"{info.path} has no control {name}. Correct the profile: "
            f"`v4l2probe probe {info.path}` lists the controls."
        )
    return control


def set_controls(node: Node, info: NodeInfo, values: Mapping[str | int, int]) -> None:
    for key, value in values.items():
        set_control(node, control_named(info, key), value)


def arrange_layout(info: NodeInfo, entry: DeviceEntry) -> None:
    """Comes before the pads, since a sensor's flips decide which bus codes it has."""
    if entry.pipeline.pads:
        for key, value in entry.controls.items():
            control = control_named(info, key)
            if control.changes_layout:
                with Node(info.path) as node:
                    set_control(node, control, value)


def _require_format(node: Node, granted: int, choice: FormatChoice) -> None:
    if choice.pixelformat and granted != fourcc.encode(choice.pixelformat):
        raise SetupError(
            f"{node.path} gives {fourcc.decode(granted)} for the profile's pixelformat "
            f"{choice.pixelformat}. `v4l2probe probe {node.path}` lists the formats."
        )


def choose_format(node: Node, buffer_type: int, choice: FormatChoice) -> None:
    if buffer_type in _META and choice.pixelformat:
        wanted = structs.v4l2_format(type=buffer_type)
        wanted.fmt.meta.dataformat = fourcc.encode(choice.pixelformat)
        wanted.fmt.meta.width, wanted.fmt.meta.height = choice.width, choice.height
        _require_format(node, node.call(ioctls.S_FMT, wanted).fmt.meta.dataformat, choice)
    if not is_video(buffer_type):
        return
    if choice.width or choice.height or choice.pixelformat or choice.field:
        size, field = (choice.width, choice.height), Field[choice.field or "ANY"]
        chosen = set_format(node, buffer_type, *size, choice.pixelformat, field)
        _require_format(node, picture(chosen).pixelformat, choice)
    if choice.fps:
        set_rate(node, buffer_type, choice.fps)


def choose_one_plane(node: Node, queue: QueueInfo) -> None:
    """Keeps the size. If every format has several planes, the last one stays."""
    if is_multiplanar(queue.type) and len(plane_sizes(get_format(node, queue.type))) > 1:
        for entry in queue.formats:
            if len(plane_sizes(set_format(node, queue.type, pixelformat=entry.fourcc))) == 1:
                return


def _choose_vbi(node: Node, buffer_type: BufType) -> None:
    """Raw and sliced VBI share a node, and S_FMT says which is meant."""
    data_format = structs.v4l2_format(type=buffer_type)
    if buffer_type in _RAW_VBI:
        node.attempt(ioctls.G_FMT, data_format)
    elif offered := node.ask(ioctls.G_SLICED_VBI_CAP, type=buffer_type):
        data_format.fmt.sliced.service_set = offered.service_set
    node.attempt(ioctls.S_FMT, data_format)
    # Some drivers switch only when buffers are requested. No verdict may depend on the last check.
    node.attempt(ioctls.REQBUFS, type=buffer_type, memory=Memory.MMAP)


def _choice_for(queue: QueueInfo, info: NodeInfo, choice: FormatChoice) -> FormatChoice:
    """The two sides of a codec have different formats, and a profile names one of them."""
    listing = [q for q in info.queues if any(f.fourcc == choice.pixelformat for f in q.formats)]
    return replace(choice, pixelformat="") if listing and queue not in listing else choice


def _arrange_queue(node: Node, info: NodeInfo, queue: QueueInfo, choice: FormatChoice) -> None:
    if info.role == "decoder" and not queue.is_output:
        # This one comes of the stream, and need not be set.
        if not node.attempt(ioctls.G_FMT, type=queue.type).ok:
            return
    elif info.is_m2m and not (choice.width or choice.height or choice.pixelformat):
        # S_FMT is the first step on the codecs' pages, and some drivers do not start without it.
        present = node.ask(ioctls.G_FMT, type=queue.type)
        if present is not None:
            node.attempt(ioctls.S_FMT, present)
    choose_format(node, queue.type, choice)


def choose_connector(node: Node, entry: DeviceEntry, *, again: bool = False) -> bool:
    """Returns whether an input or output was selected. With `again`, the present one is."""
    switched = False
    for getter, setter, index in (
        (ioctls.G_INPUT, ioctls.S_INPUT, entry.input),
        (ioctls.G_OUTPUT, ioctls.S_OUTPUT, entry.output),
    ):
        if index is not None and (again or getattr(node.ask(getter), "value", None) != index):
            node.call(setter, value=index)
            switched = True
    return switched


def arrange_node(node: Node, info: NodeInfo, entry: DeviceEntry, queue: QueueInfo | None) -> None:
    """`queue` is the one that the check is about, if any."""
    choose_connector(node, entry)
    choose_signal(node, entry.standard, entry.timings, subdev=info.role == "subdev")
    set_controls(node, info, entry.controls)
    if entry.feeder:
        if queue and queue.is_output:
            choose_format(node, queue.type, entry.feeder.format)
        return
    if queue and queue.type in _RAW_VBI + _SLICED_VBI:
        _choose_vbi(node, queue.type)
    # The format of a codec's coded side, or else of an output queue, resets that of the other.
    for each in sorted(info.queues, key=lambda each: each.is_output == (info.role == "encoder")):
        if is_video(each.type) or any(f.fourcc == entry.format.pixelformat for f in each.formats):
            _arrange_queue(node, info, each, _choice_for(each, info, entry.format))
    for kind in [each.type for each in info.queues if is_video(each.type) and entry.crop][-1:]:
        assert entry.crop is not None
        node.call(ioctls.S_SELECTION, type=kind, target=SelTarget.CROP, r=as_rect(entry.crop))
    if entry.format != FormatChoice() and not info.is_m2m:
        # A new format or rate may have reset or clamped them.
        set_controls(node, info, entry.controls)


def _arrange_subdevs(graph: Graph | None, pipeline: Pipeline, *, layout_only: bool) -> None:
    for choice in (choice for choice in pipeline.subdevs if choice.controls):
        with Node(with_node(graph, choice.entity).path) as subdev:
            for key, value in choice.controls.items():
                control = subdev.query_control(key)
                if control.changes_layout or not layout_only:
                    set_control(subdev, control, value)


def arrange_pipeline(graph: Graph | None, pipeline: Pipeline) -> None:
    """A sensor's flips decide its bus code, and its format limits its blanking and exposure."""
    arrange_wiring(graph, pipeline)
    _arrange_subdevs(graph, pipeline, layout_only=True)
    arrange_pads(graph, pipeline)
    _arrange_subdevs(graph, pipeline, layout_only=False)
    for other in pipeline.nodes:
        with Node(with_node(graph, other.entity).path) as node:
            for kind in claimed_types(Cap(node.call(ioctls.QUERYCAP).device_caps)):
                if is_video(kind):
                    choose_format(node, kind, other.format)
