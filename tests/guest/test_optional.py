"""A telling part of what `--thorough` and `--destructive` add, on the kernel's own drivers."""

import re

import pytest

from tests.guest.outcomes import in_vm
from v4l2probe.results.model import Status

pytestmark = [pytest.mark.guest, pytest.mark.long]

FORMATS, SIZES = "sweep.every_format_streams.capture", "sweep.every_size_streams.capture"
CONNECTORS = "sweep.every_connector_streams"
DECODED = "decoder.every_listed_format_is_decoded"
MID_STREAM, DEQUEUE = "unplug.removal_in_mid_stream", "unplug.removal_ends_dequeue"
CHOSEN = {
    "vivid-webcam": (CONNECTORS, "unplug."),
    "vivid-output": (CONNECTORS,),
    "vivid-sdr": (MID_STREAM,),
    "vim2m": (FORMATS, f"{DEQUEUE}.capture-unbind"),
    "vimc-raw": (FORMATS,),
    "vimc-scaled": (SIZES,),
    "vicodec-decoder": (DECODED, f"{MID_STREAM}.capture-unbind"),
}


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    profiles = dict.fromkeys(device.partition("-")[0] for device in CHOSEN)
    options = [word for name in profiles for word in ("--profile", name)]
    keyword = " or ".join(f"{device} and ({' or '.join(ids)})" for device, ids in CHOSEN.items())
    options += ["--kernel", "6.12", "--thorough", "--destructive", "-k", keyword]
    return in_vm(tmp_path_factory.mktemp("optional"), *options)


def test_nothing_is_unexplained_or_left_changed(outcome):
    assert outcome.having("fail", "error", "notrun", "untested") == []
    outcome.assert_complete()
    assert (outcome.code, outcome.run.stale) == (0, ())
    notes = [note for result in outcome.run.results for note in result.notes]
    assert [note for note in notes if "put back" in note or "come back" in note] == []


@pytest.mark.parametrize(
    ("device", "result_id", "streamed", "offered"),
    [
        ("vivid-webcam", f"{CONNECTORS}.capture", 4, 4),
        ("vivid-output", f"{CONNECTORS}.output", 2, 2),
        ("vim2m", FORMATS, 9, 9),
        # These need the pipeline to follow. The debayer beside the raw node takes twelve formats.
        ("vimc-raw", FORMATS, 12, 23),
        ("vimc-scaled", SIZES, 2, 2),
    ],
)
def test_a_sweep_streams_all_that_it_can(outcome, device, result_id, streamed, offered):
    result = outcome.result(device, result_id)

    assert result.status is Status.PASS
    assert re.findall(r"streamed (\d+) of (\d+)", " ".join(result.notes)) == [
        (str(streamed), str(offered))
    ]


def test_a_decoder_is_held_to_its_list(outcome):
    reordered = outcome.result("vicodec-decoder", f"{DECODED}.reordered")

    assert reordered.notes == ("decoded into YU12, YV12, NV12, NV21",)
    assert outcome.result("vicodec-decoder", f"{DECODED}.converted").status is Status.KNOWN


@pytest.mark.parametrize(
    ("device", "result_id", "status"),
    [
        ("vivid-webcam", f"{MID_STREAM}.capture-disconnect", Status.PASS),
        ("vivid-webcam", f"{MID_STREAM}.capture-unbind", Status.PASS),
        ("vivid-webcam", f"{DEQUEUE}.capture-disconnect", Status.KNOWN),
        ("vivid-webcam", f"{DEQUEUE}.capture-unbind", Status.PASS),
        ("vivid-sdr", f"{MID_STREAM}.sdr-capture-unbind", Status.PASS),
        ("vim2m", f"{DEQUEUE}.capture-unbind", Status.KNOWN),
        ("vicodec-decoder", f"{MID_STREAM}.capture-unbind", Status.PASS),
    ],
)
def test_a_device_is_taken_away_in_use(outcome, device, result_id, status):
    assert outcome.result(device, result_id).status is status
