"""The crop rectangle ends up in the compose rectangle, scaled to fill it."""

from collections.abc import Callable

from v4l2probe import (
    Bench, Only, Queue, checks, fourcc, ioctls, skip_unless, structs, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import SelTarget
from v4l2probe.raw import size_of

from ..formats.configurations import find_connector
from ..formats.layouts import LAYOUTS, Layout
from ..formats.rectangles import Rect
from ..formats.requests import changed, code_of
from .choice import arrangement, faithful_first, one_of_each, starts_quickly
from .comparison import Expected, Stage
from .painted import Converter, Loop, Painted, source_for
from .sources import KNOWN, PROCESSED, Source
from .trials import Trials, expect_undone

POINTS = 96
"""More than for a format, so that some lie close to an edge of colour."""
_FIXED = "no rectangle can be set"
_MAY_CRASH = "scaling it in a loop may crash the kernel: needs --destructive"
_ALIGNMENT = 8
_TARGETS = (SelTarget.CROP, SelTarget.COMPOSE)
_SIZES = {"shrunk": (2 / 3, 1 / 2), "enlarged": (4 / 3, 3 / 2)}


def part_of(whole: Rect) -> Rect:
    """Off centre, and of another shape, so that no two of its four numbers can be confused."""
    shares = whole.width * 5 // 16, whole.height // 8, whole.width // 2, whole.height * 3 // 4
    left, top, width, height = (share - share % _ALIGNMENT for share in shares)
    return Rect(whole.left + left, whole.top + top, width, height)


def rectangles(source: Source) -> dict[tuple[Queue, SelTarget], Rect]:
    """Those of the device under test that act on the picture."""
    if isinstance(source, Converter):
        places = list(zip(source.queues, _TARGETS, strict=True))
    else:
        places = [(source.queues[0], target) for target in _TARGETS]
    return {place: rect for place in places if (rect := source.rectangle(*place))}


def place(queue: Queue, target: SelTarget, rect: Rect) -> bool:
    members = {"type": queue.type, "target": target, "r": structs.v4l2_rect(*rect)}
    done = queue.node.attempt(ioctls.S_SELECTION, **members).ok
    queue.refresh_format()
    return done


def window(source: Source) -> Stage:
    """From a capture node's source to its buffer."""
    whole = source.rectangle(source.capture, SelTarget.CROP_DEFAULT) or Rect(0, 0, 4096, 4096)
    crop = source.rectangle(source.capture, SelTarget.CROP) or whole
    return Stage(crop, source.in_buffer(source.capture))


def source_with_rectangles(bench: Bench) -> Source:
    source = source_for(bench)
    if source.virtual and not isinstance(source, Painted):
        # On hardware, another input is another source, which the lever does not reach.
        find_connector(bench, lambda: rectangles(source))
        source.capture.refresh_format()
    return source


def try_rectangles(source: Source, trials: Trials, route: str, *, undone: bool = False) -> None:
    """In the formats that are set."""
    bench = source.bench
    usual = rectangles(source)
    settable = [each for each, rect in usual.items() if place(*each, rect)]
    skip_unless(settable, _FIXED)
    formats = [(queue, changed(queue.format)) for queue in source.queues]
    plain, first = source.shot(), window(source)

    for queue, target in settable:
        with under("picture.rectangles"), trials.of(name := f"{target.name} in {route}"):
            try:
                place(queue, target, part_of(usual[queue, target]))
                granted = source.rectangle(queue, target)
                untested_unless(granted != usual[queue, target], "no other rectangle is granted")
                if isinstance(source, Painted):
                    expected = source.expected(POINTS)
                else:
                    stages = [Stage(first.target, first.source), window(source)]
                    label = "that part of the frame from before"
                    expected = Expected(plain, stages, source.accuracy, label, POINTS)
                expected.judge(bench, source.shot(), f"the frame with {name}, {granted},")
            finally:
                # A rectangle may have changed the format, and the other rectangle.
                for each, data_format in formats:
                    if size_of(each.format) != size_of(data_format):
                        each.format = each.node.call(ioctls.S_FMT, changed(data_format))
                for (owner, which), rect in [*usual.items()] * 2:
                    place(owner, which, rect)

    if undone and trials.judged and rectangles(source) == usual:
        expect_undone(source, plain, source.shot(), "rectangles")


def try_arrangements(source: Source, trials: Trials, suits: Callable[[Layout], object]) -> None:
    """In one format of each arrangement of planes that suits."""
    codes = [code for code in source.codes(source.capture) if suits(LAYOUTS[code])]
    for code in one_of_each(faithful_first(codes), arrangement):
        with trials.of(name := fourcc.decode(code), judges=False):
            # A loop that steps through a chroma plane too fast reads past the buffer's end.
            is_safe = LAYOUTS[code].down == 1 or not isinstance(source, Loop)
            untested_unless(is_safe or source.bench.device.destructive, _MAY_CRASH)
            if isinstance(source, Painted):
                untested_unless(code in source.codes(source.output), "the output lacks it")
                source.carry(code, code)
            else:
                source.choose(source.capture, code)
            try_rectangles(source, trials, name)


@checks("picture.rectangles", "picture.undone", each=PROCESSED)
def test_rectangles_select_the_picture(bench: Bench) -> None:
    """Catches a rectangle whose size is applied and whose offset is not, or only in one plane."""
    source, trials = source_with_rectangles(bench), Trials(bench)
    route = next(source.plain_routes(), "")
    skip_unless(route, "no format can be both written and read")

    try_rectangles(source, trials, route, undone=True)
    if starts_quickly(bench.device, bench.variant):
        try_arrangements(source, trials, _is_420)

    trials.account(_FIXED)


# Alone, so that an oops in a thread of the driver is known to be this check's.
@checks("picture.rectangles", each=PROCESSED, only=Only.THOROUGH, alone=True)
def test_rectangles_in_every_arrangement(bench: Bench) -> None:
    """Catches an offset or a step that leaves out how much smaller a chroma plane is."""
    source, trials = source_with_rectangles(bench), Trials(bench)

    try_arrangements(source, trials, lambda layout: layout.chroma_planes)

    trials.account("no planar format, or no rectangle that can be set")


def _is_420(layout: Layout) -> bool:
    return layout.chroma_planes == 1 and layout.down == 2 and not layout.separate


@checks("picture.rectangles", each=KNOWN.m2m)
def test_scaling_keeps_the_whole_picture(bench: Bench) -> None:
    """Catches a converter that grants another size, and then crops, or steps by a rounded ratio."""
    # In a larger picture, less of each cell is too close to an edge to be judged.
    source, trials = Converter(bench, 480, 320), Trials(bench)
    skip_unless(next(source.plain_routes(), None), "no format can be both written and read")
    width, height = size_of(source.output.format)

    for name, (across, down) in _SIZES.items():
        size = {"width": round(width * across), "height": round(height * down)}
        source.choose(source.capture, code_of(source.capture.format), **size)
        if size_of(source.capture.format) != (width, height):
            with trials.of(name):
                source.expected(POINTS).judge(bench, source.shot(), f"the {name} frame")

    trials.account("it does not scale")
