"""A sub-device's capabilities, and the formats on its pads."""

from errno import EINVAL, ENOTTY
from typing import Any

from v4l2probe import (
    Answer, Bench, Node, checks, expect, expect_errno, expect_member, ioctls, skip_unless,
)  # fmt: skip
from v4l2probe.constants import Field, SubdevCap
from v4l2probe.raw import argument_for

from ..ioctl_rules import differences, expect_enumeration, expect_reserved_zeroed, expect_zeroed
from .pads import ACTIVE, PADDED, SUBDEVS, TRY, Place, needed, pads_of, writable

_CODES, _SIZES = ioctls.SUBDEV_ENUM_MBUS_CODE, ioctls.SUBDEV_ENUM_FRAME_SIZE
_GET, _SET = ioctls.SUBDEV_G_FMT, ioctls.SUBDEV_S_FMT
_NONSENSE = 0xFFFFFFFF
_METADATA_FIXED = 0x7001
"""The one bus code whose width and height are 0."""
_UNSUPPORTED = {
    "huge": {"width": _NONSENSE, "height": _NONSENSE, "code": _NONSENSE},
    "blank": {"width": 0, "height": 0, "code": 0, "field": Field.ANY},
    "field": {"field": 0xFF},
}
_ABOUT_A_PAD = (
    _CODES, _SIZES, ioctls.SUBDEV_ENUM_FRAME_INTERVAL, _GET, _SET, ioctls.SUBDEV_G_SELECTION,
    ioctls.SUBDEV_S_SELECTION, ioctls.SUBDEV_G_CROP, ioctls.SUBDEV_S_CROP,
)  # fmt: skip


def _set(node: Node, place: Place, **changes: int) -> Answer:
    request = node.call(_GET, **place)
    for member, value in changes.items():
        setattr(request.format, member, value)
    return node.attempt(_SET, request)


def _expect_usable(node: Node, answer: Answer, place: Place) -> None:
    expect_zeroed(answer)
    for member, value in place.items():
        expect_member(answer, member, "==", value)
    code = answer.argument.format.code
    expect_member(answer, "format.code", "!=", 0)
    expect_member(answer, "format.code", "!=", _NONSENSE)
    for member in ("format.width", "format.height"):
        expect_member(answer, member, ">=", int(code != _METADATA_FIXED))
        expect_member(answer, member, "<=", 1 << 30)
    expect_member(answer, "format.field", "<=", max(Field))
    codes = [entry.code for entry in node.enumerate(_CODES, **place)]
    expect(not codes or code in codes, f"pad {place['pad']} has the unlisted code {code:#x}")


def _expect_format(node: Node, place: Place, right: Any, when: str) -> None:
    changes = differences(right.format, node.call(_GET, **place).format)
    name = f"the {'active' if place['which'] == ACTIVE else 'trial'} format of pad {place['pad']}"
    expect(not changes, f"{when}, {name} has {changes}")


@checks("subdev.querycap", each=SUBDEVS)
def test_capabilities(node: Node) -> None:
    """Catches undefined capabilities, and a version that is not the kernel's kind."""
    answer = node.attempt(ioctls.SUBDEV_QUERYCAP, argument_for(ioctls.SUBDEV_QUERYCAP, 0xFF))

    expect_zeroed(answer)
    expect_member(answer, "version", ">=", 5 << 16)
    expect_member(answer, "version", "<=", 0xFFFFFF)
    defined = int(SubdevCap.RO_SUBDEV | SubdevCap.STREAMS)
    expect_member(answer, "capabilities", "==", 0, mask=_NONSENSE & ~defined)


@checks("subdev.einval", each=PADDED)
def test_bad_pad_or_which(bench: Bench, node: Node) -> None:
    """Catches a call that takes a pad past the last, or any `which` but TRY to mean ACTIVE."""
    offered = [request for request in _ABOUT_A_PAD if node.has(request, which=TRY)]
    skip_unless(offered, "no calls about pads")
    count = len(pads_of(bench.device))
    for request in offered:
        for pad in (count, _NONSENSE):
            expect_errno(node.attempt(request, pad=pad, which=TRY), EINVAL)
        # A read-only node refuses to set anything but TRY before it looks any further.
        if "_S_" not in request.name:
            expect_errno(node.attempt(request, which=ACTIVE + 1), EINVAL)


