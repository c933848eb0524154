"""A loaded profile. In YAML the keys are these field names, with `-` for `_`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TYPE_CHECKING

from v4l2probe.errors import SetupError

if TYPE_CHECKING:
    from v4l2probe.profile.sensor import Sensor

ROLES = (
    "video-capture", "video-output", "video-loopback", "m2m", "encoder", "decoder",
    "stateless-decoder", "vbi-capture", "vbi-output", "sdr-capture", "sdr-output", "meta-capture",
    "meta-output", "touch", "radio-receiver", "radio-transmitter", "subdev", "media",
)  # fmt: skip
FEATURES = (
    "streaming", "read", "write", "mmap", "userptr", "dmabuf", "multiplanar", "media", "requests",
)  # fmt: skip
LEVERS = {
    "fail-next-start": "makes the next STREAMON fail",
    "fail-nth-transfer": "makes the Nth bus transfer of the next STREAMON fail",
    "fail-transfers": "makes the sensor's bus transfers fail, until it is released",
    "fail-next-allocation": "makes the next REQBUFS fail",
    "fail-next-enqueue": "makes the next QBUF fail",
    "corrupt-next-frame": "marks the next buffer as an error",
    "starve": "stops frames from arriving, until it is released",
    "hardware-fault": "causes a fatal error in the running stream",
    "moving-rows": "gives a picture of equal rows that moves, and repeats after 128 frames or more",
    "test-pattern": "gives a still picture of large coloured areas, before all processing",
    "colour-bars": "gives the eight usual bars, from white on the left to black",
    "disconnect": "unplugs the device (needs --destructive)",
}
DETECTED = "detected"
"""As a standard or timings: those of the signal."""
COUNTERS = {
    "clock": "is the enable count of the sensor's clock",
    "transfers": "counts the sensor's bus transfers",
    "unpowered-transfers": "counts the transfers made while the sensor was off",
    "unpowered-in-probe": "counts those that the driver's probe() made",
    "late-runtime-pm": "is 1 if the driver enabled runtime PM after it registered its sub-device",
    "written": "grows by a hash of each register and value that is written to the sensor",
    "checksum": "changes when one of the sensor's registers does",
}


@dataclass(frozen=True)
class Module:
    """A kernel module to load. A list in YAML becomes `1,2`, a boolean `1` or `0`."""

    name: str
    options: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Match:
    """Which nodes an entry is for. Each given value is a glob, and all must fit."""

    driver: str = ""
    role: str = ""
    card: str = ""
    bus_info: str = ""
    path: str = ""
    entity: str = ""
    """The node's name in sysfs, which is its entity's name in a media graph."""


@dataclass(frozen=True)
class FormatChoice:
    """The format to test in. What is left out stays as the device has it."""

    width: int = 0
    height: int = 0
    pixelformat: str = ""
    fps: float = 0.0
    field: str = ""
    """A field order without its prefix, such as INTERLACED."""


@dataclass(frozen=True)
class Rectangle:
    width: int
    height: int
    left: int = 0
    top: int = 0


@dataclass(frozen=True)
class Action:
    """One step of a lever: set a control (by name or id), or run a command.

    A control is put back when the lever is released; for a command, `release` is run. In both
    commands the argument `{node}` stands for the node's path, and `{n}` for the lever's N.
    """

    control: str | int | None = None
    value: int = 1
    command: tuple[str, ...] = ()
    release: tuple[str, ...] = ()
    entity: str = ""
    """The sub-device that has the control, if the node itself does not."""


@dataclass(frozen=True)
class Feeder:
    """What gives a loopback device its frames: our own writer, or a command."""

    format: FormatChoice = FormatChoice()
    command: tuple[str, ...] = ()


@dataclass(frozen=True)
class PadFormat:
    entity: str
    pad: int
    code: str
    """A media bus code without its prefix, such as SRGGB8_1X8."""
    width: int
    height: int
    stream: int = 0
    field: str = ""
    crop: Rectangle | None = None
    compose: Rectangle | None = None


@dataclass(frozen=True)
class NodeFormat:
    """The format of another video node in the same pipeline."""

    entity: str
    format: FormatChoice


@dataclass(frozen=True)
class LinkChoice:
    source: str
    source_pad: int
    sink: str
    sink_pad: int
    enabled: bool = True


@dataclass(frozen=True)
class RouteChoice:
    """Those that name an entity replace its whole routing table."""

    entity: str
    sink_pad: int
    source_pad: int
    sink_stream: int = 0
    source_stream: int = 0


@dataclass(frozen=True)
class SubdevChoice:
    """The settings of a sub-device that belong to no pad."""

    entity: str
    controls: Mapping[str | int, int] = field(default_factory=dict)
    standard: str = ""
    timings: str = ""


@dataclass(frozen=True)
class Pipeline:
    links: tuple[LinkChoice, ...] = ()
    pads: tuple[PadFormat, ...] = ()
    nodes: tuple[NodeFormat, ...] = ()
    routes: tuple[RouteChoice, ...] = ()
    subdevs: tuple[SubdevChoice, ...] = ()


@dataclass(frozen=True)
class Payload:
    """What the buffers of a metadata output hold: a file or zeros, with `patches` written over."""

    file: Path | None = None
    size: int = 0
    patches: Mapping[int, tuple[int, ...]] = field(default_factory=dict)

    def data(self) -> bytes:
        try:
            data = bytearray(self.file.read_bytes() if self.file else b"")
        except OSError as error:
            raise SetupError(f"Cannot read the payload {self.file}: {error.strerror}.") from None
        for offset, patch in self.patches.items():
            data = data.ljust(offset, b"\0")
            data[offset : offset + len(patch)] = patch
        return bytes(data.ljust(self.size, b"\0")[: self.size or None])


@dataclass(frozen=True)
class CompanionChoice:
    """Another node of the same media device, which streams whenever this one does."""

    match: Match
    format: FormatChoice = FormatChoice()
    payload: Payload | None = None


@dataclass(frozen=True)
class Loop:
    """Where an output's signal can be seen again: a capture node, and how to connect it."""

    match: Match
    input: int | None = None
    controls: Mapping[str | int, int] = field(default_factory=dict)


