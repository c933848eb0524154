"""A sensor has power when it needs it, and gives it back."""

from collections.abc import Callable

from v4l2probe import (
    Bench, Divergent, Failed, Levers, Node, Queue, Refused, Stalled, State, checks, expect,
    expect_no_frame, expect_states, ioctls, separately, untested_unless,
)  # fmt: skip
from v4l2probe.constants import SubdevWhich

from ..controls.choice import is_harmless, is_number, is_steady
from ..controls.values import highest
from .power import Power
from .test_streaming import FED

_FIRST, _BETWEEN, _LAST = 3, 4, 14
"""Which transfers of a start fail. Tables come first, and most error paths after them."""
_SECONDS_PER_START = 2


def _rewrite_controls(bench: Bench, sensor: Node) -> None:
    """Reads each control, and sets each that is safe to another value and back."""
    for control in filter(is_number, sensor.list_controls()):
        now = sensor.ask(ioctls.G_CTRL, id=control.id)
        if now and is_steady(control) and is_harmless(bench.device, control):
            other = highest(control) if now.value == control.minimum else control.minimum
            for wanted in (other, now.value):
                sensor.attempt(ioctls.S_CTRL, id=control.id, value=wanted)


def _rewrite_format(bench: Bench, sensor: Node) -> None:
    """Sets another size, and the first again."""
    found = sensor.ask(ioctls.SUBDEV_G_FMT, which=SubdevWhich.ACTIVE)
    untested_unless(found, "the sensor has no format on pad 0")
    for divisor in (2, 1):
        request = type(found).from_buffer_copy(found)
        request.format.width //= divisor
        request.format.height //= divisor
        sensor.attempt(ioctls.SUBDEV_S_FMT, request)


def _stream(bench: Bench, _: Node) -> None:
    bench.warm_up()
    queue = bench.prime(bench.queue())
    queue.start()
    queue.dequeue()
    queue.stream_off()


def _open(bench: Bench, path: str) -> Node:
    sensor = bench.open(path=path)
    bench.preserve_controls(sensor)
    return sensor


Use = Callable[[Bench, Node], None] | None
_USES: dict[str, Use] = {
    "probe": None,
    "controls": _rewrite_controls,
    "format": _rewrite_format,
    "stream": _stream,
}
USES = FED.each(lambda _, variant: {name: (variant.value, use) for name, use in _USES.items()})


@checks("power.registers", each=USES)
def test_registers_have_power(bench: Bench, value: tuple[str, Use]) -> None:
    """Catches a probe(), s_ctrl() or set_fmt() that uses a sensor which is off, or a late write."""
    path, use = value
    power, sensor = Power(bench, path), _open(bench, path)
    if use is None:
        count = power.count("unpowered-in-probe")
        expect(not count, f"probe() made {count} transfers while the clock was off")
        return
    before = power.count("unpowered-transfers")
    untested_unless(power.at_rest().is_off, "the sensor is never switched off")

    use(bench, sensor)

    power.at_rest()
    count = power.count("unpowered-transfers") - before
    expect(not count, f"{count} transfers were made while the sensor was off")


@checks("power.follows-stream", each=FED)
def test_stop_gives_power_back(bench: Bench, queue: Queue, value: str) -> None:
    """Catches a stop, or an s_ctrl() in a running stream, that keeps a reference."""
    power, sensor = Power(bench, value), _open(bench, value)

    for name in ("a stream", "a stream in which controls were set"):
        before = power.baseline()
        queue.start()
        queue.dequeue()
        if "controls" in name:
            _rewrite_controls(bench, sensor)
        with separately(name):
            expect(not power.now().is_off, "the sensor is off while it streams")
        queue.stream_off()

        leaks = power.at_rest().leaks_since(before)
        expect(not leaks, f"after {name}, {', '.join(leaks)}")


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


def _restart_problem(queue: Queue) -> list[str]:
    """The buffers are still queued, and the next start fills them."""
    try:
        expect_states(queue, State.QUEUED)
        expect_no_frame(queue)
        queue.stream_on()
        queue.dequeue()
    except Failed as failure:
        return [str(failure)]
    except Stalled:
        return ["the next start gives no frames"]
    except Refused as refusal:
        return [f"the next start fails ({refusal.strerror})"]
    return []


@checks("power.failed-start", "streamon.failure-keeps-buffers", each=FED)
def test_bus_error_in_start(bench: Bench, queue: Queue, levers: Levers, value: str) -> None:
    """Catches an error path that keeps a reference, or leaves the driver thinking it streams."""
    levers.require("fail-nth-transfer")
    power = Power(bench, value)
    problems: dict[str, list[int]] = {}
    refusals: list[int] = []
    ignored: list[int] = []
    stuck: list[int] = []

    for n in _transfers_to_fail(power, queue):
        bench.allow(_SECONDS_PER_START * bench.slowness)
        before = power.baseline()
        queue.enqueue_all()
        levers.pull("fail-nth-transfer", n)
        started = queue.node.attempt(ioctls.STREAMON, value=queue.type).ok
        if started:
            queue.stream_off()
        after = power.at_rest()
        levers.release("fail-nth-transfer")

        (ignored if started else refusals).append(n)
        stuck += [n] if after.status == "error" else []
        seen = after.leaks_since(before) + ([] if started else _restart_problem(queue))
        queue.stream_off()
        for problem in seen:
            problems.setdefault(problem, []).append(n)

    if ignored:
        bench.note(f"STREAMON succeeds although one of the transfers {ignored} fails")
    for problem, numbers in problems.items():
        with separately("after a failed transfer"):
            expect(False, f"{problem} (transfers {', '.join(map(str, numbers))} of the start)")
    untested_unless(refusals, "no failed transfer makes STREAMON fail")
    if stuck and not problems:
        raise Divergent(f"runtime PM is left in its error state by the transfers {stuck}")
