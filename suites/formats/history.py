"""What a format means for a buffer, and how far that may depend on earlier calls."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from v4l2probe import Answer, Bench, Failed, expect_errno, fourcc, ioctls, structs, syscalls, under
from v4l2probe.constants import FmtFlag, SelTarget
from v4l2probe.raw import is_video, member_name, picture, plane_sizes, size_of

from .configurations import queue_of
from .rectangles import present_rectangles, select
from .requests import changed, code_of, planes


class BufferLayout(NamedTuple):
    code: int
    size: tuple[int, int]
    field: int
    strides: tuple[int, ...]
    lengths: tuple[int, ...]

    @classmethod
    def of(cls, data_format: Any) -> BufferLayout:
        is_vbi = member_name(data_format.type) in ("vbi", "sliced")
        code, lengths = 0 if is_vbi else code_of(data_format), plane_sizes(data_format)
        if not is_video(data_format.type):
            return cls(code, (0, 0), 0, (), lengths)
        strides = tuple(plane.bytesperline for plane in planes(data_format))
        return cls(code, size_of(data_format), picture(data_format).field, strides, lengths)

    def __str__(self) -> str:
        lengths = "+".join(map(str, self.lengths))
        if not self.strides:
            return f"{fourcc.decode(self.code) if self.code else 'lines'} in {lengths} bytes"
        return (
            f"{self.size[0]}x{self.size[1]} {fourcc.decode(self.code)} (field {self.field}, "
            f"stride {'+'.join(map(str, self.strides))}, {lengths} bytes)"
        )


def present_layout(bench: Bench) -> BufferLayout:
    return BufferLayout.of(bench.node.get_format(queue_of(bench).type))


def remember_geometry(bench: Bench) -> Callable[[], None]:
    """Returns what brings the video queue's format and rectangles back, as far as it can."""
    found, rectangles = bench.node.get_format(queue_of(bench).type), present_rectangles(bench)

    def put_back() -> None:
        # Each may limit the other.
        for _ in range(2 if rectangles else 1):
            bench.node.attempt(ioctls.S_FMT, changed(found))
            for target, rect in rectangles.items():
                select(bench, target, rect)

    return put_back


class Surroundings:
    """What a request may rightly depend on: the rectangles, and the other queue's format."""

    def __init__(self, bench: Bench) -> None:
        self._node, own = bench.node, queue_of(bench).type
        kinds = [queue.type for queue in bench.info.queues] if bench.info.is_m2m else [own]
        self._others = [kind for kind in kinds if kind != own]
        self._places = [
            {"type": kind, "target": target}
            for kind in kinds
            for target in (SelTarget.CROP, SelTarget.COMPOSE)
            if self._node.ask(ioctls.G_SELECTION, type=kind, target=target)
        ]
        self._found = self._read()
        self.is_empty = not self._found

    def _read(self) -> list[Any]:
        formats = [self._node.ask(ioctls.G_FMT, type=kind) for kind in self._others]
        return formats + [self._node.ask(ioctls.G_SELECTION, **place) for place in self._places]

    def _moved(self) -> list[Any]:
        pairs = zip(self._found, self._read(), strict=True)
        return [old for old, new in pairs if old and bytes(old) != bytes(new or b"")]

    def put_back(self) -> bool:
        """Returns whether they are all as they were found."""
        if not self._moved():
            return True
        for old in filter(None, self._found):
            request = ioctls.S_FMT if isinstance(old, structs.v4l2_format) else ioctls.S_SELECTION
            self._node.attempt(request, type(old).from_buffer_copy(old))
        return not self._moved()


def expect_as_before(
    bench: Bench, answer: Answer, before: Any, flags: int, since: str, *, alike: bool
) -> None:
    """The same request gave `before`. `flags` are its format's, and `since` was set in between.

    `alike` says whether both were made in the same surroundings.
    """
    expect_errno(answer, 0)
    old, new = BufferLayout.of(before), BufferLayout.of(answer.argument)
    if old == new:
        return
    seen = f"after {since}, {syscalls.describe(answer)} gives {new}, but it gave {old} before"
    if (old.code, old.size, old.field) == (new.code, new.size, new.field):
        # The size of a buffer for compressed data is the driver's to choose.
        excused = bool(flags & FmtFlag.COMPRESSED)
    else:
        excused = not alike
    if not excused:
        with under("format.repeatable"):
            raise Failed(seen)
    bench.note(seen)
