"""A sub-device's capabilities, and the formats on its pads."""

from dataclasses import asdict
from errno import EINVAL, ENOTTY
from typing import Any

from v4l2probe import (
    Answer, Bench, Node, checks, expect, expect_errno, expect_member, ioctls, separately,
    skip_unless,
)  # fmt: skip
from v4l2probe.constants import (
    BUS_CODES, Colorspace, Field, HsvEnc, Quantization, SubdevCap, XferFunc, YcbcrEnc,
)  # fmt: skip
from v4l2probe.raw import argument_for

from ..ioctl_rules import differences, expect_zeroed
from .pad_formats import (
    NONSENSE, Mode, change_format, code_name, is_picture, listed_codes, listed_modes, modes_to_try,
    set_mode,
)  # fmt: skip
from .pad_rectangles import fill_trial_rectangles
from .pads import (
    ACTIVE, PADDED, SUBDEVS, TRY, Place, is_source_only, needed, pads_of, shown, writable,
)  # fmt: skip

_GET, _SET = ioctls.SUBDEV_G_FMT, ioctls.SUBDEV_S_FMT
_UNSUPPORTED = {
    "huge": {"width": NONSENSE, "height": NONSENSE, "code": NONSENSE},
    "blank": {"width": 0, "height": 0, "code": 0, "field": Field.ANY},
    "field": {"field": 0xFF},
}
_COLORIMETRY: dict[str, set[int]] = {
    "colorspace": {each for each in Colorspace if each != Colorspace.DEFAULT},
    "ycbcr_enc": {*YcbcrEnc, *HsvEnc},
    "quantization": set(Quantization),
    "xfer_func": set(XferFunc),
}
_ABOUT_A_PAD = (
    ioctls.SUBDEV_ENUM_MBUS_CODE, ioctls.SUBDEV_ENUM_FRAME_SIZE, ioctls.SUBDEV_ENUM_FRAME_INTERVAL,
    _GET, _SET, ioctls.SUBDEV_G_SELECTION, ioctls.SUBDEV_S_SELECTION, ioctls.SUBDEV_G_CROP,
    ioctls.SUBDEV_S_CROP,
)  # fmt: skip
_LARGEST_USUAL = 65536
SOURCES = PADDED.where(lambda device, _: is_source_only(device), "it passes its formats on")


def _expect_usable(node: Node, answer: Answer, place: Place) -> None:
    expect_zeroed(answer)
    for member, value in place.items():
        expect_member(answer, member, "==", value)
    code = answer.argument.format.code
    expect_member(answer, "format.code", "!=", 0)
    expect_member(answer, "format.code", "!=", NONSENSE)
    for member in ("format.width", "format.height"):
        expect_member(answer, member, ">=", int(code != BUS_CODES["METADATA_FIXED"]))
        expect_member(answer, member, "<=", 1 << 30)
    expect_member(answer, "format.field", "<=", max(Field))
    if is_picture(code):
        expect_member(answer, "format.field", "!=", Field.ANY)
    codes = listed_codes(node, place)
    expect(not codes or code in codes, f"it has the unlisted code {code:#x}")


def _expect_colorimetry(answer: Answer) -> None:
    """Other checks judge a refusal."""
    for member, defined in _COLORIMETRY.items() if answer.ok else ():
        if (value := getattr(answer.argument.format, member)) not in defined:
            expect_member(answer, f"format.{member}", "!=", value)


def _expect_format(node: Node, place: Place, right: Any, when: str) -> None:
    changes = differences(right.format, node.call(_GET, **place).format)
    expect(not changes, f"{when}, the format has {changes}")


def _settable(bench: Bench) -> list[Place]:
    found = writable(bench, needed(bench, _GET))
    fill_trial_rectangles(bench)
    found = [place for place in found if change_format(bench.node, place).errno != ENOTTY]
    skip_unless(found, "no SUBDEV_S_FMT")
    return found


@checks("subdev.querycap", each=SUBDEVS)
def test_capabilities(node: Node) -> None:
    """Catches undefined capabilities, and a version that is not the kernel's kind."""
    answer = node.attempt(ioctls.SUBDEV_QUERYCAP, argument_for(ioctls.SUBDEV_QUERYCAP, 0xFF))

    expect_zeroed(answer)
    expect_member(answer, "version", ">=", 5 << 16)
    expect_member(answer, "version", "<=", 0xFFFFFF)
    defined = int(SubdevCap.RO_SUBDEV | SubdevCap.STREAMS)
    expect_member(answer, "capabilities", "==", 0, mask=NONSENSE & ~defined)


