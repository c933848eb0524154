"""A profile's `sensor`: the chip that `vm` emulates for a camera sensor driver."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sized
from dataclasses import dataclass, field
from typing import Any

from voluptuous import Invalid

from v4l2probe.profile.values import Validator, choice, integer, items, pattern, section, table

MAX_BYTES = 256
_RESERVED = ("clock-frequency", "data-lanes", "link-frequencies", "remote-endpoint")
_MOUNTING = ("orientation", "rotation")
ORIENTATIONS = ("front", "back", "external")
"""In the order of their numbers in the firmware."""


@dataclass(frozen=True)
class StreamingBit:
    """The chip sends frames while this register's first byte, masked, has this value."""

    register: int
    mask: int = 1
    value: int = 1


@dataclass(frozen=True)
class Sensor:
    driver: str
    """The I2C driver's own name, which is usually its module's."""
    compatible: str = ""
    clock: int = 24_000_000
    lanes: int = 2
    """0 means a parallel bus."""
    link_frequencies: tuple[int, ...] = ()
    orientation: str = "external"
    rotation: int = 180
    """Upside down, where a driver has to report it and may be tempted to flip the picture."""
    gpios: tuple[str, ...] = ()
    properties: Mapping[str, int] = field(default_factory=dict)
    endpoint_properties: Mapping[str, int] = field(default_factory=dict)
    address_bits: int = 16
    value_bits: int = 8
    page_register: int | None = None
    constants: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    """The bytes from each address on. Writing does not change them."""
    presets: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    streaming: StreamingBit | None = None

    def offset(self, address: int) -> int:
        """Where a register starts, if all are laid out as bytes."""
        return address * self.value_bits // 8

    def spread(self, registers: Mapping[int, tuple[int, ...]]) -> list[tuple[int, int]]:
        """Each byte with its offset."""
        return [pair for at, run in registers.items() for pair in enumerate(run, self.offset(at))]


def _at_most(count: int, validator: Callable[[Any], Sized]) -> Validator:
    def validate(value: Any) -> Sized:
        if len(result := validator(value)) > count:
            raise Invalid(f"has {len(result)} entries; give at most {count}")
        return result

    return validate


def _bits(value: Any) -> int:
    return int(choice("width", ("8", "16"))(value))


def _hertz(highest: int) -> Validator:
    def validate(value: Any) -> int:
        try:
            return integer(1_000_000, highest)(value)
        except Invalid as error:
            raise Invalid(f"{error.msg}. It is in Hz, so 24 MHz is 24000000") from None

    return validate


def _bytes(value: Any) -> tuple[int, ...]:
    try:
        run = items(_byte)(value)
    except Invalid as error:
        advice = "Give a wider value as its bytes, such as [0x02, 0x19]"
        raise Invalid(f"{error.msg}. {advice}", error.path) from None
    if not run:
        raise Invalid("has no value; give a byte, or a list of them")
    return run


def _property(value: Any) -> str:
    name = pattern("[A-Za-z0-9][A-Za-z0-9,._+-]{0,62}", "give a name such as acme,mode")(value)
    if name in _RESERVED + _MOUNTING:
        raise Invalid("is set by the board; use the key of `sensor` that gives it")
    return name


def _streaming(**keys: int) -> StreamingBit:
    bit = StreamingBit(**keys)
    if bit.value & ~bit.mask:
        raise Invalid(f"the value {bit.value:#x} has bits outside the mask {bit.mask:#x}")
    return bit


_byte = integer(0, 0xFF)
_address = integer(0, 0xFFFF)
_registers = table(_address, _bytes)
_properties = _at_most(16, table(_property, integer(0, 2**32 - 1)))

KEYS = section(
    dict,
    {
        "driver": pattern("[A-Za-z0-9_][A-Za-z0-9_.-]{0,62}", "give the name in its i2c_driver"),
        "compatible": pattern("[A-Za-z0-9][A-Za-z0-9,._+-]{0,126}", "write it like sony,imx219"),
        "clock": _hertz(1_000_000_000),
        "lanes": integer(0, 8),
        "link-frequencies": _at_most(32, items(_hertz(100_000_000_000))),
        "orientation": choice("orientation", ORIENTATIONS),
        "rotation": integer(0, 359),
        "gpios": _at_most(8, items(pattern("[A-Za-z0-9_-]{1,24}", "give a name such as reset"))),
        "properties": _properties,
        "endpoint-properties": _properties,
        "address-bits": _bits,
        "value-bits": _bits,
        "page-register": _byte,
        "constants": _registers,
        "presets": _registers,
        "streaming": section(
            _streaming,
            {"register": _address, "mask": integer(1, 0xFF), "value": _byte},
            required=("register",),
        ),
    },
)
"""They stay a dictionary, because `extends` must know which were given."""


def build(keys: Mapping[str, Any]) -> Sensor:
    """From the keys of all of a profile's files. Raises Invalid if they do not go together."""
    if "driver" not in keys:
        raise Invalid("is missing; add it", ["driver"])
    sensor = Sensor(**keys)
    paged = sensor.page_register is not None
    if paged and sensor.address_bits != 8:
        raise Invalid("goes only with `address-bits: 8`", ["page-register"])
    end = 1 << (16 if paged else sensor.address_bits)
    beyond = f"reaches beyond the last register, {end - 1:#x}"
    if sensor.streaming and sensor.streaming.register >= end:
        raise Invalid(beyond, ["streaming"])
    given: set[int] = set()
    for key, registers in (("constants", sensor.constants), ("presets", sensor.presets)):
        if len(offsets := [offset for offset, _ in sensor.spread(registers)]) > MAX_BYTES:
            raise Invalid(f"has {len(offsets)} bytes; give at most {MAX_BYTES}", [key])
        for offset in offsets:
            if offset >= sensor.offset(end):
                raise Invalid(beyond, [key])
            if offset in given:
                address = offset // sensor.offset(1)
                raise Invalid(f"register {address:#x} is given twice; keep one", [key])
            given.add(offset)
    return sensor
