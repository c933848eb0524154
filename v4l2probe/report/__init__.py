"""Reports: a pure function from a run to text, for each format."""

from __future__ import annotations

import os
import signal
from importlib import import_module
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.report.comparison import render_comparison
from v4l2probe.results.bulk import collector_paused
from v4l2probe.results.model import Run

__all__ = ["FORMATS", "render", "render_comparison", "warm_up", "write_all"]

# A format's module is imported when it is asked for, because some need libraries that load slowly.
_MODULES = {
    "text": "terminal",
    "json": "results_json",
    **{
        name: name
        for name in ("junit", "ktap", "html", "markdown", "lava", "kcidb", "cover", "known")
    },
}
FORMATS = tuple(_MODULES)
_FILES = {
    "results.json": "json",
    "junit.xml": "junit",
    "results.ktap": "ktap",
    "report.html": "html",
}


@collector_paused()
def render(run: Run, format: str, **options: object) -> str:
    """`text` takes the option `colour`; `kcidb` needs `origin` and `build_id`."""
    if format not in _MODULES:
        raise SetupError(f"There is no format {format!r}. Choose from {', '.join(FORMATS)}.")
    report: str = import_module(f"{__name__}.{_MODULES[format]}").render(run, **options)
    return report


def warm_up() -> None:
    """Loads what `write_all` needs, which takes seconds on a slow processor."""
    # Ctrl-C must not leave a library half imported.
    before = signal.pthread_sigmask(
        signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
    )
    try:
        for format in _FILES.values():
            render(Run(), format)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _write(run: Run, folder: Path, name: str) -> None:
    partial = folder / f".{name}.{os.getpid()}"
    try:
        try:
            partial.write_text(render(run, _FILES[name]), encoding="utf-8")
            partial.replace(folder / name)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise SetupError(
            f"Cannot write {folder / name}: {error.strerror}. The journal has every verdict: "
            "make room, and `v4l2probe report` prints any format from it."
        ) from None


def _write_in_child(run: Run, folder: Path, name: str) -> int:
    """Returns its process id, or 0 if there is none."""
    try:
        if child := os.fork():
            return child
    except OSError:
        return 0
    try:
        _write(run, folder, name)
        os._exit(0)
    finally:
        os._exit(1)


def write_all(run: Run, folder: Path, *, may_fork: bool = False) -> None:
    """Writes the reports that every run leaves. No reader ever sees half of one."""
    # The last takes about as long as the others together.
    *others, last = _FILES
    child = _write_in_child(run, folder, last) if may_fork else 0
    try:
        for name in others:
            _write(run, folder, name)
    finally:
        written = child and not os.waitpid(child, 0)[1]
    if not written:
        _write(run, folder, last)
