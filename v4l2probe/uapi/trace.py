"""The record of the system calls made since `start`.

Recording only copies bytes. They are decoded later, and only for a check that failed.
"""

from __future__ import annotations

import ctypes
import errno
import os
import time
from _thread import get_ident
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from v4l2probe.uapi import structs
from v4l2probe.uapi.constants import VIDEO_MAX_PLANES, BufType

_MULTIPLANAR = (BufType.VIDEO_CAPTURE_MPLANE, BufType.VIDEO_OUTPUT_MPLANE)
_LOWEST_MAPPING = 0x10000
_MOST_CONTROLS = 16
_MOST_CALLS = 20_000

Snapshot = tuple[bytes, bytes]
"""An ioctl's argument, and the planes or controls that it points to."""


def errno_name(number: int) -> str:
    return errno.errorcode.get(number, f"errno {number}") if number else ""


class Answer:
    """One system call and how it ended. `result` is None until it returns, and -1 on an error."""

    __slots__ = (
        "after", "argument", "arguments", "before", "ended", "errno", "fd", "name", "result",
        "started", "thread",
    )  # fmt: skip

    def __init__(
        self, name: str, fd: int, arguments: Mapping[str, int | str], argument: Any
    ) -> None:
        self.name, self.fd, self.arguments, self.argument = name, fd, arguments, argument
        self.before = None if argument is None else snapshot(argument)
        self.after: Snapshot | None = None
        self.result: int | None = None
        self.errno = 0
        self.thread = get_ident()
        self.started = self.ended = time.monotonic()

    def end(self, outcome: int) -> Answer:
        self.ended = time.monotonic()
        if self.argument is not None:
            self.after = snapshot(self.argument)
        self.result, self.errno = (-1, -outcome) if outcome < 0 else (outcome, 0)
        return self

    @property
    def ok(self) -> bool:
        return not self.errno

    def required(self) -> int:
        """The result of a call that has to succeed."""
        if self.errno:
            raise Refused(self)
        return self.result or 0


class Refused(OSError):
    """A call that had to succeed gave an error."""

    def __init__(self, answer: Answer) -> None:
        super().__init__(answer.errno, f"{answer.name}: {os.strerror(answer.errno)}")
        self.answer = answer
        if answer.name == "open":
            self.filename = answer.arguments["path"]


def snapshot(argument: Any) -> Snapshot:
    kind = type(argument)
    if kind is structs.v4l2_buffer and argument.type in _MULTIPLANAR:
        address = argument.m.planes if argument.length <= VIDEO_MAX_PLANES else 0
        size = argument.length * ctypes.sizeof(structs.v4l2_plane)
    elif kind is structs.v4l2_ext_controls and argument.count <= _MOST_CONTROLS:
        address, size = argument.controls, argument.count * ctypes.sizeof(structs.v4l2_ext_control)
    else:
        return bytes(argument), b""
    readable = address and address >= _LOWEST_MAPPING
    return bytes(argument), ctypes.string_at(address, size) if readable else b""


_answers: deque[Answer] = deque(maxlen=_MOST_CALLS)
_names: set[str] = set()


def begin(name: str, fd: int, arguments: Mapping[str, int | str], argument: Any = None) -> Answer:
    answer = Answer(name, fd, arguments, argument)
    _answers.append(answer)
    _names.add(name)
    return answer


def start() -> None:
    _answers.clear()
    _names.clear()


def answers() -> list[Answer]:
    return list(_answers)


def last() -> Answer:
    """This thread's latest call."""
    thread = get_ident()
    return next(answer for answer in reversed(answers()) if answer.thread == thread)


def names() -> frozenset[str]:
    """Every kind of call made since `start`, including those set aside."""
    return frozenset(_names)


def take_names() -> frozenset[str]:
    """As `names`, which then starts again."""
    taken = names()
    _names.clear()
    return taken


@contextmanager
def aside() -> Iterator[None]:
    """Forgets the calls of a block that ends well: bookkeeping is no part of a bug report."""
    before = answers()
    yield
    rewind(before)


def rewind(earlier: list[Answer]) -> None:
    """Goes back to what `answers` once gave."""
    _answers.clear()
    _answers.extend(earlier)
