"""The crop rectangle ends up in the compose rectangle, scaled to fill it."""

from v4l2probe import Bench, Queue, checks, ioctls, skip_unless, structs, under, untested_unless
from v4l2probe.constants import SelTarget
from v4l2probe.raw import size_of

from ..formats.configurations import find_connector
from ..formats.rectangles import Rect
from ..formats.requests import changed, code_of
from .comparison import Expected, Stage
from .painted import Converter, Painted, source_for
from .sources import KNOWN, PROCESSED, Source
from .trials import Trials, expect_undone

POINTS = 96
"""More than for a format, so that some lie close to an edge of colour."""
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


@checks("picture.rectangles", "picture.undone", each=PROCESSED)
def test_rectangles_select_the_picture(bench: Bench) -> None:
    """Catches a rectangle whose size is applied and whose offset is not, or only in one plane."""
    source, trials = source_for(bench), Trials(bench)
    if source.virtual and not isinstance(source, Painted):
        # On hardware, another input is another source, which the lever does not reach.
        find_connector(bench, lambda: rectangles(source))
        source.capture.refresh_format()
    skip_unless(next(source.plain_routes(), None), "no format can be both written and read")
    usual = rectangles(source)
    settable = [each for each, rect in usual.items() if place(*each, rect)]
    skip_unless(settable, "no rectangle can be set")
    formats = [(queue, changed(queue.format)) for queue in source.queues]
    plain, first = source.shot(), window(source)

    for queue, target in settable:
        with under("picture.rectangles"), trials.of(target.name):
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
                expected.judge(bench, source.shot(), f"the frame with {target.name} {granted}")
            finally:
                # A rectangle may have changed the format, and the other rectangle.
                for each, data_format in formats:
                    if size_of(each.format) != size_of(data_format):
                        each.format = each.node.call(ioctls.S_FMT, changed(data_format))
                for (owner, which), rect in [*usual.items()] * 2:
                    place(owner, which, rect)

    if trials.judged and rectangles(source) == usual:
        expect_undone(source, plain, source.shot(), "rectangles")
    trials.account("no rectangle can be set")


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
