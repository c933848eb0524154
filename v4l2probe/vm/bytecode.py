"""Compiling Python on the host, because a guest does it slowly and cannot keep the result."""

import compileall
import os
import subprocess
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from v4l2probe.vm.userland import Userland

# pip compiles what it installs, but other installers do not.
_IMPORTED = (
    *("v4l2probe", "pytest", "_pytest", "pluggy", "iniconfig", "packaging", "pygments"),
    *("xdist", "execnet", "yaml", "voluptuous", "hypothesis", "sortedcontainers"),
    *("exceptiongroup", "tomli"),
)


def byte_compile(paths: Iterable[Path | str] = (), userland: Userland | None = None) -> None:
    """Brings up to date the .pyc files of `paths`, of v4l2probe and of the packages it imports.

    What cannot be compiled or written is left for the guest, which reports errors in context.
    """
    specs = (find_spec(name) for name in _IMPORTED)
    packages = [place for spec in specs if spec for place in spec.submodule_search_locations or ()]
    everything = dict.fromkeys(Path(place).absolute() for place in (*paths, *packages))
    writable = [path for path in everything if os.access(path, os.W_OK)]
    if userland and writable:
        prefix = ["-X", f"pycache_prefix={sys.pycache_prefix}"] if sys.pycache_prefix else []
        command = [*userland.host_python, *prefix, "-m", "compileall", "-qq", *map(str, writable)]
        subprocess.run(command, capture_output=True, check=False)
        return
    for path in writable:
        if path.is_dir():
            compileall.compile_dir(path, quiet=2)
        else:
            compileall.compile_file(path, quiet=2)
