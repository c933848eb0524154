"""How the camera answers requests, and when it has data."""

from __future__ import annotations

import struct
import time
from collections import deque
from collections.abc import Callable
from pathlib import Path

from v4l2probe.vm.hardware.usb_camera import descriptors, pictures
from v4l2probe.vm.hardware.usb_camera.descriptors import (
    CONTROLS,
    INTERVALS,
    MJPEG,
    SIZES,
    YUYV,
    UvcControl,
)

PAYLOAD = 16384
"""As much as uvcvideo asks for in one bulk transfer."""

_GET_STATUS, _CLEAR_FEATURE, _GET_DESCRIPTOR, _SET_CONFIGURATION, _SET_INTERFACE = 0, 1, 6, 9, 11
_SET_CUR, _GET_CUR, _GET_MIN, _GET_MAX, _GET_RES, _GET_INFO, _GET_DEF = (
    0x01, 0x81, 0x82, 0x83, 0x84, 0x86, 0x87,
)  # fmt: skip
_CLASS_REQUEST = 0x20
_PROBE, _COMMIT = 1, 2
_ERROR_CODE = (0, 2)
_OUT_OF_RANGE, _INVALID_CONTROL, _INVALID_REQUEST = 4, 6, 7
_GET_AND_SET = b"\x03"
_END_OF_FRAME, _END_OF_HEADER = 0x02, 0x80
_NEGOTIATION = struct.Struct("<HBBI10xII")
_CONTROLS = {(control.unit, control.selector): control for control in CONTROLS.values()}


class Webcam:
    """A camera from the moment that it is plugged in.

    While the file `starved` is in the folder `levers` it sends nothing. If `stalled` is there, it
    removes that and refuses to start, once. While `bars` is there, its YUYV frames are colour bars.
    `delay` is the seconds before a stream's first frame. `on_start` is told of each stream.
    """

    def __init__(
        self,
        name: str,
        delay: float,
        levers: Path,
        intervals: tuple[int, ...] = INTERVALS,
        on_start: Callable[[], object] = lambda: None,
    ) -> None:
        self._descriptors, self._delay = descriptors.descriptors(name, intervals), delay
        self._intervals, self._on_start = intervals, on_start
        self._starved, self._stalled = levers / "starved", levers / "stalled"
        self._bars = levers / "bars"
        self._values = {control: control.default for control in CONTROLS.values()}
        self._error = 0
        self._probed = self._committed = self._negotiate(b"")
        self._payloads: deque[bytes] = deque()
        self._frames = 0
        self._due: float | None = None

    def request(self, setup: bytes, data: bytes) -> bytes | None:
        """The answer to a control transfer, or None for a stall."""
        kind, request, low, high, interface, unit = setup[:6]
        if not kind & _CLASS_REQUEST:
            return self._standard(request, (high, low))
        if interface == descriptors.STREAMING_INTERFACE:
            return self._streaming(request, high, data)
        if (unit, high) == _ERROR_CODE:
            return bytes([self._error])
        if control := _CONTROLS.get((unit, high)):
            return self._control(request, control, data)
        self._error = _INVALID_CONTROL
        return None

    def _standard(self, request: int, descriptor: tuple[int, int]) -> bytes | None:
        if request == _GET_DESCRIPTOR:
            return self._descriptors.get(descriptor)
        if request in (_CLEAR_FEATURE, _SET_CONFIGURATION, _SET_INTERFACE):
            # A bulk stream has no request of its own to end it. Hosts clear the endpoint's halt.
            self._due = None
            self._payloads.clear()
            return b""
        return bytes(2) if request == _GET_STATUS else None

    def _control(self, request: int, control: UvcControl, data: bytes) -> bytes | None:
        readings = {
            _GET_CUR: self._values[control],
            _GET_MIN: control.minimum,
            _GET_MAX: control.maximum,
            _GET_RES: control.resolution,
            _GET_DEF: control.default,
        }
        if request in readings:
            return struct.pack(control.layout, readings[request])
        if request == _GET_INFO:
            return _GET_AND_SET
        self._error = _INVALID_REQUEST
        if request != _SET_CUR or len(data) != struct.calcsize(control.layout):
            return None
        (value,) = struct.unpack(control.layout, data)
        if not control.minimum <= value <= control.maximum:
            self._error = _OUT_OF_RANGE
            return None
        self._values[control], self._error = value, 0
        return b""

    def _negotiate(self, wish: bytes) -> bytes:
        hint, encoding, frame, interval, *_ = _NEGOTIATION.unpack_from(wish + bytes(26))
        encoding = encoding if encoding in (YUYV, MJPEG) else YUYV
        frame = frame if 1 <= frame <= len(SIZES) else 1
        interval = interval or self._intervals[0]
        nearest = min(self._intervals, key=lambda offered: abs(offered - interval))
        width, height = SIZES[frame - 1]
        return _NEGOTIATION.pack(hint, encoding, frame, nearest, 2 * width * height, PAYLOAD)

    def _streaming(self, request: int, selector: int, data: bytes) -> bytes | None:
        if (request, selector) == (_SET_CUR, _PROBE):
            self._probed = self._negotiate(data)
            return b""
        if (request, selector) == (_SET_CUR, _COMMIT):
            if self._stalled.exists():
                self._stalled.unlink(missing_ok=True)
                return None
            self._committed = self._negotiate(data)
            self._due = time.monotonic() + self._delay + self._interval
            self._on_start()
            return b""
        if selector == _PROBE and request in (_GET_CUR, _GET_MIN, _GET_MAX, _GET_DEF):
            return self._negotiate(b"") if request == _GET_DEF else self._probed
        return self._committed if (request, selector) == (_GET_CUR, _COMMIT) else None

    @property
    def _interval(self) -> float:
        return float(_NEGOTIATION.unpack(self._committed)[3] / 1e7)

    def wait(self) -> float | None:
        """The seconds until `payload` may have something, or None while nothing streams."""
        return None if self._due is None else max(0.0, self._due - time.monotonic())

    def payload(self, most: int = PAYLOAD) -> bytes | None:
        """The next bulk transfer, if it is time for one. What does not fit is for the next."""
        now = time.monotonic()
        if not self._payloads and self._due is not None and now >= self._due:
            # Like a sensor, it keeps its beat and does not make up for frames that were missed.
            self._due = now + self._interval - (now - self._due) % self._interval
            if not self._starved.exists():
                self._expose()
        if not self._payloads:
            return None
        payload = self._payloads.popleft()
        if len(payload) > most:
            self._payloads.appendleft(payload[most:])
        return payload[:most]

    def _expose(self) -> None:
        _, encoding, size, *_ = _NEGOTIATION.unpack(self._committed)
        encode = pictures.jpeg if encoding == MJPEG else pictures.yuyv
        frame = encode(*SIZES[size - 1], self._frames % pictures.CYCLE)
        if encoding == YUYV and self._bars.exists():
            frame = pictures.bars(*SIZES[size - 1])
        self._frames += 1
        room = PAYLOAD - 2
        for start in range(0, len(frame), room):
            last = _END_OF_FRAME if start + room >= len(frame) else 0
            header = bytes((2, _END_OF_HEADER | last | self._frames & 1))
            self._payloads.append(header + frame[start : start + room])
