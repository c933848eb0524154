"""Runs a profile's commands. They are argument lists, and no shell sees them."""

from __future__ import annotations

import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO

from v4l2probe.errors import SetupError
from v4l2probe.uapi.process import on_parent_death

_LONGEST = 20.0


@contextmanager
def _started(
    command: Sequence[str], path: str, output: IO[bytes] | None
) -> Iterator[subprocess.Popen[bytes]]:
    try:
        process = subprocess.Popen(
            [argument.replace("{node}", path) for argument in command],
            stdin=subprocess.DEVNULL,
            stdout=output or subprocess.DEVNULL,
            stderr=subprocess.STDOUT,
            preexec_fn=lambda: on_parent_death(signal.SIGKILL),
        )
    except (OSError, ValueError) as error:
        raise SetupError(f"Cannot run {command[0]}: {error}. Correct the profile.") from None
    try:
        yield process
    finally:
        process.kill()
        process.wait()


@contextmanager
def run_in_background(command: Sequence[str], path: str) -> Iterator[Callable[[], bool]]:
    """Yields a function that tells whether it still runs."""
    with _started(command, path, None) as process:
        yield lambda: process.poll() is None


def run(command: Sequence[str], path: str) -> None:
    """Raises SetupError unless it succeeds, and soon."""
    with tempfile.TemporaryFile() as output, _started(command, path, output) as process:
        try:
            outcome = f"exited with {process.wait(_LONGEST)}"
        except subprocess.TimeoutExpired:
            outcome = f"did not end within {_LONGEST:.0f} s"
        if process.returncode != 0:
            output.seek(0)
            said = output.read(500).decode(errors="replace").strip()
            raise SetupError(f"The profile's command {command[0]} {outcome}. {said}".strip())
