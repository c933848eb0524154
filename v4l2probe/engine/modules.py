"""Loads the kernel modules that a run asks for."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.profile.model import Module, Profile

_DEADLINE = 120
_VARIANTS = {"vimc_must_connect": "vimc"}
"""Modules that a guest can build, and the module whose place each takes."""


def wanted_modules(names: Sequence[str], profiles: Sequence[Profile]) -> list[Module]:
    """Each once, `names` first, with the options of every profile that names it."""
    modules: dict[str, Module] = {}
    for module in [*map(Module, names), *(m for p in profiles for m in p.modules)]:
        key = module.name.replace("-", "_")
        key = _VARIANTS.get(key, key)
        options = dict(modules[key].options) if key in modules else {}
        for option, value in module.options.items():
            if options.setdefault(option, value) != value:
                raise SetupError(
                    f"Two profiles load {module.name} with different values of {option}. "
                    "Run them one after the other."
                )
        modules[key] = Module(modules.get(key, module).name, options)
    return list(modules.values())


def _load(module: Module) -> None:
    folders = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/sbin"])
    modprobe = shutil.which("modprobe", path=folders)
    if modprobe is None:
        raise SetupError("There is no modprobe. Install kmod, or load the modules yourself.")
    options = [f'{k}="{v}"' if " " in v else f"{k}={v}" for k, v in module.options.items()]
    command = [modprobe, "--", module.name, *options]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace")
    try:
        said = process.communicate(timeout=_DEADLINE)[1].strip()
    except subprocess.TimeoutExpired:
        # It may be in uninterruptible sleep, so it is not waited for.
        process.kill()
        raise SetupError(f"Loading {module.name} hung. See the kernel log.") from None
    if process.returncode:
        remedy = "See the kernel log." if os.geteuid() == 0 else "Run as root."
        raise SetupError(f"Cannot load {module.name}: {said}. {remedy}")


def _refuse_other_options(module: Module, folder: Path) -> None:
    """modprobe keeps a loaded module as it is, and says nothing."""
    for option, value in module.options.items():
        path = folder / "parameters" / option.replace("-", "_")
        current = path.read_text().strip() if os.access(path, os.R_OK) else None
        if current is None or not (value + current).replace(",", "").isdigit():
            continue
        if not f"{current},".startswith(f"{value},"):
            raise SetupError(
                f"{module.name} is loaded already, with {option}={current} where the profile has "
                f"{value}. Unload it first. After an oops that takes a reboot."
            )


def load_modules(names: Sequence[str], profiles: Sequence[Profile]) -> None:
    for module in wanted_modules(names, profiles):
        folder = Path("/sys/module", module.name.replace("-", "_"))
        if folder.exists():
            _refuse_other_options(module, folder)
        else:
            _load(module)
