"""Why a stream that was refused, or stayed silent, is no fault of the driver's."""

from __future__ import annotations

import errno
from contextlib import suppress

from v4l2probe.check.paths import is_ours_to_set, is_source
from v4l2probe.check.propagation import Propagation
from v4l2probe.check.resources import Resources
from v4l2probe.check.signals import has_signal
from v4l2probe.device.formats import is_video
from v4l2probe.device.graph import Entity
from v4l2probe.device.memory import Exporter
from v4l2probe.device.node import Node
from v4l2probe.uapi.constants import BufType, Cap, Memory
from v4l2probe.uapi.graph import EntityFunction
from v4l2probe.uapi.trace import Refused, errno_name

_SHORTAGES = {errno.ENOMEM: "memory", errno.ENOSPC: "bus bandwidth"}
_NO_SIGNAL = "the input has no signal: connect a source"
_PIPELINE = "give a profile that has a `pipeline`"
_UNSUITABLE = (errno.EFAULT, errno.EINVAL, errno.EIO)
"""What videobuf2 and the DMA layer give for memory that is scattered or out of reach."""


def shortage(error: OSError | MemoryError) -> str:
    """Why a refusal is no fault of the driver's, if it is not."""
    lacking = _SHORTAGES.get(errno.ENOMEM if isinstance(error, MemoryError) else error.errno or 0)
    return f"too little {lacking}: choose a smaller `format` in a profile" if lacking else ""


def _sources(bench: Resources) -> list[Entity] | None:
    """Where the data of a node may come from. None if no link leads to it."""
    graph = bench.info.graph
    own = graph.entity(bench.device.path) if graph else None
    if not (graph and own and any(link.sink.entity == own.id for link in graph.links)):
        return None
    passed = (graph.owner(link.source) for link in graph.upstream(own))
    return [entity for entity in passed if is_source(graph, entity)]


def pipeline_is_invalid(bench: Resources, error: Refused) -> bool:
    """Drivers say so with EINVAL or ENODEV as well as with EPIPE, so the graph is looked at."""
    sources, graph = _sources(bench), bench.info.graph
    if sources is None or error.answer.name != "VIDIOC_STREAMON" or shortage(error):
        return False
    own = graph.entity(bench.device.path) if graph else None
    if not (graph and own and is_ours_to_set(graph, bench.info.identity)):
        return False
    with suppress(Refused), Propagation(graph, own, lambda _: False) as found:
        agrees = (found.is_fed, found.pads_agree, found.node_agrees, found.branches_agree)
        return not (sources and all(part() for part in agrees))
    return False


def _node_matches(bench: Resources) -> bool:
    graph = bench.info.graph
    if graph and (own := graph.entity(bench.device.path)):
        with suppress(Refused), Propagation(graph, own, lambda _: False) as found:
            return found.node_matches()
    return False


def _gives(source: Entity) -> bool | None:
    if source.function == EntityFunction.CAM_SENSOR:
        return True
    if source.is_subdev:
        with suppress(Refused), Node(source.path) as subdev:
            return has_signal(subdev, subdev=True)
    return None


def _signal(bench: Resources) -> bool | None:
    """Whether there is something to capture. None if nothing says."""
    answers = [has_signal(bench.node) if bench.info.inputs else None]
    # Behind a crossbar that shows no routes, the input without a signal may be this node's.
    answers += map(_gives, _sources(bench) or ())
    return False if False in answers else True if True in answers else None


def _runs_from_memory(bench: Resources) -> bool:
    """Whether the node is one end of a pipeline that has a video node at its other end too."""
    graph, sources = bench.info.graph, _sources(bench)
    if sources:
        return all(source.is_video_node for source in sources)
    if not (graph and (own := graph.entity(bench.device.path))):
        return False
    nodes = (entity for entity in graph.entities if entity.is_video_node)
    return any(link.source.entity == own.id for node in nodes for link in graph.upstream(node))


def for_refusal(bench: Resources, memory: Memory | None, exporter: Exporter, error: Refused) -> str:
    name, starting = error.answer.name, error.answer.name in ("VIDIOC_STREAMON", "read")
    remedy = "correct the profile's `pipeline`" if bench.device.is_set_up else _PIPELINE
    invalid = pipeline_is_invalid(bench, error)
    if error.errno in (errno.EPIPE, errno.ENOLINK) and bench.info.graph:
        # A profile's pipeline whose formats all agree has to start.
        judged = error.errno == errno.EPIPE and name == "VIDIOC_STREAMON" and bench.device.is_set_up
        valid = judged and not invalid and _node_matches(bench)
        return "" if valid else f"the media pipeline is not valid: {remedy}"
    if invalid:
        seen = errno_name(error.answer.errno)
        return f"the media pipeline is not valid, for which STREAMON gives {seen}: {remedy}"
    if starting and error.errno == errno.EINVAL and bench.device.planned:
        return f"the driver refuses the formats that v4l2probe chose: {_PIPELINE}"
    if error.errno in (errno.ENOLINK, errno.ENOLCK) or (starting and _signal(bench) is False):
        return _NO_SIGNAL
    own = memory is Memory.DMABUF and exporter is Exporter.QUEUE
    unsuitable = error.errno == errno.EFAULT if own else error.errno in _UNSUITABLE
    foreign = memory in (Memory.USERPTR, Memory.DMABUF) and unsuitable
    if (foreign and name == "VIDIOC_QBUF") or (memory is Memory.DMABUF and "EXPBUF" in name):
        return "the memory that is to be had here does not suit the hardware"
    return shortage(error)


def for_silence(bench: Resources, buffer_type: BufType) -> str:
    """There is none for a node that was set up as its profile says, and has a signal."""
    info, device = bench.info, bench.device
    if info.role == "video-loopback" and not device.entry.feeder:
        return "a loopback device needs a producer: give a profile that has a `feeder`"
    if (signal := _signal(bench)) is False:
        return _NO_SIGNAL
    if device.entry.companions:
        return ""
    if not is_video(buffer_type) and "SDR" not in buffer_type.name:
        return "no data came; such a queue may need other nodes: name `companions` in a profile"
    if info.role == "touch":
        return "no data came; the sensor may report only while it is touched"
    accompanied = device.companions or (device.is_set_up and bench.pace.bystanders)
    if not accompanied and _runs_from_memory(bench):
        return "no data came; its other nodes have to stream: name `companions` in a profile"
    if info.can(Cap.IO_MC) and not (device.is_set_up or signal or device.companions):
        return f"no data came, and no source of the pipeline is known to give any: {_PIPELINE}"
    return ""
