"""Puts a profile's sensor on the board, which is the kernel module in sensor_board/."""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.profile.model import Profile
from v4l2probe.profile.sensor import ORIENTATIONS, Sensor

SOURCE = Path(__file__).with_name("sensor_board")
MODULE = "sensor_board"
NOTICE = (
    "The sensor is emulated: its registers are RAM, and the board's receiver makes the frames. "
    "Verdicts on the device `sensor` are about the driver's own answers. Those on `receiver` and "
    "`graph`, and any that need frames, rest on the board too: they show the driver's start, stop "
    "and power logic, and nothing about pictures or timing."
)

_BOARD = Path("/sys/devices/platform/sensor-board")
_CLIENT = "77-0010"
_DRIVERS = Path("/sys/bus/i2c/drivers")
_DEFERRED = Path("/sys/kernel/debug/devices_deferred")
_DEADLINE = 60
_MOST_LINES = 40
_ROUTINE = re.compile("taint|using dummy regulator|Linux (video capture|media) interface")


def sensor_of(profiles: Sequence[Profile]) -> Sensor | None:
    having = [profile for profile in profiles if profile.sensor]
    if len(having) > 1:
        raise SetupError(
            f"The profiles {having[0].name} and {having[1].name} each have a sensor, and the board "
            "takes one. Run them one after the other."
        )
    return having[0].sensor if having else None


def _assignments(properties: Mapping[str, int]) -> list[str]:
    # The kernel splits a list at its commas.
    return [f"{name.replace(',', '/')}={value}" for name, value in properties.items()]


def options(sensor: Sensor) -> list[str]:
    """The module's parameters."""
    bit = sensor.streaming
    lists: dict[str, Iterable[object]] = {
        "driver": [sensor.driver],
        "compatible": [sensor.compatible],
        "clock_rate": [sensor.clock],
        "lanes": [sensor.lanes],
        "link_frequencies": sensor.link_frequencies,
        "gpios": sensor.gpios,
        "orientation": [ORIENTATIONS.index(sensor.orientation)],
        "rotation": [sensor.rotation],
        "properties": _assignments(sensor.properties),
        "endpoint_properties": _assignments(sensor.endpoint_properties),
        "address_bytes": [sensor.address_bits // 8],
        "value_bytes": [sensor.value_bits // 8],
        "page_register": [] if sensor.page_register is None else [sensor.page_register],
        "constants": [at << 8 | byte for at, byte in sensor.spread(sensor.constants)],
        "presets": [at << 8 | byte for at, byte in sensor.spread(sensor.presets)],
        "streaming": [sensor.offset(bit.register), bit.mask, bit.value] if bit else [],
    }
    joined = {name: ",".join(map(str, values)) for name, values in lists.items()}
    return [f"{name}={text}" for name, text in joined.items() if text]


def _messages(kmsg: int) -> list[str]:
    lines = []
    with suppress(BlockingIOError, BrokenPipeError):
        while record := os.read(kmsg, 8192):
            lines.append(record.decode(errors="replace").partition(";")[2].partition("\n")[0])
    return [line for line in lines if not _ROUTINE.search(line)]


def _text(path: Path) -> str:
    return path.read_text(errors="replace") if path.exists() else ""


def explain(summary: str, messages: Sequence[str], last_reads: str) -> str:
    """`last_reads` is the board's attribute of that name."""
    lines = [summary]
    if messages:
        lines += ["The kernel's log:", *(f"  {line}" for line in messages[:_MOST_LINES])]
    reads = [[int(word, 16) for word in line.split()] for line in last_reads.splitlines()]
    if not reads:
        remedy = "Compare the profile's clock, lanes, link-frequencies and gpios with its probe()."
        return "\n".join([*lines, f"It read no register. {remedy}"])
    lines.append("The last registers that it read, and what it got:")
    lines += [f"  {at:#06x}: [{', '.join(f'{b:#04x}' for b in got)}]" for at, *got in reads]
    return "\n".join([*lines, "If it expects other values, give them in `sensor.constants`."])


def _load(sensor: Sensor) -> str:
    """Returns what went wrong, if anything did."""
    process = subprocess.Popen(["modprobe", "--", MODULE, *options(sensor)])
    try:
        if process.wait(_DEADLINE):
            return "crashed in its probe(), or the board could not be loaded"
    except subprocess.TimeoutExpired:
        # It may be in uninterruptible sleep, so it is not waited for.
        process.kill()
        return "hung in its probe()"
    if not (_DRIVERS / sensor.driver / _CLIENT).exists():
        return "did not bind"
    if not any((_DRIVERS / sensor.driver / _CLIENT).glob("video4linux/v4l-subdev*")):
        return "bound, but has no sub-device node (V4L2_SUBDEV_FL_HAS_DEVNODE)"
    return ""


def attach(sensor: Sensor) -> None:
    """Binds the driver, which is loaded already. If it cannot, the SetupError says why."""
    if not (_DRIVERS / sensor.driver).exists():
        loaded = ", ".join(sorted(path.parent.name for path in _DRIVERS.glob("*/module"))) or "none"
        raise SetupError(
            f"No I2C driver is named {sensor.driver}. Those that are loaded: {loaded}. Correct "
            "`sensor.driver`, or load its module with --module or the profile's `modules`."
        )
    with Path("/dev/kmsg").open("rb", buffering=0) as kmsg:
        os.set_blocking(kmsg.fileno(), False)
        kmsg.seek(0, os.SEEK_END)
        if not (problem := _load(sensor)):
            return
        messages = _messages(kmsg.fileno())
    waiting = (line for line in _text(_DEFERRED).splitlines() if line.startswith(_CLIENT))
    messages += [f"probe deferred: {' '.join(line.split())}" for line in waiting]
    summary = f"The driver {sensor.driver} {problem}."
    raise SetupError(explain(summary, messages, _text(_BOARD / "last_reads")))
