"""Capture nodes that a camera sensor feeds, and using that sensor from a check on the node."""

from __future__ import annotations

from v4l2probe import (
    QUEUES, Bench, Control, Device, Entity, Node, Queue, Refused, Stalled, State, Variant, ioctls,
)  # fmt: skip
from v4l2probe.constants import Cid, CtrlFlag, EntityFunction
from v4l2probe.syscalls import errno_name

from ..controls.choice import is_adjustable, is_harmless, is_number, is_steady
from .firmware import BOARD
from .modes import FLIPS, Sensor

SECONDS_PER_START = 2
_OF_THE_LINK = (*FLIPS, Cid.LINK_FREQ)
"""These may change what the receiver was set up for, even with no flag to say so."""


def subdevs_upstream(device: Device) -> list[Entity]:
    graph = device.info.graph
    if graph is None or (own := graph.entity(device.path)) is None:
        return []
    sources = (graph.entity(link.source.entity) for link in graph.upstream(own))
    return [entity for entity in sources if entity and entity.is_subdev and entity.path]


def sensor_paths(device: Device) -> set[str]:
    return {e.path for e in subdevs_upstream(device) if e.function == EntityFunction.CAM_SENSOR}


def _sensors(device: Device, _: Variant) -> dict[str, str]:
    """The path of the sensor that feeds a node. The result's id does not name it."""
    paths = sensor_paths(device)
    return {"sensor": paths.pop()} if len(paths) == 1 else {}


FED = QUEUES.capture.video.each(_sensors, "not fed by one camera sensor")
ON_BOARD = FED.where(
    lambda device, _: device.info.identity.driver == BOARD, "not on the emulated sensor board"
)
"""Its receiver takes any format, and nothing but the checks uses its sensor."""


def _stop(bench: Bench) -> None:
    for queue in bench.queues:
        queue.node.attempt(ioctls.STREAMOFF, value=queue.type)


def borrow(bench: Bench, path: str) -> Sensor:
    """After the check the stream is stopped, and the flips, format and controls are put back."""
    sensor = Sensor(bench, path)
    flips, mode = {flip: sensor.value(flip) for flip in sensor.flips}, sensor.mode

    def restore_format() -> None:
        changed = {flip: value for flip, value in flips.items() if sensor.value(flip) != value}
        for flip, value in changed.items():
            sensor.node.attempt(ioctls.S_CTRL, id=flip, value=value)
        if changed or sensor.mode != mode:
            sensor.select(mode)

    bench.preserve_controls(sensor.node)
    bench.defer(restore_format)
    bench.defer(_stop, bench)
    return sensor


def free_controls(sensor: Sensor) -> list[Control]:
    """Those that can be written now with no harm, and no change to the link."""
    controls = [c for c in sensor.node.list_controls() if is_steady(c) and is_number(c)]
    controls = [c for c in controls if is_harmless(sensor.bench.device, c)]
    return [c for c in controls if c.id not in _OF_THE_LINK and (is_adjustable(c) or c.is_menu)]


def grabbed(sensor: Node) -> set[str]:
    return {c.name for c in sensor.list_controls() if c.flags & CtrlFlag.GRABBED}


def stream_once(queue: Queue) -> None:
    queue.start()
    queue.dequeue()
    queue.stream_off()


def frames_problem(queue: Queue) -> str:
    """Starts with the buffers that are queued, or else with all, and stops after one frame."""
    try:
        if queue.state(0) is not State.QUEUED:
            queue.enqueue_all()
        queue.stream_on()
        queue.dequeue()
    except Stalled:
        return "gives no frames"
    except Refused as refusal:
        return f"fails with {errno_name(refusal.errno or 0)}"
    finally:
        queue.stream_off()
    return ""
