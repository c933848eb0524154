"""What an application sets reaches the sensor's registers, whatever their meaning."""

from collections.abc import Callable
from errno import EBUSY
from functools import partial

from v4l2probe import Bench, Queue, checks, expect, expect_errno, ioctls, separately, skip_unless
from v4l2probe.constants import Cid, CtrlFlag

from ..controls.values import extremes
from .modes import Sensor
from .pipeline import ON_BOARD, SECONDS_PER_START, borrow
from .power import Power

_LEVELS = (Cid.ANALOGUE_GAIN, Cid.EXPOSURE, Cid.TEST_PATTERN)
_HELD = CtrlFlag.GRABBED | CtrlFlag.INACTIVE | CtrlFlag.VOLATILE
Setter = Callable[[], object]
STARTS = ON_BOARD.each(
    lambda _, variant: {"from-off": (variant.value, False), "kept-on": (variant.value, True)}
)


def _offer(sensor: Sensor, number: Cid, value: int) -> None:
    """A running stream may be a reason to refuse it."""
    expect_errno(sensor.node.attempt(ioctls.S_CTRL, id=number, value=value), 0, EBUSY)


def _ends(sensor: Sensor, numbers: list[Cid]) -> dict[str, list[Setter]]:
    """For each control that can be changed now, how to set its lowest and highest value."""
    controls = [sensor.control(number) for number in numbers if sensor.has(number)]
    free = [c for c in controls if c.is_setting and not c.flags & _HELD]
    ends = {Cid(c.id): extremes(sensor.node, c) for c in free}
    return {
        number.name: [partial(_offer, sensor, number, value) for value in values]
        for number, values in ends.items()
        if len(set(values)) == 2
    }


def _sizes(sensor: Sensor) -> dict[str, list[Setter]]:
    code = sensor.mode.code
    modes = [mode for mode in sensor.listed() if mode.code == code]
    setters: list[Setter] = [partial(sensor.select, mode) for mode in modes[:1] + modes[-1:]]
    return {"the size": setters} if len({setter() for setter in setters}) == 2 else {}


@checks("sensor.settings-reach-registers", each=STARTS)
def test_start_writes_the_settings(bench: Bench, queue: Queue, value: tuple[str, bool]) -> None:
    """Catches a start that does not apply the controls, or applies the mode only at power-on."""
    path, kept_on = value
    power, sensor = Power(bench, path), borrow(bench, path)
    power.keep_on(kept_on)
    sizes = _sizes(sensor)
    settings = {**_ends(sensor, [Cid.ANALOGUE_GAIN, *sensor.flips]), **sizes}
    skip_unless(settings, "it has one size, and no gain or flip")

    for name, (first, second) in settings.items():
        sums = []
        for setter in (first, second, first):
            bench.allow(SECONDS_PER_START * bench.slowness)
            power.at_rest()
            # Not the registers' last values: RAM lets writes overlap that a chip may keep apart.
            before = power.count("written")
            setter()
            queue.start()
            sums.append(power.count("written") - before)
            queue.stream_off()
        with separately(name):
            # The first start may also write what was left over from before.
            expect(sums[1] != sums[2], "the same is written to the sensor, whichever value it has")


@checks("sensor.settings-reach-registers", each=ON_BOARD)
def test_controls_are_written_both_ways(bench: Bench, queue: Queue, value: str) -> None:
    """Catches a test pattern or a flip that can be switched on, but not off again."""
    power, sensor = Power(bench, value), borrow(bench, value)
    queue.start()
    written = False

    for name, (lowest, highest) in _ends(sensor, [*_LEVELS, *sensor.flips]).items():
        sums = []
        for setter in (lowest, highest, lowest):
            setter()
            sums.append(power.count("checksum"))
        written |= sums[0] != sums[1]
        with separately(name):
            one_way = sums[0] != sums[1] == sums[2]
            expect(not one_way, "raising it changes a register, and lowering it again does not")
    skip_unless(written, "no control is written to the sensor at once")
