"""Frame intervals on the pads of a sub-device."""

from errno import EINVAL, ENOTTY
from math import isclose
from typing import Any

from v4l2probe import (
    Answer, Bench, Node, checks, expect, expect_errno, expect_member, ioctls, separately,
    skip_unless, structs, untested_unless,
)  # fmt: skip
from v4l2probe.constants import SubdevClientCap
from v4l2probe.raw import argument_for

from ..formats.sizes import seconds
from ..ioctl_rules import differences, expect_zeroed
from .pad_formats import NONSENSE, modes_to_try, set_mode
from .pads import ACTIVE, PADDED, TRY, Place, pad_count

_LIST = ioctls.SUBDEV_ENUM_FRAME_INTERVAL
_GET, _SET = ioctls.SUBDEV_G_FRAME_INTERVAL, ioctls.SUBDEV_S_FRAME_INTERVAL
_UNSUPPORTED = ((0, 0), (0, 1), (1, 0), (1, NONSENSE), (NONSENSE, 1))
_MOST_TRIED = 32
TIMED = PADDED.implementing(_GET)
ADJUSTABLE = TIMED.where(lambda device, _: not device.info.read_only, "a read-only node")


def _timed_pads(bench: Bench) -> list[int]:
    answers = [bench.node.attempt(_GET, pad=pad) for pad in range(pad_count(bench.device))]
    for answer in answers:
        expect_errno(answer, 0, EINVAL, ENOTTY)
    pads = [pad for pad, answer in enumerate(answers) if answer.ok]
    skip_unless(pads, "no pad has a frame interval")
    return pads


def _only_timed_pad(bench: Bench) -> int:
    pad, *others = _timed_pads(bench)
    untested_unless(not others, "with intervals on several pads, setting one is not defined")
    return pad


def _mode(node: Node, place: Place) -> Place:
    """What ENUM_FRAME_INTERVAL has to be told about a pad's present format."""
    found = node.ask(ioctls.SUBDEV_G_FMT, **place)
    members = ("code", "width", "height") if found else ()
    return {**place, **{member: getattr(found.format, member) for member in members}}


def _seconds(answer: Answer) -> float:
    """The call succeeded. Some drivers give 0 for an interval that their source decides."""
    expect_zeroed(answer)
    return seconds(answer.argument.interval)


def _expect_a_time(answer: Answer) -> None:
    expect_member(answer, "interval.numerator", "!=", 0)
    expect_member(answer, "interval.denominator", "!=", 0)


def _set(node: Node, pad: int, interval: Any, which: int = ACTIVE) -> float:
    """Returns the interval that the driver chose, and stored."""
    members = {"pad": pad, "which": which, "stream": 0}
    answer = node.attempt(_SET, argument_for(_SET, 0xFF, interval=interval, **members))
    skip_unless(answer.errno != ENOTTY, "no SUBDEV_S_FRAME_INTERVAL")
    returned, stored = _seconds(answer), _seconds(node.attempt(_GET, **members))
    expect(returned == stored, f"S_FRAME_INTERVAL returned {returned:g} s, but stored {stored:g} s")
    return stored


def _expect_listed_stick(node: Node, place: Place) -> bool:
    """Sets each interval that is listed for the present format. Returns whether there was one."""
    before = node.ask(ioctls.SUBDEV_G_FMT, **place)
    listed = node.enumerate(_LIST, **_mode(node, place))[:_MOST_TRIED]
    entries = [entry for entry in listed or [node.call(_GET, **place)] if seconds(entry.interval)]
    for entry in entries:
        got, wanted = _set(node, place["pad"], entry.interval), entry.interval
        near = isclose(got * wanted.denominator, wanted.numerator, rel_tol=0.01)
        expect(near, f"asked for {wanted.numerator}/{wanted.denominator} s, it chose {got:g} s")
        changes = before and differences(before, node.call(ioctls.SUBDEV_G_FMT, **place))
        expect(not changes, f"after S_FRAME_INTERVAL, the pad has {changes}")
    return bool(entries)


