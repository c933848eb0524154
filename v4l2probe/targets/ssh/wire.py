"""Messages between a run on a board and the machine that started it, over a pair of pipes."""

from __future__ import annotations

import os
import re
import select
import time
from collections.abc import Sequence
from contextlib import suppress

MARK = b"\0v4l2probe "
_HEAD = re.compile(MARK + rb"([a-z.]{1,20}) ([0-9]{1,10})\n")
_HEARTBEAT = 2.0
SILENCE = 60.0
"""After this long without a byte, the other side is taken to be gone."""


class Disconnected(Exception):
    """The other side has closed the connection, or is silent."""


class Wire:
    """A message is a kind and some bytes. What a login script prints between them is ignored."""

    def __init__(self, source: int, sink: int) -> None:
        self._source, self._sink = source, sink
        self._buffer = bytearray()
        self._heard = self._spoke = time.monotonic()

    def write(self, data: bytes) -> None:
        """A closed connection is left for `receive`, which may have last words to deliver."""
        rest = memoryview(data)
        with suppress(BrokenPipeError):
            while rest:
                began = time.monotonic()
                rest = rest[os.write(self._sink, rest) :]
                self._spoke = time.monotonic()
                # A slow link is not a silent one.
                self._heard += self._spoke - began

    def send(self, kind: str, body: bytes = b"") -> None:
        self.write(b"%s%s %d\n%s" % (MARK, kind.encode(), len(body), body))

    def beat(self) -> None:
        """Shows the other side that this one is alive, if nothing else has lately."""
        if time.monotonic() - self._spoke > _HEARTBEAT:
            self.send("beat")

    def receive(
        self, seconds: float, also: Sequence[int] = (), silence: float = SILENCE
    ) -> tuple[str, bytes]:
        """The kind is empty after `seconds`, or if one of `also` is ready. Raises Disconnected."""
        if message := self._take():
            return message
        if self._source in select.select([self._source, *also], [], [], seconds)[0]:
            if not (data := os.read(self._source, 1 << 20)):
                raise Disconnected("the connection was closed")
            self._buffer += data
            self._heard = time.monotonic()
        elif time.monotonic() - self._heard > silence:
            raise Disconnected(f"there was no answer for {silence:.0f} s")
        return self._take() or ("", b"")

    def _take(self) -> tuple[str, bytes] | None:
        head = _HEAD.search(self._buffer)
        if not head or len(self._buffer) < (end := head.end() + int(head[2])):
            return None
        message = head[1].decode(), bytes(self._buffer[head.end() : end])
        del self._buffer[:end]
        return message
