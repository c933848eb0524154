"""QEMU's command line, and the kernel's."""

import platform
from collections.abc import Sequence
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm.image import Image
from v4l2probe.vm.programs import require

_KERNEL_OPTIONS = (
    "console=ttyS0",
    "quiet",
    # With -no-reboot, a panic ends QEMU at once.
    "panic=-1",
    "reboot=t",
    # On a busy host the timer test fails, and the watchdog swaps the TSC for a slow clock.
    "no_timer_check",
    "tsc=reliable",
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
    # Not acpi=off: when its calibration fails, that leaves a clock that only counts ticks.
    "pci=noacpi",
    "initcall_blacklist=jent_mod_init,init_encrypted,crypto_kdf108_init",
)
_COMMAND_LINE_SIZE = 2048


def kernel_command_line(append: Sequence[str]) -> str:
    """`append` comes last, where it overrides a value that is set before."""
    line = " ".join((*_KERNEL_OPTIONS, *append))
    if not line.isprintable():
        raise SetupError("--append holds a line break or another control character. Remove it.")
    excess = len(line.encode()) + 1 - _COMMAND_LINE_SIZE
    if excess > 0:
        raise SetupError(f"--append is {excess} bytes too long for the kernel's command line.")
    return line


def find_qemu() -> str:
    if platform.machine() != "x86_64":
        raise SetupError(
            f"guests run this machine's own programs on an x86-64 kernel, and this is "
            f"{platform.machine()}. Use `v4l2probe run`, here or inside virtme-ng."
        )
    return require("qemu-system-x86_64", "qemu-system-x86")


def machine_options(image: Image, cpus: int, memory_mb: int, initramfs: Path) -> list[str]:
    # Vector instructions are emulated slowly, and libc uses whichever the processor claims.
    cpu = "host" if image.accelerator == "kvm" else "qemu64"
    return [
        *("-nodefaults", "-no-user-config", "-no-reboot", "-display", "none"),
        *("-machine", "pc", "-accel", image.accelerator, "-cpu", cpu),
        *("-smp", str(cpus), "-m", str(memory_mb)),
        *("-kernel", str(image.kernel), "-initrd", str(initramfs)),
        *("-append", kernel_command_line(image.append)),
    ]


def serial_options(name: str, file: Path) -> list[str]:
    """The next serial port, appending to `file`."""
    device = f"file,id={name},append=on,path={_escape(file)}"
    return ["-chardev", device, "-serial", f"chardev:{name}"]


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
