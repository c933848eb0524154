"""Finding and running the host's programs."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping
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
    each_line: Callable[[str], None] = lambda _: None,
) -> str:
    """The command's output. If it fails, its own words stand between `failure` and `remedy`.

    `each_line` is given the output as it comes.
    """
    inherited = {name: value for name, value in os.environ.items() if name not in _NOT_INHERITED}
    env = inherited | dict(env or {})
    if cwd:
        # Makefiles of drivers often find their own folder with $(PWD).
        env["PWD"] = str(cwd)
    output = []
    with tempfile.TemporaryFile("w+", errors="replace") as errors:
        try:
            process = subprocess.Popen(
                command,
                cwd=cwd,
                env=env | {"LC_ALL": "C"},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                text=True,
                errors="replace",
            )
        except OSError as error:
            raise SetupError(f"{failure}: cannot run {command[0]}: {error.strerror}.") from error
        with process:
            try:
                for line in process.stdout or ():
                    output.append(line)
                    each_line(line)
            except BaseException:
                process.terminate()
                raise
        if process.returncode:
            errors.seek(0)
            lines = (errors.read() or "".join(output)).splitlines()
            raise SetupError("\n".join([f"{failure}:", *_from_first_error(lines), remedy]))
    return "".join(output)


def _from_first_error(lines: list[str]) -> list[str]:
    """A compiler's first error is the one that matters, and warnings may bury it."""
    first = next((n for n, line in enumerate(lines) if "error:" in line.lower()), len(lines))
    start = max(0, min(first - 3, len(lines) - _SHOWN_LINES))
    return [f"  {line}" for line in lines[start : start + _SHOWN_LINES]]
