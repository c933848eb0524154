"""Reads a file that another process may be appending to.

On 9p and NFS, the kernel's idea of such a file's size can differ from the server's for a moment.
fs/netfs then fails an uncached read with ENODATA, and pads a cached one with zeros. Any read may
be short. None of that says anything about the file, so the read is made again.
"""

from __future__ import annotations

import errno
import os
import time
from collections.abc import Iterator
from pathlib import Path

_PIECE = 1 << 18
_PASSING = (errno.ENODATA, errno.EIO, errno.ESTALE, errno.EAGAIN, errno.ETIMEDOUT, errno.ENOMEM)
_PAUSES_AFTER_ERRORS = (0.0, 0.001, 0.01, 0.05, 0.1, 0.2, 0.5, 1.0, 1.0, 2.0)
_PAUSES_AFTER_ZEROS = (0.0, 0.002, 0.02)
"""Short, because a power cut leaves zeros that stay."""


def pieces(path: Path, offset: int = 0) -> Iterator[bytes]:
    """The file from `offset` to its end. Raises OSError if an error lasts."""
    while piece := _read_patiently(path, offset):
        for pause in _PAUSES_AFTER_ZEROS:
            if b"\0" not in piece:
                break
            time.sleep(pause)
            piece = _read_patiently(path, offset)
        yield piece
        # Zeros at the end may be padding still, and must not be joined to what comes later.
        if len(piece) < _PIECE and piece.endswith(b"\0"):
            return
        offset += len(piece)


def read(path: Path, offset: int = 0) -> bytes:
    return b"".join(pieces(path, offset))


def _read_patiently(path: Path, offset: int) -> bytes:
    for pause in _PAUSES_AFTER_ERRORS:
        try:
            return _read_once(path, offset)
        except OSError as error:
            if error.errno not in _PASSING:
                raise
        time.sleep(pause)
    return _read_once(path, offset)


def _read_once(path: Path, offset: int) -> bytes:
    # Only a new descriptor ends ESTALE. Python's own open() would call fstat(), with which 9p
    # can store a size that an append has just outdated.
    fd = os.open(path, os.O_RDONLY)
    try:
        return os.pread(fd, _PIECE, offset)
    finally:
        os.close(fd)
