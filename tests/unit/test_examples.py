"""The example scripts, run on made-up results with the real `report` command."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.unit import runs
from v4l2probe import report
from v4l2probe.results.model import Status

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
STAND_IN = f"""#!{sys.executable}
import argparse, os, shutil, sys
sys.path.insert(0, {str(ROOT)!r})
from v4l2probe.cli import report
if sys.argv[1] == "run":
    shutil.copytree(os.environ["MADE_UP"], sys.argv[-1], copy_function=shutil.copy)
    sys.argv[2:] = [sys.argv[-1], "--exit-code"]
parser = argparse.ArgumentParser()
report.configure(parser)
sys.exit(report.execute(parser.parse_args(sys.argv[2:])))
"""


@pytest.fixture
def shell(tmp_path):
    """Runs a script where `v4l2probe run` gives these statuses, or with none cannot start."""

    def shell(script, statuses, **variables):
        if statuses:
            run = runs.run_of(*map(Status, statuses.split()))
            report.write_all(run, runs.record(run, tmp_path / "made-up"))
        python = f'#!/bin/sh\nexec {shlex.quote(sys.executable)} "$@"\n'
        case = '#!/bin/sh\necho "CASE $*"\n'
        for name, text in {
            "v4l2probe": STAND_IN,
            "lava-test-case": case,
            "python3": python,
        }.items():
            (tmp_path / name).write_text(text)
            (tmp_path / name).chmod(0o755)
        path = f"{tmp_path}:{os.environ['PATH']}"
        environment = {"PATH": path, "MADE_UP": str(tmp_path / "made-up"), **variables}
        return subprocess.run(
            ["sh", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return shell


KSELFTEST = shlex.quote(str(EXAMPLES / "kselftest/v4l2probe.sh"))


@pytest.mark.parametrize(
    ("statuses", "code"), [("pass known", 0), ("pass fail", 1), ("pass error", 1), ("", 1)]
)
def test_the_kselftest_wrapper_never_turns_trouble_into_a_skip(shell, statuses, code):
    ran = shell(KSELFTEST, statuses)
    assert ran.returncode == code
    assert ran.stdout.startswith("KTAP version 1\n1..1\n")
    assert ("\nnot ok 1 " in ran.stdout) == bool(code)
    assert ("Subtest: cam" in ran.stdout) == bool(statuses)


def test_the_kselftest_wrapper_does_not_print_an_earlier_runs_report(shell, tmp_path):
    report.write_all(runs.run_of(Status.PASS), tmp_path)
    os.utime(tmp_path / "results.ktap", (0, 0))
    assert "left no report" in shell(KSELFTEST, "", V4L2PROBE_OUT=str(tmp_path)).stdout


def test_the_kselftest_wrapper_skips_where_v4l2probe_is_not_installed(shell):
    assert shell(KSELFTEST, "", V4L2PROBE="absent").returncode == 4


@pytest.mark.parametrize(
    ("statuses", "cases"),
    [
        ("pass fail", ["cam.c0 --result pass", "cam.c1 --result fail"]),
        ("", ["v4l2probe.run.complete --result fail"]),
    ],
)
def test_the_lava_definition_reports_each_case(shell, tmp_path, statuses, cases):
    definition = yaml.safe_load((EXAMPLES / "lava/v4l2probe.yaml").read_text())
    (tmp_path / "examples/lava").mkdir(parents=True)
    (tmp_path / "examples/lava/run.sh").symlink_to(EXAMPLES / "lava/run.sh")
    params = definition["params"] | {"BUNDLE": (tmp_path / "v4l2probe").as_uri()}
    ran = shell("\n".join(definition["run"]["steps"]), statuses, **params)
    assert ran.returncode == 0
    assert re.findall(r"^CASE (.*)", ran.stdout, re.MULTILINE) == cases


@pytest.mark.parametrize("name", ["gitlab-ci.yml", "github-actions.yml"])
def test_a_ci_example_keeps_the_reports_of_a_failing_run(name):
    document = yaml.safe_load((EXAMPLES / name).read_text())
    if "jobs" in document:
        last = document["jobs"]["conformance"]["steps"][-1]
        assert (last["if"], last["with"]["path"]) == ("always()", "conformance/")
    else:
        artifacts = document["v4l2-conformance"]["artifacts"]
        assert (artifacts["when"], artifacts["paths"]) == ("always", ["conformance/"])
