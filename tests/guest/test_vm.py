"""The guest itself, and the test driver that other tests rely on."""

import os
import re
import select
import shutil
import socket
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from v4l2probe.errors import SetupError
from v4l2probe.results import store
from v4l2probe.vm import Guest, kernels, module_dir, prepare

pytestmark = pytest.mark.guest

TESTCAM = str(Path(__file__).parents[1] / "driver")
AWKWARD = "a, b'c\"$(d)\ne"
PATIENCE = 180

# Each `say NAME COMMAND...` leaves the command's output in a file of that name.
SAY = 'say() { name=$1; shift; "$@" >"/run/out/$name" 2>&1; }\n'
TOUR = """
say release uname -r
say command-line cat /proc/cmdline
say before cat /proc/modules
say words printf '%s|' "$1" "$VALUE" "$PWD"
say host-file cat visible
say host-write touch written
say network ls /sys/class/net
say scratch touch /dev/shm/file /run/tmp/file /dev/pts/ptmx /sys/kernel/debug/sleep_time
say unknown modprobe no-such-module
modprobe vimc-must-connect
modprobe vivid n_devs=2 node_types=1,1
for name in vim2m v4l2loopback vhci-hcd uvcvideo dummy; do
    modprobe $name
done
modprobe -r vim2m
say after cat /proc/modules
say vivid-options cat /sys/module/vivid/parameters/n_devs
say topology v4l2-compliance -M /dev/media0 -v
modprobe -r vivid vimc-must-connect v4l2loopback
modprobe testcam personality=plain,compressed no_buttons=1,1
say compliance-capture v4l2-compliance -d 0 -s 4
say compliance-output v4l2-compliance -d 1 -s 4
echo '<6>chatter' >/dev/kmsg
echo '<4>a warning' >/dev/kmsg
echo to stdout; echo to stderr >&2
exit 7
"""


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def run(image, command, out, **options):
    """Boots until the command is begun, as now and then a boot fails on a busy host."""
    console = out / "console"
    for _ in range(3):
        with Guest(image, command, out=out, console=console, **options) as guest:
            assert guest.wait(PATIENCE), console.read_text()
        if guest.started:
            break
    files = {file.name: file.read_text() for file in out.iterdir() if file.is_file()}
    return SimpleNamespace(exit_code=guest.exit_code, started=guest.started, said=files)


