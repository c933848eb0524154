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


def write_all(run: Run, folder: Path) -> None:
    """Writes the reports that every run leaves. No reader ever sees half of one."""
    for name, format in _FILES.items():
        partial = folder / f".{name}.{os.getpid()}"
        try:
            try:
                partial.write_text(render(run, format), encoding="utf-8")
                partial.replace(folder / name)
            finally:
                partial.unlink(missing_ok=True)
        except OSError as error:
            raise SetupError(
                f"Cannot write {folder / name}: {error.strerror}. The journal has every verdict: "
                "make room, and `v4l2probe report` prints any format from it."
            ) from None
