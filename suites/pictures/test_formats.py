"""Each format holds the picture where its page says, and in the encoding that is reported."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations, product
from operator import attrgetter
from typing import Any

from v4l2probe import Bench, Only, checks, expect, fourcc, ioctls, structs, under, untested_unless
from v4l2probe.constants import (
    V4L2_PIX_FMT_FLAG_SET_CSC, BufType, Colorspace, Field, FmtFlag, Quantization, YcbcrEnc,
)  # fmt: skip
from v4l2probe.raw import picture

from ..formats.layouts import LAYOUTS
from ..formats.requests import changed
from .choice import (
    arrangement, faithful_first, family, is_faithful, is_raw, one_of_each, representatives,
    starts_quickly,
)  # fmt: skip
from .comparison import Expected, unchanged
from .pixels import Picture
from .painted import Converter, Painted, route_name, source_for
from .sources import BARS, KNOWN, NO_PADDING, ROUGH, Pattern, Source, has_lever
from .trials import Trials

VOTERS = 3
_NO_PAIR = "no two formats that must show the picture alike"
_BARS = (1, 1, 1), (1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1), (0, 0, 0)
_LEVELS = {"75%": (191, 191), "100%": (255, 255), "100/75%": (255, 191)}
"""Of the white bar, and of the others."""
_CONVERSIONS = {
    "colorspace": (Colorspace.REC709, Colorspace.JPEG, Colorspace.BT2020),
    "ycbcr_enc": (YcbcrEnc._601, YcbcrEnc._709),
    "quantization": (Quantization.FULL_RANGE, Quantization.LIM_RANGE),
}


def bars(seen: Picture, white: int, level: int) -> Picture:
    made = structs.v4l2_format(type=BufType.VIDEO_CAPTURE)
    pix, (_, _, width, height) = made.fmt.pix, seen.rect
    pix.width, pix.height, pix.pixelformat = width, height, fourcc.encode("RGB3")
    pix.field, pix.bytesperline, pix.sizeimage = Field.NONE, 3 * width, 3 * width * height
    row = [tuple(float(on * (white if all(bar) else level)) for on in bar) for bar in _BARS]
    return Picture(made).paint([row])


@checks(
    "picture.layout",
    "picture.colorimetry",
    each=KNOWN.capture.not_m2m.where(lambda d, _: has_lever(d, BARS), f"no lever `{BARS}`"),
)
def test_colour_bars_have_their_colours(bench: Bench) -> None:
    """Catches red for blue, a mirrored picture or a wrong range, even in every format alike."""
    source = Pattern(bench, BARS)
    codes = faithful_first(source.codes(source.capture))
    untested_unless(codes, "the present input has no format that can be read")
    source.choose(source.capture, codes[0])

    seen = source.shot()

    accuracy = ROUGH if is_raw(seen) and not source.virtual else source.accuracy
    # Bars need not be of exactly one width, and a debayer blurs the borders.
    accuracy = accuracy._replace(margin=max(accuracy.margin, seen.rect.width // 32), borders=False)
    tried = []
    for name, levels in _LEVELS.items():
        tried.append(unchanged(bars(seen, *levels), accuracy, f"{name} colour bars"))
        if not tried[-1].misses(seen):
            break
    with under("picture.layout"):
        min(tried, key=lambda each: len(each.misses(seen))).judge(bench, seen, seen.name)


def _elect(source: Pattern, shots: Sequence[Picture]) -> Expected | None:
    """A reference that another frame bears out, so that a wrong one does not blame the rest."""
    usable = [shot for shot in shots if is_faithful(shot.layout)]
    offered = [
        unchanged(shot, source.accuracy, f"the pattern in {shot.name}")
        for shot in sorted(usable, key=lambda shot: shot.layout.model != "rgb")
    ]
    for one, other in permutations(offered, 2):
        if one.is_telling and not one.misses(other.reference):
            return one
    telling = next((each for each in offered if each.is_telling), None)
    expect(telling or not offered or not source.lever, "no test pattern is seen: the lever "
           f"`{source.lever}` gives too few areas of plain colour")  # fmt: skip
    return telling


def _shots(source: Pattern, trials: Trials, codes: Iterable[int]) -> Iterator[Picture]:
    for code in codes:
        shot = None
        with trials.of(fourcc.decode(code), judges=False):
            source.choose(source.capture, code)
            shot = source.shot()
        if shot:
            yield shot


def _compare_patterns(source: Pattern, trials: Trials, shots: Iterable[Picture]) -> None:
    waiting: dict[tuple[object, ...], list[Picture]] = {}
    references: dict[tuple[object, ...], Expected | None] = {}

    def settle(key: tuple[object, ...]) -> None:
        expected = references[key] = references.get(key) or _elect(source, waiting[key])
        for shot in waiting.pop(key):
            if not expected or shot is not expected.reference:
                with trials.of(shot.name):
                    untested_unless(expected, "no format shows it in plain, deep colours")
                    assert expected
                    expected.judge(source.bench, shot, shot.name)

    for shot in shots:
        key = family(shot, virtual=source.virtual)
        waiting.setdefault(key, []).append(shot)
        if references.get(key) or len(waiting[key]) == VOTERS:
            settle(key)
    for key in list(waiting):
        settle(key)


def carry(source: Painted, trials: Trials, sent: int, got: int, **options: Any) -> None:
    name = route_name(sent, got)
    name += " with padded lines" if options.get("padded") else ""
    name += f" in {Colorspace(options['colorspace']).name}" if "colorspace" in options else ""
    with trials.of(name):
        source.carry(sent, got, **options)
        expected = source.expected()
        expected.judge(source.bench, source.shot(), name)


def _routes(source: Painted, sent: Sequence[int], got: Sequence[int]) -> list[tuple[int, int]]:
    """Pairs of formats that have each of these once."""
    if not isinstance(source, Converter):
        others = faithful_first(source.codes(source.capture))
        return [(code, code if code in others else others[0]) for code in sent if others]
    inputs, results = (faithful_first(source.codes(queue)) for queue in source.queues)
    pairs = [(inputs[0], code) for code in got if inputs]
    for code in sent if results else ():
        # The same format may be copied without being understood.
        pairs.append((code, next((each for each in results if each != code), code)))
    return list(dict.fromkeys(pairs))


@under("picture.layout")
def _sweep(source: Source, trials: Trials, *, every: bool) -> None:
    codes = source.codes(source.queues[0])
    codes = codes if every else representatives(codes)
    if isinstance(source, Painted):
        for pair in _routes(source, codes, source.codes(source.capture)):
            carry(source, trials, *pair)
    elif len(codes) > 1:
        assert isinstance(source, Pattern)
        _compare_patterns(source, trials, _shots(source, trials, faithful_first(codes)))


@checks("picture.layout", "picture.colorimetry", each=KNOWN)
def test_formats_hold_the_same_picture(bench: Bench) -> None:
    """Catches swapped components or planes, and a plane that does not start where it should."""
    trials = Trials(bench)

    _sweep(source_for(bench), trials, every=starts_quickly(bench.device, bench.variant))

    trials.account(_NO_PAIR)


@under("picture.stride")
def _pad(source: Source, trials: Trials, *, every: bool) -> None:
    """In a format of each arrangement, or else in the present one and one with other planes."""
    key, most = (arrangement, None) if every else (attrgetter("chroma_planes"), 2)
    chosen = [
        one_of_each(faithful_first(source.codes(queue)), key)[:most] for queue in source.queues
    ]
    if isinstance(source, Painted):
        for pair in _routes(source, *chosen):
            carry(source, trials, *pair, padded=True)
        return
    for code in chosen[0]:
        with trials.of(name := f"{fourcc.decode(code)} with padded lines"):
            source.choose(source.capture, code)
            untested_unless(source.pad(source.capture), NO_PADDING)
            seen = source.shot()
            source.choose(source.capture, code)
            plain = unchanged(source.shot(), source.accuracy, "the plain frame")
            plain.judge(source.bench, seen, name)


@checks("picture.stride", each=KNOWN)
def test_padded_lines_hold_the_same_picture(bench: Bench) -> None:
    """Catches a bytesperline that is granted, while lines or planes stay where they were."""
    trials = Trials(bench)

    _pad(source_for(bench), trials, every=False)

    trials.account("no padding is granted")


@checks("picture.layout", "picture.colorimetry", "picture.stride", each=KNOWN, only=Only.THOROUGH)
def test_every_format_holds_the_picture(bench: Bench) -> None:
    """Catches either in a rare format, or in one pair of a converter's formats."""
    source, trials = source_for(bench), Trials(bench)

    if isinstance(source, Converter):
        with under("picture.layout"):
            for pair in product(*map(source.codes, source.queues)):
                carry(source, trials, *pair)
    elif not starts_quickly(bench.device, bench.variant):
        _sweep(source, trials, every=True)
    _pad(source, trials, every=True)

    trials.account(_NO_PAIR)


