"""The search, on a driver with bugs and on one without."""

import pytest

from tests.commands import v4l2probe
from v4l2probe.report.reproducer import reproducer
from v4l2probe.results import store
from v4l2probe.results.model import Status

pytestmark = [pytest.mark.guest, pytest.mark.long]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("explore")
    done = v4l2probe(
        *("explore", "--kernel", "6.1", "--profile", "v4l2loopback", "--profile", "vim2m"),
        *("--time", 6, "--seed", 1, "--skip", "streamon.einval-*", "--out", out),
        *("-k", "vim2m or .output"),
    )
    assert done.returncode == 1, done.stdout + done.stderr
    assert f"v4l2probe repro {out} explore." in done.stdout
    return store.load(out)


def result(run, name):
    return next(result for result in run.results if result.key == ("v4l2loopback", name))


def test_it_finds_the_unqueued_buffer_and_shrinks_the_calls(run):
    found = result(run, "explore.dequeues_only_queued_buffers.output")
    assert found.status is Status.FAIL
    assert "which is not queued" in found.message
    names = [call.name.removeprefix("VIDIOC_") for call in found.calls]
    assert len(names[names.index("REQBUFS") :]) <= 4, "what comes before is the profile's set-up"
    assert "found with --seed 1" in found.notes
    assert "VIDIOC_DQBUF" in reproducer(run, found)


def test_it_goes_on_after_a_mismatch(run):
    assert len({r.clauses for r in run.results if r.status is Status.FAIL}) >= 3


def test_it_looks_past_what_it_is_told_to(run):
    skipped = result(run, "explore.start_needs_buffers.output")
    assert (skipped.status, skipped.message) == (Status.UNTESTED, "left out by --skip")


def test_it_finds_nothing_in_a_sound_driver(run):
    statuses = [result.status for result in run.results if result.device == "vim2m"]
    assert set(statuses) <= {Status.PASS, Status.SKIP, Status.UNTESTED}
    assert statuses.count(Status.PASS) >= 8
