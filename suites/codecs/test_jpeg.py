"""JPEG parameters: the deprecated calls, and the controls that replace them."""

from errno import EINVAL, ENOTTY, ERANGE
from typing import Any

from v4l2probe.check import (
    EVERY_NODE,
    NODES,
    Bench,
    checks,
    expect,
    expect_errno,
    expect_member,
    separately,
    skip_unless,
)
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.codecs import JpegActiveMarker, JpegMarker, JpegSubsampling
from v4l2probe.uapi.constants import Cid, CtrlType
from v4l2probe.uapi.trace import Answer

from ..shapes import differences

_GET, _SET = ioctls.G_JPEGCOMP, ioctls.S_JPEGCOMP
_ROOM = 60
_LIMITS = {"APPn": 15, "APP_len": _ROOM, "COM_len": _ROOM}
_TYPES: dict[int, CtrlType] = {
    Cid.JPEG_CHROMA_SUBSAMPLING: CtrlType.MENU,
    Cid.JPEG_RESTART_INTERVAL: CtrlType.INTEGER,
    Cid.JPEG_COMPRESSION_QUALITY: CtrlType.INTEGER,
    Cid.JPEG_ACTIVE_MARKER: CtrlType.BITMASK,
}
PARAMETERS = NODES.implementing(_GET)
CONTROLLED = EVERY_NODE.where(
    lambda device, _: any(control.id in _TYPES for control in device.info.controls),
    "no JPEG controls",
)


def _change(node: Node, **changes: Any) -> Answer:
    request = node.call(_GET)
    for member, value in changes.items():
        setattr(request, member, value)
    answer = node.attempt(_SET, request)
    expect_errno(answer, 0, EINVAL, ERANGE, ENOTTY)
    return answer


def _expect_sound(answer: Answer) -> None:
    for member, most in _LIMITS.items():
        expect_member(answer, member, ">=", 0)
        expect_member(answer, member, "<=", most)
    expect_member(answer, "jpeg_markers", "==", 0, mask=0xFFFFFFFF & ~sum(JpegMarker))


@checks("jpeg.parameters", each=PARAMETERS)
def test_parameters(node: Node) -> None:
    """Catches a driver that stores lengths and markers without looking at them."""
    _expect_sound(node.attempt(_GET))

    wrong = [{member: most + 1} for member, most in _LIMITS.items()]
    for changes in (*wrong, {"jpeg_markers": 0xFFFFFFFF}):
        _change(node, **changes)
        _expect_sound(node.attempt(_GET))


@checks("jpeg.parameters-stick", each=PARAMETERS)
def test_parameters_stick(node: Node) -> None:
    """Catches a quality that drifts each time that it is set, and a segment that is cut short."""
    skip_unless(_change(node).errno != ENOTTY, "no S_JPEGCOMP")
    for quality in (33, 90):
        _change(node, quality=quality)
        before = node.call(_GET)
        expect_errno(_change(node), 0)
        changes = differences(before, node.call(_GET))
        expect(not changes, f"set again as they were, the parameters have {changes}")

    text = b"v4l2probe".ljust(_ROOM, b".")
    for segment in ("APP", "COM"):
        length, data = f"{segment}_len", f"{segment}_data"
        old = node.call(_GET)
        markers = old.jpeg_markers | JpegMarker[segment]
        _change(node, **{length: len(text), data: text, "jpeg_markers": markers})
        was, kept = (getattr(p, data)[: getattr(p, length)] for p in (old, node.call(_GET)))
        expect(kept in (was, text), f"{data} was given as {text!r}, and kept as {kept!r}")


@checks("jpeg.controls", each=CONTROLLED)
def test_controls(bench: Bench, node: Node) -> None:
    """Catches markers numbered as for S_JPEGCOMP, and a subsampling that has no meaning."""
    for number in (control.id for control in bench.info.controls if control.id in _TYPES):
        with separately():
            answer = node.attempt(ioctls.QUERYCTRL, id=number)
            expect_member(answer, "type", "==", _TYPES[number])
            expect_member(answer, "minimum", ">=", 0)
            if number == Cid.JPEG_CHROMA_SUBSAMPLING:
                expect_member(answer, "maximum", "<=", max(JpegSubsampling))
            if number == Cid.JPEG_ACTIVE_MARKER:
                expect_member(answer, "maximum", "==", 0, mask=0xFFFFFFFF & ~sum(JpegActiveMarker))
