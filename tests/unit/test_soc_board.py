"""The SoC's device tree, as the real QEMU and dtc make it. Booting it is for tests/guest."""

import subprocess
from pathlib import Path

import pytest

from tests.commands import v4l2probe
from v4l2probe.errors import SetupError
from v4l2probe.profile import loader, locations
from v4l2probe.vm import Image, qemu
from v4l2probe.vm.architectures import ARM64
from v4l2probe.vm.hardware import soc


def tree_with(*files):
    image = Image("7.3.0", (), Path(), (), architecture=ARM64, soc=files)
    blob = qemu.soc_device_tree(image, 2, 1024)
    return subprocess.run(
        ["dtc", "-q", "-I", "dtb"], input=blob, capture_output=True
    ).stdout.decode()


def test_all_bundled_blocks_fit_on_one_board_above_the_kernels_memory():
    files = soc.blocks_of([loader.load(name) for name in locations.socs()])

    tree = tree_with(*files)

    assert tree.count('"v4l2probe,soc"') == len(files) >= 3
    assert "soc@80000000 {" in tree and "soc@80200000 {" in tree


def test_a_syntax_error_is_reported_with_its_own_file_and_line(tmp_path):
    (tmp_path / "acme.dtsi").write_text("isp@0 {\n\treg = <0 0x100>\n};\n")

    with pytest.raises(SetupError, match=r"acme\.dtsi:3\.\d"):
        tree_with(tmp_path / "acme.dtsi")


def test_a_missing_file_is_reported_in_the_profile(tmp_path):
    (tmp_path / "acme.yaml").write_text("schema: 1\nsoc: acme.dtsi\n")

    with pytest.raises(SetupError, match=r"soc.*there is no file 'acme\.dtsi'"):
        loader.load(str(tmp_path / "acme.yaml"))


def test_only_arm64_has_the_board(tmp_path):
    done = v4l2probe("vm", "--arch", "amd64", "--profile", "hantro", "--out", tmp_path)

    assert done.returncode == 2
    assert "Give --arch arm64" in done.stderr
