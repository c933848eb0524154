"""Analogue video standards."""

from errno import EINVAL, ENODATA, ENOTTY

from v4l2probe.check import (
    Bench,
    Only,
    checks,
    expect,
    expect_errno,
    expect_member,
    separately,
    skip_unless,
)
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import InputCap
from v4l2probe.uapi.timings import Std

from ..media.pads import SUBDEVS
from ..shapes import expect_enumeration, expect_reserved_zeroed, expect_text
from .ports import RECEIVING, TRANSMITTING, analogue_ports, or_subdevs
from .sides import INPUT, OUTPUT, Side, every_connector, visit, with_capability, without_capability
from .twins import twin

_STD = int(InputCap.STD)
_WHAT = "video standards"
ANALOGUE = or_subdevs(with_capability(_STD, _WHAT), SUBDEVS, ioctls.G_STD)
_SETTABLE = or_subdevs(with_capability(_STD, _WHAT), RECEIVING, ioctls.G_STD)
_DETECTING = or_subdevs(INPUT.having(_STD, _WHAT), SUBDEVS, ioctls.G_STD)
_INPUTS = or_subdevs(INPUT.having(_STD, _WHAT), RECEIVING, ioctls.G_STD)
_OUTPUTS = or_subdevs(OUTPUT.having(_STD, _WHAT), TRANSMITTING, ioctls.G_STD)
_LINES_AND_RATES = {int(Std._525_60): (525, 30), int(Std._625_50): (625, 25)}


@checks("std.enumerates", each=ANALOGUE)
def test_enumeration(bench: Bench, node: Node) -> None:
    """Catches a standard that is listed twice, is another connector's, or has the field period."""
    for port in analogue_ports(bench, listing=True):
        with separately():
            entries = expect_enumeration(node, ioctls.ENUMSTD)
            ids = [entry.id for entry in entries]
            expect(ids, f"no standard is listed for {port.name}")
            expect(len(set(ids)) == len(ids), f"an id is listed twice: {' '.join(map(hex, ids))}")
            expect_reserved_zeroed(node, ioctls.ENUMSTD, index=0)
            for entry in entries:
                with separately():
                    name, period = expect_text(entry, "name"), entry.frameperiod
                    expect(entry.id & port.std, f"{name} is not among {port.std:#x}")
                    expect(period.numerator and period.denominator, f"{name} has no frame period")
                    found = entry.framelines, round(period.denominator / period.numerator)
                    for family, right in _LINES_AND_RATES.items():
                        seen = f"{name} has {found[0]} lines and {found[1]} frames a second"
                        expect(entry.id & ~family or found == right, seen)


@checks("std.current", each=ANALOGUE)
def test_current(bench: Bench, node: Node) -> None:
    """Catches a standard that is unknown until one has been set."""
    for port in analogue_ports(bench):
        with separately():
            expect_member(node.attempt(ioctls.G_STD), "value", "!=", 0, mask=port.std)


def selection(bench: Bench, node: Node, value: Side) -> None:
    """Catches a listed standard that is refused, or accepted and not applied."""
    for port in analogue_ports(bench, value, listing=True, preserve=True):
        with separately():
            accepted = 0
            for entry in node.enumerate(ioctls.ENUMSTD):
                with separately():
                    bench.allow(1)
                    answer = node.attempt(ioctls.S_STD, value=entry.id)
                    ambiguous = entry.id.bit_count() > 1
                    expect_errno(answer, *((0, EINVAL) if ambiguous else (0,)))
                    if answer.ok:
                        expect_member(node.attempt(ioctls.G_STD), "value", "!=", 0, mask=entry.id)
                        accepted += 1
            expect(accepted, f"{port.name} takes none of the listed standards")


test_input_selection = twin(selection, "std.selects", _INPUTS, name="input_selection")
test_output_selection = twin(selection, "std.selects", _OUTPUTS, Only.VIRTUAL, "output_selection")


@checks("std.einval", each=_SETTABLE)
def test_refusal(bench: Bench, node: Node) -> None:
    """Catches a driver that takes an empty set, or a standard that the connector lacks."""
    for port in analogue_ports(bench, preserve=True):
        with separately():
            current = node.call(ioctls.G_STD).value
            for wrong in (0, ~port.std & (1 << 64) - 1):
                expect_errno(node.attempt(ioctls.S_STD, value=wrong), EINVAL)
                expect_member(node.attempt(ioctls.G_STD), "value", "==", current)


@checks("std.enodata", each=without_capability(_STD, _WHAT))
def test_not_analogue(bench: Bench, node: Node) -> None:
    """Catches a camera or a digital connector that answers with some other connector's standard."""
    mixed = any(connector.capabilities & _STD for connector in every_connector(bench.info))
    allowed = (ENODATA,) if mixed else (ENODATA, ENOTTY)
    for _ in visit(bench, lacking=_STD):
        with separately():
            expect_errno(node.attempt(ioctls.G_STD), *allowed)
            expect_errno(node.attempt(ioctls.ENUMSTD), *allowed)
            expect_errno(node.attempt(ioctls.S_STD, value=Std.ALL), *allowed)
            expect_errno(node.attempt(ioctls.QUERYSTD), ENODATA, ENOTTY)


@checks("std.detects", each=_DETECTING)
def test_detection(bench: Bench, node: Node) -> None:
    """Catches a driver that switches to the standard that it detects."""
    for port in analogue_ports(bench, INPUT):
        with separately():
            current = node.call(ioctls.G_STD).value
            answer = node.attempt(ioctls.QUERYSTD)
            skip_unless(answer.errno != ENOTTY, "no QUERYSTD")
            expect_errno(answer, 0)
            if answer.argument.value != Std.UNKNOWN:
                expect_member(answer, "value", "!=", 0, mask=port.std)
            expect_member(node.attempt(ioctls.G_STD), "value", "==", current)
