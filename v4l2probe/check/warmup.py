"""A plain run of frames, made once before the checks that need frames.

It measures the pace from which their waits are derived. And where no frames come, one check fails
for that, instead of every check blaming its own clause.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from v4l2probe.check import excuses, partners
from v4l2probe.check.device import Companion
from v4l2probe.check.resources import FrameTiming, Resources
from v4l2probe.check.scopes import Variant
from v4l2probe.check.verdicts import Untested
from v4l2probe.device.buffer import Frame
from v4l2probe.device.formats import plane_sizes
from v4l2probe.device.info import NodeInfo
from v4l2probe.device.memory import Exporter, exporters
from v4l2probe.device.queue import Queue, Stalled
from v4l2probe.uapi import describe, trace
from v4l2probe.uapi.constants import BufType, FmtFlag, Memory
from v4l2probe.uapi.trace import Refused

FIRST_FRAME_TIMEOUT = 8.0
_FRAMES = 3
_PLAUSIBLE = 0.25
"""A claimed interval up to this is believed, since waiting for it costs little."""
_BURST = 8
"""Frames that a driver may have had waiting."""
_FAILED_JOBS = 8
"""After this many, with none that succeeded, a memory-to-memory node is taken not to work."""


class _JobsFail(Exception):
    pass


def _input_is_sound(info: NodeInfo) -> bool:
    """Whether the node is a memory-to-memory one whose jobs have no reason to fail."""
    if info.role != "m2m":
        return info.is_m2m
    # It is fed zeros, which are no valid compressed data.
    formats = partners.side(info, output=True).formats
    return not any(entry.flags & FmtFlag.COMPRESSED for entry in formats)


def _first_good_frame(bench: Resources, queue: Queue) -> Frame:
    for _ in range(_FAILED_JOBS):
        started = time.monotonic()
        frame = queue.cycle(1)[0]
        if not frame.is_error:
            return frame
        # A watchdog may be what ends each job.
        bench.allow(time.monotonic() - started)
    raise _JobsFail(f"the first {_FAILED_JOBS} buffers all came back flagged as errors")


def _stream(
    bench: Resources, buffer_type: BufType, memory: Memory, exporter: Exporter
) -> Iterator[float]:
    """The time of the start, and then that of each frame."""
    queue = bench.queue(buffer_type, memory)
    queue.exporter, queue.patience = exporter, FIRST_FRAME_TIMEOUT * bench.slowness
    partners.prime(bench, queue)
    yield time.monotonic()
    queue.start()
    if _input_is_sound(bench.info):
        yield _first_good_frame(bench, queue).answer.ended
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
    except _JobsFail as failure:
        return FrameTiming(broken=str(failure), exporter=exporter, failing=True)
    except MemoryError as lack:
        return FrameTiming(obstacle=excuses.shortage(lack))
    except Refused as error:
        excuse = excuses.for_refusal(bench, memory, exporter, error)
        return FrameTiming(broken=describe.text(error.answer), obstacle=excuse, exporter=exporter)
    except Stalled as error:
        excuse = excuses.for_silence(bench, buffer_type)
        return FrameTiming(broken=str(error), obstacle=excuse, exporter=exporter, silent=True)


_paces: dict[tuple[str, BufType, Memory | None], FrameTiming] = {}
_needed: dict[str, tuple[Companion, ...]] = {}
"""The bystanders without which a device has been seen to give nothing."""


def _attempt(
    bench: Resources, buffer_type: BufType, memory: Memory | None, exporter: Exporter
) -> FrameTiming:
    """Where nothing comes, a second try has the other nodes of the pipeline streaming too."""

    def beside(bystanders: tuple[Companion, ...]) -> FrameTiming:
        bench.allow(2 * FIRST_FRAME_TIMEOUT * bench.slowness)
        with trace.aside(), bench.scratch() as scratch:
            scratch.pace = FrameTiming(bystanders=bystanders)
            return replace(_try(scratch, buffer_type, memory, exporter), bystanders=bystanders)

    device = bench.device
    alone = beside(_needed.get(device.name, ()))
    if not alone.silent or not device.bystanders or device.name in _needed:
        return alone
    together = beside(device.bystanders)
    if together.silent and not together.obstacle:
        return together
    if not (together.broken or together.obstacle):
        _needed[device.name] = device.bystanders
    # A node that could not be started may be the one that is waited for, unless a profile says
    # all that the pipeline needs.
    return alone if together.broken or (together.obstacle and device.is_set_up) else together


def _earlier_silence(bench: Resources, buffer_type: BufType) -> FrameTiming | None:
    """If the queue's first memory type has given nothing, the others and read() do not wait too.

    Under videobuf2 they all get their frames from the same code of the driver's.
    """
    queue = next((queue for queue in bench.info.queues if queue.type == buffer_type), None)
    if not (queue and queue.memories and Variant(queue=queue).has_videobuf2):
        return None
    tried = _paces.get((bench.device.name, buffer_type, first := queue.memories[0]))
    if not (tried and (tried.silent or tried.failing)):
        return None
    obstacle = f"needs frames, and a plain attempt with {first.name} gave none: {tried.broken}"
    return replace(tried, obstacle=tried.obstacle or obstacle)


def warm_up(bench: Resources, buffer_type: BufType, memory: Memory | None) -> FrameTiming:
    """With no memory type, of read(). The queue must be free."""
    key = bench.device.name, buffer_type, memory
    if key not in _paces:
        if silence := _earlier_silence(bench, buffer_type):
            return silence
        for exporter in exporters() if memory is Memory.DMABUF else [Exporter.QUEUE]:
            pace = _paces[key] = _attempt(bench, buffer_type, memory, exporter)
            # Another exporter can help only with a refusal.
            if not pace.broken or pace.silent:
                break
    return _paces[key]
