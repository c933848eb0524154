"""Where a recorded value came from, so that a reproducer uses this run's value in its place."""

from __future__ import annotations

import re

from v4l2probe.report.reproducer import syntax as c
from v4l2probe.results.model import Call

LOWEST_MAPPING = 0x10000
_PAGE = 4096
_SIZES = ("sizeimage", "buffersize", "io_size", "length")
_ENDS_OWNERSHIP = ("VIDIOC_REQBUFS", "VIDIOC_STREAMOFF")


def leaf(path: str) -> str:
    return path.rpartition(".")[2]


class Origins:
    """Maps what earlier calls returned to the C expressions that hold it."""

    def __init__(self) -> None:
        self.descriptors: dict[int | str, str] = {}
        self.addresses: dict[int | str, str] = {}
        self._sizes: dict[int, str] = {}
        self._offsets: dict[int | str, str] = {}
        self._counts: dict[int | str, tuple[int, str]] = {}
        self._dequeued: dict[tuple[int | str, int | str], tuple[Call, str]] = {}
        self._stamps: dict[tuple[str, int | str], str] = {}

    def learn(self, call: Call, name: str) -> None:
        """`name` is the variable that holds the argument of this successful ioctl."""
        kind = call.given.get("type", call.given.get("value", 0))
        if call.name in _ENDS_OWNERSHIP:
            self._dequeued = {key: held for key, held in self._dequeued.items() if key[0] != kind}
        if call.name == "VIDIOC_REQBUFS":
            self._counts[kind] = int(call.got.get("count", 0)), f"{name}.count"
        elif call.name in ("VIDIOC_CREATE_BUFS", "VIDIOC_REMOVE_BUFS"):
            self._counts.clear()
        elif call.name == "VIDIOC_DQBUF":
            self._dequeued[kind, call.got.get("index", 0)] = call, name
            for path in ("sequence", "timestamp.tv_sec", "timestamp.tv_usec"):
                self._stamps[path, call.got.get(path, 0)] = f"{name}.{path}"
        elif call.name in ("VIDIOC_G_FMT", "VIDIOC_S_FMT", "VIDIOC_QUERYBUF"):
            self._learn_memory(call, name)
        elif call.name in ("VIDIOC_EXPBUF", "DMA_HEAP_IOCTL_ALLOC"):
            self.descriptors[call.got.get("fd", 0)] = f"{name}.fd"
        elif call.name == "MEDIA_IOC_REQUEST_ALLOC":
            self.descriptors[call.got.get("value", 0)] = name

    def _learn_memory(self, call: Call, name: str) -> None:
        argument = c.request_named(call.name).argument
        planar = any(path.startswith("m.planes[") for path in call.got)
        for path, value in call.got.items():
            if leaf(path) in _SIZES and isinstance(value, int) and (path != "length" or not planar):
                c.member_type(argument, path)
                self._sizes[value] = f"{name}.{path}"
                if leaf(path) == "length":
                    offset = re.sub("length$", "m.mem_offset" if planar else "m.offset", path)
                    self._offsets[call.got.get(offset, 0)] = f"{name}.{offset}"

    def descriptor(self, fd: int | str, *, invalid: bool = False) -> str:
        """`invalid` says that the number may be one that was never opened."""
        if fd in self.descriptors:
            return self.descriptors[fd]
        if invalid or fd == -1:
            return "-1"
        raise c.Unreplayable("it uses a descriptor that none of the recorded calls opened")

    def size(self, value: int | str) -> str:
        """Also one that is just too small or too large, or is rounded up to whole pages."""
        literal = c.number(value)
        for known, name in reversed(self._sizes.items()):
            if value == known:
                return name
        for known, name in reversed(self._sizes.items()):
            near = {known - 1: f"{name} - 1", known + 1: f"{name} + 1"}
            near.setdefault(-(-known // _PAGE) * _PAGE, f"pages({name})")
            if isinstance(value, int) and value > 1 and value in near:
                return near[value]
        return literal

    def offset(self, value: int | str) -> str:
        return self._offsets.get(value) or c.number(value, hexadecimal=True)

    def index(self, kind: int | str, value: int | str) -> str:
        """What DQBUF returned in its place, or a place beyond the buffers that were granted."""
        if (kind, value) in self._dequeued:
            return f"{self._dequeued[kind, value][1]}.index"
        count, name = self._counts.get(kind, (0, ""))
        return name if count and value == count else c.number(value)

    def returned(self, call: Call, path: str) -> str:
        """The memory with which this buffer was dequeued, if it is queued with the same again."""
        held = self._dequeued.get((call.given.get("type", 0), call.given.get("index", 0)))
        return f"{held[1]}.{path}" if held and held[0].got.get(path) == call.given[path] else ""

    def stamp(self, path: str, value: int) -> str:
        """A sequence number or a time that follows from an earlier frame's, if it does."""
        if (path, value) in self._stamps:
            return self._stamps[path, value]
        before = self._stamps.get((path, value - 1))
        return f"{before} + 1" if before else ""