@dataclass(frozen=True)
class DeviceEntry:
    """How to test the nodes that `match` finds."""

    name: str
    match: Match
    optional: bool = False
    """It is no error if nothing matches."""
    expect: tuple[str, ...] = ()
    """FEATURES that the node must have."""
    input: int | None = None
    output: int | None = None
    format: FormatChoice = FormatChoice()
    controls: Mapping[str | int, int] = field(default_factory=dict)
    """Set before each check, by name or id."""
    levers: Mapping[str, tuple[Action, ...]] = field(default_factory=dict)
    """By a name in LEVERS. In YAML, one action or a list of them."""
    counters: Mapping[str, str] = field(default_factory=dict)
    """By a name in COUNTERS, the path of a file that holds a number."""
    clauses: tuple[str, ...] = ()
    """Globs. If there are any, only the checks of these clauses are run."""
    feeder: Feeder | None = None
    pipeline: Pipeline = Pipeline()
    loop: Loop | None = None
    role: str = ""
    """What a memory-to-memory node is, where its formats mislead."""
    bitstream: Path | None = None
    """A decoder's input. In YAML, relative to the profile."""
    virtual: bool = False
    """No hardware is behind it, so EDIDs and transmitters may be set without --destructive."""
    slowness: float = 1.0
    """Multiplies every deadline."""
    standard: str = ""
    """Such as PAL, or DETECTED."""
    timings: str = ""
    """Such as 1920x1080p60, or DETECTED."""
    crop: Rectangle | None = None
    pause: float = 0.0
    """The seconds that the device needs between two streams."""
    companions: tuple[CompanionChoice, ...] = ()
    payload: Payload | None = None

    def covers(self, clauses: Iterable[str]) -> bool:
        """Whether a check of these clauses is to be run."""
        return not self.clauses or any(fnmatchcase(c, g) for c in clauses for g in self.clauses)


@dataclass(frozen=True)
class Known:
    """A failure that has been traced, and is not news."""

    check: str
    """A glob over result ids."""
    reason: str
    device: str = "*"
    """A glob over device names."""
    kernels: str = ""
    """Comma-separated bounds, such as `>=6.1,<6.12`."""
    seen: str = ""
    """Text that the failure's message must contain, so that another failure is not excused."""
    link: str = ""
    intermittent: bool = False
    """It is a race, so a run in which the check passes does not make the entry stale."""


@dataclass(frozen=True)
class Profile:
    """In YAML there are also `schema: 1` and `extends: NAME|FILE` (or a list of them)."""

    name: str
    source: Path
    description: str = ""
    modules: tuple[Module, ...] = ()
    emulate: tuple[str, ...] = ()
    """Hardware that `vm` emulates for this profile: `usb-camera`."""
    sensor: Sensor | None = None
    """The chip that `vm` puts on its sensor board."""
    soc: tuple[Path, ...] = ()
    """Files of device-tree nodes that `vm` emulates. In YAML, relative to the profile."""
    devices: tuple[DeviceEntry, ...] = ()
    known: tuple[Known, ...] = ()
