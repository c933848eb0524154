"""The emulated camera's side of the wire, for what a guest brings about only by chance."""

import socket
import struct
from errno import ECONNRESET, EPIPE
from types import SimpleNamespace

import pytest

from v4l2probe.device.info import Identity
from v4l2probe.profile import loader
from v4l2probe.profile.matching import assign
from v4l2probe.vm.hardware.usb_camera import descriptors, pictures, port
from v4l2probe.vm.hardware.usb_camera.usbip import UsbipConnection
from v4l2probe.vm.hardware.usb_camera.webcam import PAYLOAD, Webcam

SUBMITTED, UNLINKED = 3, 4
COMMIT = struct.pack("<BBHHH", 0x21, 1, 0x200, 1, 26)


def choice(encoding, size):
    return struct.pack("<HBBI18x", 0, encoding, size, 166_666)


@pytest.fixture
def host(tmp_path):
    ours, theirs = socket.socketpair()
    ours.setblocking(False)
    connection = UsbipConnection(theirs, Webcam("camera", 0, tmp_path))

    def command(kind, number, *, inward=1, endpoint=1, target=0, setup=b"", data=b""):
        """Returns the replies as (kind, number, status)."""
        members = (kind, number, inward, endpoint, target, len(data), setup)
        ours.sendall(struct.pack(">II4xIIII12x8s", *members) + data)
        connection.handle_command()
        try:
            return list(struct.iter_unpack(">II12xi24x", ours.recv(4096)))
        except BlockingIOError:
            return []

    with ours, theirs:
        yield SimpleNamespace(
            submit=lambda number, **more: command(1, number, **more),
            unlink=lambda number, target: command(2, number, target=target),
        )


def test_a_waiting_transfer_is_unlinked_once(host):
    assert host.submit(1) == []
    assert host.unlink(2, 1) == [(UNLINKED, 2, -ECONNRESET)]
    assert host.unlink(3, 1) == [(UNLINKED, 3, 0)]


def test_an_unlink_that_overtakes_its_transfer_waits_for_it(host):
    assert host.unlink(2, 1) == []
    assert host.submit(1) == [(UNLINKED, 2, -ECONNRESET)]


def test_only_the_next_start_is_stalled(host, tmp_path):
    commit = {"inward": 0, "endpoint": 0, "setup": COMMIT, "data": choice(1, 1)}
    (tmp_path / "stalled").touch()
    assert host.submit(1, **commit) == [(SUBMITTED, 1, -EPIPE)]
    assert host.submit(2, **commit) == [(SUBMITTED, 2, 0)]


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(
        "v4l2probe.vm.hardware.usb_camera.webcam.time", SimpleNamespace(monotonic=lambda: clock.now)
    )
    return clock


def test_frames_come_after_the_delay_and_not_while_starved(tmp_path, clock):
    camera = Webcam("camera", 2, tmp_path)
    camera.request(COMMIT, choice(descriptors.YUYV, 2))
    clock.now = 1.9
    assert camera.payload() is None

    clock.now = 2.1
    payloads = list(iter(camera.payload, None))
    assert b"".join(payload[2:] for payload in payloads) == pictures.yuyv(160, 120, 0)
    assert [payload[1] & 2 for payload in payloads] == [0, 0, 2]
    assert max(map(len, payloads)) <= PAYLOAD

    (tmp_path / "starved").touch()
    clock.now = 3
    assert camera.payload() is None


def test_a_payload_continues_in_the_next_of_two_short_transfers(tmp_path, clock):
    cameras = whole, split = Webcam("camera", 0, tmp_path), Webcam("camera", 0, tmp_path)
    for camera in cameras:
        camera.request(COMMIT, choice(descriptors.YUYV, 2))
    clock.now = 1

    assert split.payload(PAYLOAD // 2) + split.payload(PAYLOAD // 2) == whole.payload()


def test_jpeg_frames_vary_in_size():
    frames = [pictures.jpeg(96, 64, phase) for phase in range(pictures.CYCLE)]
    assert {(frame[:2], frame[-2:]) for frame in frames} == {(b"\xff\xd8", b"\xff\xd9")}
    assert len(set(map(len, frames))) > 3


@pytest.mark.parametrize(
    ("card", "name"), [("HD Pro Webcam C920", "uvc-camera"), (port.NAME, "uvc-emulated")]
)
def test_a_camera_matches_one_entry_and_only_ours_has_levers(card, name):
    node = Identity("/dev/video0", card, "uvcvideo", card, "usb-vhci_hcd.0-1", "", "video-capture")
    (assigned,) = assign([node], [], [loader.load("uvc")], lambda _: ())
    assert assigned.name == name
    assert bool(assigned.entry.levers) == assigned.entry.virtual == (card == port.NAME)