@checks("subdev.codes", each=PADDED)
def test_bus_codes(bench: Bench, node: Node) -> None:
    """Catches a code that is listed twice, as when the list is made from a table of modes."""
    for place in needed(bench, _CODES):
        codes = [entry.code for entry in expect_enumeration(node, _CODES, **place)]
        shown = f"pad {place['pad']} lists {' '.join(map(hex, codes))}"
        expect(all(codes) and len(set(codes)) == len(codes), shown)
        expect_reserved_zeroed(node, _CODES, index=0, stream=0, **place)


@checks("subdev.frame-sizes", each=PADDED)
def test_frame_sizes(bench: Bench, node: Node) -> None:
    """Catches sizes that are listed whatever the code, and a range that is upside down."""
    seen = 0
    for place in needed(bench, _CODES):
        code = node.call(_CODES, **place).code
        skip_unless(node.has(_SIZES, code=code, **place), "no SUBDEV_ENUM_FRAME_SIZE")
        for entry in expect_enumeration(node, _SIZES, code=code, **place):
            request = argument_for(_SIZES, 0xFF, index=entry.index, code=code, stream=0, **place)
            answer = node.attempt(_SIZES, request)
            expect_zeroed(answer)
            expect_member(answer, "min_width", "<=", entry.max_width)
            expect_member(answer, "min_height", "<=", entry.max_height)
            expect_member(answer, "max_width", "==", entry.max_width)
            expect_member(answer, "max_height", "==", entry.max_height)
            seen += 1
        expect_errno(node.attempt(_SIZES, code=_NONSENSE, **place), EINVAL)
    skip_unless(seen, "no pad lists sizes")


@checks("subdev.format", each=PADDED)
def test_format(bench: Bench, node: Node) -> None:
    """Catches a trial format that is blank on a new handle, and members that are not filled in."""
    for place in needed(bench, _GET):
        answer = node.attempt(_GET, argument_for(_GET, 0xFF, stream=0, **place))
        _expect_usable(node, answer, place)
        for member in ("colorspace", "ycbcr_enc", "quantization", "xfer_func"):
            expect_member(answer, f"format.{member}", "<=", 0xFF)


@checks("subdev.format-sticks", each=PADDED)
def test_format_sticks(bench: Bench, node: Node) -> None:
    """Catches a format that is returned but not stored, or that changes when it is set again."""
    for place in writable(bench, needed(bench, _GET)):
        old = node.call(_GET, **place).format
        answer = _set(node, place, width=old.width // 2 + 1, height=old.height // 2 + 1)
        skip_unless(answer.errno != ENOTTY, "no SUBDEV_S_FMT")
        expect_zeroed(answer)
        _expect_format(node, place, answer.argument, "unlike what S_FMT returned")

        expect_errno(_set(node, place), 0)
        _expect_format(node, place, answer.argument, "set again as it was")


@checks("subdev.format-adjusted", each=PADDED.each(_UNSUPPORTED))
def test_unsupported_format(bench: Bench, node: Node, value: dict[str, int]) -> None:
    """Catches a driver that refuses a format which it cannot do, or keeps it as it came."""
    trials = [place for place in needed(bench, _GET) if place["which"] == TRY]
    skip_unless(trials, "no trial formats")
    for place in trials:
        answer = _set(node, place, **value)
        skip_unless(answer.errno != ENOTTY, "no SUBDEV_S_FMT")
        _expect_usable(node, answer, place)


@checks("subdev.try-is-private", each=PADDED)
def test_trial_is_private(bench: Bench, node: Node) -> None:
    """Catches a trial format that reaches the hardware, or another handle."""
    everywhere, other = needed(bench, _GET), bench.open()
    before = [(place, other.call(_GET, **place)) for place in everywhere]
    changed = False
    for place, old in before:
        if place["which"] == TRY:
            size = {"width": old.format.width // 2, "height": old.format.height // 2}
            answer = _set(node, place, **size)
            changed |= answer.ok and bytes(answer.argument.format) != bytes(old.format)
    skip_unless(changed, "no trial format can be changed")

    for place, old in before:
        _expect_format(other, place, old, "after a trial on another handle")
