"""scripts/install-packages, with stand-ins that only say how they were called."""

import shutil
import subprocess
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "scripts/install-packages"


def install(tmp_path, purpose, *, lacking="", uid=1000, lists="some", sudo=True):
    stand_ins = {
        "dpkg-query": f'case " {lacking} " in *" $4 "*) exit 1 ;; esac; echo installed',
        "apt-get": f'[ "$1" = indextargets ] && echo {lists} || echo apt-get "$@"',
        "id": f"echo {uid}",
        "mkdir": "",
        "touch": 'echo touch "$@"',
        **({"sudo": 'shift; printf "sudo "; "$@"'} if sudo else {}),
    }
    for name, body in stand_ins.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    for name in ("env", "head"):
        (tmp_path / name).symlink_to(shutil.which(name))
    command = [SCRIPT, purpose]
    done = subprocess.run(command, env={"PATH": str(tmp_path)}, capture_output=True, text=True)
    return done.returncode, (done.stdout + done.stderr).splitlines()


def test_nothing_is_done_when_nothing_is_missing(tmp_path):
    assert install(tmp_path, "demo", lacking="clang") == (0, [])


def test_only_what_is_missing_is_installed_after_saying_so(tmp_path):
    assert install(tmp_path, "demo", lacking="zstd") == (
        0,
        [
            "Installing with apt-get: zstd",
            "sudo apt-get -q update",
            "sudo apt-get -q -y install --no-install-recommends zstd",
        ],
    )


def test_root_updates_absent_lists_without_sudo(tmp_path):
    status, said = install(tmp_path, "demo", uid=0, lists="")
    assert (status, said[1:]) == (0, ["apt-get -q update"])


def test_sshd_is_switched_off_before_it_is_installed(tmp_path):
    _, said = install(tmp_path, "test", lacking="openssh-server", uid=0)
    assert said[-2] == "touch /etc/ssh/sshd_not_to_be_run"
    assert said[-1].endswith(" openssh-server")


def test_without_root_or_sudo_the_remedy_is_named(tmp_path):
    status, said = install(tmp_path, "demo", lacking="zstd", sudo=False)
    assert status == 2
    assert said[-1].endswith(f"As root, run: {SCRIPT} demo")