@checks("subdev.interval", each=TIMED)
def test_interval(bench: Bench, node: Node) -> None:
    """Catches an interval that is given for any pad at all."""
    for pad in _timed_pads(bench):
        answer = node.attempt(_GET, argument_for(_GET, 0xFF, pad=pad, which=ACTIVE, stream=0))
        expect_zeroed(answer)
        expect_member(answer, "pad", "==", pad)
        expect_member(answer, "interval.denominator", "!=", NONSENSE)
        if not node.has(_LIST, pad=pad, which=ACTIVE):
            bench.note(f"pad {pad} has an interval, but lists none")
    if not node.has(_SET, pad=NONSENSE, which=ACTIVE):
        bench.note("its interval cannot be set")
    for pad in (pad_count(bench.device), NONSENSE):
        expect_errno(node.attempt(_GET, pad=pad, which=ACTIVE), EINVAL)


@checks("subdev.interval-offered", each=PADDED.implementing(_LIST))
def test_listed_choice_is_reported(bench: Bench, node: Node) -> None:
    """Catches a list of intervals with no G_FRAME_INTERVAL, so that their checks are skipped."""
    pads = range(pad_count(bench.device))
    lists = (node.enumerate(_LIST, **_mode(node, {"pad": pad, "which": ACTIVE})) for pad in pads)
    most = max(len({seconds(entry.interval) for entry in entries}) for entries in lists)
    skip_unless(most > 1, "no choice of intervals is listed")

    answers = [node.attempt(_GET, pad=pad, which=ACTIVE) for pad in pads]

    with separately("several intervals are listed"):
        expect_errno(next((answer for answer in answers if answer.ok), answers[-1]), 0)


@checks("subdev.interval-is-a-time", each=TIMED)
def test_interval_is_a_time(bench: Bench, node: Node) -> None:
    """Catches an interval that is 0/0 until it is set."""
    for pad in _timed_pads(bench):
        _expect_a_time(node.attempt(_GET, pad=pad, which=ACTIVE))


@checks("subdev.interval-sticks", each=ADJUSTABLE)
def test_interval_sticks(bench: Bench, node: Node) -> None:
    """Catches a listed interval that is not applied, or is reached by changing the size."""
    pad = _only_timed_pad(bench)
    place = {"pad": pad, "which": ACTIVE}
    skip_unless(node.has(_SET, pad=NONSENSE, which=ACTIVE), "no SUBDEV_S_FRAME_INTERVAL")
    modes = modes_to_try(node, place) if node.ask(ioctls.SUBDEV_G_FMT, **place) else []
    tried = False

    with separately("the format as found"):
        tried |= _expect_listed_stick(node, place)
    for mode in modes:
        if set_mode(node, place, mode).ok:
            with separately(str(mode)):
                tried |= _expect_listed_stick(node, place)
    skip_unless(tried, "no interval is listed or set")


@checks("subdev.interval-adjusted", each=ADJUSTABLE)
def test_unsupported_interval(bench: Bench, node: Node) -> None:
    """Catches a driver that refuses an interval which it cannot do, or keeps it as it came."""
    pad = _only_timed_pad(bench)
    for fraction in _UNSUPPORTED:
        got = _set(node, pad, structs.v4l2_fract(*fraction))
        sensible = 1 / NONSENSE < got < NONSENSE or (not got and 0 in fraction)
        expect(sensible, f"an interval of {got:g} s is kept as it came")


@checks("subdev.try-is-private", each=TIMED.implementing(ioctls.SUBDEV_G_CLIENT_CAP))
def test_trial_interval_is_private(bench: Bench, node: Node) -> None:
    """Catches a driver that ignores `which`, so that a trial interval reaches the hardware."""
    pad, other = _only_timed_pad(bench), bench.open()
    aware = SubdevClientCap.INTERVAL_USES_WHICH
    for handle in (node, other):
        taken = handle.call(ioctls.SUBDEV_S_CLIENT_CAP, capabilities=aware).capabilities
        skip_unless(taken and handle.ask(_GET, pad=pad, which=TRY), "no trial intervals")
    before = {which: other.call(_GET, pad=pad, which=which) for which in (TRY, ACTIVE)}

    for fraction in ((1, 1), (1, 1000)):
        _set(node, pad, structs.v4l2_fract(*fraction), TRY)
        for which, old in before.items():
            changes = differences(old, other.call(_GET, pad=pad, which=which))
            expect(not changes, f"after a trial on another handle, pad {pad} has {changes}")
