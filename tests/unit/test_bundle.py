"""The bundle, run as a board runs it."""

import io
import os
import re
import subprocess
import sys
import zipfile

import pytest
from packaging.requirements import Requirement

from tests.commands import ROOT, v4l2probe
from tests.pythons import find_python, python_without
from tests.unit import runs
from v4l2probe import cli
from v4l2probe.errors import SetupError
from v4l2probe.targets import bundle, launcher
from v4l2probe.version import __version__


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("bundle") / "a board's.pyz"
    assert v4l2probe("bundle", "--out", path).returncode == 0
    return path


def run(file, *arguments, python=sys.executable, flags=("-I", "-S")):
    environment = {"V4L2PROBE_CACHE": str(file.parent / "cache")}
    command = [python, *flags, file, *arguments]
    return subprocess.run(command, env=environment, cwd="/", capture_output=True, text=True)


def python_or_skip(version):
    return find_python(version) or pytest.skip(f"there is no Python {version}")


def test_it_is_pure_python_with_a_licence_for_each_package(file):
    with zipfile.ZipFile(file) as archive:
        names = archive.namelist()
        assert not [name for name in names if archive.read(name).startswith(b"\x7fELF")]
    assert not [name for name in names if name.endswith(".pyc")]
    packages = {name.split("/")[0] for name in names if ".dist-info/" in name}
    assert packages == {name.split("/")[0] for name in names if re.search("LICEN|COPYING", name)}
    included = {package.split("-")[0].lower() for package in packages}
    listed = re.search(r"(?ms)^dependencies = \[(.*?)^\]", (ROOT / "pyproject.toml").read_text())
    declared = map(Requirement, re.findall(r'^ +"(.*)",$', listed[1], re.MULTILINE))
    needed = {need.name.lower().replace("-", "_") for need in declared}
    assert needed - included == {"pyelftools", "pytest_xdist"}, "`run` uses neither"
    assert os.access(file, os.X_OK)


@pytest.mark.parametrize("version", ["this", "3.10"])
def test_it_loads_every_check_without_site_packages(file, version):
    python = sys.executable if version == "this" else python_or_skip(version)
    ran = run(file, "list", "--json", python=python)
    assert (ran.returncode, ran.stdout) == (0, v4l2probe("list", "--json").stdout), ran.stderr
    [root] = file.parent.glob("cache/*/*/CONTENTS")
    imports = "import pytest, jinja2, junit_xml, v4l2probe.targets.ssh.relay"
    script = f"import sys; sys.path.insert(0, {str(root.parent)!r}); {imports}"
    subprocess.run([python, "-I", "-S", "-c", script], check=True)


def test_a_bundle_makes_the_same_bundle(file, tmp_path):
    assert run(file, "bundle", "--out", tmp_path / "again").returncode == 0
    assert (tmp_path / "again").read_bytes() == file.read_bytes()
    assert run(file, "--version", flags=()).stdout == f"v4l2probe {__version__}\n"


@pytest.mark.parametrize("version", ["2.7", "3.9"])
def test_an_old_python_is_told_so(file, version):
    ran = run(file, "list", python=python_or_skip(version), flags=())
    assert ran.returncode == 2
    assert f"is Python {version}, which is too old. Install Python 3.10" in ran.stderr


@pytest.mark.parametrize("absent", ["decimal urllib xml", "_ctypes pyexpat"])
def test_missing_standard_modules_are_named_together_before_the_run(file, tmp_path, absent):
    python = python_without(absent.split(), tmp_path)
    ran = run(file, "run", "--all", "--out", tmp_path / "out", python=python)
    [message] = ran.stderr.splitlines()
    assert ran.returncode == 2
    assert f"standard library: {absent.replace(' ', ', ')}. Install" in message
    assert not (tmp_path / "out").exists()


