"""Where profiles are. Unlike reading one, this needs no library, and those are slow to import."""

from __future__ import annotations

import os
import re
from pathlib import Path

from v4l2probe import shipped

SENSOR_BASE = "sensor-board"


def fold(word: str) -> str:
    """The one spelling of a name, a key or an enumerated value."""
    return word.strip().lower().replace("_", "-")


def bundled() -> tuple[str, ...]:
    """The names of the profiles that come with v4l2probe, apart from those for a board."""
    names = (path.stem for path in shipped.PROFILES.glob("*.yaml"))
    return tuple(sorted(name for name in names if name != "template"))


def sensors() -> tuple[str, ...]:
    """The names of the bundled profiles that put a sensor on the board."""
    names = (path.stem for path in shipped.PROFILES.glob("sensors/*.yaml"))
    return tuple(sorted(name for name in names if name != SENSOR_BASE))


def socs() -> tuple[str, ...]:
    """The names of the bundled profiles that put a block on the SoC board."""
    return tuple(sorted(path.stem for path in shipped.PROFILES.glob("soc/*.yaml")))


def bundled_path(name: str) -> Path | None:
    """The file of the bundled profile with this name."""
    if not re.fullmatch("[a-z0-9-]{1,64}", name := fold(name)) or name == "template":
        return None
    paths = (shipped.PROFILES / folder / f"{name}.yaml" for folder in ("", "sensors", "soc"))
    return next((path for path in paths if path.exists()), None)


def locate(name_or_path: str, folder: Path) -> Path | None:
    if path := bundled_path(name_or_path):
        return path
    path = beside(folder, name_or_path)
    try:
        path.stat()
    except PermissionError:
        return path  # Reading it gives the better message.
    except (OSError, ValueError):
        return None
    return path


def beside(folder: Path, path: str) -> Path:
    """Where a path leads that a profile in `folder` gives."""
    # Path.expanduser raises for an unknown user.
    return folder / (os.path.expanduser(path) if path.startswith("~/") else path)  # noqa: PTH111
