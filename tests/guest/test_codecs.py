"""Decoders are fed with no profile, and codecs with the habits of real ones are judged fairly."""

import pytest

from tests.commands import PROFILES, ROOT
from tests.guest.codec_table import TESTCODEC, profile_with_table
from tests.guest.outcomes import in_vm

pytestmark = pytest.mark.guest

FRAMES, EXACT = "decoder.stream_gives_its_frames", "decoder.pictures_are_exact"
STARTS = "streamon.every_buffer_is_used.capture-mmap"
BOTH = "streamon.m2m_waits_for_both_queues"
FORMAT, HEADERS = "format.present_format_is_valid.capture", "decoder.headers_give_the_format"
CHANGE = "decoder.no_frame_is_lost_at_a_change.larger"
REFERS = "stateless.frames_refer_by_timestamp"
IDLE, FLOWING = "request.queued_request_is_busy", "request.request_completes_with_its_buffer"
CHOSEN = " or ".join(
    (
        *(STARTS, BOTH, FORMAT, HEADERS, CHANGE, REFERS, IDLE, FLOWING),
        *("bench.", "streamon.needs_buffers.", "stateless. and visl-vp8"),
        f"({FRAMES} or {EXACT} or may_grow) and (plain or jpeg or visl or overruled)",
        f"{EXACT}.h264",
    )
)


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("codecs")
    profile = profile_with_table(folder, PROFILES / "codecs.yaml")
    arguments = ("--module", TESTCODEC, "--profile", profile, "-k", CHOSEN)
    suite = ROOT / "tests/guest/inside/raw_format"
    return in_vm(folder / "out", "--kernel", "6.12", "--suite", suite, *arguments)


def having(outcome, status, device):
    return {r.id for r in outcome.run.results if (r.status, r.device) == (status, device)}


def test_only_real_faults_fail(outcome):
    outcome.assert_complete()
    assert outcome.having("error", "notrun") == []
    assert {r.key for r in outcome.run.results if r.status == "fail"} == {
        ("late-format", FORMAT),
        ("late-format", HEADERS),
        *(("visl-believed", f"{EXACT}.{name}") for name in ("s264", "s265", "vp8f")),
    }


def test_a_stateful_decoder_gets_each_format_in_two_sizes(outcome):
    exact = ("h264", "vp80", "hevc", "vp90")
    names = (*exact, "mpg2", "mpg4", "jpeg")

    assert having(outcome, "pass", "plain") >= {
        *(f"{check}.{name}" for check in (FRAMES, "decoder.stream_may_grow") for name in names),
        *(f"{EXACT}.{name}" for name in exact),
        CHANGE,
    }
    assert having(outcome, "pass", "jpeg") >= {STARTS, "decoder.stream_may_grow.jpeg"}


@pytest.mark.parametrize("device", ["delayed", "late-format", "tiled", "encoder"])
def test_codecs_with_the_habits_of_real_ones_stream(outcome, device):
    assert having(outcome, "pass", device) >= {STARTS, f"{BOTH}.output-mmap"}


def test_an_encoder_keeps_the_profiles_raw_format(outcome):
    assert outcome.result("encoder", "bench.encoder_keeps_the_raw_format").status == "pass"


def test_roles(outcome):
    roles = {device.name: device.role for device in outcome.run.devices}

    assert (roles["tiled"], roles["jpeg"], roles["overruled"]) == ("decoder", "decoder", "m2m")
    assert having(outcome, "skip", "overruled") == {FRAMES}


def test_pictures_that_cannot_be_judged_do_not_pass(outcome):
    assert outcome.result("tiled", f"{EXACT}.h264").status == "untested"
    assert outcome.result("visl-h264", EXACT).status == "skip"


def test_visl_takes_each_parsed_format(outcome):
    assert having(outcome, "pass", "visl-h264") >= {
        f"{FRAMES}.{name}" for name in ("s264", "vp8f", "s265", "mg2s")
    }
    for device in "visl-h264", "visl-vp8", "visl-annex-b":
        assert outcome.result(device, REFERS).status == "pass"


def test_requests_that_decode_nothing_need_no_stream(outcome):
    assert outcome.result("visl-av1", f"{IDLE}.output-mplane").status == "pass"
    assert outcome.result("visl-av1", f"{FLOWING}.output-mplane").status == "untested"
