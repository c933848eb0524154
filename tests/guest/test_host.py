"""`run --host` and the bundle, against a real sshd in a guest that loses its run at a reboot."""

import json
import shlex
import socket
import subprocess
import sys
import tarfile
import time
from contextlib import contextmanager

import pytest

from tests.commands import COMMAND, PROFILES, ROOT, v4l2probe
from tests.pythons import find_python
from v4l2probe.vm import Guest, prepare

pytestmark = [pytest.mark.guest, pytest.mark.long]

PATIENCE = 600
PANICS = "streamon.twice_changes_nothing.capture-mmap"
BOOT = """
modprobe testcam personality=plain,compressed fault=panic,none
mkdir /run/sshd
tar -xf "$1/cache.tar" --no-same-owner -C /run/tmp
exec /usr/sbin/sshd -D -e -f "$1/sshd_config"
"""
VENDOR = '''
import time
from pathlib import Path

from v4l2probe import NODES, checks, expect


@checks("streamon.repeat", each=NODES)
def test_sent(bench):
    """Catches a run that uses the original of this file, which the guest can see too."""
    expect("/files/" in __file__, "it is not a copy")


@checks("streamon.repeat", each=NODES)
def test_lingers(bench):
    """Waits to be interrupted."""
    bench.defer(Path("/run/out/put-back").touch)
    Path("/run/out/lingering").touch()
    time.sleep(600)
'''


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def verdicts(text):
    return {(r["device"], r["id"]): r["status"] for r in json.loads(text)["results"]}


class Board:
    def __init__(self, folder):
        self.folder = folder
        self.image = prepare("6.12", [str(ROOT / "tests/driver")], print)
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        for key in ("host", "user"):
            keygen = ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / key]
            subprocess.run(keygen, check=True)
        (folder / "known").write_text(f"board {(folder / 'host.pub').read_text()}")
        (folder / "bin").mkdir()
        (folder / "bin/python3").symlink_to(find_python("3.10") or sys.executable)
        (folder / "bin/lava-test-case").write_text('#!/bin/sh\necho "CASE $*"\n')
        (folder / "bin/lava-test-case").chmod(0o755)
        # The home is read-only, like everything but /run and /dev.
        (folder / "sshd_config").write_text(
            f"HostKey {folder}/host\nAuthorizedKeysFile {folder}/user.pub\nStrictModes no\n"
            f"PidFile none\nSetEnv HOME={folder} TMPDIR=/run/tmp PATH={folder}/bin:/usr/bin:/bin\n"
        )
        self.options = [
            f"Port={self.port}", f"IdentityFile={folder}/user", "IdentitiesOnly=yes",
            "IdentityAgent=none", "HostKeyAlias=board", f"UserKnownHostsFile={folder}/known",
            "KexAlgorithms=curve25519-sha256",
        ]  # fmt: skip
        self.bundle = folder / "v4l2probe.pyz"
        assert v4l2probe("bundle", "--out", self.bundle).returncode == 0
        self.compile_ahead()

    def compile_ahead(self):
        """Under emulation, compiling the bundle at each boot would take most of the test's time."""
        python, cache = self.folder / "bin/python3", self.folder / "cache"
        unpack = [python, self.bundle, "--version"]
        subprocess.run(unpack, env={"V4L2PROBE_CACHE": str(cache)}, check=True)
        unused = "/hypothesis/|/lexers/(?!_|python|diff)"
        subprocess.run([python, "-Im", "compileall", "-qx", unused, cache], check=True)
        with tarfile.open(self.folder / "cache.tar", "w") as archive:
            archive.add(next(cache.iterdir()), "v4l2probe-bundles-0")

    @contextmanager
    def booted(self, name):
        command = ["sh", "-ec", BOOT, "sh", str(self.folder)]
        console, forward = self.folder / name, (self.port, 22)
        out = self.folder / "shared"
        with Guest(self.image, command, out=out, console=console, forward=forward) as guest:
            until(lambda: b"listening" in console.read_bytes() or not guest.poll())
            assert guest.poll(), console.read_text()
            yield guest

    @contextmanager
    def running(self, *arguments):
        options = [word for option in self.options for word in ("--ssh-option", option)]
        command = [*COMMAND, "run", "--host", "root@127.0.0.1", *options, *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        with subprocess.Popen(command, cwd=ROOT, text=True, **pipes) as run:
            try:
                yield run
            finally:
                run.kill()

    def shell(self, script):
        options = [word for option in self.options for word in ("-o", option)]
        command = ["ssh", "-n", *options, "root@127.0.0.1", script]
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)


