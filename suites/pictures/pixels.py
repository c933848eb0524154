"""Reads single pixels of a frame, and paints charts, in any format that has a layout."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import lcm
from typing import Any, NamedTuple

from v4l2probe import Failed, expect, fourcc, untested_unless
from v4l2probe.constants import Field
from v4l2probe.raw import picture

from ..formats.layouts import LAYOUTS, Group
from ..formats.rectangles import Rect
from ..formats.requests import planes
from .colours import Colour, reported

Chart = Sequence[Sequence[Colour]]
"""Rows of cells of one size."""
_IN_ORDER = (Field.NONE, Field.INTERLACED, Field.INTERLACED_TB, Field.INTERLACED_BT)


def is_readable(code: int) -> bool:
    return code in LAYOUTS and bool(LAYOUTS[code].model)


def _repeated(unit: bytes, size: int) -> bytes:
    return (unit * -(-size // len(unit)))[:size]


class _Plane(NamedTuple):
    memory: int
    start: int
    stride: int
    group: Group
    size: int
    """Of the group, in bytes."""
    pixels: int
    """That one group covers."""
    down: int


class Picture:
    """A frame. `data` has each plane of its buffer, from `data_offset` to `bytesused`."""

    def __init__(self, data_format: Any, data: Sequence[bytes] = ()) -> None:
        pix = picture(data_format)
        self.format, self.data, self.name = data_format, data, fourcc.decode(pix.pixelformat)
        untested_unless(is_readable(pix.pixelformat), f"{self.name} cannot be read")
        untested_unless(pix.field in _IN_ORDER, "the lines of the frame are not in their order")
        self.layout = layout = LAYOUTS[pix.pixelformat]
        self.rect = Rect(0, 0, pix.width, pix.height)
        self.encodings = reported(layout, pix)
        untested_unless(self.encodings, f"the ycbcr_enc {pix.ycbcr_enc} cannot be read")
        strides = [plane.bytesperline for plane in planes(data_format)]
        expect(len(strides) == layout.memory_planes, f"{self.name} has {len(strides)} planes")
        self._planes: list[_Plane] = []
        for place, group in zip(layout.places(strides, pix.height), layout.groups, strict=True):
            across, down = (layout.across, layout.down) if self._planes else (1, 1)
            self._planes.append(_Plane(*place, group, group.bits // 8, group.length * across, down))
        self._homes = {name: plane for plane in self._planes for name in plane.group.samples}
        self._model = layout.model
        self._phase = lcm(*(plane.pixels for plane in self._planes), 2 if layout.mosaic else 1)
        self._known: dict[object, Colour] = {}
        self.is_pattern = False
        """Whether it is certain not to be what a camera saw."""

    def _read(self, components: str, x: int, y: int) -> Colour:
        found, last = [], None
        for component in components:
            if (plane := self._homes[component]) is not last:
                memory, start, stride, group, size, pixels, down = last = plane
                start += y // down * stride + x // pixels * size
                if len(data := self.data[memory]) < start + size:
                    raise Failed(
                        f"in {self.name}, pixel ({x}, {y}) is at byte {start} of plane {memory}, "
                        f"whose data ends at {len(data)}"
                    )
                word = int.from_bytes(data[start : start + size], group.order)
            samples = group.samples[component]
            shift, bits = samples[x % pixels * len(samples) // pixels]
            found.append((word >> shift & (1 << bits) - 1) * 256 / (1 << bits))
        return tuple(found)

    def sample(self, component: str, x: int, y: int) -> float:
        return self._read(component, x, y)[0]

    def components_at(self, spots: Sequence[tuple[int, int]]) -> list[Colour]:
        """As `components`. A pattern has few colours, so pixels of the same bytes are read once."""
        if self.layout.mosaic and (self.rect.width | self.rect.height) & 1:
            return [self.components(*spot) for spot in spots]
        phase, known = self._phase, self._known
        lines = 2 if self.layout.mosaic else 1
        columns: list[list[Any]] = [[x % phase + y % lines * phase for x, y in spots]]
        for memory, start, stride, _, size, pixels, down in self._planes:
            starts = [start]
            if self.layout.mosaic:
                starts.append(start + stride)
                stride, size, pixels, down = 2 * stride, size * phase // pixels, phase, 2
            data = self.data[memory]
            places = [y // down * stride + x // pixels * size for x, y in spots]
            columns += [[data[at + n : at + n + size] for n in places] for at in starts]
        keys = list(zip(*columns, strict=True))
        for key, spot in dict(zip(keys, spots, strict=True)).items():
            if key not in known:
                known[key] = self.components(*spot)
        return [known[key] for key in keys]

    def components(self, x: int, y: int) -> Colour:
        if not (mosaic := self.layout.mosaic):
            return self._read(self._model, x, y)
        # The green is that of the pixel's own line, so that both kinds get looked at.
        left, top = min(x, self.rect.width - 2) & ~1, min(y, self.rect.height - 2) & ~1
        places = mosaic.index("r"), mosaic.index("g", y % 2 * 2), mosaic.index("b")
        return tuple([self._read("y", left + n % 2, top + n // 2)[0] for n in places])

    def paint(self, chart: Chart) -> Picture:
        """Fills `data`. Padding is zero."""
        width, height = self.rect.width, self.rect.height
        parities = 2 if self.layout.mosaic else 1
        memories = [bytearray(plane.sizeimage) for plane in planes(self.format)]
        for plane in self._planes:
            rows = [[self._line(plane, row, n, width) for n in range(parities)] for row in chart]
            data = b"".join(
                [rows[y * len(chart) // height][y % parities] for y in range(0, height, plane.down)]
            )
            memories[plane.memory][plane.start : plane.start + len(data)] = data
        self.data, self.is_pattern = [bytes(memory) for memory in memories], True
        return self

    def roughen(self, components: str, texture: Callable[[int], bytes]) -> Picture:
        """Flips bits in these components, by a texture that is made for a plane's stride.

        Only the lower five of a sample's upper eight bits change, so its colour stays.
        """
        memories = [bytearray(data) for data in self.data]
        for plane in self._planes:
            samples = (each for name in components for each in plane.group.samples.get(name, ()))
            word = sum(0x1F << shift + bits - 8 for shift, bits in samples if bits >= 8)
            size = plane.stride * (self.rect.height // plane.down)
            line = _repeated(word.to_bytes(plane.size, plane.group.order), plane.stride)
            memory, span = memories[plane.memory], slice(plane.start, plane.start + size)
            old, mask, flips = (
                int.from_bytes(_repeated(each, size), "little")
                for each in (bytes(memory[span]), line, texture(plane.stride))
            )
            memory[span] = (old ^ flips & mask).to_bytes(size, "little")
        self.data, self._known = [bytes(memory) for memory in memories], {}
        return self

    def _line(self, plane: _Plane, cells: Sequence[Colour], parity: int, width: int) -> bytes:
        # A cell starts at a multiple of the pixels that share bytes, or share a mosaic.
        step = max(plane.pixels, 2 if self.layout.mosaic else 1)
        line = b""
        starts = [-(-n * width // (len(cells) * step)) for n in range(len(cells) + 1)]
        for cell, (start, end) in zip(cells, pairwise(starts), strict=True):
            encoded = self.encodings[0].encode(cell)
            parts = dict(zip(self._model, encoded, strict=True)) | {"a": 255, "p": 255}
            pair = [parts[name] for name in self.layout.mosaic[2 * parity :][:2]]
            unit = b""
            for number in range(step // plane.pixels):
                word = 0
                for name, samples in plane.group.samples.items():
                    for n, (shift, bits) in enumerate(samples if name != "x" else ()):
                        level = pair[(number + n) % 2] if pair else parts[name]
                        word |= min(round(level * (1 << bits) / 256), (1 << bits) - 1) << shift
                unit += word.to_bytes(plane.size, plane.group.order)
            line += unit * (end - start)
        return line[: plane.stride].ljust(plane.stride, b"\0")
