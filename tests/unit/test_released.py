"""What was released keeps working. The files in tests/released are never changed."""

import pytest

from scripts.released_surface import RELEASED, breaks, surface
from tests.commands import ROOT
from v4l2probe.engine.job import Job
from v4l2probe.profile import loader
from v4l2probe.results import journal, store

FIRST = ROOT / "tests/released/schema-1"


def test_a_journal_and_its_results_open_and_agree():
    run = store.load(FIRST / "journal.jsonl")

    assert run == store.load(FIRST / "results.json")
    assert run.counts == {"pass": 1, "untested": 1, "fail": 4, "divergent": 1, "skip": 1}
    failure = next(r for r in run.results if r.id == "streamon.needs_buffers.capture")
    assert failure.calls[failure.wanted.call].name == "VIDIOC_STREAMON"
    assert Job.from_json(journal.Reader(FIRST / "journal.jsonl").job).profiles == ("v4l2loopback",)


def test_a_profile_opens():
    profile = loader.load(str(FIRST / "profile.yaml"))

    assert profile.devices[0].pipeline.pads[0].code == "SRGGB8_1X8"
    assert profile.known


@pytest.fixture(scope="module")
def present():
    return surface()


@pytest.mark.parametrize("path", sorted(RELEASED.glob("surface-*.txt")), ids=lambda p: p.stem)
def test_all_that_was_released_is_still_there(path, present):
    assert breaks(set(path.read_text().splitlines()), present) == []


@pytest.mark.parametrize(
    ("removed", "added", "is_break"),
    [
        ("", "flag run --new", False),
        ("", "required Node.new_method size", False),
        ("required Node.poll events", "", False),
        ("flag run --thorough", "", True),
        ("argument Queue 2:memory", "argument Queue 3:memory", True),
        ("", "required Node.poll seconds", True),
        ("", "required profile.devices match", True),
    ],
)
def test_additions_pass_and_removals_do_not(present, removed, added, is_break):
    assert removed in {*present, ""}
    assert bool(breaks(present, present - {removed} | {added})) == is_break
