"""Audio inputs and outputs."""

from errno import EINVAL, ENOTTY
from typing import Any

from v4l2probe.check import (
    NODES,
    Bench,
    Only,
    expect,
    expect_errno,
    expect_member,
    separately,
    skip_unless,
)
from v4l2probe.device.node import Node
from v4l2probe.uapi.connectors import AudioCap, AudioMode
from v4l2probe.uapi.constants import Cap

from ..shapes import differences, expect_enumeration, expect_reserved_zeroed, expect_text
from .sides import INPUT, OUTPUT, Side, may_select, visit
from .twins import twin

_WITH_AUDIO = NODES.claiming(Cap.AUDIO, "no audio")
_INPUTS, _OUTPUTS = INPUT.scope(_WITH_AUDIO), OUTPUT.scope(_WITH_AUDIO)


def _listed(node: Node, side: Side) -> list[Any]:
    entries = node.enumerate(side.enumerate_audio)
    skip_unless(entries, f"no audio {side.name}s")
    return entries


def enumeration(bench: Bench, node: Node, value: Side) -> None:
    """Catches claimed audio that is not listed, undefined flags, and stale bytes in an entry."""
    if bench.info.inputs and bench.info.outputs:
        _listed(node, value)  # The capability does not say which side it means.
    entries = expect_enumeration(node, value.enumerate_audio)

    expect(entries, f"CAP_AUDIO is claimed, but {value.enumerate_audio.name} lists nothing")
    defined = int(AudioCap.STEREO | AudioCap.AVL) if value is INPUT else 0
    for entry in entries:
        with separately():
            expect_text(
                expect_reserved_zeroed(node, value.enumerate_audio, index=entry.index), "name"
            )
            answer = node.attempt(value.enumerate_audio, index=entry.index)
            modes = int(AudioMode.AVL) if entry.capability & AudioCap.AVL else 0
            expect_member(answer, "capability", "==", 0, mask=0xFFFFFFFF & ~defined)
            expect_member(answer, "mode", "==", 0, mask=0xFFFFFFFF & ~modes)


def selection(bench: Bench, node: Node, value: Side) -> None:
    """Catches audio that is offered for a connector, and cannot be chosen or is not reported."""
    entries = _listed(node, value)
    chosen = 0
    for connector in visit(bench, value):
        with separately():
            offered = [entry for entry in entries if connector.audioset >> entry.index & 1]
            if not offered:
                continue
            first = node.call(value.get_audio)
            seen = f"audio {first.index} is current, outside the audioset {connector.audioset:#x}"
            expect(connector.audioset >> min(first.index, 32) & 1, seen)
            bench.preserve()
            for entry in offered:
                with separately():
                    node.call(value.select_audio, index=entry.index, mode=entry.mode)
                    expect_member(node.attempt(value.get_audio), "index", "==", entry.index)
                    changes = differences(
                        entry, expect_reserved_zeroed(node, value.get_audio), ["mode"]
                    )
                    expect(not changes, f"unlike the list, {value.get_audio.name} gives {changes}")
                    chosen += 1
    expect(chosen, f"audio is listed, but is in the audioset of no {value.name}")


def refusal(bench: Bench, node: Node, value: Side) -> None:
    """Catches audio that can be chosen though it does not exist, or is another connector's."""
    count = len(_listed(node, value))
    for connector in visit(bench, value):
        with separately():
            if not connector.audioset:
                expect_errno(node.attempt(value.get_audio), EINVAL, ENOTTY)
            elif current := node.ask(value.get_audio):
                bench.defer(_put_back, bench, node, value, connector.index, current)
            others = [index for index in range(count) if not connector.audioset >> index & 1]
            for index in (*others, count, 0xFFFFFFFF):
                expect_errno(node.attempt(value.select_audio, index=index), EINVAL)


def _put_back(bench: Bench, node: Node, side: Side, connector: int, audio: Any) -> None:
    if may_select(bench, side):
        node.attempt(side.select, value=connector)
    node.attempt(side.select_audio, audio)


test_audio_enumeration = twin(enumeration, "audio.enumerates", _INPUTS)
test_audio_selection = twin(selection, "audio.selects", _INPUTS)
test_audio_refusal = twin(refusal, "audio.einval", _INPUTS)
test_audout_enumeration = twin(enumeration, "audout.enumerates", _OUTPUTS)
test_audout_selection = twin(selection, "audout.selects", _OUTPUTS, Only.VIRTUAL)
test_audout_refusal = twin(refusal, "audout.einval", _OUTPUTS)
