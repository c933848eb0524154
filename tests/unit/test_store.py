import json
import random
from dataclasses import replace

import pytest

from tests.unit import runs
from v4l2probe import report
from v4l2probe.errors import SetupError
from v4l2probe.results import store
from v4l2probe.results.model import Result, Run, Stale, Status


@pytest.mark.parametrize("run", [runs.ordinary(), runs.hostile(), Run()], ids=range(3))
def test_results_json_holds_the_whole_run(tmp_path, run):
    report.write_all(run, tmp_path)
    assert store.load(tmp_path) == run
    written = {path.name for path in tmp_path.iterdir()}
    assert written == {"results.json", "junit.xml", "results.ktap", "report.html"}


def test_results_json_keeps_the_promised_fields_when_they_are_empty():
    document = json.loads(report.render(runs.run_of(Status.PASS), "json"))
    assert (document["schema"], document["exit_code"], document["counts"]["pass"]) == (1, 0, 1)
    assert document["results"] == [
        {"id": "c0", "device": "cam", "status": "pass", "clauses": [], "message": "", "duration": 0}
    ]


def test_a_folder_is_read_from_its_journal(tmp_path):
    report.write_all(Run(), runs.record(runs.ordinary(), tmp_path))
    assert store.load(tmp_path) == runs.ordinary()
    assert store.load((tmp_path / "journal.jsonl").rename(tmp_path / "copy")) == runs.ordinary()


TWICE = json.dumps({"schema": 1, "results": [{"id": "a", "device": "b", "status": "pass"}] * 2})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "holds no journal.jsonl or results.json"),
        ("", "cannot be read"),
        ("[]", "no schema"),
        ('{"schema": 2}', "newer v4l2probe"),
        ('{"schema": 1}', "results is missing"),
        ('{"schema": 1, "results": [{"id": 3}]}', "results: id: expected text"),
        (TWICE, "two results"),
    ],
)
def test_a_bad_result_is_refused_with_its_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "results.json").write_text(content)
    with pytest.raises(SetupError, match=cause):
        store.load(tmp_path)


def test_any_damage_to_results_json_gives_a_run_or_a_clear_error(tmp_path):
    path, rng = tmp_path / "results.json", random.Random(2)
    whole, refused = report.render(runs.ordinary(), "json").encode(), 0
    for _ in range(500):
        path.write_bytes(runs.mutate(whole, rng))
        try:
            assert report.render(store.load(path), "text")
        except SetupError:
            refused += 1
    assert 0 < refused < 500


def test_claiming_removes_an_earlier_run_and_nothing_else(tmp_path):
    report.write_all(runs.ordinary(), runs.record(runs.ordinary(), tmp_path))
    (tmp_path / "notes.txt").write_text("mine")
    store.claim(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


@pytest.mark.parametrize("name", store.OUTPUTS)
def test_claiming_refuses_to_overwrite_a_strangers_file(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(SetupError, match=name):
        store.claim(tmp_path)
    assert (tmp_path / name).read_text() == "mine"


def test_claiming_refuses_a_link_and_removes_nothing(tmp_path):
    (runs.record(Run(), tmp_path) / "kernel.log").symlink_to("elsewhere")
    with pytest.raises(SetupError, match=r"kernel\.log"):
        store.claim(tmp_path)
    assert len(list(tmp_path.iterdir())) == 2


def test_an_unwritable_folder_is_a_setup_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SetupError, match="--out"):
        store.claim(tmp_path / "file" / "out")
    with pytest.raises(SetupError, match="Cannot write"):
        report.write_all(Run(), tmp_path / "absent")


def test_shards_count_each_check_once_and_keep_the_worst():
    first = runs.run_of(Status.PASS, Status.NOTRUN, Status.PASS, Status.NOTRUN, kernel="6.1")
    second = runs.run_of(Status.NOTRUN, Status.SKIP, Status.FAIL, Status.NOTRUN, kernel="6.2")
    for shards in ([first, second], [second, first]):
        merged = store.merge(shards)
        assert [r.status for r in merged.results] == ["pass", "skip", "fail", "notrun"]
        assert "different kernels" in merged.notices[0]


def test_a_shards_problem_is_the_whole_runs():
    good = runs.run_of(Status.PASS)
    assert store.merge([good, good]).exit_code == 0
    assert store.merge([good, replace(good, problems=("cut short",))]).exit_code == 2


def test_each_shards_stray_report_survives():
    stray = Result("kernel.unattributed.1", "kernel", Status.FAIL)
    merged = store.merge([Run(results=(replace(stray, message=text),)) for text in "aba"])
    assert [(r.id[-1], r.message) for r in merged.results] == [("1", "a"), ("2", "b")]


def test_an_entry_that_another_shard_needs_is_not_stale():
    first = runs.run_of(Status.PASS, stale=(Stale("read", "p", "why"),))
    needed = Run(results=(Result("read.poll", "cam", Status.KNOWN, reason="why"),))
    assert store.merge([first, needed]).stale == ()
    assert store.merge([first, Run()]).stale == first.stale


@pytest.mark.parametrize("may_fork", [False, True])
def test_every_report_is_written_or_the_error_names_it(tmp_path, may_fork):
    run = runs.run_of(Status.PASS)
    report.write_all(run, tmp_path, may_fork=may_fork)
    assert (tmp_path / "report.html").read_text() == report.render(run, "html")

    (tmp_path / "report.html").unlink()
    (tmp_path / "report.html").mkdir()
    with pytest.raises(SetupError, match=r"Cannot write .*report\.html"):
        report.write_all(run, tmp_path, may_fork=may_fork)
    assert len(list(tmp_path.iterdir())) == 4
