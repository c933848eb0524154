"""Finding and running the host's programs."""

import os
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

from v4l2probe.errors import SetupError

_SHOWN_LINES = 40
# Under `make demo` these would carry the outer make's variables and job server into Kbuild.
_NOT_INHERITED = {"MAKEFLAGS", "MFLAGS", "MAKELEVEL", "KBUILD_OUTPUT", "ARCH", "CROSS_COMPILE"}


def require(program: str, package: str) -> str:
    """The path of `program`, which Debian and Ubuntu ship in `package`."""
    path = shutil.which(program)
    if path is None:
        raise SetupError(
            f"{program} is not installed. On Debian or Ubuntu: sudo apt-get install {package}"
        )
    return path


def run(
    *command: str | Path,
    failure: str,
    remedy: str,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
) -> str:
    """The command's output. If it fails, its own words stand between `failure` and `remedy`."""
    inherited = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
    env = inherited | dict(env or {})
    if cwd:
        # Makefiles of drivers often find their own folder with $(PWD).
        env["PWD"] = str(cwd)
    try:
        done = subprocess.run(
            command,
            cwd=cwd,
            env=env | {"LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            check=False,
        )
    except OSError as error:
        raise SetupError(f"{failure}: cannot run {command[0]}: {error.strerror}.") from error
    if done.returncode:
        lines = (done.stderr or done.stdout).splitlines()
        raise SetupError("\n".join([f"{failure}:", *_from_first_error(lines), remedy]))
    return done.stdout


def _from_first_error(lines: list[str]) -> list[str]:
    """A compiler's first error is the one that matters, and warnings may bury it."""
    first = next((n for n, line in enumerate(lines) if "error:" in line.lower()), len(lines))
    start = max(0, min(first - 3, len(lines) - _SHOWN_LINES))
    return [f"  {line}" for line in lines[start : start + _SHOWN_LINES]]
