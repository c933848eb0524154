"""What FFmpeg says about a stream: its frames, its pictures and its headers."""

from __future__ import annotations

import json
import re
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

_IVF_FRAME_HEADER = 12
_ELEMENT = re.compile(r"(\d+) +(\S+) +([01]+) = (-?\d+)")


def run(*arguments: object, program: str = "ffmpeg") -> bytes:
    return subprocess.check_output([program, "-v", "error", *map(str, arguments)])


def frames(stream: Path) -> list[tuple[int, int]]:
    """Where each coded frame starts and ends."""
    listing = run("-show_entries", "packet=pos,size", "-of", "json", stream, program="ffprobe")
    skipped = _IVF_FRAME_HEADER if stream.suffix == ".ivf" else 0
    places = [(int(p["pos"]) + skipped, int(p["size"])) for p in json.loads(listing)["packets"]]
    return [(start, start + size) for start, size in places]


def pictures(stream: Path, width: int, height: int, layout: str = "yuv420p") -> list[bytes]:
    data = run("-i", stream, "-fps_mode", "passthrough", "-pix_fmt", layout, "-f", "rawvideo", "-")
    size = width * height * 3 // 2
    return [data[start : start + size] for start in range(0, len(data), size)]


@dataclass
class Header:
    values: dict[str, int] = field(default_factory=dict)
    bits: dict[str, int] = field(default_factory=dict)
    """The length of each element."""

    def __getitem__(self, name: str) -> int:
        """An element that is left out is 0."""
        return self.values.get(name, 0)

    def flags(self, names: str) -> int:
        """One bit for each name, from the lowest."""
        return sum(self[name] << bit for bit, name in enumerate(names.split()))

    def length(self, names: str = "") -> int:
        """Of those elements, or of all, in bits."""
        return sum(self.bits.get(name, 0) for name in names.split() or self.bits)


def headers(stream: Path) -> list[dict[str, Header]]:
    """For each frame, the latest header of each kind, by its title in the trace."""
    command = ["ffmpeg", "-nostats", "-i", str(stream), "-c", "copy", "-bsf:v", "trace_headers"]
    log = subprocess.run([*command, "-f", "null", "-"], capture_output=True, text=True, check=True)
    found: list[dict[str, Header]] = [{}]
    header = Header()
    for line in re.findall(r"\[trace_headers @ \w+\] (.*)", log.stderr):
        if line.startswith("Packet:"):
            found.append(dict(found[-1]))
        elif element := _ELEMENT.fullmatch(line):
            name = element[2]
            header.values[name] = int(element[4])
            header.bits[name] = header.bits.get(name, 0) + len(element[3])
        else:
            header = found[-1][line] = Header()
    return found[1:]
