"""The architectures that a guest can have."""

import platform
from dataclasses import dataclass

from v4l2probe.errors import SetupError


@dataclass(frozen=True)
class Architecture:
    name: str
    """Debian's."""
    machine: str
    """What `uname -m` prints."""
    kbuild: str
    """The kernel's ARCH."""
    image: str
    """The kernel, in a build tree."""
    linker: str
    """The file name of the dynamic linker."""
    qemu_package: str
    board: str
    """QEMU's -machine."""
    emulated_cpu: str
    """Vector instructions are emulated slowly, and libc uses whichever the processor claims."""
    console: str
    status_port: str
    """The second serial port."""
    kernel_options: tuple[str, ...] = ()

    @property
    def triplet(self) -> str:
        return f"{self.machine}-linux-gnu"

    @property
    def is_foreign(self) -> bool:
        """Whether this machine's own programs cannot run on it."""
        return self.machine != platform.machine()


AMD64 = Architecture(
    name="amd64",
    machine="x86_64",
    kbuild="x86",
    image="arch/x86/boot/bzImage",
    linker="ld-linux-x86-64.so.2",
    qemu_package="qemu-system-x86",
    board="pc",
    emulated_cpu="qemu64",
    console="ttyS0",
    status_port="ttyS1",
    kernel_options=(
        "reboot=t",
        # On a busy host the timer test fails, and the watchdog swaps the TSC for a slow clock.
        "no_timer_check",
        "tsc=reliable",
        # Not acpi=off: when its calibration fails, that leaves a clock that only counts ticks.
        "pci=noacpi",
    ),
)
ARM64 = Architecture(
    name="arm64",
    machine="aarch64",
    kbuild="arm64",
    image="arch/arm64/boot/Image",
    linker="ld-linux-aarch64.so.1",
    qemu_package="qemu-system-arm",
    board="virt,gic-version=max",
    # It runs 32-bit programs too.
    emulated_cpu="cortex-a72",
    console="ttyAMA0",
    status_port="ttyS0",
    # Most drivers for SoCs need contiguous buffers.
    kernel_options=("cma=384M",),
)
BY_NAME = {architecture.name: architecture for architecture in (AMD64, ARM64)}


def host() -> Architecture:
    for architecture in BY_NAME.values():
        if not architecture.is_foreign:
            return architecture
    raise SetupError(
        f"guests need an x86-64 or arm64 host, and this is {platform.machine()}. "
        "Use `v4l2probe run`, here or inside virtme-ng."
    )


def named(name: str | None) -> Architecture:
    """By default, this machine's."""
    own = host()
    return BY_NAME[name] if name else own
