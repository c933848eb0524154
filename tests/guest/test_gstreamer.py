"""For the built-in streams, GStreamer's stateless decoders make the same requests as we do."""

import ctypes
import subprocess
from pathlib import Path

import pytest

from tests.guest.outcomes import boot
from v4l2probe.check.built_in import FOLDER, built_in_clip
from v4l2probe.check.stateless import MODES, PARSED, StatelessFeed, parsed
from v4l2probe.uapi import structs
from v4l2probe.uapi.constants import Cid

pytestmark = [pytest.mark.guest, pytest.mark.long]

INSIDE = Path(__file__).with_name("inside")
PLUGINS = ("coreelements", "videoparsersbad", "ivfparse", "v4l2codecs")
CASES = ("S264-0", "S264-1", "S265-0", "S265-1", "VP8F-0", "MG2S-0")
"""A format, and the value of its MODES."""
H264_PRED_WEIGHTS = 0xA40905
"""GStreamer sets this even where, as in our stream, the PPS has no weighted prediction."""


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    out, plugins = tmp_path_factory.mktemp("requests"), tmp_path_factory.mktemp("plugins")
    for name in PLUGINS:
        found = next(Path("/usr/lib").glob(f"*/gstreamer-1.0/libgst{name}.so"), None)
        assert found, "install gstreamer1.0-plugins-bad and gstreamer1.0-tools"
        (plugins / found.name).symlink_to(found)
    recorder = tmp_path_factory.mktemp("recorder") / "recorder.so"
    source = INSIDE / "record_requests.c"
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", recorder, source], check=True)
    code, console = boot(out, "6.12", ["visl"], INSIDE / "gstreamer.py", recorder, plugins, FOLDER)
    assert code == 0, console
    return out


def their_requests(record):
    """Each frame's timestamp, data and controls. A control keeps its value until it is set."""
    controls = {}
    for kind, number, text in map(str.split, record.read_text().splitlines()):
        if kind == "data":
            yield 1000 * int(number), bytes.fromhex(text), dict(controls)
        elif int(number) != H264_PRED_WEIGHTS:
            controls[int(number)] = bytes.fromhex(text)


def members(value, path):
    if isinstance(value, ctypes.Structure):
        for name, _ in value._fields_:
            yield from members(getattr(value, name), f"{path}.{name}")
    elif isinstance(value, ctypes.Array):
        for at, each in enumerate(value):
            yield from members(each, f"{path}[{at}]")
    else:
        yield path, value


def spelt_out(controls):
    found = {}
    for number, data in controls.items():
        name = Cid(number).name.removeprefix("STATELESS_").lower()
        found.update(members(getattr(structs, f"v4l2_ctrl_{name}").from_buffer_copy(data), name))
    return found


def is_excused(member, ours, theirs):
    if "_scaling_matrix." in member or "quantisation.chroma_" in member:
        # Our streams switch the first off, and 4:2:0 has no use for the second.
        return True
    if member.endswith(".profile_and_level_indication"):
        # GStreamer 1.22 shifts the level by one bit.
        return theirs == ours & 0xF0 | (ours & 0xF) << 1
    # What is not used is 0 for us, and has every bit set for GStreamer.
    optional = (".ref_pic_list", ".ref_idx_l", ".poc_", "_ref_ts")
    return any(name in member for name in optional) and ours == 0 and theirs in (255, 2**64 - 1)


def differences(records, case):
    name, mode = case.split("-")
    clip = parsed(built_in_clip(PARSED[name]), name)
    feed = StatelessFeed(clip, [int(mode) for _ in MODES.get(name, ())])
    requests = list(their_requests(records / case))
    assert len(requests) == len(clip.chunks)
    for number, (stamp, data, controls) in enumerate(requests):
        assert data == feed.payload(clip.chunks[number])
        ours, theirs = spelt_out(feed.controls(number)), spelt_out(controls)
        feed.stamps[number + 1] = stamp
        for member in sorted({*ours, *theirs}):
            values = ours.get(member), theirs.get(member)
            if values[0] != values[1] and not is_excused(member, *values):
                yield number, member, *values


@pytest.mark.parametrize("case", CASES)
def test_requests_are_gstreamers(records, case):
    assert list(differences(records, case)) == []
