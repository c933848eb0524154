"""scripts/install-packages, with stand-ins that only say how they were called."""

import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts/install-packages"


def install(
    tmp_path,
    purpose,
    *,
    lacking="",
    uid=1000,
    lists="some",
    sudo=True,
    host="debian 12 x86_64",
    solvable=True,
):
    distribution, version, machine = host.split()
    stand_ins = {
        "cat": f"echo ID={distribution} VERSION_ID={version}",
        "uname": f"echo {machine}",
        "dpkg-query": f'case " {lacking} " in *" $4 "*) exit 1 ;; esac; '
        "case $4 in libelf1t64 | *[!4]) echo installed ;; esac",
        "apt-get": f"case $1 in indextargets) echo {lists} ;; -s) exit {int(not solvable)} ;; "
        '*) echo apt-get "$@" ;; esac',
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
            "sudo apt-get -q -y install --no-remove --no-install-recommends zstd",
        ],
    )


def test_a_library_under_its_newer_name_is_not_missing(tmp_path):
    assert install(tmp_path, "test", lacking="libelf1", host="debian 13 x86_64") == (0, [])


def test_busybox_is_never_replaced(tmp_path):
    assert install(tmp_path, "test", lacking="busybox-static") == (0, [])


@pytest.mark.parametrize(
    ("purpose", "host", "cause"),
    [
        ("demo", "debian 12 riscv64", "this is riscv64"),
        ("test", "debian 12 aarch64", "need an x86-64 host"),
        ("demo", "debian 11 x86_64", "Python 3.10"),
        ("quick", "ubuntu 20.04 x86_64", "Python 3.10"),
        ("test", "ubuntu 24.04 x86_64", "Debian's kernels"),
    ],
)
def test_an_unsupported_host_is_refused_first(tmp_path, purpose, host, cause):
    status, (said,) = install(tmp_path, purpose, lacking="zstd", host=host)
    assert status == 2 and cause in said


def test_an_arm64_host_gets_its_own_qemu_for_the_demo(tmp_path):
    lacking = "qemu-system-arm qemu-system-x86"
    status, said = install(tmp_path, "demo", lacking=lacking, host="debian 13 aarch64")
    assert status == 0 and said[-1].endswith("recommends qemu-system-arm")


def test_ubuntu_can_run_the_demo(tmp_path):
    status, said = install(tmp_path, "demo", lacking="zstd", host="ubuntu 24.04 x86_64")
    assert status == 0 and said[-1].endswith(" zstd")


def test_nothing_is_changed_if_apt_would_have_to_remove_a_package(tmp_path):
    status, said = install(tmp_path, "test", lacking="openssh-server", uid=0, solvable=False)
    assert (status, said[1:-1]) == (2, ["apt-get -q update"])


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
