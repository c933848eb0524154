"""A control that names an effect on the picture has it, and has none once it is put back."""

from collections.abc import Callable, Iterator, Sequence
from errno import EBUSY
from itertools import islice
from statistics import fmean, pstdev

from v4l2probe import (
    Bench, Control, Device, Failed, Node, Scope, Variant, checks, expect, fourcc, ioctls,
    skip_unless, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Cid, CtrlFlag

from ..formats.layouts import LAYOUTS
from .choice import faithful_first, is_raw, one_of_each
from .colours import Colour, Encoding, distance
from .comparison import Expected, Stage, unchanged
from .pixels import Picture
from .painted import Converter, source_for
from .sources import PATTERN, PROCESSED, Source
from .trials import Trials, expect_undone

_FLIPS: dict[int, tuple[int, bool, bool]] = {
    Cid.HFLIP: (1, True, False), Cid.VFLIP: (1, False, True), Cid.ROTATE: (180, True, True),
}  # fmt: skip
"""A value of each control, and whether it mirrors horizontally and vertically."""
_DELAY = 12
"""Frames that may have been finished, or be on their way, when a control is set."""
_NOTICEABLE = 4
_YCBCR = Encoding("yuv")
_MEASURES: dict[int, tuple[str, Callable[[Sequence[Colour]], float]]] = {
    Cid.BRIGHTNESS: ("mean luma", lambda pixels: fmean(y for y, _, _ in pixels)),
    Cid.CONTRAST: ("spread of luma", lambda pixels: pstdev(y for y, _, _ in pixels)),
    Cid.SATURATION: ("mean chroma", lambda px: fmean(distance(p[1:], (128, 128)) for p in px)),
}
_NO_FLIP, _NO_ALPHA = "no control that flips", "no alpha control, or no format with alpha"
_NO_LEVEL = "no control of brightness, contrast, saturation or hue"
_LOCKED = int(CtrlFlag.INACTIVE | CtrlFlag.GRABBED)


def having(lack: str, *numbers: int) -> Scope:
    """A sub-device that a lever names may have them too."""

    def may_have(device: Device, _: Variant) -> bool:
        elsewhere = any(action.entity for action in device.entry.levers.get(PATTERN, ()))
        return elsewhere or any(control.id in numbers for control in device.info.controls)

    return PROCESSED.capture.where(may_have, lack)


def offered(source: Source, *numbers: int) -> list[tuple[Node, Control]]:
    known = [(node, n) for node in source.nodes for n in numbers]
    found = [(node, node.query_control(n)) for node, n in known if node.ask(ioctls.QUERYCTRL, id=n)]
    return [(node, c) for node, c in found if c.is_setting and c.minimum < c.maximum]


def put(node: Node, control: Control, value: int) -> None:
    untested_unless(not node.query_control(control.id).flags & _LOCKED, "it is inactive or grabbed")
    answer = node.attempt(ioctls.S_CTRL, id=control.id, value=value)
    untested_unless(answer.errno != EBUSY, "it cannot be set now")
    answer.required()


def value_of(node: Node, control: Control) -> int:
    return int(node.call(ioctls.G_CTRL, id=control.id).value)


def flip(source: Source, plain: Picture, node: Node, control: Control, name: str) -> None:
    value, *ways = _FLIPS[control.id]
    before, area = value_of(node, control), source.in_buffer(source.capture)
    untested_unless(value <= control.maximum and before in (0, value), "it has other values")
    untested_unless(
        source.virtual or not (is_raw(plain) or source.bench.device.entry.crop),
        "it may change the Bayer order, or move the crop",
    )
    # The readout may start a pixel or two further on.
    accuracy = source.accuracy._replace(borders=False)
    mirrored = Expected(plain, [Stage(area, area, *ways)], accuracy, "the mirrored frame")
    untested_unless(mirrored.misses(plain), "the pattern looks the same when mirrored")
    put(node, control, value - before)
    try:
        seen = source.shot()
    finally:
        node.attempt(ioctls.S_CTRL, id=control.id, value=before)
    mirrored.judge(source.bench, seen, f"the frame with {name}")


@checks("picture.flips", "picture.undone", each=having(_NO_FLIP, *_FLIPS))
def test_flips_mirror_the_picture(bench: Bench) -> None:
    """Catches a flip that is stored and not applied, acts on the other axis, or stays on."""
    source, trials = source_for(bench), Trials(bench)
    controls = offered(source, *_FLIPS)

    # A converter may copy where the formats are the same, and take another path where they differ.
    for route in source.plain_routes() if controls else ():
        with trials.of(route, judges=False):
            plain = source.shot()
            for node, control in controls:
                with under("picture.flips"), trials.of(name := f"{control.name} in {route}"):
                    flip(source, plain, node, control, name)
            expect_undone(source, plain, source.shot(), "flips")

    trials.account(_NO_FLIP)


def _judge_level(
    source: Source, frames: Iterator[Picture], plain: Expected, node: Node, control: Control
) -> None:
    def pixels(seen: Picture) -> list[Colour]:
        found = seen.components_at([point[:2] for point in plain.points])
        colours = {each: _YCBCR.encode(seen.encodings[0].decode(each)) for each in set(found)}
        return [colours[each] for each in found]

    before, usual = value_of(node, control), pixels(plain.reference)
    if control.id == Cid.HUE:
        # Its ends may be a whole circle apart.
        quarter = max((control.maximum - control.minimum) // control.step // 4, 1) * control.step
        value = before + quarter if before + quarter <= control.maximum else before - quarter
    else:
        value = control.minimum if before > control.minimum else control.maximum
    what, measure = _MEASURES.get(control.id) or (
        "change of chroma",
        lambda now: max(distance(a[1:], b[1:]) for a, b in zip(now, usual, strict=True)),
    )
    sign, was = 1 if value > before or control.id == Cid.HUE else -1, measure(usual)

    put(node, control, value)
    try:
        for seen in islice(frames, _DELAY):
            if ((now := measure(pixels(seen))) - was) * sign >= _NOTICEABLE:
                break
        else:
            plain.show(source.bench, seen, f"{control.name} at {value}", "Before")
            raise Failed(
                f"with {control.name} at {value} instead of {before}, the {what} went from "
                f"{was:.0f} to {now:.0f}; expected it to {'rise' if sign > 0 else 'fall'}",
                clause="picture.levels",
            )
    finally:
        node.attempt(ioctls.S_CTRL, id=control.id, value=before)
    for seen in islice(frames, _DELAY):
        if not plain.misses(seen):
            return
    expect_undone(source, plain.reference, seen, control.name)


@checks("picture.levels", "picture.undone", each=having(_NO_LEVEL, *_MEASURES, Cid.HUE))
def test_levels_change_the_picture(bench: Bench) -> None:
    """Catches a picture control that does nothing in a running stream, or works backwards."""
    source, trials = source_for(bench), Trials(bench)
    controls = offered(source, *_MEASURES, Cid.HUE)
    skip_unless(controls, _NO_LEVEL)
    skip_unless(next(source.plain_routes(), None), "no format can be both written and read")

    with source.streaming() as frames:
        first = source.take(frames)
        untested_unless(source.virtual or not is_raw(first), "a raw format may bypass the controls")
        plain = unchanged(first, source.accuracy, "the frame from before")
        untested_unless(plain.is_telling, "the pattern has too few areas of plain colour")
        for node, control in controls:
            with trials.of(control.name):
                is_grey = first.layout.model == "y"
                untested_unless(not is_grey or control.id < Cid.SATURATION, "the format is grey")
                _judge_level(source, frames, plain, node, control)

    trials.account(_NO_LEVEL)


def _expect_alpha(source: Source, node: Node, name: str) -> None:
    # Its range may follow the format.
    control = node.query_control(Cid.ALPHA_COMPONENT)
    put(node, control, control.maximum)
    with source.streaming() as frames:
        for value, opaque in ((control.maximum, True), (control.minimum, False)):
            put(node, control, value)
            alphas = (
                seen.sample("a", seen.rect.width // 2, seen.rect.height // 2)
                for seen in islice(frames, _DELAY)
            )
            expect(
                any((alpha >= 128) == opaque for alpha in alphas),
                f"in {name}, alpha does not follow {control.name} to {value}",
            )


@checks("picture.alpha", each=having(_NO_ALPHA, Cid.ALPHA_COMPONENT))
def test_alpha_is_that_of_the_control(bench: Bench) -> None:
    """Catches an alpha format that is filled like its twin with padding."""
    source, trials = source_for(bench), Trials(bench)
    controls = offered(source, Cid.ALPHA_COMPONENT)
    codes = [code for code in source.codes(source.capture) if "a" in LAYOUTS[code].fields]
    inputs = faithful_first(source.codes(source.queues[0]))
    opaque = [code for code in inputs if not {"a", "p"} & set(LAYOUTS[code].fields)]

    for code in one_of_each(codes, lambda layout: layout.depth) if controls else ():
        with trials.of(name := fourcc.decode(code)):
            if isinstance(source, Converter):
                untested_unless(opaque, "each input format has an alpha of its own")
                source.carry(opaque[0], code)
            else:
                source.choose(source.capture, code)
            _expect_alpha(source, controls[0][0], name)

    trials.account(_NO_ALPHA)