@pytest.fixture(scope="module", params=["6.1", "6.12"])
def tour(request, tmp_path_factory):
    modules = ["vivid", "vim2m", "v4l2loopback", "vimc-must-connect", TESTCAM]
    image = replace(prepare(request.param, modules, print), append=("acme.a=1,2", "acme.b"))
    folder = tmp_path_factory.mktemp("tour") / AWKWARD
    (folder / "out").mkdir(parents=True)
    (folder / "visible").write_text("from the host")
    (folder / "out/console").write_text("an earlier boot\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        command = ["sh", "-c", SAY + TOUR, "sh", AWKWARD]
        tour = run(image, command, folder / "out", env={"VALUE": AWKWARD})
    return SimpleNamespace(**vars(tour), image=image, folder=folder, series=request.param)


def loaded(listing):
    return {line.split()[0] for line in listing.splitlines()}


def test_the_command_runs_on_the_kernel_that_was_asked_for(tour):
    assert tour.said["release"].strip() == tour.image.release
    assert tour.image.release.startswith(tour.series + ".")
    assert tour.exit_code == 7


def test_what_is_appended_ends_the_kernels_command_line(tour):
    words = tour.said["command-line"].split()
    assert words[-2:] == ["acme.a=1,2", "acme.b"]
    assert "kasan_multi_shot" in words


def test_awkward_words_and_paths_arrive_unchanged(tour):
    assert tour.said["words"] == f"{AWKWARD}|{AWKWARD}|{tour.folder}|"


def test_the_host_is_read_only_and_there_is_no_network(tour):
    assert tour.said["host-file"] == "from the host"
    assert "Read-only file system" in tour.said["host-write"]
    assert tour.said["network"].split() == ["lo"]
    assert tour.said["scratch"] == ""


def test_modprobe_loads_and_unloads_with_options_and_dependencies(tour):
    assert tour.image.module_names[-2:] == ("vimc-must-connect", "testcam")
    assert "videodev" not in loaded(tour.said["before"])
    after = loaded(tour.said["after"])
    assert {"vivid", "v4l2loopback", "vhci_hcd", "uvcvideo", "dummy", "v4l2_mem2mem"} <= after
    assert "vim2m" not in after
    assert tour.said["vivid-options"] == "2\n"
    assert "no_such_module is not in" in tour.said["unknown"]


def test_the_vimc_variant_has_one_pad_that_must_be_connected(tour):
    pads = re.findall(r"Pad: 0x\w+ \((.*), Sink, Must Connect\)", tour.said["topology"])
    assert pads == ["0, Scaler"]


def test_the_console_has_warnings_and_output_but_no_chatter(tour):
    console = tour.said["console"]
    assert console.startswith("an earlier boot\n")
    assert all(text in console for text in ("a warning", "to stdout\n", "to stderr\n"))
    assert "chatter" not in console
    assert "WARNING" not in console


def test_the_peer_faults_testcam_only_for_following_the_text(tour):
    def failed(node):
        said = tour.said[f"compliance-{node}"]
        assert "test MMAP (epoll): OK\n" in said
        # Version 1.22 takes a field of CREATE_BUFS that is new in Linux 6.8 for a reserved one.
        outdated = "check_0(crbufs.reserved" in said and tour.series == "6.12"
        tests = re.findall(r"test (.*): FAIL", said)
        return [test for test in tests if not (outdated and "CREATE_BUFS" in test)]

    assert failed("capture") == []
    # It requires STREAMON to succeed on an empty output.
    assert failed("output") == ["blocking wait"]


def test_a_warm_cache_runs_no_program(tour, monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", None)
    assert prepare(tour.series, ["vim2m", "v4l2loopback", TESTCAM], pytest.fail).module_dirs


STREAMON_TWICE = """
import fcntl, os, struct, sys
node = os.open("/dev/video0", os.O_RDWR)
fcntl.ioctl(node, 0xC0145608, struct.pack("5I", 2, 1, 1, 0, 0))
fcntl.ioctl(node, 0x40045612, struct.pack("I", 1))
with open("/run/out/journal", "a") as journal:
    print("started", file=journal, flush=True)
    fcntl.ioctl(node, 0x40045612, struct.pack("I", 1))
"""


def provoke(fault, then=""):
    script = f'modprobe testcam personality=plain fault={fault}; "$0" -Sc "$1" {then}'
    return ["sh", "-c", script, sys.executable, STREAMON_TWICE]


@pytest.fixture(scope="module")
def image():
    return prepare("6.12", [TESTCAM], print)


def test_a_panic_ends_the_guest_and_loses_nothing(image, tmp_path):
    guest = run(image, provoke("panic"), tmp_path)
    assert (guest.started, guest.exit_code) == (True, None)
    assert guest.said["journal"] == "started\n"
    assert "Kernel panic" in guest.said["console"]
    assert "testcam_misbehave" in guest.said["console"]


def test_a_stuck_process_does_not_keep_the_guest_alive(image, tmp_path):
    wait = "& until grep -q testcam_sleep /proc/$!/stack; do sleep 0.2; done; kill -9 $!; "
    guest = run(image, provoke("wedge", wait + "grep State /proc/$!/status"), tmp_path)
    assert guest.exit_code == 0
    assert "D (disk sleep)" in guest.said["console"]


def test_a_port_is_forwarded_on_loopback(image, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    serve = (
        "import socket; server = socket.create_server(('', 22)); open('/run/out/ready', 'w');"
        "peer = server.accept()[0]; peer.sendall(b'hello'); peer.recv(1)"
    )
    command = [sys.executable, "-Sc", serve]
    with Guest(image, command, out=tmp_path, console=tmp_path / "log", forward=(port, 22)) as guest:
        until(lambda: (tmp_path / "ready").exists() or not guest.poll())
        with socket.create_connection(("127.0.0.1", port), PATIENCE) as peer:
            assert peer.recv(5) == b"hello"


def test_qemu_dies_with_a_parent_that_is_killed(image, tmp_path):
    parent = (
        "import pathlib, sys; from v4l2probe.vm import Guest, prepare\n"
        "out = pathlib.Path(sys.argv[1]); image = prepare('6.12', [], len)\n"
        "with Guest(image, ['sleep', '300'], out=out, console=out / 'log') as guest:\n"
        "    print(guest.pid, flush=True); guest.wait(300)"
    )
    with subprocess.Popen([sys.executable, "-c", parent, tmp_path], stdout=subprocess.PIPE) as one:
        qemu = int(one.stdout.readline())
        ended = os.pidfd_open(qemu)
        session = os.getsid(qemu)
        one.kill()
    assert select.select([ended], [], [], 30)[0]
    os.close(ended)
    assert session == qemu, "Ctrl-C at the terminal would reach QEMU"


def test_a_kernel_that_does_not_boot_never_starts_the_command(image, tmp_path):
    with Guest(image, ["true"], out=tmp_path, console=tmp_path / "log", memory_mb=1) as guest:
        assert guest.wait(PATIENCE)
    assert (guest.started, guest.exit_code) == (False, None)


def test_the_hosts_kernel_boots(image, tmp_path, monkeypatch):
    """The host is made up, from the files of Debian's kernel."""
    installed = tmp_path / "lib/modules" / os.uname().release
    installed.parent.mkdir(parents=True)
    shutil.copytree(image.module_dirs[-1], installed, copy_function=os.symlink)
    (installed / "vmlinuz").symlink_to(image.kernel)
    lines = [
        f"{file.name}: {' '.join(module_dir.needs(file))}\n" for file in installed.glob("*.ko*")
    ]
    (installed / "modules.dep").write_text("".join(lines))
    (installed / "modules.builtin").write_text("kernel/drivers/virtio/virtio_pci.ko\n")
    monkeypatch.setattr(kernels, "HOST_ROOT", tmp_path)
    monkeypatch.setenv("V4L2PROBE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("V4L2PROBE_ACCEL", image.accelerator)
    (tmp_path / "out").mkdir()

    host = prepare("host", ["vivid"], print)
    assert run(host, ["modprobe", "vivid"], tmp_path / "out").exit_code == 0


DRIVER = """
#include <linux/module.h>
#include <media/v4l2-mem2mem.h>
void *use = v4l2_m2m_init;
MODULE_LICENSE("GPL");
"""


def test_a_folder_is_built_elsewhere_and_again_when_it_changes(tmp_path):
    folder = tmp_path / AWKWARD
    folder.mkdir()
    (folder / "Makefile").write_text("obj-$(CONFIG_ACME) += vivid.o acme-m2m.o\n")
    (folder / "vivid.c").write_text('#include <linux/module.h>\nMODULE_LICENSE("GPL");\n')
    (folder / "acme-m2m.c").write_text(DRIVER)

    image = prepare("6.12", [str(folder)], print)
    assert image.module_names == ("vivid", "acme_m2m")
    assert len(module_dir.load_order(image.module_dirs, ["vivid"])) == 1
    assert "v4l2_mem2mem.ko" in [
        f.name for f in module_dir.load_order(image.module_dirs, ["acme_m2m"])
    ]
    assert len(list(folder.iterdir())) == 3

    (folder / "vivid.c").write_text("int broken = undeclared;\n")
    with pytest.raises(SetupError, match=r"\n  vivid.c:1:\d+: error: .undeclared"):
        prepare("6.12", [str(folder)], print)


FRAME_BUFFER = """
#include <linux/fb.h>
#include <linux/module.h>
/* It cannot draw, so the kernel oopses if the console takes it. */
static const struct fb_ops ops = { .owner = THIS_MODULE };
static int __init start(void)
{
	struct fb_info *info = framebuffer_alloc(0, NULL);

	info->fbops = &ops;
	info->var.xres = info->var.xres_virtual = 640;
	info->var.yres = info->var.yres_virtual = 480;
	info->var.bits_per_pixel = 32;
	return register_framebuffer(info);
}
module_init(start);
MODULE_LICENSE("GPL");
"""
CONSOLE_HOLDER = """
#include <linux/console.h>
#include <linux/module.h>
static int __init start(void)
{
	console_lock();
	BUG();
}
module_init(start);
MODULE_LICENSE("GPL");
"""


def test_a_checkout_with_a_frame_buffer_and_an_oops_that_holds_the_console(tmp_path):
    source = tmp_path / "checkout/src"
    source.mkdir(parents=True)
    (source / "Makefile").write_text("obj-m += screen.o holder.o\n")
    (source / "screen.c").write_text(FRAME_BUFFER)
    (source / "holder.c").write_text(CONSOLE_HOLDER)
    append = '--append=acme.words="a b"'
    command = [sys.executable, "-m", "v4l2probe", "vm", "--module", source.parent, append]

    # A guest that is left to itself is given up only after longer than this.
    done = subprocess.run([*command, "--out", tmp_path / "out"], timeout=PATIENCE, check=False)

    (problem,) = store.load(tmp_path / "out").problems
    assert done.returncode == 1, "the oops is a failure"
    assert "holder" in problem and "screen" not in problem.splitlines()[0]
    assert append in store.load(tmp_path / "out").again
