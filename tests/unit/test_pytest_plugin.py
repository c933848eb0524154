"""The plugin in pytest runs that have no device, loaded as its entry point would load it."""

import os
import subprocess
import sys

import pytest

from tests.commands import ROOT


@pytest.fixture
def pytest_in(tmp_path):
    def run(*words, plugin="v4l2probe.pytest_plugin", **files):
        for name, text in files.items():
            (tmp_path / f"{name}.py").write_text(text)
        env = {**os.environ, "PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        command = [sys.executable, "-m", "pytest", "-p", plugin, "-q", *map(str, words)]
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    return run


UNRELATED = """
import sys, pytest
def test_untouched(request):
    ours = {name for name in sys.modules if name.startswith("v4l2probe.")}
    assert ours == {"v4l2probe.pytest_plugin", "v4l2probe.options", "v4l2probe.version"}
    assert request.config.getoption("--out", None) is None
    for name in ("node", "queue", "value", "bench"):
        with pytest.raises(pytest.FixtureLookupError):
            request.getfixturevalue(name)
"""


def test_a_run_that_does_not_ask_gets_no_import_flag_fixture_or_file(pytest_in, tmp_path):
    code, output = pytest_in(test_other=UNRELATED)
    assert code == 0, output
    assert "v4l2probe" not in output
    assert not (tmp_path / "reports").exists()


def test_another_projects_device_flag_stays_its_own(pytest_in):
    code, output = pytest_in(
        "--device=gpu",
        conftest="def pytest_addoption(parser): parser.addoption('--device')",
        test_other="def test_it(request): assert request.config.getoption('device') == 'gpu'",
    )
    assert code == 0, output


def test_another_projects_device_flag_brings_none_of_ours(pytest_in):
    code, output = pytest_in(
        "--device=gpu",
        conftest="def pytest_addoption(parser): parser.addoption('--device')",
        test_other="def test_it(request): assert request.config.getoption('out', 1) == 1",
    )
    assert code == 0, output


def test_a_node_is_not_taken_for_a_test_path(pytest_in):
    lamp = "def pytest_addoption(parser): parser.addoption('--lamp', action='store_true')"
    _, output = pytest_in("--device", "/dev/null", "--lamp", conftest=lamp)
    assert "/dev/null is not a V4L2 node" in output


def test_xdists_workers_do_not_crash_for_want_of_a_device(pytest_in):
    words = "-p", "xdist.plugin", "-n1", "-p", "no:cacheprovider", ROOT / "suites/basics"
    code, output = pytest_in(*words)
    assert (code, "crashed" in output, "Name what to check" in output) == (2, False, True), output


@pytest.mark.parametrize("plugin", ["v4l2probe.pytest_plugin", "v4l2probe.plugin"])
def test_a_device_is_looked_for_however_the_plugin_is_loaded(pytest_in, plugin):
    code, output = pytest_in("--device=/dev/null", plugin=plugin)
    assert (code, output.strip().count("\n")) == (2, 0)
    assert "/dev/null is not a V4L2 node" in output


def test_the_suites_with_no_device_give_one_line(pytest_in):
    code, output = pytest_in(ROOT / "suites", "-p", "no:cacheprovider")
    assert code == 2
    assert output.count("Name what to check") == 1
    assert len(output.strip().splitlines()) <= 2


@pytest.mark.parametrize("option", ["--pdb", "--trace", "--setup-only", "--setup-plan"])
def test_what_cannot_work_in_a_sandbox_says_so(pytest_in, option, tmp_path):
    code, output = pytest_in("--device=/dev/null", option)
    assert code == 2
    assert option in output
    assert "sandbox" in output
    assert not (tmp_path / "reports").exists()
