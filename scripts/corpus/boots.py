"""Guests in which sensors take turns on the board, since a boot costs more than their checks."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from v4l2probe import vm
from v4l2probe.profile import loader
from v4l2probe.targets import guest
from v4l2probe.vm.hardware import sensor

_SECONDS_TO_BOOT = 300
_REACHED = "reached"
_OOPSED, _WARNED = 1 << 7, 1 << 9


def boot(module: str, tasks: Mapping[str, Any], kernel: str, out: Path, seconds: int) -> list[str]:
    """Runs a module that calls `turns`. Returns the profiles that it came to, at least one."""
    profiles = [loader.load(name) for name in tasks]
    modules = [module.name for profile in profiles[1:] for module in profile.modules]
    image, _ = guest.prepare(kernel, modules, profiles[:1], print)
    command = [sys.executable, "-m", module, json.dumps(tasks)]
    with tempfile.NamedTemporaryFile() as file:
        console = Path(file.name)
        with vm.Guest(image, command, out=out, console=console, env=guest.environment()) as running:
            running.wait(_SECONDS_TO_BOOT + seconds)
        reached = [name for name in tasks if (out / name / _REACHED).exists()]
        for name in reached:
            (out / name / _REACHED).unlink()
        if not reached:
            print(console.read_text(errors="replace")[-2000:])
    return reached or list(tasks)[:1]


def turns() -> Iterator[tuple[str, Any, Path]]:
    """In the guest: each profile, its task and its folder, for as long as the kernel is sound."""
    for name, task in json.loads(sys.argv[1]).items():
        profile, folder = loader.load(name), Path(vm.Guest.OUT, name)
        (folder / _REACHED).touch()
        yield name, task, folder
        modules = (module.name for module in profile.modules)
        if not profile.sensor or _tainted():
            return
        if subprocess.call(["modprobe", "-r", sensor.MODULE, *modules]) or _tainted():
            return
        subprocess.check_call(["dmesg", "--clear"])


def _tainted() -> int:
    return int(Path("/proc/sys/kernel/tainted").read_text()) & (_OOPSED | _WARNED)
