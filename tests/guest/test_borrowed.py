"""A bundled profile does not spoil a run that did not ask for it."""

import pytest

from tests.guest.inside.vivid_options import OPTIONS
from tests.guest.outcomes import boot
from v4l2probe.results import store
from v4l2probe.results.model import Status

pytestmark = [pytest.mark.guest, pytest.mark.long]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    out = tmp_path_factory.mktemp("borrowed")
    clauses = ("streamon.failure-keeps-buffers", "streamon.output-idle", "read.zero-count")
    words = [word for clause in clauses for word in ("--clause", clause)]
    words += ["-k", "not userptr and not dmabuf"]
    code, console = boot(out, "6.12", ["vivid"], "-m", "tests.guest.inside.vivid_options", *words)
    assert code == 0, console
    return out


@pytest.mark.parametrize("name", OPTIONS)
def test_every_check_has_a_verdict(out, name):
    run = store.load(out / name)
    assert run.problems == ()
    assert [r for r in run.results if r.status in ("fail", "error", "notrun")] == []
    assert run.counts[Status.PASS] + run.counts[Status.DIVERGENT]


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("single-planar", "pixelformat NM12"),
        ("one-output", "output 1"),
        ("no-tv", "input 1"),
        ("no-tv", "the lever moving-rows"),
        ("no-injection", "the levers fail-next-start"),
    ],
)
def test_what_was_left_out_is_named(out, name, part):
    assert any(part in notice for notice in store.load(out / name).notices)


def test_what_fits_is_used(out):
    results = store.load(out / "single-planar").results
    (started,) = (
        r for r in results if "mplane-webcam" in r.device and r.id.startswith("streamon.failed")
    )
    assert started.status is Status.PASS


def test_a_set_up_that_fails_is_one_error(out):
    run = store.load(out / "broken")
    (error,) = (result for result in run.results if result.status is Status.ERROR)
    assert "S_INPUT" in error.message
    assert {r.message for r in run.results if r.status is Status.NOTRUN} == {error.message}
    assert run.exit_code == 2