def _request_conversions(source: Pattern, trials: Trials, code: int) -> None:
    queue, bench = source.capture, source.bench
    source.choose(queue, code)
    before = changed(queue.format, flags=V4L2_PIX_FMT_FLAG_SET_CSC)
    flags = source.listed(queue)[code]
    # To ask for DEFAULT is to ask for no change, so such a member could not be put back.
    requests = [
        (member, wish)
        for member, wishes in _CONVERSIONS.items()
        for wish in wishes
        if flags & FmtFlag[f"CSC_{member.upper()}"]
        and getattr(picture(before), member) not in (0, wish)
        # Other primaries are other values of R'G'B', by an amount that a driver may choose.
        and (source.virtual or member != "colorspace")
    ]
    if not requests:
        return
    plain = unchanged(source.shot(), source.accuracy, "the unconverted frame")
    for member, wish in requests:
        with trials.of(name := f"{fourcc.decode(code)} with {member} {wish.name.lstrip('_')}"):
            try:
                queue.node.call(ioctls.S_FMT, changed(before, **{member: wish}))
                seen = source.shot()
            finally:
                queue.node.attempt(ioctls.S_FMT, changed(before))
            plain.judge(bench, seen, name)


@checks("picture.colorimetry", each=KNOWN.capture)
def test_encoding_is_the_reported_one(bench: Bench) -> None:
    """Catches a converter that has one matrix and range, whatever its format says."""
    source, trials = source_for(bench), Trials(bench)
    firsts = [
        {LAYOUTS[c].model: c for c in reversed(source.codes(queue)) if is_faithful(LAYOUTS[c])}
        for queue in source.queues
    ]

    if isinstance(source, Converter):
        for sent, got in (("rgb", "yuv"), ("yuv", "rgb")):
            for space in _CONVERSIONS["colorspace"][:2]:
                if sent in firsts[0] and got in firsts[1]:
                    carry(source, trials, firsts[0][sent], firsts[1][got], colorspace=space)
    elif isinstance(source, Pattern) and source.accuracy != ROUGH and "yuv" in firsts[0]:
        _request_conversions(source, trials, firsts[0]["yuv"])

    trials.account("no conversion to or from Y'CbCr can be chosen, and judged")
