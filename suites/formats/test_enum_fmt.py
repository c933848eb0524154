"""The list of formats."""

from errno import EINVAL

from v4l2probe.check import Bench, checks, expect, expect_errno, separately
from v4l2probe.device.formats import is_video
from v4l2probe.device.node import Node
from v4l2probe.uapi import fourcc, ioctls
from v4l2probe.uapi.constants import Cap, FmtFlag

from ..shapes import expect_enumeration, expect_reserved_zeroed, expect_text, under
from .layouts import LAYOUTS
from .places import LISTING, find_connector, listed_formats, queue_of

CODED = frozenset(
    fourcc.encode(name)
    for name in ("MJPG", "JPEG", "H264", "HEVC", "VP80", "VP90", "AV01", "MPG2", "MPG4", "FWHT")
)
CONVERSIONS = (
    FmtFlag.CSC_COLORSPACE
    | FmtFlag.CSC_XFER_FUNC
    | FmtFlag.CSC_YCBCR_ENC
    | FmtFlag.CSC_QUANTIZATION
)
CODEC_FLAGS = {
    FmtFlag.CONTINUOUS_BYTESTREAM: ("decoder",),
    FmtFlag.DYN_RESOLUTION: ("decoder", "encoder"),
    FmtFlag.ENC_CAP_FRAME_INTERVAL: ("encoder",),
}
# RGB888_1X24, YUYV8_2X8, UYVY8_1X16, SBGGR10_1X10 and SRGGB8_1X8.
BUS_CODES = (0x100A, 0x2008, 0x200F, 0x3007, 0x3014)
NO_BUS_CODE = 0x0FFF


def expect_flags(bench: Bench, code: int, flags: int) -> None:
    name, compressed = fourcc.decode(code), flags & FmtFlag.COMPRESSED.value
    expect(compressed or code not in CODED, f"{name} is not flagged COMPRESSED")
    expect(not compressed or code not in LAYOUTS, f"{name} is flagged COMPRESSED")
    for flag, roles in CODEC_FLAGS.items():
        if flags & flag.value:
            expect(compressed, f"{name} is flagged {flag.name}, but not COMPRESSED")
            expect(bench.info.role in roles, f"{name} is flagged {flag.name} on no {roles[0]}")
    if queue_of(bench).is_output:
        expect(not flags & CONVERSIONS.value, f"{name} offers a CSC conversion on an output")


@checks("enum-fmt.enumerates", "enum-fmt.once", "enum-fmt.entries", "enum-fmt.flags", each=LISTING)
def test_formats_are_listed(bench: Bench, node: Node) -> None:
    """Catches a list that is empty or repeats itself, and flags that do not suit a format."""
    kind = queue_of(bench).type
    if not is_video(kind):
        find_connector(bench, lambda: node.ask(ioctls.ENUM_FMT, type=kind))

    with under("enum-fmt.enumerates"):
        entries = expect_enumeration(node, ioctls.ENUM_FMT, type=kind)
        expect(entries, "ENUM_FMT lists no format")
    with under("enum-fmt.once"):
        codes = [entry.pixelformat for entry in entries]
        twice = [fourcc.decode(code) for code in set(codes) if codes.count(code) > 1]
        expect(not twice, f"ENUM_FMT lists {', '.join(twice)} more than once")
    with under("enum-fmt.entries"):
        for entry in entries:
            with separately():
                expect(entry.pixelformat, f"format {entry.index} has no code")
                description = expect_text(entry, "description")
                expect(description.isascii(), f"the description {description!r} is not ASCII")
        expect_reserved_zeroed(node, ioctls.ENUM_FMT, index=0, type=kind, mbus_code=0)
    with under("enum-fmt.flags"):
        for entry in entries:
            with separately():
                expect_flags(bench, entry.pixelformat, entry.flags)


@checks("enum-fmt.bus-code", each=LISTING.video)
def test_bus_code_narrows_the_list(bench: Bench, node: Node) -> None:
    """Catches a driver that claims IO_MC and ignores the code, or heeds it without that claim."""
    kind = queue_of(bench).type
    answer = node.attempt(ioctls.ENUM_FMT, type=kind, mbus_code=NO_BUS_CODE)

    if not bench.info.can(Cap.IO_MC):
        expect_errno(answer, node.attempt(ioctls.ENUM_FMT, type=kind).errno)
        return
    expect_errno(answer, EINVAL)
    listed = listed_formats(bench)
    for code in BUS_CODES:
        for entry in expect_enumeration(node, ioctls.ENUM_FMT, type=kind, mbus_code=code):
            with separately():
                name = fourcc.decode(entry.pixelformat)
                expect(
                    entry.pixelformat in listed, f"{name} is listed for bus code {code:#x} alone"
                )
