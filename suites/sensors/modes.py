"""A camera sensor's sub-device, and taking it through its modes and flips."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import product

from v4l2probe import Bench, Control, Device, Scope, ioctls, separately, skip_unless
from v4l2probe.constants import Cid, CtrlFlag, EntityFunction, SelTarget
from v4l2probe.raw import find_control

from ..media.pad_formats import Mode, code_name, every_mode, listed_codes, present_mode, set_mode
from ..media.pad_rectangles import rectangle
from ..media.pads import ACTIVE, PADDED

FLIPS = (Cid.HFLIP, Cid.VFLIP)
TIMING = (Cid.HBLANK, Cid.VBLANK, Cid.PIXEL_RATE)
_RAW = re.compile(r"S[RGB]{4}\d|Y\d")
_SECONDS_FOR_A_MODE = 0.5
"""A driver may write a whole table of registers over I2C in S_FMT."""


def is_raw(code: int) -> bool:
    """Bayer or monochrome."""
    return bool(_RAW.match(code_name(code)))


def _is_sensor(device: Device) -> bool:
    entity = device.info.graph.entity(device.path) if device.info.graph else None
    return entity is not None and entity.function == EntityFunction.CAM_SENSOR


SENSORS = PADDED.where(lambda device, _: _is_sensor(device), "not a camera sensor")
FLIPPING = SENSORS.where(
    lambda device, _: any(control.id in FLIPS for control in device.info.controls), "no flips"
)


def having(*numbers: Cid) -> Scope:
    """Sensors with all of these controls."""
    return SENSORS.where(
        lambda device, _: all(find_control(device.info.controls, n) for n in numbers),
        f"lacks {' or '.join(number.name for number in numbers)}",
    )


class Sensor:
    """The active configuration of the pad that carries its pictures."""

    def __init__(self, bench: Bench, path: str = "") -> None:
        """The device under test, or the sensor at `path` in its graph."""
        self.bench, self.node = bench, bench.open(path=path) if path else bench.node
        entity = bench.info.graph.entity(self.node.path) if bench.info.graph else None
        pads = entity.pads if entity else ()
        sources = [{"pad": p.index, "which": ACTIVE} for p in pads if not p.is_sink]
        formatted = [place for place in sources if self.node.ask(ioctls.SUBDEV_G_FMT, **place)]
        skip_unless(formatted, "no source pad has a format")
        self.place = formatted[0]

    @property
    def mode(self) -> Mode:
        return present_mode(self.node, self.place)

    @property
    def codes(self) -> list[int]:
        return listed_codes(self.node, self.place) or [self.mode.code]

    def note(self, text: str) -> None:
        """Once, in however many modes it applies."""
        if text not in self.bench.notes:
            self.bench.note(text)

    def require_raw(self) -> None:
        """One that also makes YUV or RGB has an ISP, and may set its frame interval directly."""
        skip_unless(all(map(is_raw, self.codes)), "not a raw sensor")

    def has(self, number: Cid) -> bool:
        found = self.node.ask(ioctls.QUERYCTRL, id=number)
        return found is not None and not found.flags & CtrlFlag.DISABLED

    def control(self, number: Cid) -> Control:
        """As it is described in the present mode."""
        return self.node.query_control(number)

    def value(self, number: Cid) -> int:
        value = self.node.get_control(self.control(number))
        assert isinstance(value, int)
        return value

    def set(self, number: Cid, value: int) -> None:
        self.node.call(ioctls.S_CTRL, id=number, value=value)

    def intervals(self) -> list[float]:
        """From the controls. One page adds the blanking to the picture, another to the crop."""
        hblank, vblank, rate = map(self.value, TIMING)
        sizes = (self.mode, rectangle(self.node, self.place, SelTarget.CROP))
        return [(s.width + hblank) * (s.height + vblank) / max(rate, 1) for s in sizes if s]

    @property
    def flips(self) -> list[Cid]:
        """Those that can be changed."""
        controls = [self.control(flip) for flip in FLIPS if self.has(flip)]
        return [Cid(c.id) for c in controls if c.is_setting and c.minimum < c.maximum]

    def listed(self) -> list[Mode]:
        if self.bench.info.read_only:
            self.note("a read-only node, so only its present mode was checked")
            return [self.mode]
        modes = every_mode(self.node, self.place)
        self.bench.allow(_SECONDS_FOR_A_MODE * len(modes))
        return modes

    def select(self, mode: Mode) -> Mode:
        """Returns the mode that it then has. Other checks judge a refusal or an adjustment."""
        answer = set_mode(self.node, self.place, mode)
        return Mode.of(answer.argument.format) if answer.ok else self.mode

    def each_flip(self) -> Iterator[list[Cid]]:
        """Sets each combination, and gives the flips that are on."""
        flips = self.flips
        for values in product((0, 1), repeat=len(flips)):
            for flip, value in zip(flips, values, strict=True):
                self.node.attempt(ioctls.S_CTRL, id=flip, value=value)
            yield [flip for flip in flips if self.value(flip)]

    def in_every_mode(self, *expectations: Callable[[Sensor], None], flipped: bool = True) -> None:
        """Applies these in each mode with each flip. A size is reported for its first failure."""
        reported = set()
        for flips in self.each_flip() if flipped else [[]]:
            for wanted in self.listed():
                mode = self.select(wanted)
                name = " with ".join([str(mode), *filter(None, [named(flips)])])
                for expectation in expectations:
                    key = expectation, mode.width, mode.height
                    if key not in reported:
                        reported.add(key)
                        with separately(name):
                            expectation(self)
                            reported.remove(key)


def named(numbers: list[Cid]) -> str:
    return " and ".join(number.name for number in numbers)
