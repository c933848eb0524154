"""Digital video timings."""

from collections.abc import Iterator
from errno import EINVAL, ENODATA, ENOLCK, ENOLINK, ENOTTY, ERANGE
from typing import Any

from v4l2probe import (
    Answer, Bench, Node, Only, checks, expect, expect_errno, expect_member, ioctls, separately,
    skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import V4L2_DV_BT_656_1120, V4L2_DV_INTERLACED, DvCap, InputCap
from v4l2probe.raw import argument_for

from ..ioctl_rules import expect_enumeration, expect_reserved_zeroed, expect_zeroed
from ..media.pads import SUBDEVS, pad_count
from .mirrored import mirrored_check
from .ports import RECEIVING, TRANSMITTING, digital_ports, or_subdevs
from .sides import (
    INPUT, OUTPUT, PICTURE_NODES, Side, every_connector, visit, with_capability, without_capability,
)  # fmt: skip

_DV = int(InputCap.DV_TIMINGS)
_WHAT = "DV timings"
_LIMITS = ioctls.DV_TIMINGS_CAP
DIGITAL = or_subdevs(with_capability(_DV, _WHAT, PICTURE_NODES), SUBDEVS, _LIMITS)
_DETECTING = or_subdevs(INPUT.having(_DV, _WHAT, PICTURE_NODES), SUBDEVS, _LIMITS)
_INPUTS = or_subdevs(INPUT.having(_DV, _WHAT, PICTURE_NODES), RECEIVING, _LIMITS)
_OUTPUTS = or_subdevs(OUTPUT.having(_DV, _WHAT, PICTURE_NODES), TRANSMITTING, _LIMITS)
_SAMPLES = (0, 1, 4, 16, 64)
"""Indices to try of a list that often has well over a hundred entries."""
_SHAPE = (
    "width", "height", "interlaced", "hfrontporch", "hsync", "hbackporch", "vfrontporch", "vsync",
    "vbackporch",
)  # fmt: skip


def _name(bt: Any) -> str:
    return f"{bt.width}x{bt.height}{'i' if bt.interlaced else 'p'} at {bt.pixelclock} Hz"


def _expect_sound(timings: Any) -> None:
    bt = timings.bt
    expect(timings.type == V4L2_DV_BT_656_1120, f"timings have the type {timings.type}")
    expect(bt.width and bt.height and bt.pixelclock, f"timings are {_name(bt)}")
    expect(bt.interlaced <= V4L2_DV_INTERLACED, f"{_name(bt)} has interlaced={bt.interlaced}")
    second_field = bt.il_vfrontporch or bt.il_vsync or bt.il_vbackporch
    expect(bt.interlaced or not second_field, f"{_name(bt)} has blanking for a second field")
    expect(not any(bt.reserved), f"{_name(bt)} has reserved bytes that are not zero")


def _expect_same(answer: Answer, timings: Any) -> None:
    """The clock may be rounded, and the descriptive members are the driver's to fill in."""
    for member in _SHAPE:
        expect_member(answer, f"bt.{member}", "==", getattr(timings.bt, member))
    clock = timings.bt.pixelclock
    expect_member(answer, "bt.pixelclock", ">=", clock - clock // 100)
    expect_member(answer, "bt.pixelclock", "<=", clock + clock // 100)


@checks("dv-timings.capabilities", each=DIGITAL)
def test_capabilities(bench: Bench, node: Node) -> None:
    """Catches limits that are swapped or left out, and hardware that claims to scan in no way."""
    for port in digital_ports(bench):
        with separately():
            answer = node.attempt(_LIMITS, argument_for(_LIMITS, 0xFF, pad=port.pad))
            expect_zeroed(answer)
            expect_zeroed(answer, "bt")
            expect_member(answer, "type", "==", V4L2_DV_BT_656_1120)
            for measure in ("width", "height", "pixelclock"):
                least = getattr(answer.argument.bt, f"min_{measure}")
                expect_member(answer, f"bt.max_{measure}", ">=", max(least, 1))
            expect_member(
                answer, "bt.capabilities", "!=", 0, mask=DvCap.INTERLACED | DvCap.PROGRESSIVE
            )


@checks("dv-timings.enumerates", each=DIGITAL)
def test_enumeration(bench: Bench, node: Node) -> None:
    """Catches a list of every known timing, whatever the hardware's limits are."""
    for port in digital_ports(bench):
        with separately():
            limits = node.call(_LIMITS, pad=port.pad).bt
            entries = expect_enumeration(node, ioctls.ENUM_DV_TIMINGS, pad=port.pad)
            expect(entries, f"no timings are listed for {port.name}")
            expect_reserved_zeroed(node, ioctls.ENUM_DV_TIMINGS, index=0, pad=port.pad)
            scans = [
                limits.capabilities & int(scan) for scan in (DvCap.PROGRESSIVE, DvCap.INTERLACED)
            ]
            for entry in entries:
                with separately():
                    _expect_sound(entry.timings)
                    bt = entry.timings.bt
                    within = (
                        limits.min_width <= bt.width <= limits.max_width
                        and limits.min_height <= bt.height <= limits.max_height
                        and limits.min_pixelclock <= bt.pixelclock <= limits.max_pixelclock
                        and scans[bt.interlaced]
                    )
                    expect(within, f"entry {entry.index}, {_name(bt)}, is outside the capabilities")


@checks("dv-timings.current", each=DIGITAL)
def test_current(bench: Bench, node: Node) -> None:
    """Catches timings that are blank until some have been set."""
    for _ in digital_ports(bench):
        with separately():
            _expect_sound(node.call(ioctls.G_DV_TIMINGS, argument_for(ioctls.G_DV_TIMINGS, 0xFF)))


def selection(bench: Bench, node: Node, value: Side) -> None:
    """Catches listed timings that are refused, or accepted and not applied."""
    for port in digital_ports(bench, value, preserve=True):
        with separately():
            asked = (node.ask(ioctls.ENUM_DV_TIMINGS, index=n, pad=port.pad) for n in _SAMPLES)
            entries = list(filter(None, asked))
            untested_unless(entries, "no timings are listed")
            for entry in entries:
                with separately():
                    bench.allow(2)
                    node.call(
                        ioctls.S_DV_TIMINGS, type(entry.timings).from_buffer_copy(entry.timings)
                    )
                    _expect_same(node.attempt(ioctls.G_DV_TIMINGS), entry.timings)


def _wrapping(timings: Any) -> Iterator[Any]:
    """With so much blanking that a line, or a frame, has the length 0 in 32 bits."""
    for size, side in (("width", "h"), ("height", "v")):
        copy = type(timings).from_buffer_copy(timings)
        rest = sum(getattr(copy.bt, name) for name in (size, f"{side}sync", f"{side}backporch"))
        setattr(copy.bt, f"{side}frontporch", (1 << 32) - rest)
        yield copy


def refusal(bench: Bench, node: Node, value: Side) -> None:
    """Catches a driver that stores timings without holding them against its limits."""
    for port in digital_ports(bench, value, preserve=True):
        with separately():
            current, limits = node.call(ioctls.G_DV_TIMINGS), node.call(_LIMITS, pad=port.pad).bt
            unknown, wide, fast = (node.call(ioctls.G_DV_TIMINGS) for _ in range(3))
            unknown.type = 0xFF
            wide.bt.width = min(2 * limits.max_width, 0xFFFFFFFF)
            fast.bt.pixelclock = min(2 * limits.max_pixelclock, (1 << 64) - 1)
            blank = argument_for(ioctls.S_DV_TIMINGS)
            for wrong in (unknown, wide, fast, blank, *_wrapping(current)):
                # The receivers in the kernel say ERANGE, as they do of such a signal.
                expect_errno(node.attempt(ioctls.S_DV_TIMINGS, wrong), EINVAL, ERANGE)
                _expect_same(node.attempt(ioctls.G_DV_TIMINGS), current)


test_input_selection = mirrored_check(
    selection, "dv-timings.selects", _INPUTS, name="input_selection"
)
test_input_refusal = mirrored_check(refusal, "dv-timings.refuses", _INPUTS, name="input_refusal")
test_output_selection = mirrored_check(
    selection, "dv-timings.selects", _OUTPUTS, Only.VIRTUAL, "output_selection"
)
test_output_refusal = mirrored_check(
    refusal, "dv-timings.refuses", _OUTPUTS, Only.VIRTUAL, "output_refusal"
)


@checks("dv-timings.einval-pad", each=SUBDEVS.implementing(_LIMITS))
def test_other_pads(bench: Bench, node: Node) -> None:
    """Catches a sub-device that lists its timings whichever pad is named."""
    count = pad_count(bench.device)
    for pad in (*range(count + 1), 0xFFFFFFFF):
        answer = node.attempt(_LIMITS, pad=pad)
        if pad >= count or not answer.ok:
            expect_errno(answer, EINVAL)
            expect_errno(node.attempt(ioctls.ENUM_DV_TIMINGS, pad=pad), EINVAL, ENOTTY)


@checks("dv-timings.enodata", each=without_capability(_DV, _WHAT, PICTURE_NODES))
def test_not_digital(bench: Bench, node: Node) -> None:
    """Catches a camera or an analogue connector that answers with another connector's timings."""
    mixed = any(connector.capabilities & _DV for connector in every_connector(bench.info))
    allowed = (ENODATA,) if mixed else (ENODATA, ENOTTY, EINVAL)
    for _ in visit(bench, lacking=_DV):
        with separately():
            expect_errno(node.attempt(ioctls.G_DV_TIMINGS), *allowed)
            expect_errno(node.attempt(ioctls.ENUM_DV_TIMINGS), *allowed)
            # Blank timings are unsuitable too, and a driver may notice that first.
            expect_errno(node.attempt(ioctls.S_DV_TIMINGS), *{*allowed, EINVAL})
            expect_errno(node.attempt(ioctls.QUERY_DV_TIMINGS), ENODATA, ENOTTY)


@checks("dv-timings.detects", each=_DETECTING)
def test_detection(bench: Bench, node: Node) -> None:
    """Catches success with blank timings, and a driver that switches to those that it detects."""
    for _ in digital_ports(bench, INPUT):
        with separately():
            current = node.call(ioctls.G_DV_TIMINGS)
            answer = node.attempt(ioctls.QUERY_DV_TIMINGS)
            skip_unless(answer.errno != ENOTTY, "no QUERY_DV_TIMINGS")
            expect_errno(answer, 0, ENOLINK, ENOLCK, ERANGE)
            if answer.ok:
                _expect_sound(answer.argument)
            _expect_same(node.attempt(ioctls.G_DV_TIMINGS), current)
