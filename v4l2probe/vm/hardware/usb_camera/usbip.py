"""The device's end of a USB/IP connection: Documentation/usb/usbip_protocol.rst in Linux."""

from __future__ import annotations

import select
import socket
import struct
from contextlib import suppress
from errno import ECONNRESET, EPIPE

from v4l2probe.vm.hardware.usb_camera.webcam import Webcam

_SUBMIT, _UNLINK, _SUBMITTED, _UNLINKED = 1, 2, 3, 4
_COMMAND = struct.Struct(">II4xIIII12x8s")
_REPLY = struct.Struct(">II12xiI20x")
_IN = 1


class UsbipConnection:
    def __init__(self, wire: socket.socket, camera: Webcam) -> None:
        self._wire, self._camera = wire, camera
        self._latest = 0
        self._waiting: dict[int, int] = {}
        """The length of each bulk transfer, by sequence number."""
        self._early: dict[int, int] = {}
        """The UNLINK for each transfer whose SUBMIT it has overtaken."""

    def serve(self) -> None:
        """Returns when the host hangs up."""
        with suppress(ConnectionError):
            while True:
                for number, length in list(self._waiting.items()):
                    if not (payload := self._camera.payload(length)):
                        break
                    del self._waiting[number]
                    self._reply(_SUBMITTED, number, 0, len(payload), payload)
                wait = self._camera.wait() if self._waiting else None
                if select.select([self._wire], [], [], wait)[0]:
                    self.handle_command()

    def handle_command(self) -> None:
        """Carries out one command."""
        header = _COMMAND.unpack(self._receive(_COMMAND.size))
        command, number, direction, endpoint, target, length, setup = header
        if command == _UNLINK:
            self._unlink(number, target)
            return
        self._latest = number
        data = b"" if direction == _IN else self._receive(length)
        if number in self._early:
            self._reply(_UNLINKED, self._early.pop(number), -ECONNRESET)
        elif endpoint:
            self._waiting[number] = length
        elif (answer := self._camera.request(setup, data)) is None:
            self._reply(_SUBMITTED, number, -EPIPE)
        else:
            answer = answer[:length]
            self._reply(_SUBMITTED, number, 0, len(answer or data), answer)

    def _unlink(self, number: int, target: int) -> None:
        if target > self._latest:
            # Answered now, the transfer would be completed twice, and vhci-hcd would hang up.
            self._early[target] = number
        elif target in self._waiting:
            del self._waiting[target]
            self._reply(_UNLINKED, number, -ECONNRESET)
        else:
            self._reply(_UNLINKED, number, 0)

    def _receive(self, count: int) -> bytes:
        data = self._wire.recv(count, socket.MSG_WAITALL) if count else b""
        if len(data) < count:
            raise ConnectionResetError
        return data

    def _reply(
        self, kind: int, number: int, status: int, length: int = 0, data: bytes = b""
    ) -> None:
        self._wire.sendall(_REPLY.pack(kind, number, status, length) + data)
