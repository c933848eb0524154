"""Compiling Python on the host, because a guest does it slowly and cannot keep the result."""

import compileall
import os
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

# pip compiles what it installs, but other installers do not.
_IMPORTED = (
    *("v4l2probe", "pytest", "_pytest", "pluggy", "iniconfig", "packaging", "pygments"),
    *("xdist", "execnet", "yaml", "voluptuous", "hypothesis", "sortedcontainers"),
    *("exceptiongroup", "tomli"),
)


def byte_compile(paths: Iterable[Path | str] = ()) -> None:
    """Brings up to date the .pyc files of `paths`, of v4l2probe and of the packages it imports.

    What cannot be compiled or written is left for the guest, which reports errors in context.
    """
    specs = (find_spec(name) for name in _IMPORTED)
    packages = [place for spec in specs if spec for place in spec.submodule_search_locations or ()]
    for path in dict.fromkeys(Path(place).absolute() for place in (*paths, *packages)):
        if not os.access(path, os.W_OK):
            continue
        if path.is_dir():
            compileall.compile_dir(path, quiet=2)
        else:
            compileall.compile_file(path, quiet=2)
