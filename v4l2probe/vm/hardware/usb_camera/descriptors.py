"""What the camera says it is, in the terms of USB 2.0 and of the video class, version 1.0."""

from __future__ import annotations

import struct
from dataclasses import dataclass

CONTROL_INTERFACE, STREAMING_INTERFACE = 0, 1
SENSOR, PROCESSOR, _OUTLET = 1, 2, 3
YUYV, MJPEG = 1, 2
SIZES = ((96, 64), (160, 120))
INTERVALS = (166_666, 333_333, 666_666)
"""In units of 100 ns. The first is the default."""

_DEVICE, _CONFIGURATION, _STRING, _INTERFACE, _ENDPOINT, _ASSOCIATION = 1, 2, 3, 4, 5, 11
_VIDEO, _OF_VIDEO = 0x0E, 0x24
_BULK_IN = 0x81
# The ids that pid.codes keeps for tests, for which no driver has a quirk.
_VENDOR, _PRODUCT = 0x1209, 0x0001
_YUY2 = b"YUY2" + bytes.fromhex("000010008000 00aa00389b71")


@dataclass(frozen=True)
class UvcControl:
    unit: int
    selector: int
    bit: int
    """In the unit's bmControls."""
    layout: str
    minimum: int
    maximum: int
    resolution: int
    default: int


CONTROLS = {
    # Its values are bits, and its resolution is the set of them: manual, and aperture priority.
    "exposure mode": UvcControl(SENSOR, 0x02, 1, "<B", 1, 8, 9, 8),
    "exposure time": UvcControl(SENSOR, 0x04, 3, "<I", 1, 5000, 1, 156),
    "zoom": UvcControl(SENSOR, 0x0B, 9, "<H", 100, 400, 10, 100),
    "brightness": UvcControl(PROCESSOR, 0x02, 0, "<h", -64, 64, 1, 0),
    "contrast": UvcControl(PROCESSOR, 0x03, 1, "<H", 0, 100, 1, 50),
    "power line frequency": UvcControl(PROCESSOR, 0x05, 10, "<B", 0, 2, 1, 1),
    "white balance": UvcControl(PROCESSOR, 0x0A, 6, "<H", 2800, 6500, 100, 4600),
    "automatic white balance": UvcControl(PROCESSOR, 0x0B, 12, "<B", 0, 1, 1, 1),
}


def _descriptor(kind: int, layout: str, *members: int | bytes) -> bytes:
    body = struct.pack(f"<{layout}", *members)
    return bytes((len(body) + 2, kind)) + body


def _controls_of(unit: int) -> int:
    return sum(1 << control.bit for control in CONTROLS.values() if control.unit == unit)


def _control_interface() -> bytes:
    sensor = (SENSOR, 0x201, 0, 0, 0, 0, 0, 2, _controls_of(SENSOR))
    units = (
        _descriptor(_OF_VIDEO, "BBHBBHHHBH", 2, *sensor)
        + _descriptor(_OF_VIDEO, "BBBHBHB", 5, PROCESSOR, SENSOR, 0, 2, _controls_of(PROCESSOR), 0)
        + _descriptor(_OF_VIDEO, "BBHBBB", 3, _OUTLET, 0x101, 0, PROCESSOR, 0)
    )
    header = (0x100, 13 + len(units), 48_000_000, 1, STREAMING_INTERFACE)
    return (
        _descriptor(_INTERFACE, "7B", CONTROL_INTERFACE, 0, 0, _VIDEO, 1, 0, 0)
        + _descriptor(_OF_VIDEO, "BHHIBB", 1, *header)
        + units
    )


def _frames(subtype: int, intervals: tuple[int, ...]) -> bytes:
    found = b""
    for index, (width, height) in enumerate(SIZES, 1):
        size = 2 * width * height
        rates = (8 * size * 10**7 // interval for interval in (intervals[-1], intervals[0]))
        timing = (intervals[0], len(intervals), *intervals)
        layout = f"BBBHHIIIIB{len(intervals)}I"
        found += _descriptor(
            _OF_VIDEO, layout, subtype, index, 0, width, height, *rates, size, *timing
        )
    srgb = _descriptor(_OF_VIDEO, "4B", 13, 1, 1, 4)
    return found + srgb


def _streaming_interface(intervals: tuple[int, ...]) -> bytes:
    formats = (
        _descriptor(_OF_VIDEO, "BBB16s6B", 4, YUYV, len(SIZES), _YUY2, 16, 1, 0, 0, 0, 0)
        + _frames(5, intervals)
        + _descriptor(_OF_VIDEO, "9B", 6, MJPEG, len(SIZES), 0, 1, 0, 0, 0, 0)
        + _frames(7, intervals)
    )
    header = (2, 15 + len(formats), _BULK_IN, 0, _OUTLET, 0, 0, 0, 1, 0, 0)
    return (
        _descriptor(_INTERFACE, "7B", STREAMING_INTERFACE, 0, 1, _VIDEO, 2, 0, 0)
        + _descriptor(_OF_VIDEO, "BBH9B", 1, *header)
        + formats
        + _descriptor(_ENDPOINT, "BBHB", _BULK_IN, 2, 512, 0)
    )


def descriptors(name: str, intervals: tuple[int, ...]) -> dict[tuple[int, int], bytes]:
    """By type and index."""
    device = (0x200, 0xEF, 2, 1, 64, _VENDOR, _PRODUCT, 0x100, 0, 1, 0, 1)
    function = (
        _descriptor(_ASSOCIATION, "6B", CONTROL_INTERFACE, 2, _VIDEO, 3, 0, 0)
        + _control_interface()
        + _streaming_interface(intervals)
    )
    configuration = _descriptor(_CONFIGURATION, "H5B", 9 + len(function), 2, 1, 0, 0x80, 50)
    text = name.encode("utf-16-le")
    return {
        (_DEVICE, 0): _descriptor(_DEVICE, "H4B3H4B", *device),
        (_CONFIGURATION, 0): configuration + function,
        (_STRING, 0): _descriptor(_STRING, "H", 0x409),
        (_STRING, 1): _descriptor(_STRING, f"{len(text)}s", text),
    }
