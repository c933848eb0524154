"""The store of downloads and builds. An entry is a folder that is complete or absent."""

import fcntl
import hashlib
import os
import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from v4l2probe.errors import SetupError

Progress = Callable[[str], None]
_MANY_FILES = 2000


def cache_root() -> Path:
    """Absolute, because the guest follows these paths too."""
    return Path(os.environ.get("V4L2PROBE_CACHE") or Path.home() / ".cache/v4l2probe").resolve()


def digest(*parts: object) -> str:
    """A short name for whatever an entry is made from."""
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Cache:
    root: Path
    progress: Progress

    def entry(self, name: str, fill: Callable[[Path], None]) -> Path:
        """The entry `name`. If it is absent, `fill` makes its content in an empty folder.

        That folder is renamed afterwards, so nothing in it may refer to its absolute path.
        """
        entry = self.root / name
        try:
            if not entry.is_dir():
                self._make(entry, fill)
        except OSError as error:
            raise SetupError(
                f"cannot fill the cache in {self.root}: {error}. Free some space, or set "
                "V4L2PROBE_CACHE to a folder that you can write."
            ) from error
        return entry

    def require_plain_path(self) -> None:
        if not re.fullmatch(r"[\w/.+@~-]+", str(self.root)):
            raise SetupError(
                f"the kernel's build system cannot work in {self.root}, because of a space or "
                "punctuation in that path. Set V4L2PROBE_CACHE to a plainer one."
            )

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Keeps other runs from making or changing the entry `name`."""
        work = self.root / "work"
        work.mkdir(parents=True, exist_ok=True)
        with (work / f"{name}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self.progress(f"Waiting for another run, which is preparing {name}")
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _discard(self, attempts: Path) -> None:
        """A kernel's source tree can take minutes to remove, which would look like a hang."""
        files = (name for _, _, names in os.walk(attempts) for name in names)
        if any(islice(files, _MANY_FILES, None)):
            self.progress(
                f"Removing the unfinished build in {attempts}. "
                "Ctrl-C leaves the rest of it to the next build"
            )
        shutil.rmtree(attempts, ignore_errors=True)

    def _make(self, entry: Path, fill: Callable[[Path], None]) -> None:
        with self.lock(entry.name):
            if entry.is_dir():
                return
            # A killed run's compiler may still be writing, so its folder is never used again.
            attempts = self.root / "work" / entry.name
            self._discard(attempts)
            draft = attempts / str(os.getpid())
            draft.mkdir(parents=True)
            try:
                fill(draft)
                draft.rename(entry)
            finally:
                self._discard(attempts)
