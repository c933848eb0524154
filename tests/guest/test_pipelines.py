"""Pipelines that set themselves up, nodes that stream together, and drivers unlike vivid."""

import json
from types import SimpleNamespace

import pytest

from tests.commands import PROFILES, ROOT
from tests.guest.outcomes import TESTCAM, boot, in_vm
from v4l2probe.profile import loader
from v4l2probe.profile.model import RouteChoice
from v4l2probe.results import store

pytestmark = pytest.mark.guest

STARTS = "streamon.every_buffer_is_used"


@pytest.fixture(scope="module")
def routed(tmp_path_factory):
    """Commands in a guest that has the streams API."""
    out = tmp_path_factory.mktemp("routed")
    modules = ["videodev-streams", "vimc", "vivid", TESTCAM]
    code, console = boot(out, "6.12", modules, ROOT / "tests/guest/inside/pipelines.py")
    assert code == 0, console
    return SimpleNamespace(out=out, **json.loads((out / "seen.json").read_text()))


def verdicts(folder):
    return {r.device.rpartition("video-capture")[2]: r for r in store.load(folder).results}


def test_a_node_with_no_profile_streams(routed):
    found = verdicts(routed.out / "bare")

    assert [found[name].status for name in ("", "-capture-1", "-capture-2")] == ["pass"] * 3
    notices = " ".join(store.load(routed.out / "bare").notices)
    assert "Sensor A -> Raw Capture 0" in notices
    assert "camera B -> crossbar -> capture 1" in notices


def test_silence_on_a_pipeline_that_is_set_up_fails(routed):
    result = verdicts(routed.out / "bare")["-capture-3"]

    assert (result.status, routed.codes["bare"]) == ("fail", 1)
    assert "no capture buffer was finished" in result.message


def test_an_isp_with_no_profile_asks_for_its_parameters(routed):
    result = verdicts(routed.out / "bare")["-isp-output"]

    assert result.status == "untested"
    assert "isp parameters" in result.message
    assert "`payload`" in result.message


@pytest.mark.parametrize("name", ["drafted", "chosen"])
def test_a_recorded_or_written_pipeline_streams(routed, name):
    assert [r.status for r in store.load(routed.out / name).results] == ["pass"] * 2


def test_the_draft_has_the_pipeline(routed):
    scaled, unrouted = loader.load(str(routed.out / "drafted.yaml")).devices

    assert [pad.entity for pad in scaled.pipeline.pads][::2] == ["Sensor A", "Debayer A", "Scaler"]
    assert RouteChoice("crossbar", 0, 4) in unrouted.pipeline.routes
    assert store.load(routed.out / "drafted").notices == ()


def test_standards_timings_fields_crops_and_controls_are_set(routed):
    ntsc_m, pal_bg, top, progressive = 0x1000, 0x7, 2, 1

    assert routed.keys == {
        "tv": [ntsc_m, None, top, 8, 320],
        "hdmi": [None, 640, progressive, 0, 640],
        "subdevs": [pal_bg, 1920, 1],
    }


def test_everything_is_put_back(routed):
    assert routed.after == routed.before


@pytest.fixture(scope="module")
def unusual(tmp_path_factory):
    """On the distribution's own videodev, which shows no routes."""
    chosen = "streamon.every or mismatched or read. and not (single or little)"
    chosen += " or single-open and open. or isp and (poll. or streamoff. or qbuf.)"
    arguments = ("--module", TESTCAM, "--profile", PROFILES / "soc-like.yaml")
    return in_vm(tmp_path_factory.mktemp("unusual"), *arguments, "-k", chosen)


def test_only_the_wrong_errno_fails(unusual):
    unusual.assert_complete()
    failures = unusual.having("fail", "error", "notrun")
    assert {(f.partition("_")[0], f.partition(": ")[2]) for f in failures} == {
        ("camera-b streamon.mismatched", "STREAMON(capture) gave EINVAL; expected EPIPE")
    }


@pytest.mark.parametrize(
    ("device", "check", "status"),
    [
        ("camera-a", f"{STARTS}.capture-mmap", "pass"),
        ("camera-b", f"{STARTS}.capture-mmap", "pass"),
        ("unrouted", f"{STARTS}.capture-mmap", "untested"),
        ("isp-output", f"{STARTS}.capture-mmap", "pass"),
        ("isp-parameters", f"{STARTS}.meta-output-mmap", "pass"),
        ("isp-input", f"{STARTS}.output-mmap", "untested"),
        ("jpeg-stride", "read.frames_have_the_size_of_the_format.capture", "untested"),
        ("byte-stream", "read.short_read_is_no_error.capture", "pass"),
        ("byte-stream", "read.gives_one_frame_at_most.capture", "skip"),
        ("sound", "read.unsupported_read_is_refused", "skip"),
        ("single-open", f"{STARTS}.capture-mmap", "pass"),
        ("little-memory", f"{STARTS}.capture-dmabuf", "pass"),
        ("little-memory", f"{STARTS}.capture-userptr", "untested"),
    ],
)
def test_each_gets_its_verdict(unusual, device, check, status):
    assert unusual.result(device, check).status == status
