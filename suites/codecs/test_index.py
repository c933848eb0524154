"""The index of the pictures in a compressed stream that is being read."""

from itertools import pairwise
from typing import Any

from v4l2probe import READERS, Bench, Reader, checks, expect, expect_member, ioctls, untested_unless
from v4l2probe.constants import V4L2_ENC_IDX_ENTRIES, EncIdxFrame, FmtFlag

from ..ioctl_rules import expect_zeroed

_MOST_READS = 50
_PICTURES = 3
INDEXED = READERS.implementing(ioctls.G_ENC_INDEX).where(
    lambda _, v: v.queue and any(entry.flags & FmtFlag.COMPRESSED for entry in v.queue.formats),
    "no compressed capture format",
)


def _index(reader: Reader) -> list[Any]:
    """Reads until a few pictures are listed."""
    entries: list[Any] = []
    for _ in range(_MOST_READS):
        reader.read()
        answer = reader.node.attempt(ioctls.G_ENC_INDEX)
        expect_zeroed(answer)
        index = answer.argument
        expect_member(answer, "entries", "<=", min(index.entries_cap, V4L2_ENC_IDX_ENTRIES))
        entries += index.entry[: index.entries]
        if len(entries) >= _PICTURES:
            break
    untested_unless(len(entries) >= _PICTURES, "the stream has no index: choose an MPEG-2 format")
    return entries


@checks("enc-index.entries", each=INDEXED)
def test_entries(reader: Reader) -> None:
    """Catches entries that are given again, and a picture type that is the firmware's own."""
    entries = _index(reader) + _index(reader)

    for entry in entries:
        name = f"the picture at {entry.offset}"
        expect(entry.length, f"{name} has no length")
        expect(entry.pts < 1 << 33, f"{name} has the time {entry.pts:#x}, of more than 33 bits")
        known = entry.flags & EncIdxFrame.MASK <= EncIdxFrame.B
        expect(known, f"{name} has the flags {entry.flags:#x}")
        expect(not any(entry.reserved), f"{name} has reserved bytes that are not zero")
    for first, second in pairwise(entries):
        expect(first.offset < second.offset, f"offset {second.offset} follows {first.offset}")


@checks("enc-index.restarts", each=INDEXED)
def test_index_restarts(bench: Bench, reader: Reader) -> None:
    """Catches an index that outlasts its stream, and offsets that go on from the last one."""
    last = _index(reader)[-1]
    reader.read()

    reader.node.close()

    idle = bench.node.attempt(ioctls.G_ENC_INDEX)
    expect_member(idle, "entries", "==", 0)
    entries = _index(bench.reader())
    full = len(entries) >= min(idle.argument.entries_cap - 1, V4L2_ENC_IDX_ENTRIES)
    # A program stream has headers before its first picture, whose offset is therefore not 0.
    restarted = entries[0].offset < last.offset
    untested_unless(restarted or not full, "the first entries may have been lost")
    expect(restarted, f"a stream reached {last.offset}, and the next began at {entries[0].offset}")
