"""Guests in which profiles take turns, since a boot can cost more than their checks."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from v4l2probe import vm
from v4l2probe.profile import loader, locations
from v4l2probe.targets import guest
from v4l2probe.vm.hardware import sensor, soc

_SECONDS_TO_BOOT = 300
_REACHED = "reached"
_OOPSED, _WARNED = 1 << 7, 1 << 9


def kernel_for(name: str, kernel: str) -> str:
    """The SoCs' profiles are written for the latest."""
    return "latest" if name in locations.socs() else kernel


def boot(module: str, tasks: Mapping[str, Any], kernel: str, out: Path, seconds: int) -> list[str]:
    """Runs a module that calls `turns`. Returns the profiles that it came to, at least one."""
    profiles = [loader.load(name) for name in tasks]
    # The SoC board has all its blocks at once, and the sensor board one sensor at a time.
    present = profiles if profiles[0].soc else profiles[:1]
    modules = [module.name for profile in profiles[len(present) :] for module in profile.modules]
    arch = soc.architecture_for(present, None)
    image, _ = guest.prepare(kernel_for(profiles[0].name, kernel), modules, present, print, arch)
    if image.counted:
        # No check looks for leaks on the sensor board, and kmemleak slows every allocation.
        image = replace(image, append=("kmemleak=off",))
    vm.byte_compile([Path(__file__).parent], image.userland)
    command = [guest.python(image), "-m", module, json.dumps(tasks)]
    env, cpus = guest.environment(image), 1 if image.userland or image.counted else 2
    with tempfile.NamedTemporaryFile() as file:
        console = Path(file.name)
        with vm.Guest(image, command, out=out, console=console, env=env, cpus=cpus) as running:
            running.wait(_SECONDS_TO_BOOT + seconds)
        reached = [name for name in tasks if (out / name / _REACHED).exists()]
        for name in reached:
            (out / name / _REACHED).unlink()
        if not reached:
            print(console.read_text(errors="replace")[-2000:])
    return reached or list(tasks)[:1]


def tasks() -> dict[str, Any]:
    """In the guest: what `boot` was given."""
    return dict(json.loads(sys.argv[1]))


def turns() -> Iterator[tuple[str, Any, Path]]:
    """In the guest: each profile, its task and its folder, for as long as the kernel is sound."""
    for name, task in tasks().items():
        profile, folder = loader.load(name), Path(vm.Guest.OUT, name)
        (folder / _REACHED).touch()
        yield name, task, folder
        if profile.soc and not _tainted():
            continue
        modules = (module.name for module in profile.modules)
        if not profile.sensor or _tainted():
            return
        if subprocess.call(["modprobe", "-r", sensor.MODULE, *modules]) or _tainted():
            return
        subprocess.check_call(["dmesg", "--clear"])


def _tainted() -> int:
    return int(Path("/proc/sys/kernel/tainted").read_text()) & (_OOPSED | _WARNED)
