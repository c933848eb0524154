"""Choosing kernels and modules, on made-up files. Booting them is for tests/guest."""

import gzip
import importlib.util
import lzma
import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path

import pytest

from v4l2probe.errors import SetupError
from v4l2probe.vm import Guest, byte_compile, default_kernel, kernels, module_dir, prepare, sources
from v4l2probe.vm.compression import vmlinux_in
from v4l2probe.vm.initramfs import command_script
from v4l2probe.vm.modinfo import read_module
from v4l2probe.vm.qemu import kernel_command_line

RELEASE = "6.99.0-test"
ROOT_MODULES = ("virtio_pci", "9pnet_virtio", "9p")


def write(path, content=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content)
    return path


def write_module(path, name, depends="", release=RELEASE):
    """An object file with a .modinfo section, made by the real assembler."""
    fields = (f"name={name}", f"depends={depends}", f"vermagic={release} SMP")
    text = ".section .modinfo\n" + "".join(f'.asciz "{field}"\n' for field in fields)
    path.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(["as", "-o", path], input=text, text=True, check=True)
    return path


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("V4L2PROBE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("V4L2PROBE_ACCEL", "tcg")
    # Nothing boots here, so any static program can stand for busybox.
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/busybox").symlink_to(
        next(Path("/sbin").glob("ldconfig.real"), "/sbin/ldconfig")
    )
    monkeypatch.setenv("PATH", f"{tmp_path}/bin:{os.environ['PATH']}")


@pytest.fixture
def tree(tmp_path):
    tree = tmp_path / "linux"
    write(tree / "arch/x86/boot/bzImage")
    write(tree / "include/config/kernel.release", RELEASE + "\n")
    write(tree / "modules.builtin", "".join(f"kernel/{name}.ko\n" for name in ROOT_MODULES))
    write(tree / "modules.order", "drivers/acme-cam.o\ndrivers/videodev.ko\n")
    write_module(tree / "drivers/acme-cam.ko", "acme_cam", depends="videodev")
    write_module(tree / "drivers/videodev.ko", "videodev")
    return tree


@pytest.fixture
def only_programs(tmp_path, monkeypatch):
    def keep(*names):
        for name in names:
            if name != "busybox":
                (tmp_path / "bin" / name).symlink_to(shutil.which(name))
        if "busybox" not in names:
            (tmp_path / "bin/busybox").unlink()
        monkeypatch.setenv("PATH", str(tmp_path / "bin"))
        return tmp_path / "bin"

    return keep


def refusal(kernel, *modules):
    with pytest.raises(SetupError) as caught:
        prepare(str(kernel), [str(module) for module in modules], print)
    return str(caught.value)


def test_a_tree_gives_its_modules_with_their_dependencies(tree):
    image = prepare(str(tree), ["acme-cam", "acme_cam", "9p"], print)
    assert (image.release, image.module_names) == (RELEASE, ("acme-cam", "9p"))
    order = module_dir.load_order(image.module_dirs, ["acme_cam", "9p"])
    assert [file.resolve().name for file in order] == ["videodev.ko", "acme-cam.ko"]


def test_a_rebuilt_tree_is_indexed_again(tree):
    prepare(str(tree), [], print)
    write_module(tree / "drivers/acme-cam.ko", "acme_cam")
    assert len(module_dir.load_order(prepare(str(tree), [], print).module_dirs, ["acme_cam"])) == 1


def test_the_users_module_wins_over_the_kernels(tree, tmp_path):
    mine = write_module(tmp_path / "mine.ko", "acme_cam")
    image = prepare(str(tree), ["acme_cam", str(mine)], print)
    assert image.module_names == ("acme_cam",)
    assert module_dir.find(image.module_dirs, "acme_cam").read_bytes() == mine.read_bytes()


@pytest.mark.parametrize(
    "absent", ["arch/x86/boot/bzImage", "include/config/kernel.release", "drivers/videodev.ko"]
)
def test_an_unfinished_tree_is_refused(tree, absent):
    (tree / absent).unlink()
    assert f"no readable {absent}. Run `make`" in refusal(tree)


def test_a_kernel_without_9p_is_refused(tree):
    (tree / "modules.builtin").unlink()
    assert "CONFIG_9P_FS" in refusal(tree)


def test_an_unknown_kernel_is_refused():
    assert "6.1, 6.12, latest, debug, host" in refusal("5.4")