ONLY_WHAT_THE_GUARD_IMPORTS = """
class Absent:
    def find_spec(name, *_):
        # The parts of importlib have other names in each version of Python.
        if name.split(".")[0] in sys.stdlib_module_names - {"importlib", *sys.builtin_module_names}:
            raise ModuleNotFoundError(f"the guard does not ask for {name}", name=name)
sys.meta_path.insert(0, Absent)
launcher["install"]("key", open(sys.argv[2], "rb").read)
"""
USES = {
    "probe": "import v4l2probe.cli.probe",
    "explore": "import v4l2probe.cli.explore, v4l2probe.explore.test_rules",
    "run": """
import pathlib, pytest
from v4l2probe import cli, report
from v4l2probe.results import store
from v4l2probe.targets import agent, pytest_run
from v4l2probe.targets.ssh import relay
for name in set(cli._COMMANDS) - {"explore", "vm"}:
    cli._parser(name)
assert cli.main(["list"]) == 0
# With a vendor's suite, which needs more of pytest.
arguments = pytest_run.pytest_arguments(agent.Job(suites=(sys.argv[3],)), sys.argv[3])
assert pytest.main([*arguments, "--collect-only"]) == 0
for name in report.FORMATS:
    report.render(store.load(pathlib.Path(sys.argv[3])), name, **OPTIONS.get(name, {}))
""",
}


@pytest.mark.parametrize("command", USES)
def test_the_guard_asks_for_every_standard_module_that_a_command_needs(file, tmp_path, command):
    code = f"{ONLY_WHAT_THE_GUARD_IMPORTS}OPTIONS = {runs.OPTIONS}\n{USES[command]}"
    (script := tmp_path / "guarded.py").write_bytes(bundle.starter(code))
    ran = run(script, command, file, runs.record(runs.ordinary(), tmp_path / "out"))
    assert ran.returncode == 0, ran.stdout[-2000:] + ran.stderr


@pytest.mark.parametrize("out", [".", "absent/file", "/dev/null"])
def test_a_bad_destination_is_refused(out, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(bundle, "gather", lambda: bundle.Bundle("key", {}))
    assert cli.main(["bundle", "--out", out]) == 2
    assert "Give --out" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_missing_package_is_named(monkeypatch):
    monkeypatch.setattr(bundle, "NEEDED", ("not-installed",))
    with pytest.raises(SetupError, match="pip install not-installed"):
        bundle.gather()


def tiny():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("a/b.py", "pass")
        archive.writestr(launcher.CONTENTS, "4 a/b.py\n")
    return buffer.getvalue()


@pytest.fixture
def caches(tmp_path, monkeypatch):
    places = [tmp_path / "home/cache", tmp_path / "temporary"]
    monkeypatch.setattr(launcher, "_caches", lambda: places)
    monkeypatch.setattr(sys, "path", list(sys.path))
    return places


def test_it_is_unpacked_once_and_again_if_files_have_gone(caches):
    root = launcher.install("key", tiny)
    assert (root, caches[0].stat().st_mode & 0o777) == (caches[0] / "key", 0o700)
    assert launcher.install("key", lambda: pytest.fail("it was fetched again")) == root
    (root / "a/b.py").write_text("")
    (caches[0] / "partial").mkdir()
    (caches[0] / "partial/interrupted").touch()
    launcher.install("key", tiny)
    assert (root / "a/b.py").read_text() == "pass"
    assert not list(caches[0].rglob("interrupted"))


@pytest.mark.parametrize("flaw", ["shared", "shared parent", "link", "unwritable", "another's"])
def test_a_cache_that_is_unsafe_or_unusable_is_passed_over(caches, tmp_path, flaw):
    planted = launcher.install("key", tiny).parent
    if flaw == "shared":
        planted.chmod(0o770)
    elif flaw == "shared parent":
        planted.parent.chmod(0o777)
    elif flaw == "link":
        planted.symlink_to(planted.rename(tmp_path / "elsewhere"))
    elif flaw == "unwritable":
        planted.parent.rename(tmp_path / "elsewhere")
        planted.parent.touch()
    elif os.geteuid() == 0:
        os.chown(planted, 12345, -1)
    else:
        pytest.skip("only root can give a folder away")
    assert launcher.install("key", tiny) == caches[1] / "key"


def test_a_damaged_bundle_leaves_nothing_to_be_run(caches, capsys):
    with pytest.raises(SystemExit, match="2"):
        launcher.install("key", lambda: tiny().replace(b"pass", b"fail"))
    assert "damaged" in capsys.readouterr().err
    assert [path.name for path in caches[0].iterdir()] == ["lock"]
