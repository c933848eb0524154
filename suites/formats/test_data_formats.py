"""Formats that are not pictures: raw and sliced VBI, SDR and metadata."""

from errno import EINVAL

from v4l2probe import (
    Bench, Node, checks, expect, expect_errno, expect_member, ioctls, skip_unless, structs, under,
)  # fmt: skip
from v4l2probe.constants import FmtFlag

from ..ioctl_rules import expect_reserved_zeroed
from .configurations import listed_formats, present_format, queue_of, types_named
from .requests import changed, code_of, negotiate
from .validity import expect_services, expect_valid

RAW_VBI = types_named("VBI", lack="no raw VBI")
SLICED_VBI = types_named("SLICED", lack="no sliced VBI")
SDR = types_named("SDR", lack="no SDR")
META = types_named("META", lack="no metadata")


def expect_present_format_valid(bench: Bench) -> None:
    answer = bench.node.attempt(ioctls.G_FMT, type=present_format(bench).type)
    expect_valid(bench, answer, listed_formats(bench))


@checks("vbi.lines", "vbi.sampling", "format.reserved", each=RAW_VBI)
def test_lines_suit_each_standard(bench: Bench, node: Node) -> None:
    """Catches the line numbers of a 525-line system under a 625-line standard."""
    expect_present_format_valid(bench)
    if queue_of(bench).is_output and not bench.device.entry.virtual:
        bench.note("only the present standard was tried: another would change the output's signal")
        return

    # The first of the 525-line and of the 625-line standards: NTSC-M and PAL-B.
    for standard in (0x1000, 0x1):
        if node.attempt(ioctls.S_STD, value=standard).ok:
            expect_present_format_valid(bench)


@checks("sliced-vbi.capabilities", "sliced-vbi.io-size", each=SLICED_VBI)
def test_services_are_listed(bench: Bench, node: Node) -> None:
    """Catches a summary that has a service which no line has, and a buffer with too few lines."""
    kind = present_format(bench).type

    with under("sliced-vbi.capabilities"):
        expect_reserved_zeroed(node, ioctls.G_SLICED_VBI_CAP, type=kind)
        answer = node.attempt(ioctls.G_SLICED_VBI_CAP, type=kind)
        expect_member(answer, "service_set", "!=", 0)
        expect_services(answer, answer.argument, "sliced-vbi.capabilities")
        expect_errno(node.attempt(ioctls.G_SLICED_VBI_CAP, type=0), EINVAL)
    expect_present_format_valid(bench)


@checks("sliced-vbi.services", each=SLICED_VBI.each({"all": False, "singly": True}))
def test_services_are_granted(bench: Bench, node: Node, value: bool) -> None:
    """Catches a driver that grants more than was asked for, or a service on no line."""
    empty = structs.v4l2_format(type=present_format(bench).type)
    offered = node.call(ioctls.G_SLICED_VBI_CAP, type=empty.type).service_set
    skip_unless(offered, "no service is offered")

    for wanted in [1 << bit for bit in range(16) if offered >> bit & 1] if value else [offered]:
        answer = negotiate(node, changed(empty, service_set=wanted))

        expect_valid(bench, answer, {})
        expect_member(answer, "fmt.sliced.service_set", "==", 0, mask=0xFFFF & ~wanted)


@checks("sdr.format", "format.listed", "format.reserved", each=SDR)
def test_samples_have_a_format(bench: Bench) -> None:
    """Catches a buffer size that is filled in only by S_FMT."""
    expect_present_format_valid(bench)


@checks("meta.format", "meta.lines", "format.listed", each=META)
def test_metadata_has_a_format(bench: Bench) -> None:
    """Catches a missing buffer size, and a geometry for data that has no lines."""
    expect_present_format_valid(bench)

    current = present_format(bench)
    by_line = bool(listed_formats(bench)[code_of(current)] & FmtFlag.META_LINE_BASED)
    with under("meta.lines"):
        for name in ("width", "height", "bytesperline"):
            found = getattr(current.fmt.meta, name)
            how = "with" if by_line else "without"
            expect(bool(found) == by_line, f"{name} is {found} {how} the flag META_LINE_BASED")
