"""The formats that a pad lists, and setting them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from v4l2probe import Answer, Node, ioctls
from v4l2probe.constants import BUS_CODES

from .pads import Place

NONSENSE = 0xFFFFFFFF
_NAMES = {code: name for name, code in BUS_CODES.items()}


def code_name(code: int) -> str:
    return _NAMES.get(code, hex(code))


def is_picture(code: int) -> bool:
    """Metadata has no field order or colorimetry. Older drivers give it the code FIXED."""
    return code != BUS_CODES["FIXED"] and not code_name(code).startswith("META")


@dataclass(frozen=True)
class Mode:
    code: int
    width: int
    height: int

    @classmethod
    def of(cls, found: Any) -> Mode:
        """From a `v4l2_mbus_framefmt`."""
        return cls(found.code, found.width, found.height)

    def applied_to(self, old: Any) -> Any:
        """A copy of a `v4l2_mbus_framefmt`, with this code and size."""
        new = type(old).from_buffer_copy(old)
        new.code, new.width, new.height = self.code, self.width, self.height
        return new

    def __str__(self) -> str:
        return f"{code_name(self.code)} {self.width}x{self.height}"


def present_mode(node: Node, place: Place) -> Mode:
    return Mode.of(node.call(ioctls.SUBDEV_G_FMT, **place).format)


def listed_codes(node: Node, place: Place) -> list[int]:
    entries = node.enumerate(ioctls.SUBDEV_ENUM_MBUS_CODE, **place)
    return list(dict.fromkeys(entry.code for entry in entries))


def listed_modes(node: Node, place: Place, code: int, *, ranges: bool = True) -> list[Mode]:
    """The discrete sizes of a code, and the two ends of each range."""
    modes = []
    for entry in node.enumerate(ioctls.SUBDEV_ENUM_FRAME_SIZE, code=code, **place):
        least = Mode(code, entry.min_width, entry.min_height)
        most = Mode(code, entry.max_width, entry.max_height)
        modes += [least, most] if ranges or least == most else []
    return list(dict.fromkeys(modes))


def every_mode(node: Node, place: Place) -> list[Mode]:
    """Each size of each code. The present format stands in for what is not listed."""
    now = present_mode(node, place)
    return [
        mode
        for code in listed_codes(node, place) or [now.code]
        for mode in listed_modes(node, place, code) or [replace(now, code=code)]
    ]


def each_code_and_size(modes: list[Mode]) -> list[Mode]:
    """Few of these, among which every code and every size occurs."""
    by_code = {mode.code: mode for mode in modes}
    by_size = {(mode.width, mode.height): mode for mode in reversed(modes)}
    return list(dict.fromkeys([*by_code.values(), *by_size.values()]))


def modes_to_try(node: Node, place: Place) -> list[Mode]:
    """Every mode, and then a size that is unlikely to be listed."""
    now = present_mode(node, place)
    odd = replace(now, width=now.width // 2 + 1, height=now.height // 2 + 1)
    return list(dict.fromkeys([*every_mode(node, place), odd]))


def change_format(node: Node, place: Place, **changes: int) -> Answer:
    """S_FMT of the present format, with these members changed."""
    request = node.call(ioctls.SUBDEV_G_FMT, **place)
    for member, value in changes.items():
        setattr(request.format, member, value)
    return node.attempt(ioctls.SUBDEV_S_FMT, request)


def set_mode(node: Node, place: Place, mode: Mode) -> Answer:
    return change_format(node, place, code=mode.code, width=mode.width, height=mode.height)
