"""A plain run of frames, made once before the checks that need frames.

It measures the pace from which their waits are derived. And where no frames come, one check fails
for that, instead of every check blaming its own clause.
"""

from __future__ import annotations

import errno
import time
from collections.abc import Iterator
from itertools import islice

from v4l2probe.check import partners
from v4l2probe.check.resources import FrameTiming, Resources
from v4l2probe.check.verdicts import Untested
from v4l2probe.device.formats import is_video, plane_sizes
from v4l2probe.device.memory import Exporter, exporters
from v4l2probe.device.queue import Stalled
from v4l2probe.uapi import describe, ioctls, trace
from v4l2probe.uapi.constants import BufType, Cap, InputStatus, Memory
from v4l2probe.uapi.trace import Refused

FIRST_FRAME_TIMEOUT = 8.0
_FRAMES = 3
_PLAUSIBLE = 0.25
"""A claimed interval up to this is believed, since waiting for it costs little."""
_BURST = 8
"""Frames that a driver may have had waiting."""
_NO_PICTURE = InputStatus.NO_POWER | InputStatus.NO_SIGNAL | InputStatus.NO_SYNC
_SHORTAGES = {errno.ENOMEM: "memory", errno.ENOSPC: "bus bandwidth"}


def shortage(error: OSError) -> str:
    """Why a refusal is no fault of the driver's, if it is not."""
    lacking = _SHORTAGES.get(error.errno or 0)
    return f"too little {lacking}: choose a smaller `format` in a profile" if lacking else ""


def _excuse_for_refusal(bench: Resources, memory: Memory | None, error: Refused) -> str:
    name = error.answer.name
    if error.errno in (errno.EPIPE, errno.ENOLINK) and bench.info.graph:
        return "the media pipeline is not valid: give a profile that has a `pipeline`"
    if error.errno in (errno.ENOLINK, errno.ENOLCK):
        return "the input has no signal: connect a source"
    foreign = memory in (Memory.USERPTR, Memory.DMABUF) and error.errno == errno.EFAULT
    if (foreign and name == "VIDIOC_QBUF") or (memory is Memory.DMABUF and "EXPBUF" in name):
        return "the memory that is to be had here does not suit the hardware"
    return shortage(error)


def _excuse_for_silence(bench: Resources, buffer_type: BufType) -> str:
    info = bench.info
    if info.role == "video-loopback" and not bench.device.entry.feeder:
        return "a loopback device needs a producer: give a profile that has a `feeder`"
    current = bench.node.ask(ioctls.G_INPUT) if info.inputs else None
    connector = (
        bench.node.ask(ioctls.ENUMINPUT, index=current.value) if current is not None else None
    )
    if connector is not None and connector.status & _NO_PICTURE:
        return "the input has no signal: connect a source"
    if not is_video(buffer_type) and "SDR" not in buffer_type.name:
        return "no data came; such a queue may need video to be streaming on another node"
    if info.role == "touch":
        return "no data came; the sensor may report only while it is touched"
    if info.can(Cap.IO_MC):
        return "no data came; the pipeline may need its other nodes to be streaming"
    return ""


def _stream(
    bench: Resources, buffer_type: BufType, memory: Memory, exporter: Exporter
) -> Iterator[float]:
    """The time of the start, and then that of each frame."""
    queue = bench.queue(buffer_type, memory)
    queue.exporter, queue.patience = exporter, FIRST_FRAME_TIMEOUT * bench.slowness
    partners.prime(bench, queue)
    yield time.monotonic()
    queue.start()
    while True:
        yield queue.cycle(1)[0].answer.ended


def _read(bench: Resources, buffer_type: BufType) -> Iterator[float]:
    reader = bench.reader(buffer_type)
    if len(plane_sizes(reader.format)) > 1:
        raise Untested("read() cannot carry several planes, and no format has only one")
    reader.patience = FIRST_FRAME_TIMEOUT * bench.slowness
    while True:
        yield time.monotonic()
        reader.read()


def measure(times: Iterator[float], claimed: float) -> tuple[float, float]:
    """The wait for the first frame, and the interval. `claimed` is what G_PARM says."""

    def interval_after(start: float) -> float:
        return (list(islice(times, _FRAMES - 1))[-1] - start) / (_FRAMES - 1)

    started, first = next(times), next(times)
    interval = interval_after(first)
    if claimed > max(_PLAUSIBLE, 2 * interval):
        # Either frames were waiting and came in a burst, or the claim is wrong.
        interval = interval_after(list(islice(times, _BURST))[-1])
        claimed = claimed if claimed <= 2 * interval else 0
    return first - started, max(interval, claimed, 0.005)


def _try(
    bench: Resources, buffer_type: BufType, memory: Memory | None, exporter: Exporter
) -> FrameTiming:
    try:
        if memory is None:
            times = _read(bench, buffer_type)
        else:
            times = _stream(bench, buffer_type, memory, exporter)
        return FrameTiming(*measure(times, bench.nominal_interval(buffer_type)), exporter)
    except Untested as obstacle:
        return FrameTiming(obstacle=str(obstacle))
    except Refused as error:
        excuse = _excuse_for_refusal(bench, memory, error)
        return FrameTiming(broken=describe.text(error.answer), obstacle=excuse, exporter=exporter)
    except Stalled as error:
        excuse = _excuse_for_silence(bench, buffer_type)
        return FrameTiming(broken=str(error), obstacle=excuse, exporter=exporter)


_paces: dict[tuple[str, BufType, Memory | None], FrameTiming] = {}


def warm_up(bench: Resources, buffer_type: BufType, memory: Memory | None) -> FrameTiming:
    """With no memory type, of read(). The queue must be free."""
    key = bench.device.name, buffer_type, memory
    if key not in _paces:
        for exporter in exporters() if memory is Memory.DMABUF else [Exporter.QUEUE]:
            bench.allow(2 * FIRST_FRAME_TIMEOUT * bench.slowness)
            with trace.aside(), bench.scratch() as scratch:
                _paces[key] = _try(scratch, buffer_type, memory, exporter)
            if not _paces[key].broken:
                break
    return _paces[key]