@checks("subdev.einval", each=PADDED)
def test_bad_pad_or_which(bench: Bench, node: Node) -> None:
    """Catches a call that takes a pad past the last, or any `which` but TRY to mean ACTIVE."""
    count = len(pads_of(bench.device))
    # With a pad that exists, a blank request would reach the driver's setters.
    offered = [request for request in _ABOUT_A_PAD if node.has(request, pad=count, which=TRY)]
    skip_unless(offered, "no calls about pads")
    for request in offered:
        with separately(request.name):
            for pad in (count, NONSENSE):
                expect_errno(node.attempt(request, pad=pad, which=TRY), EINVAL)
            # A read-only node refuses to set anything but TRY before it looks any further.
            if "_S_" not in request.name:
                expect_errno(node.attempt(request, which=ACTIVE + 1), EINVAL)


@checks("subdev.format", each=PADDED)
def test_format(bench: Bench, node: Node) -> None:
    """Catches a trial format that is blank on a new handle, and members that are not filled in."""
    found = needed(bench, _GET)
    for pad in sorted({p.index for p in pads_of(bench.device)} - {p["pad"] for p in found}):
        bench.note(f"pad {pad} gives no format, which is right if it has no route")

    for place in found:
        with separately(shown(place)):
            answer = node.attempt(_GET, argument_for(_GET, 0xFF, stream=0, **place))
            _expect_usable(node, answer, place)
            for member in _COLORIMETRY:
                expect_member(answer, f"format.{member}", "<=", 0xFF)
            mode = Mode.of(answer.argument.format)
            if max(mode.width, mode.height) > _LARGEST_USUAL:
                bench.note(f"{shown(place)}: {mode} is larger than applications expect")
            if not (mode.width and mode.height):
                bench.note(f"{shown(place)}: {mode} is allowed, but some applications want a size")


@checks("subdev.colorimetry", each=SOURCES)
def test_colorimetry(bench: Bench, node: Node) -> None:
    """Catches a source that names no colorspace, or returns whatever it is told."""
    fill_trial_rectangles(bench)
    found = [p for p in needed(bench, _GET) if is_picture(node.call(_GET, **p).format.code)]
    skip_unless(found, "no pad carries pictures")
    undefined = dict.fromkeys(_COLORIMETRY, 0x7F)

    for place in found:
        with separately(shown(place)):
            _expect_colorimetry(node.attempt(_GET, **place))
            for mode in modes_to_try(node, place):
                if is_picture(mode.code):
                    _expect_colorimetry(change_format(node, place, **asdict(mode), **undefined))


@checks("subdev.format-sticks", each=PADDED)
def test_format_sticks(bench: Bench, node: Node) -> None:
    """Catches a format that is returned but not stored, or that changes when it is set again."""
    for place in _settable(bench):
        with separately(shown(place)):
            for mode in modes_to_try(node, place):
                answer = set_mode(node, place, mode)
                expect_zeroed(answer)
                _expect_format(node, place, answer.argument, "unlike what S_FMT returned")

                expect_errno(change_format(node, place), 0)
                _expect_format(node, place, answer.argument, "set again as it was")


@checks("subdev.listed-formats", each=PADDED)
def test_listed_formats_can_be_set(bench: Bench, node: Node) -> None:
    """Catches a code or size that is listed, but for which S_FMT chooses another."""
    # What a source pad can have may depend on the sinks, whatever it lists.
    free = [p.index for p in pads_of(bench.device) if p.is_sink or is_source_only(bench.device)]
    found = [p for p in _settable(bench) if p["pad"] in free and listed_codes(node, p)]
    skip_unless(found, "no pad lists codes of its own")

    for place in found:
        for code in listed_codes(node, place):
            with separately(f"{shown(place)}, {code_name(code)}"):
                modes = listed_modes(node, place, code, ranges=False)
                for mode in modes:
                    expect_errno(answer := set_mode(node, place, mode), 0)
                    got = Mode.of(answer.argument.format)
                    expect(got == mode, f"{mode} is listed, but S_FMT makes it {got}")
                if not modes:
                    answer = change_format(node, place, code=code)
                    expect_member(answer, "format.code", "==", code)


@checks("subdev.format-adjusted", each=PADDED.each(_UNSUPPORTED))
def test_unsupported_format(bench: Bench, node: Node, value: dict[str, int]) -> None:
    """Catches a driver that refuses a format which it cannot do, or keeps it as it came."""
    trials = [place for place in _settable(bench) if place["which"] == TRY]
    skip_unless(trials, "no trial formats")
    for place in trials:
        with separately(shown(place)):
            _expect_usable(node, change_format(node, place, **value), place)
