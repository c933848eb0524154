"""Whether KVM works here.

Only a boot can tell: under some hypervisors /dev/kvm answers every ioctl, and guests then die.
"""

import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm.cache import Cache, digest
from v4l2probe.vm.guest import Guest
from v4l2probe.vm.image import Image

_KVM_SECONDS = 8
_EMULATED_SECONDS = 120


class _NoVerdictError(Exception):
    """The kernel does not boot either way, which says nothing about KVM."""


def choose_accelerator(image: Image, cache: Cache) -> str:
    """Either "kvm" or "tcg". The trial's answer is kept until this machine reboots."""
    forced = os.environ.get("V4L2PROBE_ACCEL")
    if forced and forced not in ("kvm", "tcg"):
        raise SetupError(f"V4L2PROBE_ACCEL is {forced!r}. Set it to kvm or tcg, or unset it.")
    if forced:
        return forced
    if not os.access("/dev/kvm", os.R_OK | os.W_OK):
        return "tcg"

    def fill(entry: Path) -> None:
        cache.progress("Trying whether KVM works")
        if _boots(replace(image, accelerator="kvm"), _KVM_SECONDS):
            (entry / "works").touch()
        elif _boots(replace(image, accelerator="tcg"), _EMULATED_SECONDS):
            cache.progress("KVM does not work here, so guests are emulated")
        else:
            raise _NoVerdictError

    boot = Path("/proc/sys/kernel/random/boot_id").read_text()
    try:
        return "kvm" if (cache.entry(f"kvm-{digest(boot)}", fill) / "works").exists() else "tcg"
    except _NoVerdictError:
        return "tcg"


def _boots(image: Image, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    with tempfile.TemporaryDirectory() as folder:
        console = Path(folder, "console")
        with Guest(image, ["true"], out=Path(folder), console=console) as guest:
            # After an internal error QEMU pauses the guest, and stays.
            while not guest.wait(0.1):
                if time.monotonic() > deadline or b"KVM internal error" in console.read_bytes():
                    break
            return guest.exit_code is not None
