"""Video inputs and outputs."""

from enum import IntFlag
from errno import EINVAL

from v4l2probe.check import (
    NODES,
    Bench,
    Only,
    Scope,
    checks,
    expect,
    expect_errno,
    expect_member,
    separately,
)
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.connectors import InputType, OutputType
from v4l2probe.uapi.constants import Cap, InputCap, InputStatus

from ..shapes import expect_enumeration, expect_reserved_zeroed, expect_text
from .sides import INPUT, INPUTS, OUTPUT, OUTPUTS, Side, visit
from .twins import giving, twin

_AERIAL = 1
"""Both INPUT_TYPE_TUNER and OUTPUT_TYPE_MODULATOR."""


def _undefined(flags: type[IntFlag]) -> int:
    return 0xFFFFFFFF & ~sum({flag.value for flag in flags})


def _expected(side: Side) -> Scope:
    nodes = NODES.where(
        lambda device, _: device.info.role in side.roles or side.connectors(device.info),
        f"needs no {side.name}s",
    )
    return giving(nodes, side)


def enumeration(node: Node, value: Side) -> None:
    """Catches a node with no connector, a list with no end, and stale bytes in an entry."""
    entries = expect_enumeration(node, value.enumerate)

    expect(entries, f"{value.enumerate.name} lists nothing")
    for entry in entries:
        with separately():
            expect_text(expect_reserved_zeroed(node, value.enumerate, index=entry.index), "name")


def description(bench: Bench, node: Node, value: Side) -> None:
    """Catches an undefined type or flag, and standards that disagree with the capabilities."""
    types = set(InputType if value is INPUT else OutputType)
    for connector in value.connectors(bench.info):
        with separately():
            answer = node.attempt(value.enumerate, index=connector.index)
            expect_member(answer, "type", ">=", min(types))
            expect_member(answer, "type", "<=", max(types))
            expect_member(answer, "capabilities", "==", 0, mask=_undefined(InputCap))
            expect_member(answer, "std", "!=" if connector.capabilities & InputCap.STD else "==", 0)


def references(bench: Bench, node: Node, value: Side) -> None:
    """Catches a connector that names audio, a tuner or a modulator that the node does not have."""
    audio = len(node.enumerate(value.enumerate_audio))
    expect(bench.info.can(Cap.AUDIO) or not audio, "audio is listed, but CAP_AUDIO is not claimed")
    for connector in value.connectors(bench.info):
        with separately():
            answer = node.attempt(value.enumerate, index=connector.index)
            expect_member(answer, "audioset", "==", 0, mask=0xFFFFFFFF >> audio << audio)
            if connector.type == _AERIAL:
                claimed = bench.info.can(value.radio_capability)
                expect(claimed, f"{connector.name} has a {value.radio}, but the node claims none")
                index = getattr(answer.argument, value.radio)
                expect_errno(node.attempt(value.get_radio, index=index), 0)


def selection(bench: Bench, node: Node, value: Side) -> None:
    """Catches a driver that accepts a connector and stays on another, or tells only one handle."""
    count = len(value.connectors(bench.info))
    expect_member(node.attempt(value.get, value=-1), "value", ">=", 0)
    expect_member(node.attempt(value.get), "value", "<=", count - 1)
    # Each handle of a memory-to-memory node is a device of its own.
    witness = node if bench.info.is_m2m else bench.open()

    for connector in visit(bench, value):
        with separately():
            expect_member(witness.attempt(value.get), "value", "==", connector.index)


def bad_index(bench: Bench, node: Node, value: Side) -> None:
    """Catches a bound that is off by one or signed, and a refusal that switches anyway."""
    current = node.call(value.get).value

    for index in (len(value.connectors(bench.info)), -1, 0x10000):
        expect_errno(node.attempt(value.select, value=index), EINVAL)
        expect_member(node.attempt(value.get), "value", "==", current)


test_input_enumeration = twin(enumeration, "input.enumerates", _expected(INPUT))
test_input_description = twin(description, "input.described", INPUTS)
test_input_references = twin(references, "input.references", INPUTS)
test_input_selection = twin(selection, "input.selects", INPUTS)
test_input_bad_index = twin(bad_index, "input.einval-index", INPUTS)
test_output_enumeration = twin(enumeration, "output.enumerates", _expected(OUTPUT))
test_output_description = twin(description, "output.described", OUTPUTS)
test_output_references = twin(references, "output.references", OUTPUTS)
test_output_selection = twin(selection, "output.selects", OUTPUTS, Only.VIRTUAL)
test_output_bad_index = twin(bad_index, "output.einval-index", OUTPUTS, Only.VIRTUAL)


@checks("input.status", each=INPUTS)
def test_status(bench: Bench, node: Node) -> None:
    """Catches a hardware register that is handed out as the status."""
    for entry in visit(bench, INPUT):
        with separately():
            answer = node.attempt(ioctls.ENUMINPUT, index=entry.index)
            expect_member(answer, "status", "==", 0, mask=_undefined(InputStatus))
