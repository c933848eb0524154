"""Bugs that users have reported in out-of-tree drivers, each on an instance of the test driver."""

import pytest

from tests.guest.outcomes import TESTCAM, in_vm

pytestmark = pytest.mark.guest

QUIRKS = ("none", "inverted-interval", "unlisted-size", "long-interval", "bad-controls")
INTERVAL = "parm.frames_are_no_faster_than_reported.capture"
SIZES = "framesizes.granted_sizes_are_listed.capture"
LIMITS = "queryctrl.descriptions_make_sense"
LISTED = "frameintervals.intervals_are_listed.capture"
SWEEP = "sweep.every_size_streams.capture"


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quirks")
    options = f"personality: '{','.join(['plain'] * len(QUIRKS))}', quirk: '{','.join(QUIRKS)}'"
    lines = ["schema: 1", "modules:", f"  - {{name: testcam, options: {{{options}}}}}", "devices:"]
    for number, quirk in enumerate(QUIRKS):
        match = f"{{bus_info: 'platform:testcam-{number}', role: video-capture}}"
        lines.append(f"  - {{name: {quirk}, match: {match}}}")
    profile = folder / "quirks.yaml"
    profile.write_text("\n".join(lines) + "\n")
    chosen = " or ".join((INTERVAL, SIZES, LIMITS, LISTED, SWEEP))
    arguments = ("--module", TESTCAM, "--profile", profile, "--thorough", "-k", chosen)
    return in_vm(folder / "out", "--kernel", "6.12", *arguments)


def test_each_bug_fails_its_own_check_and_no_other(outcome):
    assert {r.key for r in outcome.run.results if r.status != "pass"} == {
        ("inverted-interval", INTERVAL),
        ("unlisted-size", SIZES),
        ("bad-controls", LIMITS),
    }
    assert len(outcome.having("fail")) == 3


def test_an_inverted_interval_is_quoted(outcome):
    assert "G_PARM reports 50 s" in outcome.result("inverted-interval", INTERVAL).message


def test_an_unlisted_size_is_named(outcome):
    assert "128x96" in outcome.result("unlisted-size", SIZES).message


def test_a_very_long_interval_is_noted_and_not_waited_for(outcome):
    assert "1001 s" in outcome.result("long-interval", LISTED).notes[0]
    assert "128x96 was not streamed" in outcome.result("long-interval", SWEEP).notes[0]
    assert not outcome.result("none", LISTED).notes


def test_all_three_bad_controls_are_named(outcome):
    message = outcome.result("bad-controls", LIMITS).message
    for words in ("maximum -1", "default 57343", "step 0"):
        assert words in message