def test_bad_modules_are_refused(tree, tmp_path):
    old = write_module(tmp_path / "old.ko", "old", release="5.4.0")
    cut = tmp_path / "cut.ko"
    cut.write_bytes(old.read_bytes()[:100])
    assert "Did you mean acme_cam?" in refusal(tree, "acmecam")
    assert f"built for kernel 5.4.0, not {RELEASE}" in refusal(tree, old)
    assert "not a kernel module" in refusal(tree, cut)
    assert "not a kernel module" in refusal(tree, write(tmp_path / "text.ko", "text"))
    assert "there is no" in refusal(tree, tmp_path / "absent.ko")
    assert "is built into kernel" in refusal(tree, write_module(tmp_path / "9p.ko", "9p"))


@pytest.mark.parametrize(
    ("present", "remedy"),
    [
        ((), "install qemu-system-x86"),
        (("qemu-system-x86_64", "busybox"), "install make"),
        (("qemu-system-x86_64", "busybox", "make"), "install gcc"),
    ],
)
def test_a_missing_program_is_named(tree, tmp_path, only_programs, present, remedy):
    write(tree / "Makefile")
    only_programs(*present)
    assert refusal(tree, write(tmp_path / "driver/Kbuild").parent).endswith(remedy)


def test_a_dynamic_busybox_without_apt_is_refused(tree, only_programs):
    (only_programs("qemu-system-x86_64") / "busybox").symlink_to("/bin/sh")
    assert "statically linked busybox in PATH" in refusal(tree)


def test_apt_without_lists_says_to_update(tmp_path, monkeypatch):
    (tmp_path / "lists").mkdir()
    settings = f'Dir::State::Lists "{tmp_path}/lists"; Dir::Cache "{tmp_path}";'
    monkeypatch.setenv("APT_CONFIG", str(write(tmp_path / "apt.conf", settings)))
    assert "apt-get update" in refusal("6.12")
    assert default_kernel() == "host"


def test_without_apt_the_hosts_kernel_is_the_way(only_programs):
    only_programs("qemu-system-x86_64", "busybox")
    assert "--kernel host" in refusal("6.1")
    assert default_kernel() == "host"


def test_a_host_kernel_that_is_absent_or_unreadable(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "HOST_ROOT", tmp_path)
    assert "not on its disk" in refusal("host")

    bzimage = write(tmp_path / f"boot/vmlinuz-{os.uname().release}")
    write(tmp_path / f"lib/modules/{os.uname().release}/modules.dep")
    # Permissions do not stop root, who may be running this.
    access = os.access
    monkeypatch.setattr(os, "access", lambda path, mode: path != bzimage and access(path, mode))
    assert f"chmod a+r {bzimage}" in refusal("host")


def test_an_unknown_accelerator_is_refused(tree, monkeypatch):
    monkeypatch.setenv("V4L2PROBE_ACCEL", "fast")
    assert "kvm or tcg" in refusal(tree)


def test_a_working_folder_that_the_guest_hides_is_refused(tree, tmp_path, monkeypatch):
    image = prepare(str(tree), [], print)
    monkeypatch.chdir("/dev")
    with pytest.raises(SetupError, match="its own /dev"):
        Guest(image, ["true"], out=tmp_path, console=tmp_path / "console")


def zstd(data):
    return subprocess.run(["zstd"], input=data, capture_output=True, check=True).stdout


@pytest.mark.parametrize("compress", [lzma.compress, gzip.compress, zstd])
def test_compressed_kernels_and_modules_are_read(tmp_path, compress):
    elf = write_module(tmp_path / "plain.ko", "acme", depends="a-b,c").read_bytes()
    (tmp_path / "packed").write_bytes(compress(elf))
    assert read_module(tmp_path / "packed").depends == ("a_b", "c")

    payload = compress(elf) + struct.pack("<I", len(elf))
    header = bytearray(2 * 512 + 16)
    header[0x1F1], header[0x202:0x206] = 1, b"HdrS"
    struct.pack_into("<II", header, 0x248, 16, len(payload))
    (tmp_path / "bzImage").write_bytes(header + payload)
    assert vmlinux_in(tmp_path / "bzImage") == elf


def test_only_a_change_of_source_changes_a_driver(tmp_path):
    write(tmp_path / "Kbuild")
    write(tmp_path / "sub/cam.c", "one")
    before = sources.read_source(tmp_path).identity
    for name in ("cam.o", "cam.ko", "cam.mod.c", ".git/index", "out/journal.jsonl"):
        write(tmp_path / name, "litter")
    (tmp_path / "sub/loop").symlink_to(tmp_path)
    assert sources.read_source(tmp_path).identity == before
    write(tmp_path / "sub/cam.c", "two")
    assert sources.read_source(tmp_path).identity != before


