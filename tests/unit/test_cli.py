"""The commands that need no device, and input that is refused before one is needed."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest

import v4l2probe
from tests.unit import runs
from v4l2probe import cli
from v4l2probe.engine.job import Job
from v4l2probe.results import journal
from v4l2probe.results.model import Status


def test_list_gives_each_clause_with_its_checks(capsys):
    assert cli.main(["list", "--json"]) == 0
    clauses = {clause["id"]: clause for clause in json.loads(capsys.readouterr().out)}
    assert clauses["streamon.repeat"]["checks"] == [
        "streamon.extra_start_leaves_no_trace",
        "streamon.twice_changes_nothing",
    ]
    assert clauses["read.eio"]["url"].endswith("/v4l/func-read.html")


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("read.zero-count", "videobuf2 starts capturing"),
        ("streamon.twice_changes_nothing.capture-mmap", "def test_twice_changes_nothing"),
        ("kernel.unattributed.2", "kernel.quiet"),
        ("run.complete", "nothing passed"),
        ("explore.search.capture", "kernel.returns"),
        ("explore.dequeues_only_queued_buffers.capture", "dqbuf.only-queued"),
    ],
)
def test_explain_takes_a_clause_or_a_result(capsys, name, shown):
    assert cli.main(["explain", name]) == 0
    assert shown in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["explain", "streamon.repeet"], "Did you mean streamon.repeat"),
        (["run"], "-d NODE"),
        (["run", "-d", "/nowhere/video0"], "No such file"),
        (["run", "-d", "/dev/null"], "not a V4L2 node"),
        (["run", "--profile", "vivd"], "vivid"),
        (["run", "--all", "--clause", "stremon.*"], "matches no clause"),
        (["run", "--all", "-k", "a and"], "not an expression"),
        (["run", "--all", "--suite", "/nowhere"], "test_*.py"),
        (["run", "--resume", "/nowhere"], "no journal"),
        (["vm"], "--module"),
        (["probe", "/"], "not a V4L2 node"),
    ],
)
def test_bad_input_exits_2_and_keeps_the_earlier_run(capsys, tmp_path, monkeypatch, words, said):
    monkeypatch.chdir(tmp_path)
    earlier = tmp_path / "reports/latest" / journal.NAME
    earlier.parent.mkdir(parents=True)
    earlier.write_bytes(journal.OPENING + b"1}\n")

    assert cli.main(words) == 2

    error = capsys.readouterr().err
    assert said in error
    assert "Traceback" not in error
    assert earlier.read_bytes() == journal.OPENING + b"1}\n"


@pytest.mark.parametrize(("flags", "code"), [([], 2), (["--bisect"], 125)])
def test_a_guest_that_cannot_be_had_is_no_verdict(capsys, monkeypatch, tmp_path, flags, code):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    assert cli.main(["vm", "--kernel", "6.12", "--profile", "vivid", *flags]) == code
    assert "qemu" in capsys.readouterr().err.lower()


def test_every_public_name_can_be_imported():
    assert all(getattr(v4l2probe, name) for name in v4l2probe.__all__)


def test_resuming_a_complete_run_changes_nothing(tmp_path):
    runs.record(runs.run_of(Status.PASS), tmp_path)
    before = (tmp_path / journal.NAME).read_bytes()
    assert cli.main(["run", "--resume", str(tmp_path)]) == 0
    assert (tmp_path / journal.NAME).read_bytes() == before


def test_the_command_to_run_a_check_again_stays_strict():
    assert Job(devices=("/dev/video0",), strict=True).targeting()[-1] == "--strict"


def test_a_run_starts_without_the_libraries_for_profiles_and_reports():
    program = "import sys, v4l2probe.cli.run, v4l2probe.targets.pytest_run; print(*sys.modules)"

    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()

    assert {"pytest", "yaml", "voluptuous", "jinja2"}.intersection(loaded) == {"pytest"}


@pytest.mark.parametrize("other", [{}, {"driver": "other"}, {"profile": "other"}])
def test_merging_two_devices_of_one_name_is_pointed_out(tmp_path, capsys, other):
    run = runs.ordinary()
    second = replace(run, devices=(replace(run.devices[0], path="/dev/video9", **other),))
    folders = [runs.record(run, tmp_path / "a"), runs.record(second, tmp_path / "b")]

    assert cli.main(["report", *map(str, folders)]) == 0
    assert ("profile for cam" in capsys.readouterr().err) == bool(other)
