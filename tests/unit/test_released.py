"""What a released version wrote opens whole. These files are never changed or written again."""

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
