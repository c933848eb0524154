"""The bus codes, sizes and intervals that the pads of a sub-device list."""

from collections import Counter
from dataclasses import asdict
from errno import EINVAL

from v4l2probe import (
    Bench, Node, checks, expect, expect_errno, expect_member, ioctls, separately, skip_unless,
)  # fmt: skip
from v4l2probe.raw import argument_for

from ..formats.sizes import seconds
from ..ioctl_rules import expect_enumeration, expect_reserved_zeroed, expect_zeroed
from .pad_formats import NONSENSE, code_name, every_mode, is_picture, listed_codes, listed_modes
from .pads import ACTIVE, PADDED, Place, is_source_only, needed, pads_of, shown

_CODES, _SIZES = ioctls.SUBDEV_ENUM_MBUS_CODE, ioctls.SUBDEV_ENUM_FRAME_SIZE
_INTERVALS = ioctls.SUBDEV_ENUM_FRAME_INTERVAL


def _expect_sizes(node: Node, place: Place, code: int) -> None:
    for entry in expect_enumeration(node, _SIZES, code=code, **place):
        request = argument_for(_SIZES, 0xFF, index=entry.index, code=code, stream=0, **place)
        answer = node.attempt(_SIZES, request)
        expect_zeroed(answer)
        for side in ("width", "height"):
            most = getattr(entry, f"max_{side}")
            expect_member(answer, f"min_{side}", ">=", int(is_picture(code)))
            expect_member(answer, f"min_{side}", "<=", most)
            expect_member(answer, f"max_{side}", "==", most)
            expect_member(answer, f"max_{side}", "!=", NONSENSE)


def _expect_intervals(node: Node, mode: Place) -> None:
    for entry in expect_enumeration(node, _INTERVALS, **mode):
        request = argument_for(_INTERVALS, 0xFF, index=entry.index, stream=0, **mode)
        expect_zeroed(answer := node.attempt(_INTERVALS, request))
        for member in ("interval.numerator", "interval.denominator"):
            expect_member(answer, member, "!=", 0)
            expect_member(answer, member, "!=", NONSENSE)


@checks("subdev.codes", each=PADDED)
def test_bus_codes(bench: Bench, node: Node) -> None:
    """Catches a code that is listed twice, as when the list is made from a table of modes."""
    for place in needed(bench, _CODES):
        with separately(shown(place)):
            codes = [entry.code for entry in expect_enumeration(node, _CODES, **place)]
            distinct = all(codes) and len(set(codes)) == len(codes)
            expect(distinct, f"it lists {' '.join(map(hex, codes))}")
            expect_reserved_zeroed(node, _CODES, index=0, stream=0, **place)
            request = argument_for(_CODES, 0xFF, index=0, stream=0, **place)
            expect_member(node.attempt(_CODES, request), "code", "==", codes[0])


@checks("subdev.frame-sizes", each=PADDED)
def test_frame_sizes(bench: Bench, node: Node) -> None:
    """Catches sizes that are listed whatever the code, and a range that is upside down."""
    lists = [(place, listed_codes(node, place)) for place in needed(bench, _CODES)]
    # A pad for parameters or statistics may give ENOTTY, where the others list sizes.
    lists = [(p, codes) for p, codes in lists if node.has(_SIZES, code=codes[0], **p)]
    sized = any(node.ask(_SIZES, code=code, **p) for p, codes in lists for code in codes)
    skip_unless(sized, "no pad lists sizes")

    for place, codes in lists:
        with separately(shown(place)):
            for code in codes:
                _expect_sizes(node, place, code)
        with separately(f"{shown(place)}, an unknown code"):
            expect_errno(node.attempt(_SIZES, code=NONSENSE, **place), EINVAL)


@checks("subdev.intervals", each=PADDED.implementing(_INTERVALS))
def test_intervals(bench: Bench, node: Node) -> None:
    """Catches intervals that are listed whatever the code or size, and a list with no end."""
    lists = [
        (place, [{**place, **asdict(mode)} for mode in every_mode(node, place)])
        for place in needed(bench, ioctls.SUBDEV_G_FMT)
    ]
    lists = [(p, modes) for p, modes in lists if any(node.ask(_INTERVALS, **m) for m in modes)]
    skip_unless(lists, "no pad lists intervals for its formats")

    for place, modes in lists:
        with separately(shown(place)):
            for mode in modes:
                _expect_intervals(node, mode)
        for member in ("code", "width", "height"):
            with separately(f"{shown(place)}, an unknown {member}"):
                expect_errno(node.attempt(_INTERVALS, **{**modes[0], member: NONSENSE}), EINVAL)


@checks("subdev.lists-distinct", each=PADDED)
def test_nothing_is_listed_twice(bench: Bench, node: Node) -> None:
    """Catches a list that is made from a table of modes, some of which differ in nothing listed."""
    found = [place for place in needed(bench, _CODES) if node.ask(ioctls.SUBDEV_G_FMT, **place)]
    lists = {}
    for place in (place for place in found if place["which"] == ACTIVE):
        for code in listed_codes(node, place):
            lists[f"the sizes of {code_name(code)} on pad {place['pad']}"] = [
                f"{e.min_width}x{e.min_height} to {e.max_width}x{e.max_height}"
                for e in node.enumerate(_SIZES, code=code, **place)
            ]
        for mode in every_mode(node, place):
            lists[f"the intervals of {mode} on pad {place['pad']}"] = [
                f"{seconds(e.interval):g} s"
                for e in node.enumerate(_INTERVALS, **place, **asdict(mode))
            ]
    skip_unless(any(lists.values()), "no pad lists sizes or intervals")

    for name, entries in lists.items():
        twice = [entry for entry, count in Counter(entries).items() if count > 1]
        expect(not twice, f"{name} repeat {', '.join(twice)}")


@checks("subdev.lists-complete", each=PADDED)
def test_lists_are_complete(bench: Bench, node: Node) -> None:
    """Catches a listed code that has no size, and a listed size that has no interval."""
    everywhere = [{"pad": pad.index, "which": ACTIVE} for pad in pads_of(bench.device)]
    found = [place for place in everywhere if node.has(_SIZES, **place)]
    if not found and any(node.has(_INTERVALS, **place) for place in everywhere):
        bench.note("it lists intervals, but no sizes")
    skip_unless(found, "no SUBDEV_ENUM_FRAME_SIZE")

    for place in found:
        sizes = {code: listed_modes(node, place, code) for code in listed_codes(node, place)}
        modes = [mode for listed in sizes.values() for mode in listed]
        untimed = [str(m) for m in modes if not node.ask(_INTERVALS, **place, **asdict(m))]
        unsized = [code_name(code) for code in sizes if is_picture(code) and not sizes[code]]
        if not is_source_only(bench.device):
            # Its pads need not all have lists, nor a source have sizes for another code than
            # its sink's.
            if unsized or not sizes:
                bench.note(f"{shown(place)} lists no sizes for {', '.join(unsized) or 'a code'}")
            unsized, untimed = [], untimed if untimed != list(map(str, modes)) else []
        with separately(shown(place)):
            expect(sizes or not is_source_only(bench.device), "it lists sizes, but no code")
            expect(not unsized, f"no size is listed for {', '.join(unsized)}")
            complete = not untimed or not node.has(_INTERVALS, **place)
            expect(complete, f"no interval is listed for {', '.join(untimed[:4])}")