def run_examples_as_shards(board, selection):
    """kselftest takes one half and LAVA the other. Returns what `report` makes of both."""
    bundle, shared = board.bundle, board.folder / "shared"
    words = shlex.join(map(str, [*selection, "-n", "1", "--shard"]))
    kselftest = board.shell(
        f"V4L2PROBE={bundle} V4L2PROBE_OUT=/run/out/first "
        f"{ROOT}/examples/kselftest/v4l2probe.sh {words} 1/2"
    )
    assert kselftest.returncode == 0, kselftest
    assert kselftest.stdout == (shared / "first/results.ktap").read_text()
    lava = board.shell(f"cd /run/out && {ROOT}/examples/lava/run.sh {bundle} {words} 2/2")
    folders = [shared / "first", shared / "output/run"]
    first, second = (verdicts((folder / "results.json").read_text()) for folder in folders)
    assert first and second and not first.keys() & second.keys()
    for (device, check), status in second.items():
        assert f"CASE {device}.{check} --result {status}\n" in lava.stdout
    merged = v4l2probe("report", *folders, "--format", "json", "--exit-code")
    assert merged.returncode == 0
    return verdicts(merged.stdout)


def test_a_run_on_a_board_outlives_a_panic(tmp_path):
    board, out, shared = Board(tmp_path), tmp_path / "a 'b' $(c)", tmp_path / "shared"
    (tmp_path / "vendor").mkdir()
    (tmp_path / "vendor/test_vendor.py").write_text(VENDOR)
    profile = tmp_path / "acme.yaml"
    profile.write_text(f"schema: 1\nextends: {PROFILES / 'testcam.yaml'}\n")
    target = ["--profile", profile, "-d", "/dev/video0"]
    vendor = ["--suite", tmp_path / "vendor"]
    harmless = "streamon.needs_buffers"
    first = f"{harmless} and not userptr"
    keyword = f"{first} or every_buffer_is_used.capture-mmap or {PANICS} or streamon.sent"

    with (
        board.booted("first.log") as guest,
        board.running(*target, *vendor, "-k", keyword, "--out", out) as run,
    ):
        until(lambda: not guest.poll() or run.poll() is not None)
        assert run.poll() is None, run.stdout.read()
        assert "Kernel panic" in (tmp_path / "first.log").read_text()
        with board.booted("second.log"):
            said = run.communicate(timeout=PATIENCE)[0]
            assert run.returncode == 1, said
            found = verdicts((out / "results.json").read_text())
            assert found.pop(("testcam", PANICS)) == "fail"
            assert set(found.values()) == {"pass"}
            checks = {".".join(check.split(".")[:2]) for _, check in found}
            assert checks >= {"streamon.every_buffer_is_used", harmless, "streamon.sent"}
            assert "the machine went down during this check" in said
            assert "v4l2probe run --host root@127.0.0.1 --ssh-option Port=" in said
            assert (out / "kernel.log").exists()

            # Two pieces of hardware, so that there are workers.
            both = [*target, "-d", "/dev/video2", *vendor, "-n", "2"]
            with board.running(*both, "-k", "lingers", "--out", tmp_path / "killed") as killed:
                until(lambda: (shared / "lingering").exists() or killed.poll() is not None)
                assert killed.poll() is None, killed.stdout.read()
                assert not (shared / "put-back").exists()
            until((shared / "put-back").exists)
            # The relay removes its folder last.
            until(lambda: board.shell("ls -d /run/tmp/*/run-*").returncode == 2)

            merged = run_examples_as_shards(board, [*target, "-k", first])
            assert merged == {key: found[key] for key in found if key[1].startswith(harmless)}
