"""Unpacks a bundle on the machine that is to run it, since pytest collects from real files.

This runs before v4l2probe can be imported, so it uses only the standard library.
"""

from __future__ import annotations

import ctypes
import fcntl
import io
import os
import shutil
import stat
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NoReturn

CONTENTS = "CONTENTS"
"""Lists the size and name of each file."""


def _refuse(text: str) -> NoReturn:
    print(f"v4l2probe: {text}", file=sys.stderr)
    sys.exit(2)


def _caches() -> Iterator[Path]:
    user, home = os.geteuid(), os.path.expanduser("~")  # noqa: PTH111
    if cache := os.environ.get("V4L2PROBE_CACHE"):
        yield Path(cache, f"bundles-{user}")
    elif home.startswith("/"):
        yield Path(home, ".cache/v4l2probe", f"bundles-{user}")
    for folder in (os.environ.get("TMPDIR"), "/var/tmp", "/tmp", "/dev/shm"):
        if folder and os.access(folder, os.W_OK):
            yield Path(folder, f"v4l2probe-bundles-{user}")


def _make_private(cache: Path) -> Path:
    """Raises OSError if another user could put code in it, or put another folder in its place."""
    user = os.geteuid()
    cache = Path(os.path.realpath(cache.parent), cache.name)
    for folder in (*reversed(cache.parents), cache):
        if not os.path.lexists(folder):
            folder.mkdir(0o700, exist_ok=True)
        found = folder.lstat()
        if folder == cache:
            safe = found.st_uid == user and not found.st_mode & 0o077
        else:
            shut = not found.st_mode & 0o022 or bool(found.st_mode & stat.S_ISVTX)
            safe = found.st_uid in (0, user) and shut
        if not safe or not stat.S_ISDIR(found.st_mode):
            raise PermissionError(0, f"{folder} is not private")
    return cache


def _complete(root: Path) -> bool:
    """Cleaners of temporary folders remove the files that have not been read lately."""
    try:
        listed = [line.split(" ", 1) for line in (root / CONTENTS).read_text("utf-8").splitlines()]
        return bool(listed) and all(
            os.stat(f"{root}/{name}").st_size == int(size)  # noqa: PTH116
            for size, name in listed
        )
    except (OSError, ValueError):
        return False


def _unpack(bundle: bytes, root: Path, lock: int) -> None:
    partial = root.with_name("partial")
    shutil.rmtree(partial, ignore_errors=True)
    try:
        with zipfile.ZipFile(io.BytesIO(bundle)) as archive:
            archive.extractall(partial)
        # The driver that is about to be checked may take the machine down.
        ctypes.CDLL(None).syncfs(lock)
        shutil.rmtree(root, ignore_errors=True)
        partial.rename(root)
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        _refuse(f"The bundle is damaged: {error}. Copy it again.")
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def install(key: str, fetch: Callable[[], bytes]) -> Path:
    """Makes the bundle importable and returns its folder. `fetch` is called once at most."""
    bundle, obstacles = b"", []
    for cache in _caches():
        try:
            root = _make_private(cache) / key
            with root.with_name("lock").open("a") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                if not _complete(root):
                    bundle = bundle or fetch()
                    _unpack(bundle, root, lock.fileno())
        except OSError as error:
            obstacles.append(f"{cache}: {error.strerror}")
        else:
            sys.path.insert(0, str(root))
            return root
    _refuse(
        f"There is nowhere to unpack the bundle ({'; '.join(obstacles)}). "
        "Set V4L2PROBE_CACHE to a folder of your own with 40 MB free."
    )
