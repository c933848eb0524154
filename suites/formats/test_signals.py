"""The format and the rectangles, after the standard or the timings have changed."""

from itertools import islice

from v4l2probe import Bench, Failed, checks, expect, fourcc, ioctls, separately, untested_unless
from v4l2probe.constants import InputCap

from ..buffers.test_resizing import Change, signal_changes
from ..connectors.sides import INPUT, OUTPUT, visit, with_capability
from .configurations import VIDEO, queue_of
from .rectangles import Rect, corner, default_of, expect_placed, present_rectangles, query, select
from .requests import code_of
from .validity import expect_valid

KINDS = int(InputCap.STD), int(InputCap.DV_TIMINGS)
"""The first input or output with each stands for the others."""
TIMED = with_capability(sum(KINDS), "video standards or DV timings", VIDEO.not_m2m)
REAL_OUTPUT = "changing the signal of a real output needs --destructive"


def fault(bench: Bench) -> str:
    """What is wrong with the format or a rectangle, if anything is."""
    queue = queue_of(bench)
    # A receiver may have no format while its signal is not the one that was set.
    if not (answer := bench.node.attempt(ioctls.G_FMT, type=queue.type)).ok:
        return ""
    code = code_of(answer.argument)
    flags = next((f.flags for f in queue.formats if fourcc.encode(f.fourcc) == code), 0)
    try:
        expect_valid(bench, answer, {code: flags})
        expect_placed(bench, list(present_rectangles(bench)))
    except Failed as failure:
        return str(failure)
    return ""


def move_into_corners(bench: Bench) -> None:
    for target in present_rectangles(bench):
        if (whole := query(bench, default_of(target))).ok:
            select(bench, target, corner(Rect.of(whole.argument.r)))


def expect_valid_after(bench: Bench, change: Change, connector: int) -> bool:
    """In both directions. Returns whether either could be judged."""
    judged = False
    bench.allow(3 * bench.slowness)
    change.less()
    for call in (change.more, change.less):
        move_into_corners(bench)
        # What was wrong before the call fails other checks.
        if not fault(bench) and call().ok:
            judged = True
            with separately(f"after {change.name} on connector {connector}"):
                seen = fault(bench)
                expect(not seen, seen)
    return judged


@checks("format.follows-signal", each=TIMED)
def test_standard_or_timings_leave_it_valid(bench: Bench) -> None:
    """Catches an image size that stays NTSC's under PAL, and a crop that stays PAL's under NTSC."""
    is_output = queue_of(bench).is_output
    untested_unless(not is_output or bench.device.may_switch_outputs, REAL_OUTPUT)
    side, judged = OUTPUT if is_output else INPUT, False

    for kind in KINDS:
        for connector in islice(visit(bench, side, having=kind, preserve=True), 1):
            for change in signal_changes(bench):
                judged |= expect_valid_after(bench, change, connector.index)
    untested_unless(judged, "the calls are refused, or the format is invalid even before them")
