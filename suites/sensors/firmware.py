"""What the firmware says about a sensor, where user space can read it."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from pathlib import Path

BOARD = "sensor-board"
_BOARD_PARAMETERS = Path("/sys/module/sensor_board/parameters")


@dataclass(frozen=True)
class Firmware:
    """None, or empty, if it is absent or in ACPI tables."""

    orientation: int | None
    rotation: int | None
    link_frequencies: tuple[int, ...]


def device_folder(path: str) -> Path:
    """In sysfs, the device that has the node at `path`."""
    return Path("/sys/class/video4linux", Path(path).resolve().name, "device").resolve()


def _cells(files: list[Path], layout: str) -> list[int]:
    contents = (file.read_bytes() for file in files if file.is_file())
    whole = (raw for raw in contents if not len(raw) % struct.calcsize(layout))
    return [number for raw in whole for (number,) in struct.iter_unpack(layout, raw)]


def of_device_tree(node: Path) -> Firmware:
    orientation, rotation = (
        next(iter(_cells([node / name], ">I")), None) for name in ("orientation", "rotation")
    )
    return Firmware(
        orientation, rotation, tuple(_cells([*node.glob("port*/**/link-frequencies")], ">Q"))
    )


def _of_board(name: str) -> list[int]:
    return [int(word) for word in (_BOARD_PARAMETERS / name).read_text().replace(",", " ").split()]


def read_firmware(path: str) -> Firmware:
    folder = device_folder(path)
    if BOARD not in folder.parts:
        return of_device_tree(folder / "of_node")
    (orientation,), (rotation,) = _of_board("orientation"), _of_board("rotation")
    return Firmware(orientation, rotation, tuple(_of_board("link_frequencies")))
