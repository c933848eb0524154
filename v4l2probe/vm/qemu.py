"""QEMU's command line, and the kernel's."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm import device_tree
from v4l2probe.vm.architectures import AMD64, Architecture
from v4l2probe.vm.image import Image
from v4l2probe.vm.programs import require, run

_KERNEL_OPTIONS = (
    "quiet",
    # With -no-reboot, a panic ends QEMU at once.
    "panic=-1",
    # Neither lose nor throttle what is logged.
    "log_buf_len=2M",
    "printk.devkmsg=on",
    # KASAN would report only the first error of a boot.
    "kasan_multi_shot",
    # The console would draw on a driver's frame buffer. This gives it only the tenth.
    "fbcon=map:9",
    # The rest only saves time. The emulator keeps translated code by its address, so without
    # randomization each new Python process reuses the work done for the last.
    "norandmaps",
    "nokaslr",
    "mitigations=off",
    "cryptomgr.notests",
    "audit=0",
    "lsm=capability",
    "initcall_blacklist=jent_mod_init,init_encrypted,crypto_kdf108_init",
)
_COMMAND_LINE_SIZE = 2048


def kernel_command_line(append: Sequence[str], architecture: Architecture = AMD64) -> str:
    """`append` comes last, where it overrides a value that is set before."""
    own = (f"console={architecture.console}", *architecture.kernel_options)
    line = " ".join((*own, *_KERNEL_OPTIONS, *append))
    if not line.isprintable():
        raise SetupError("--append holds a line break or another control character. Remove it.")
    excess = len(line.encode()) + 1 - _COMMAND_LINE_SIZE
    if excess > 0:
        raise SetupError(f"--append is {excess} bytes too long for the kernel's command line.")
    return line


def find_qemu(architecture: Architecture) -> str:
    return require(f"qemu-system-{architecture.machine}", architecture.qemu_package)


def machine_options(image: Image, cpus: int, memory_mb: int) -> list[str]:
    architecture = image.architecture
    cpu = "host" if image.accelerator == "kvm" else architecture.emulated_cpu
    registers_mb = len(image.soc) * device_tree.WINDOW_MB
    return [
        find_qemu(architecture),
        *("-nodefaults", "-no-user-config", "-no-reboot", "-display", "none"),
        *("-machine", architecture.board, "-accel", image.accelerator, "-cpu", cpu),
        *("-smp", str(cpus), "-m", str(memory_mb + registers_mb)),
    ]


def boot_options(image: Image, memory_mb: int, initramfs: Path) -> list[str]:
    # The rest of the RAM is the SoC's registers.
    append = (f"mem={memory_mb}M", *image.append) if image.soc else image.append
    return [
        *("-kernel", str(image.kernel), "-initrd", str(initramfs)),
        *("-append", kernel_command_line(append, image.architecture)),
    ]


def soc_device_tree(image: Image, cpus: int, memory_mb: int) -> bytes:
    """QEMU's own for this machine, with the image's SoC."""
    with tempfile.TemporaryDirectory() as folder:
        own = Path(folder, "virt.dtb")
        run(
            *(*machine_options(image, cpus, memory_mb), "-machine", f"dumpdtb={_escape(own)}"),
            failure="cannot get QEMU's device tree",
            remedy="Check that QEMU can run this guest without the SoC.",
        )
        return device_tree.extend(own, image.soc, memory_mb)


def serial_options(architecture: Architecture, console: Path, status: Path) -> list[str]:
    """Two serial ports, each appending to its file."""
    # ARM's board has only one of its own.
    on_board = ("-serial", "chardev:status")
    on_pci = ("-device", "pci-serial,chardev=status")
    return [
        *("-chardev", f"file,id=console,append=on,path={_escape(console)}"),
        *("-chardev", f"file,id=status,append=on,path={_escape(status)}"),
        *("-serial", "chardev:console", *(on_board if architecture == AMD64 else on_pci)),
    ]


def share_options(tag: str, folder: Path, *, writable: bool) -> list[str]:
    # Without remapping, files of different host filesystems can share an inode number.
    share = f"local,id={tag},security_model=none,multidevs=remap,path={_escape(folder)}"
    return [
        *("-fsdev", share if writable else f"{share},readonly=on"),
        *("-device", f"virtio-9p-pci,fsdev={tag},mount_tag={tag}"),
    ]


def network_options(host_port: int, guest_port: int) -> list[str]:
    forward = f"tcp:127.0.0.1:{host_port:d}-:{guest_port:d}"
    return [
        *("-netdev", f"user,id=net,restrict=on,ipv6=off,hostfwd={forward}"),
        *("-device", "virtio-net-pci,netdev=net,romfile="),
    ]


def _escape(path: Path) -> str:
    return str(path).replace(",", ",,")
