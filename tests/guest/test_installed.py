"""An installed v4l2probe needs nothing of the checkout."""

import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from tests.commands import ROOT
from v4l2probe import vm
from v4l2probe.results import store
from v4l2probe.results.model import Status

pytestmark = pytest.mark.guest


def succeed(*command, cwd):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A folder with a wheel, and a virtual environment in which that is installed."""
    home = tmp_path_factory.mktemp("installed")
    # The wheel is built from the source archive, so a file missing from either one shows.
    succeed(sys.executable, "-m", "build", "--outdir", home, ROOT, cwd=home)
    succeed(sys.executable, "-m", "venv", "a venv", cwd=home)
    succeed(home / "a venv/bin/pip", "install", *home.glob("*.whl"), cwd=home)
    return home


@pytest.mark.long
def test_a_wheel_checks_vivid_in_a_guest(home):
    command = home / "a venv/bin/v4l2probe"

    listed = succeed(command, "list", cwd=home)
    options = ("--kernel", "6.12", "--profile", "vivid", "--clause", "read.eio", "--out", "out, 1")
    succeed(command, "vm", *options, cwd=home)

    assert "streamon.twice_changes_nothing" in listed
    assert store.load(home / "out, 1").counts[Status.PASS] >= 1
    names = zipfile.ZipFile(*home.glob("*.whl")).namelist()
    assert {name.partition("/")[0].partition("-")[0] for name in names} == {"v4l2probe"}


SCRIPT = """
cd "$1" && modprobe vivid n_devs=1 node_types=1 || exit
"a venv/bin/v4l2probe" run -d /dev/video0 --suite acme --clause 'feature.*' --out /run/out/run
"a venv/bin/pytest" acme --device /dev/video0 --out /run/out/pytest -rx
"""
FEATURES = {
    "tmp_path": ("pass", ""),
    "monkeypatch": ("pass", ""),
    "patch_is_undone": ("pass", ""),
    "caplog": ("pass", ""),
    "capsys": ("pass", ""),
    "own_fixture": ("pass", ""),
    "values_are_shown": ("fail", "assert 3 == 4"),
    "raises": ("fail", "DID NOT RAISE"),
    "skip": ("skip", "no lens"),
    "skip_mark": ("skip", "no flash"),
    "xfail_mark": ("known", "too dark erratum 7"),
    "xfail": ("known", "erratum 8"),
    "xfail_passes": ("pass", "passed although it is marked xfail: erratum 9"),
    "strict_xfail_passes": ("error", "erratum 10"),
    "xfail_untested": ("untested", "needs a lamp"),
    "xfail_with_a_typo": ("error", "no_such_thing"),
    "unknown_fixture": ("error", "no fixture lamp"),
    "breakpoint": ("error", "sandbox"),
    "skipped_subtest": ("fail", "too dark"),
    "xfail_subtest": ("known", "erratum 11"),
    "options": ("pass", ""),
}


@pytest.fixture(scope="module")
def vendor(home):
    shutil.copytree(ROOT / "tests/guest/inside/pytest_features", home / "acme")
    # The guest cannot keep what pytest compiles. This leaves that in place for it.
    warm = [home / "a venv/bin/pytest", "acme", "--device", "/dev/null", "--out", "unused"]
    subprocess.run(warm, cwd=home, capture_output=True)
    out, image = home / "vendor", vm.prepare("6.12", ["vivid"], print)
    command = ["sh", "-c", SCRIPT, "sh", str(home)]
    with vm.Guest(image, command, out=out, console=out / "console") as guest:
        assert guest.wait(600)
    assert guest.exit_code == 1, (out / "console").read_text()
    return out


@pytest.mark.parametrize("name", FEATURES)
def test_a_feature_of_pytest_works_alike_under_run_and_under_pytest(vendor, name):
    ours, theirs = (
        next(r for r in store.load(vendor / way).results if r.id == f"feature.{name}")
        for way in ("run", "pytest")
    )
    status, text = FEATURES[name]
    assert ours.status == status
    assert text in " ".join((ours.message, ours.reason, *ours.notes))
    for member in ("status", "message", "reason", "notes", "clauses"):
        assert getattr(ours, member) == getattr(theirs, member)


def test_a_vendors_fixture_is_torn_down_after_a_pass_and_after_a_failure(vendor):
    assert (vendor / "teardowns").read_text().split() == ["vivid"] * 4


def test_pytest_shows_known_failures_as_its_own(vendor):
    assert re.search(r"XFAIL .*test_xfail_mark.* erratum 7", (vendor / "console").read_text())
