"""An installed v4l2probe needs nothing of the checkout."""

import subprocess
import sys
import zipfile

import pytest

from tests.commands import ROOT
from v4l2probe.results import store
from v4l2probe.results.model import Status

pytestmark = pytest.mark.guest


def succeed(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_wheel_checks_vivid_in_a_guest(tmp_path):
    # The wheel is built from the source archive, so a file missing from either one shows.
    succeed(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT, cwd=tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    succeed(sys.executable, "-m", "venv", "a venv", cwd=tmp_path)
    succeed(tmp_path / "a venv/bin/pip", "install", wheel, cwd=tmp_path)
    command = tmp_path / "a venv/bin/v4l2probe"

    listed = succeed(command, "list", cwd=tmp_path)
    options = ("--kernel", "6.12", "--profile", "vivid", "--clause", "read.eio", "--out", "out, 1")
    succeed(command, "vm", *options, cwd=tmp_path)

    assert "streamon.twice_changes_nothing" in listed
    assert store.load(tmp_path / "out, 1").counts[Status.PASS] >= 1
    tops = {name.partition("/")[0].partition("-")[0] for name in zipfile.ZipFile(wheel).namelist()}
    assert tops == {"v4l2probe"}
