"""Gives a loopback device its frames."""

from __future__ import annotations

import ctypes
import os
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from v4l2probe.check.commands import run_in_background
from v4l2probe.device.discovery import identify
from v4l2probe.device.formats import plane_sizes
from v4l2probe.device.info import NodeInfo
from v4l2probe.device.memory import Region
from v4l2probe.device.node import Node
from v4l2probe.device.probing import examine
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import Feeder, FormatChoice
from v4l2probe.uapi import fourcc, ioctls, structs, syscalls
from v4l2probe.uapi.constants import BufType, Cap, Field

_COMMAND_START = 20.0


def feeder_format(feeder: Feeder) -> FormatChoice:
    chosen = feeder.format
    size = chosen.width or 320, chosen.height or 180
    return FormatChoice(*size, chosen.pixelformat or "YUYV", chosen.fps or 60)


def examine_fed(path: str) -> NodeInfo:
    """Probes a node while it is fed. The output side may be the feeder's alone, and is left out."""
    identity = identify(path)
    outputs = Cap.VIDEO_OUTPUT | Cap.VIDEO_OUTPUT_MPLANE
    return examine(replace(identity, capabilities=identity.capabilities & ~outputs))


class Producer:
    """Writes frames from a thread. All bytes of a frame are one more than those of the last.

    Its calls are neither recorded nor tampered with: they are not the check's.
    """

    def __init__(self, path: str, choice: FormatChoice) -> None:
        self._kernel = syscalls.SystemCalls()
        self._period = 1 / choice.fps
        self._writing = threading.Lock()
        self._stop = threading.Event()
        self._paused = False
        self._count = 0
        self._fd = self._required(path, self._kernel.open(path, os.O_RDWR))
        try:
            data_format = structs.v4l2_format(type=BufType.VIDEO_OUTPUT)
            wanted = data_format.fmt.pix
            wanted.width, wanted.height, wanted.field = choice.width, choice.height, Field.NONE
            wanted.pixelformat = fourcc.encode(choice.pixelformat)
            self._required(path, self._kernel.ioctl(self._fd, ioctls.S_FMT, data_format))
            # S_FMT may round the size up to whole pages, where G_FMT has that of a frame.
            self._required(path, self._kernel.ioctl(self._fd, ioctls.G_FMT, data_format))
            self._frame = Region(plane_sizes(data_format)[0])
            # With exclusive_caps, v4l2loopback is an output again only if its writer did this.
            self._kernel.ioctl(self._fd, ioctls.STREAMON, ctypes.c_int(BufType.VIDEO_OUTPUT))
            self._required(path, self._write())
        except SetupError:
            self._kernel.close(self._fd)
            raise
        self._thread = threading.Thread(target=self._produce, daemon=True)
        self._thread.start()

    @staticmethod
    def _required(path: str, result: int) -> int:
        if result < 0:
            raise SetupError(
                f"The feeder cannot write to {path}: {os.strerror(-result)}. "
                "Close other programs that use it, or change the profile's `feeder`."
            )
        return result

    def _write(self) -> int:
        self._count += 1
        self._frame.fill(self._count % 256)
        return self._kernel.write(self._fd, self._frame.address, self._frame.length)

    def _produce(self) -> None:
        while not self._stop.wait(self._period):
            with self._writing:
                if not self._paused:
                    self._write()

    def pause(self, paused: bool) -> None:
        with self._writing:
            self._paused = paused

    def close(self) -> None:
        self._stop.set()
        self._thread.join()
        self._kernel.close(self._fd)
        self._frame.close()


@contextmanager
def _command_feeding(path: str, command: Sequence[str]) -> Iterator[None]:
    with run_in_background(command, path) as running:
        end = time.monotonic() + _COMMAND_START
        while True:
            with Node(path) as node:
                if node.ask(ioctls.G_FMT, type=BufType.VIDEO_CAPTURE):
                    break
            if not running() or time.monotonic() > end:
                raise SetupError(f"The feeder {command[0]} gave {path} no format. Try it by hand.")
            time.sleep(0.05)
        yield


@contextmanager
def feeding(path: str, feeder: Feeder | None) -> Iterator[Producer | None]:
    """Keeps a profile's feeder running, if there is one. Yields it if it is our own."""
    if feeder is None:
        yield None
    elif feeder.command:
        with _command_feeding(path, feeder.command):
            yield None
    else:
        producer = Producer(path, feeder_format(feeder))
        try:
            yield producer
        finally:
            producer.close()