@pytest.mark.parametrize(
    ("makefiles", "top"),
    [
        ({"src/Makefile": "obj-m += cam.o", "docs/Makefile": "html:"}, "src"),
        ({"Makefile": "all:\n\tmake -C src", "src/Kbuild": "obj-$(CONFIG_CAM) += cam.o"}, "src"),
        ({"a/b/Kbuild": "obj-m += c/", "a/b/c/Kbuild": "obj-m += cam.o"}, "a/b"),
        ({"Makefile": "obj-m += src/", "src/Makefile": "obj-m += cam.o"}, "."),
        ({"Kbuild": "obj-y += a/ b/", "a/Kbuild": "obj-m += a.o", "b/Kbuild": "obj-m += b.o"}, "."),
        ({"Makefile": "include $(src)/src/Makefile", "src/Makefile": "obj-m += cam.o"}, "."),
    ],
)
def test_the_driver_is_found_in_its_checkout(tmp_path, makefiles, top):
    for name, text in makefiles.items():
        write(tmp_path / "checkout" / name, text)
    assert sources.read_source(tmp_path / "checkout").top == Path(top)


def test_a_wrong_folder_is_refused_before_any_download(tmp_path, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    checkout = write(tmp_path / "checkout/README").parent
    assert "no Kbuild or Makefile" in refusal("6.12", checkout)
    for name in "ab":
        write(checkout / name / "Makefile", "obj-m += cam.o")
    assert f"one of {checkout}/a, {checkout}/b." in refusal("6.12", checkout)


@pytest.mark.parametrize(("text", "cause"), [("a\nb", "line break"), ("a" * 2000, "too long")])
def test_what_the_kernel_would_cut_off_its_command_line_is_refused(text, cause):
    with pytest.raises(SetupError, match=cause):
        kernel_command_line([text])


def test_the_command_line_is_imported_without_pyelftools():
    code = "import sys; sys.modules['elftools'] = None; import v4l2probe.cli.explore"
    assert subprocess.call([sys.executable, "-c", code]) == 0


def test_a_huge_driver_folder_is_refused(tmp_path):
    os.truncate(write(tmp_path / "Kbuild"), sources.MAX_BYTES + 1)
    with pytest.raises(SetupError, match="over 256 MB"):
        sources.read_source(tmp_path)


def test_every_character_of_a_command_stays_text(tmp_path):
    text = "a, b'c\"$(false)`false`\n\\ *=\udcff"
    (tmp_path / text).mkdir()
    show = ["sh", "-c", 'printf "%s|" "$1" "$VALUE" "${PWD##*/}"', "sh", text]
    script = os.fsencode(command_script(show, {"VALUE": text}, tmp_path / text))
    shown = subprocess.run(["sh"], input=script, capture_output=True, check=True)
    assert shown.stdout == os.fsencode(text + "|") * 3


def test_bytecode_is_written_even_where_python_is_told_not_to(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    good = write(tmp_path / "good.py", "x = 1")
    write(tmp_path / "bad.py", "x = = 1")
    byte_compile([tmp_path])
    assert Path(importlib.util.cache_from_source(good)).exists()


def test_a_tree_for_another_architecture_names_the_option(tree):
    (tree / "arch/x86/boot/bzImage").unlink()
    write(tree / "arch/arm64/boot/Image")
    assert "is for arm64. Give --arch arm64." in refusal(tree)


def test_the_hosts_kernel_is_not_another_architectures():
    with pytest.raises(SetupError, match="this machine's kernel is not for arm64"):
        prepare("host", [], print, arch="arm64")


def test_a_module_for_another_architecture_is_refused(tree, tmp_path):
    module = write_module(tmp_path / "arm.ko", "arm")
    content = module.read_bytes()
    module.write_bytes(content[:18] + bytes([183]) + content[19:])
    assert "was not built for amd64" in refusal(tree, module)


def test_on_an_arm64_host_the_guest_is_arm64_and_runs_the_hosts_programs(tree, monkeypatch):
    monkeypatch.setattr("platform.machine", lambda: "aarch64")
    write(tree / "arch/arm64/boot/Image")

    image = prepare(str(tree), [], print)

    assert image.kernel == tree / "arch/arm64/boot/Image"
    assert (image.architecture.name, image.userland) == ("arm64", None)
