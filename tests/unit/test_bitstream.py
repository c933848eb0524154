"""Coded streams are cut at the borders of their frames."""

import random
import struct

import pytest

from v4l2probe.check.bitstream import FWHT_HEADER, MOST_CHUNKS, split, stands_alone


def units(*heads, code=b"\0\0\0\1"):
    return b"".join(code + bytes.fromhex(head) + b"\x11\x22\x33" for head in heads)


def fwht(payload, flags=0):
    header = FWHT_HEADER.pack(b"OOOO\xff\xff\xff\xff", 3, 640, 368, flags, 0, 0, 0, 0, len(payload))
    return header + payload


def ivf(*frames):
    header = struct.pack("<4sHH4sHH16x", b"DKIF", 0, 32, b"VP80", 320, 240)
    return header + b"".join(struct.pack("<IQ", len(frame), 0) + frame for frame in frames)


# Headers and a key frame in two slices; a frame in two slices; a message and a frame.
H264 = (
    units("6742", "68ce", "6588", "6540"),
    units("419a", "4120", code=b"\0\0\1"),
    units("0605", "419a"),
)
HEVC = (
    units("4001", "4201", "4401", "2601af", "260120"),
    units("0201d0", "020140", "5001"),
    units("4e01", "0201d0"),
)
FWHT = fwht(b"key", 0x400), fwht(b"OOOO\xff\xff\xff\xff"), fwht(b"next")
VP8 = b"\x10\0\0\x9d\x01\x2a", b"\x11\0\0abc"
STREAMS = {
    "H264": (b"".join(H264), H264, (0, 0)),
    "HEVC": (b"".join(HEVC), HEVC, (0, 0)),
    "FWHT": (b"".join(FWHT), FWHT, (640, 368)),
    "VP80": (ivf(*VP8), VP8, (320, 240)),
}


@pytest.mark.parametrize("name", STREAMS)
def test_each_chunk_is_one_frame(name):
    data, chunks, size = STREAMS[name]
    clip = split(data)
    assert (clip.pixelformat, clip.chunks, (clip.width, clip.height)) == (name, chunks, size)


@pytest.mark.parametrize("name", STREAMS)
def test_only_the_key_frame_stands_alone(name):
    key, *others = STREAMS[name][1]
    assert stands_alone(name, key) is True
    assert {stands_alone(name, chunk) for chunk in [*others, b""]} == {False}


def test_a_key_frame_needs_its_headers():
    assert stands_alone("H264", units("6588")) is False
    assert stands_alone("MPG2", b"anything") is None


@pytest.mark.parametrize("name", ["FWHT", "VP80"])
def test_a_torn_frame_is_left_out(name):
    data, chunks, _ = STREAMS[name]
    assert split(data[:-1]).chunks == chunks[:-1]


@pytest.mark.parametrize(
    "data", [b"", b"DKIF", ivf(), b"\0\0\0\x18ftypmp42", units("b3"), units("6742")]
)
def test_other_data_is_no_clip(data):
    assert split(data) is None


def test_a_long_stream_is_cut_short():
    assert len(split(fwht(b"x") * 1000).chunks) == MOST_CHUNKS


@pytest.mark.parametrize("name", STREAMS)
def test_damage_gives_a_clip_or_none(name):
    chance = random.Random(name)
    for _ in range(300):
        data = bytearray(STREAMS[name][0])
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.choice([0, 1, 0xFF, chance.randrange(256)])
        data = bytes(data[: chance.randrange(len(data) + 1)])
        clip = split(data)
        assert clip is None or all(chunk and chunk in data for chunk in clip.chunks)
        assert stands_alone(name, data) in (True, False)
