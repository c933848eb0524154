"""Memory-to-memory drivers on the SoC board, where a check once misjudged them or waited."""

import pytest

from tests.commands import ROOT
from tests.guest.outcomes import in_vm
from v4l2probe.results.model import Status

pytestmark = [pytest.mark.guest, pytest.mark.long]

# Nothing ends its jobs but the driver's watchdog, which flags their buffers as errors.
STUCK = "schema: 1\nsoc: stuck.dtsi\nmodules: [{name: rockchip-vdec}]\n" + (
    "devices: [{name: stuck, match: {driver: rkvdec, role: stateless-decoder}}]\n"
)
CHECKS = (
    "every_buffer_is_used.capture-mplane-mmap or two_handles_work or products_carry"
    " or duplicate_is_the_same_handle or listed_formats_are_granted"
    " or create-bufs.unsupported_is_refused or capture_follows_output"
)


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blocks")
    nodes = (ROOT / "profiles/soc/rkvdec.dtsi").read_text().partition("model {")[0]
    (folder / "stuck.dtsi").write_text(nodes)
    (folder / "stuck.yaml").write_text(STUCK)
    profiles = (folder / "stuck.yaml", "mtk-jpeg", "pisp-be", "hantro")
    outcome = in_vm(folder, *(f"--profile={each}" for each in profiles), "-k", CHECKS)
    outcome.assert_complete()
    return outcome


def test_a_codec_whose_jobs_all_fail_fails_one_check_and_the_others_do_not_wait(outcome):
    starts = outcome.result("stuck", "streamon.every_buffer_is_used.capture-mplane-mmap")
    other = outcome.result("stuck", "m2m.two_handles_work_at_once")

    assert (starts.status, other.status) == (Status.FAIL, Status.UNTESTED)
    assert "all came back flagged as errors" in starts.message
    assert "all came back flagged as errors" in other.message


@pytest.mark.parametrize("device", ["mtk-jpeg-encoder", "mtk-jpeg-decoder"])
def test_timestamps_that_are_not_copied_break_only_their_own_clause(outcome, device):
    own = outcome.result(device, "m2m.products_carry_their_frames_timestamps")
    other = outcome.result(device, "m2m.two_handles_work_at_once")

    assert (own.status, other.status) == (Status.KNOWN, Status.UNTESTED)


def test_companions_outlast_a_duplicated_descriptor(outcome):
    result = outcome.result("pispbe-output0", "open.duplicate_is_the_same_handle.capture-mplane")

    assert result.status is Status.PASS


def test_bayer_that_is_compressed_at_a_fixed_rate_may_have_a_stride(outcome):
    result = outcome.result("pispbe-output0", "format.listed_formats_are_granted.capture-mplane")

    assert result.status is Status.KNOWN
    assert "compressed data" not in result.message


def test_what_only_v4l2_compliance_demands_is_noted(outcome):
    planes = "create-bufs.unsupported_is_refused.capture-mplane"
    colours = "colorimetry.capture_follows_output.output-mplane"

    assert outcome.result("mtk-jpeg-decoder", planes).notes == (
        "CREATE_BUFS accepts 2 planes for a format of 3",
        "CREATE_BUFS accepts 4 planes for a format of 3",
    )
    assert not outcome.result("hantro-encoder", planes).notes
    assert "not sRGB" in outcome.result("hantro-encoder", colours).notes[0]
    assert not outcome.result("mtk-jpeg-encoder", colours).notes
