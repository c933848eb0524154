"""The EDID that a receiver offers, or that a transmitter reads from its display."""

import ctypes
from errno import E2BIG, EINVAL, ENODATA, ENOTTY

from v4l2probe import (
    Answer, Bench, Ioctl, Node, Only, checks, expect, expect_errno, expect_member, ioctls,
    separately, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import InputCap
from v4l2probe.raw import argument_for

from ..ioctl_rules import expect_zeroed
from ..media.pads import CHANGEABLE, SUBDEVS, pad_count
from .ports import or_subdevs
from .sides import INPUT, PICTURE_NODES, with_capability

_BLOCK, _MOST_BLOCKS = 128, 256
_UNWRITTEN = b"\xa5"
_DIGITAL_NODES = InputCap.DV_TIMINGS, "DV timings", PICTURE_NODES
DIGITAL = or_subdevs(with_capability(*_DIGITAL_NODES), SUBDEVS, ioctls.G_EDID)
RECEIVERS = or_subdevs(INPUT.having(*_DIGITAL_NODES), CHANGEABLE, ioctls.G_EDID)


def _blank_edid(blocks: int) -> bytes:
    """Version 1.3, with a right header and checksums, and nothing else."""
    base = bytearray(b"\x00\xff\xff\xff\xff\xff\xff\x00".ljust(_BLOCK, b"\0"))
    base[18:20], base[126] = b"\x01\x03", blocks - 1
    base[127] = -sum(base) & 0xFF
    return bytes(base).ljust(blocks * _BLOCK, b"\0")


def _transfer(node: Node, request: Ioctl, data: bytes, **members: int) -> tuple[Answer, bytes]:
    """The answer, and what the memory then holds. Reserved members have to come back zero."""
    memory = ctypes.create_string_buffer(data, len(data))
    usual = {"start_block": 0, "blocks": len(data) // _BLOCK, "edid": ctypes.addressof(memory)}
    answer = node.attempt(request, argument_for(request, 0xFF, **{**usual, **members}))
    if answer.ok:
        expect_zeroed(answer)
    return answer, memory.raw


def _read(node: Node, pad: int, blocks: int, start: int = 0) -> tuple[Answer, bytes]:
    return _transfer(node, ioctls.G_EDID, _UNWRITTEN * blocks * _BLOCK, pad=pad, start_block=start)


def _write(node: Node, pad: int, data: bytes, start: int = 0) -> Answer:
    return _transfer(node, ioctls.S_EDID, data, pad=pad, start_block=start)[0]


def _whole(node: Node, pad: int) -> bytes:
    answer, data = _read(node, pad, _MOST_BLOCKS)
    expect_errno(answer, 0, ENODATA)
    return data[: answer.argument.blocks * _BLOCK] if answer.ok else b""


def _pad_count(bench: Bench) -> int:
    """On a video node, `pad` is the index of an input or output."""
    return len(bench.info.inputs or bench.info.outputs) or pad_count(bench.device)


def _pads(bench: Bench) -> list[int]:
    """The connectors that can have an EDID."""
    node = bench.node
    # One that refuses to count its blocks may still give them.
    pads = [
        pad
        for pad in range(_pad_count(bench))
        if node.attempt(ioctls.G_EDID, pad=pad).errno not in (EINVAL, ENOTTY)
        or _read(node, pad, 1)[0].ok
    ]
    skip_unless(pads, "no EDID")
    return pads


def _writable_pad(bench: Bench) -> int:
    """The first of them, whose EDID is put back after the check."""
    node, pad = bench.node, _pads(bench)[0]
    found = _whole(node, pad)
    answer = _write(node, pad, found)
    skip_unless(answer.errno != ENOTTY, "no S_EDID")
    expect_errno(answer, 0)
    bench.defer(_write, node, pad, found)
    return pad


@checks("edid.counts", each=DIGITAL)
def test_count(bench: Bench, node: Node) -> None:
    """Catches an error in place of a count of 0, and a count that is the capacity."""
    for pad in _pads(bench):
        with separately():
            blocks = len(_whole(node, pad)) // _BLOCK
            expect_member(node.attempt(ioctls.G_EDID, pad=pad), "blocks", "==", blocks)


@checks("edid.reads", each=DIGITAL)
def test_read(bench: Bench, node: Node) -> None:
    """Catches a driver that ignores start_block, or claims more blocks than it filled in."""
    present = {pad: whole for pad in _pads(bench) if (whole := _whole(node, pad))}
    untested_unless(present, "there is no EDID to read: connect a display, or load one")
    for pad, whole in present.items():
        with separately():
            count = len(whole) // _BLOCK
            last = whole[-_BLOCK:]
            expect(last != _UNWRITTEN * _BLOCK, f"{count} blocks are reported, but fewer filled in")
            for start, asked, right in ((0, 1, whole[:_BLOCK]), (count - 1, 2, last)):
                answer, data = _read(node, pad, asked, start)
                expect_member(answer, "blocks", "==", 1)
                expect(data[:_BLOCK] == right, f"block {start} differs when it is read by itself")


@checks("edid.einval-pad", each=DIGITAL)
def test_bad_pad(bench: Bench, node: Node) -> None:
    """Catches a driver that hands out its one EDID whichever connector is named."""
    _pads(bench)
    for pad in (_pad_count(bench), 0xFFFFFFFF):
        with separately():
            expect_errno(_read(node, pad, 1)[0], EINVAL)


@checks("edid.writes", each=RECEIVERS, only=Only.VIRTUAL)
def test_write(bench: Bench, node: Node) -> None:
    """Catches a shorter EDID that keeps the old one's later blocks."""
    pad, edid = _writable_pad(bench), _blank_edid(1)

    expect_errno(_write(node, pad, edid), 0)

    answer, data = _read(node, pad, 2)
    expect_member(answer, "blocks", "==", 1)
    expect(data[:_BLOCK] == edid, "the EDID that is read is not the one that was written")


@checks("edid.erases", each=RECEIVERS, only=Only.VIRTUAL)
def test_erase(bench: Bench, node: Node) -> None:
    """Catches an EDID that can still be read after it was erased."""
    pad = _writable_pad(bench)
    expect_errno(_write(node, pad, _blank_edid(1)), 0)

    expect_errno(_write(node, pad, b""), 0)

    expect_errno(_read(node, pad, 1)[0], ENODATA)
    expect_member(node.attempt(ioctls.G_EDID, pad=pad), "blocks", "==", 0)


@checks("edid.all-or-nothing", each=RECEIVERS, only=Only.VIRTUAL)
def test_refused_write(bench: Bench, node: Node) -> None:
    """Catches a partial or oversized EDID that is written, and E2BIG without the capacity."""
    pad = _writable_pad(bench)
    before = _whole(node, pad)

    expect_errno(_write(node, pad, _blank_edid(1), start=1), EINVAL)
    expect_errno(_write(node, _pad_count(bench), _blank_edid(1)), EINVAL)
    answer = _write(node, pad, _blank_edid(_MOST_BLOCKS))
    if answer.ok:
        expect_member(node.attempt(ioctls.G_EDID, pad=pad), "blocks", "==", _MOST_BLOCKS)
        return

    expect_errno(answer, E2BIG)
    most = answer.argument.blocks
    expect(max(len(before) // _BLOCK, 1) <= most < _MOST_BLOCKS, f"E2BIG came with blocks={most}")
    expect(_whole(node, pad) == before, "a write that was refused changed the EDID")
