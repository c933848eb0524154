"""What a sensor's driver does when a transfer on its bus fails."""

from v4l2probe import (
    Bench, Control, Divergent, Failed, Levers, Queue, Stalled, State, checks, expect,
    expect_no_frame, expect_states, ioctls, separately, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import CtrlFlag

from ..controls.choice import is_number
from ..controls.values import extremes
from .modes import Sensor
from .pipeline import FED, SECONDS_PER_START, borrow, frames_problem, free_controls, grabbed
from .power import Power

_FIRST, _BETWEEN, _LAST = 3, 4, 25
"""Which transfers of a start fail. Tables come first, and most error paths after them."""


def _transfers_to_fail(power: Power, queue: Queue) -> list[int]:
    if not power.has("transfers"):
        return [2**exponent for exponent in range(10)]
    power.at_rest()
    before = power.count("transfers")
    queue.start()
    total = power.count("transfers") - before
    queue.stream_off()
    between = (total * n // (_BETWEEN + 1) for n in range(1, _BETWEEN + 1))
    chosen = {*range(1, _FIRST + 1), *between, *range(total - _LAST + 1, total + 1)}
    return sorted(n for n in chosen if 1 <= n <= total)


def _restart_problems(queue: Queue) -> list[str]:
    """The buffers are still queued, and the next start fills them."""
    try:
        expect_states(queue, State.QUEUED)
        expect_no_frame(queue)
    except Failed as failure:
        queue.stream_off()
        return [str(failure)]
    return [f"the next start {problem}" for problem in [frames_problem(queue)] if problem]


def _silence(queue: Queue) -> list[str]:
    """Of a start that claims to have worked. It is stopped again."""
    try:
        queue.dequeue()
    except Stalled:
        return ["STREAMON succeeds, but no frames come"]
    finally:
        queue.stream_off()
    return []


def _is_ignored(sensor: Sensor, power: Power, levers: Levers, control: Control) -> bool | None:
    """Whether S_CTRL succeeds although its transfers fail. None if it makes none."""
    old = sensor.node.call(ioctls.G_CTRL, id=control.id).value
    wanted = next((value for value in extremes(sensor.node, control) if value != old), old)
    before = power.count("transfers")
    levers.pull("fail-transfers")
    answer = sensor.node.attempt(ioctls.S_CTRL, id=control.id, value=wanted)
    levers.release("fail-transfers")
    transferred = power.count("transfers") > before
    sensor.node.attempt(ioctls.S_CTRL, id=control.id, value=old)
    return answer.ok if transferred else None


@checks("power.failed-start", "streamon.failure-keeps-buffers", each=FED)
def test_bus_error_in_start(bench: Bench, queue: Queue, levers: Levers, value: str) -> None:
    """Catches an error path that keeps a reference, or leaves the driver thinking it streams."""
    levers.require("fail-nth-transfer")
    power, sensor = Power(bench, value), bench.open(path=value)
    problems: dict[str, list[int]] = {}
    refusals: list[int] = []
    ignored: list[int] = []
    stuck: list[int] = []

    for n in _transfers_to_fail(power, queue):
        bench.allow(SECONDS_PER_START * bench.slowness + queue.patience)
        before, held = power.baseline(), grabbed(sensor)
        queue.enqueue_all()
        levers.pull("fail-nth-transfer", n)
        started = queue.node.attempt(ioctls.STREAMON, value=queue.type).ok
        seen = _silence(queue) if started else []
        after = power.at_rest()
        levers.release("fail-nth-transfer")

        (ignored if started else refusals).append(n)
        stuck += [n] if after.status == "error" else []
        seen += after.leaks_since(before)
        seen += [f"{name} stays grabbed" for name in sorted(grabbed(sensor) - held)]
        for problem in seen + ([] if started else _restart_problems(queue)):
            problems.setdefault(problem, []).append(n)

    if ignored:
        bench.note(f"STREAMON succeeds although one of the transfers {ignored} fails")
    for problem, numbers in problems.items():
        with separately("after a failed transfer"):
            expect(False, f"{problem} (transfers {', '.join(map(str, numbers))} of the start)")
    untested_unless(refusals, "no failed transfer makes STREAMON fail")
    if stuck and not problems:
        raise Divergent(f"runtime PM is left in its error state by the transfers {stuck}")


@checks("power.failed-stop", each=FED)
def test_bus_error_in_stop(bench: Bench, queue: Queue, levers: Levers, value: str) -> None:
    """Catches a stop that returns on an error before it has dropped its reference."""
    levers.require("fail-transfers")
    power = Power(bench, value)
    before = power.baseline()
    queue.start()
    queue.dequeue()

    levers.pull("fail-transfers")
    queue.stream_off()
    levers.release("fail-transfers")

    leaks = power.at_rest().leaks_since(before)
    expect(not leaks, f"after a stop whose transfers failed, {', '.join(leaks)}")
    problem = frames_problem(queue)
    expect(not problem, f"after a stop whose transfers failed, the next start {problem}")


@checks("sensor.failed-control", each=FED)
def test_bus_error_in_control(bench: Bench, queue: Queue, levers: Levers, value: str) -> None:
    """Catches an s_ctrl() that drops the result of a write, and one that keeps its reference."""
    levers.require("fail-transfers")
    power, sensor = Power(bench, value), borrow(bench, value)
    before = power.baseline()
    queue.start()
    controls = [*free_controls(sensor), *map(sensor.control, sensor.flips)]

    ignored = {c.name: _is_ignored(sensor, power, levers, c) for c in controls}
    levers.pull("fail-transfers")
    for control in filter(is_number, sensor.node.list_controls()):
        if control.flags & CtrlFlag.VOLATILE:
            sensor.node.attempt(ioctls.G_CTRL, id=control.id)
    levers.release("fail-transfers")
    queue.stream_off()

    skip_unless(set(ignored.values()) - {None}, "no control is written to the sensor at once")
    for name in filter(ignored.get, ignored):
        with separately(name):
            expect(False, "S_CTRL succeeds although its transfers fail")
    leaks = power.at_rest().leaks_since(before)
    expect(not leaks, f"after controls whose transfers failed, {', '.join(leaks)}")
