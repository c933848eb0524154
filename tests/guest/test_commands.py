"""`probe`, `run` and plain pytest on the machine that has the devices, which here is a guest."""

import json

import pytest

from tests.guest.outcomes import TESTCAM, Outcome, boot
from v4l2probe.results import store
from v4l2probe.results.model import Status

pytestmark = pytest.mark.guest


class Session:
    def __init__(self, folder):
        self.folder = folder
        self.seen = json.loads((folder / "seen.json").read_text())

    def output(self, name):
        return (self.folder / f"{name}.txt").read_text()

    def __getitem__(self, name):
        out = self.folder / name
        return Outcome(self.seen[name], self.output(name), out, store.load(out))


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = tmp_path_factory.mktemp("user")
    code, console = boot(folder, "6.12", ["vivid", TESTCAM], "-m", "tests.guest.inside.user")
    assert code == 0, console
    return Session(folder)


def verdicts(outcome, device):
    return {r.id: r.status for r in outcome.run.results if r.device == device}


def test_probe_shows_what_a_node_can_do(session):
    text = session.output("probe")
    assert session.seen["probe"] == 0
    for fact in ("video-capture", "mmap, userptr, dmabuf", "YUYV", "3 HDMI", "Brightness"):
        assert fact in text
    nodes = json.loads(session.output("probe-json"))
    assert [node["role"] for node in nodes] == [
        "video-capture", *["video-capture", "video-output"] * 2, "media",
    ]  # fmt: skip
    sizes = nodes[1]["queues"][0]["formats"][0]["sizes"]
    assert sizes[0] == {"width": 64, "height": 48, "rates": [50.0]}


def test_a_drafted_profile_finds_its_device_and_passes(session):
    assert session["drafted"].code == 0
    assert [device.path for device in session["drafted"].run.devices] == ["/dev/video1"]


@pytest.mark.parametrize(
    ("name", "cause", "remedy"),
    [
        ("nothing-chosen", "/dev/video0  vivid-000-vid-cap", "-d NODE"),
        ("missing", "No such file", "v4l2probe probe"),
        ("not-v4l2", "not a V4L2 node", "v4l2probe probe"),
        ("forbidden", "Permission denied", "`video`"),
        ("in-use", "in use by python", "Close that program"),
        ("no-match", "matches no node", "--load-modules"),
        ("no-check", "selects no check", "v4l2probe list"),
        ("unwritable", "Cannot write to /proc/reports", "--out"),
    ],
)
def test_bad_input_gets_its_cause_and_remedy(session, name, cause, remedy):
    text = session.output(name)
    assert session.seen[name] == 2
    assert cause in text
    assert remedy in text
    assert "Traceback" not in text


def test_another_programs_stream_is_left_alone(session):
    assert session.seen["stream-unharmed"] == 2


def test_a_run_that_checked_nothing_is_not_green(session):
    assert session["only-skips"].code == 2
    assert set(session["only-skips"].run.counts) == {Status.SKIP}


def test_a_node_borrows_the_levers_of_its_bundled_profile(session):
    outcome = session["by-node"]
    outcome.assert_complete()
    assert outcome.code == 0
    assert "but not its known failures" in " ".join(outcome.output.split())
    found = verdicts(outcome, "vivid-webcam")
    assert found["read.hardware_fault_is_reported.capture"] is Status.PASS
    assert found["read.zero_count_starts_nothing.capture"] is Status.DIVERGENT


@pytest.mark.parametrize("way", ["plain", "two-workers"])
def test_the_verdicts_are_the_same_however_pytest_is_run(session, way):
    session[way].assert_complete()
    assert session[way].code == 0
    assert verdicts(session[way], "vivid-webcam") == verdicts(session["by-node"], "vivid-webcam")


def test_a_node_with_no_profile_gets_every_check_that_needs_no_lever(session):
    outcome = session["two-workers"]
    found = verdicts(outcome, "testcam-video-capture")
    assert found.pop("read.hardware_fault_is_reported.capture") is Status.UNTESTED
    assert found.pop("streamon.twice_changes_nothing.capture-userptr") is Status.UNTESTED
    assert list(found.values()) == [Status.PASS] * 5
    assert "hardware-fault" in outcome.output


def test_the_device_is_left_as_it_was_found(session):
    assert session.seen["changed"] == []


def test_a_vendors_checks_run_and_a_varying_verdict_is_reported(session):
    outcome = session["vendor"]
    steady, varying = outcome.run.results
    assert (steady.status, steady.rounds) == (Status.PASS, {"pass": 4})
    assert (varying.status, varying.rounds) == (Status.FAIL, {"pass": 2, "fail": 2})
    assert outcome.run.clauses["acme.steady"].url == "https://example.org/acme"
    assert outcome.code == 1


def test_a_warning_in_a_kernel_worker_fails_the_only_running_check(session):
    (result,) = session["worker-warning"].run.results
    assert result.status is Status.FAIL
    assert result.clauses == ("streamon.repeat", "kernel.quiet")


@pytest.mark.parametrize(("name", "code"), [("ctrl-c", 2), ("sigterm", 2), ("kill", -9)])
def test_an_ended_run_restores_the_device_and_keeps_its_verdicts(session, name, code):
    outcome = session[name]
    assert outcome.code == code
    assert session.seen[f"{name}-changed"] == []
    assert session.seen[f"{name}-left-behind"] == 0
    assert any(result.rounds.get("pass") for result in outcome.run.results)
    assert outcome.having("fail", "error") == []
    assert outcome.run.exit_code == 2
    assert "Traceback" not in outcome.output


def test_an_unreadable_kernel_log_is_reported(session):
    assert "kernel log cannot be read" in session["no-log"].run.notices[0]
    assert session["no-log"].code == 0
