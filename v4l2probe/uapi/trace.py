"""The record of the system calls made since `start`.

Recording only copies bytes. They are decoded later, and only for a check that failed.
"""

from __future__ import annotations

import ctypes
import errno
import os
from _thread import get_ident
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from time import monotonic
from typing import Any

from v4l2probe.uapi import structs
from v4l2probe.uapi.constants import VIDEO_MAX_PLANES, BufType

_MULTIPLANAR = {BufType.VIDEO_CAPTURE_MPLANE, BufType.VIDEO_OUTPUT_MPLANE}
_POINTING = {structs.v4l2_buffer, structs.v4l2_ext_controls}
_LOWEST_MAPPING = 0x10000
_MOST_CONTROLS = 16
_MOST_CALLS = 20_000

Snapshot = tuple[bytes, bytes]
"""An ioctl's argument, and the planes or controls that it points to."""


def errno_name(number: int) -> str:
    return errno.errorcode.get(number, f"errno {number}") if number else ""


class Answer:
    """One system call and how it ended. `result` is None until it returns, and -1 on an error.

    Making one puts it on record. That is much of what a call costs, so little here is factored out.
    """

    __slots__ = (
        "after", "argument", "arguments", "before", "ended", "errno", "fd", "name", "result",
        "started", "thread",
    )  # fmt: skip

    def __init__(
        self, name: str, fd: int, arguments: Mapping[str, int | str], argument: Any = None
    ) -> None:
        self.name, self.fd, self.arguments, self.argument = name, fd, arguments, argument
        self.before: Snapshot | None = None
        if argument is not None:
            points = type(argument) in _POINTING
            self.before = snapshot(argument) if points else (bytes(argument), b"")
        self.after: Snapshot | None = None
        self.result: int | None = None
        self.errno = 0
        self.thread = get_ident()
        self.started = self.ended = monotonic()
        _answers.append(self)
        _names.add(name)

    def end(self, outcome: int) -> Answer:
        self.ended, argument = monotonic(), self.argument
        if argument is not None:
            points = type(argument) in _POINTING
            self.after = snapshot(argument) if points else (bytes(argument), b"")
        if outcome < 0:
            self.errno, outcome = -outcome, -1
        self.result = outcome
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


def start() -> None:
    _answers.clear()
    _names.clear()


def answers() -> list[Answer]:
    return list(_answers)


def last() -> Answer:
    """This thread's latest call."""
    thread = get_ident()
    if (latest := _answers[-1]).thread == thread:
        return latest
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
