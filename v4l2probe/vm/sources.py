"""The source of a user's out-of-tree driver, which is read and never written."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.results import journal
from v4l2probe.vm.cache import digest

MAX_BYTES = 256 << 20
MAKEFILES = ("Kbuild", "Makefile")
"""Kbuild reads the first of these that a folder has."""
_PRODUCTS = (".o", ".ko", ".mod", ".mod.c", "Module.symvers", "modules.order")


@dataclass(frozen=True)
class SourceFile:
    name: Path
    content: bytes
    mode: int


@dataclass(frozen=True)
class Source:
    files: tuple[SourceFile, ...]
    top: Path = Path()
    """The folder among them that Kbuild is given."""

    @property
    def identity(self) -> str:
        return digest([(str(f.name), f.mode, sha256(f.content).digest()) for f in self.files])

    def mentions(self, text: bytes) -> bool:
        return any(text in file.content for file in self.files if file.name.suffix in (".c", ".h"))

    def write(self, folder: Path) -> None:
        for file in self.files:
            copy = folder / file.name
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.content)
            copy.chmod(file.mode)


def read_source(folder: Path) -> Source:
    """Everything in `folder` but hidden files and the products of an earlier build."""
    try:
        paths, size = [], 0
        for path in _walk(folder, frozenset()):
            paths.append(path)
            size += max(path.stat().st_size, 4096)
            if size > MAX_BYTES:
                raise SetupError(
                    f"{folder} holds over {MAX_BYTES >> 20} MB. Give the driver's own folder, "
                    "or build it yourself and give the .ko file."
                )
        files = tuple(_read(path, folder) for path in paths)
        return Source(files, _top(files, folder))
    except OSError as error:
        raise SetupError(f"cannot read the driver's source: {error}. Make it readable.") from error


def _top(files: Sequence[SourceFile], folder: Path) -> Path:
    """A checkout may keep its driver in a folder such as src, under a Makefile that only calls."""
    makefiles = [file for file in files if file.name.name in MAKEFILES]
    own = [file for file in makefiles if file.name.parent == Path()]
    builds = {file.name.parent for file in makefiles if re.search(rb"\bobj-[m$]", file.content)}
    outermost = sorted(one for one in builds if builds.isdisjoint(one.parents))
    includes = any(re.search(rb"(?m)^\s*-?include\s|\bobj-y", file.content) for file in own)
    if own and (includes or not outermost):
        return Path()
    if len(outermost) == 1:
        return outermost[0]
    if outermost:
        choices = ", ".join(str(folder / one) for one in outermost)
        raise SetupError(f"{folder} holds several drivers. Give --module one of {choices}.")
    raise SetupError(
        f"{folder} has no Kbuild or Makefile, and none below it builds a module. Give the folder "
        "that `make -C KERNEL M=FOLDER` would build."
    )


def _read(path: Path, folder: Path) -> SourceFile:
    mode = 0o755 if os.access(path, os.X_OK) else 0o644
    return SourceFile(path.relative_to(folder), path.read_bytes(), mode)


def _walk(folder: Path, above: frozenset[Path]) -> Iterator[Path]:
    """Follows links, so that no link in the copy can lead the build back to the original."""
    above |= {folder.resolve()}
    for path in sorted(folder.iterdir()):
        if path.name.startswith("."):
            continue
        if path.is_file() and not path.name.endswith(_PRODUCTS):
            yield path
        # The output of a run would make the driver look changed every time.
        elif path.is_dir() and path.resolve() not in above and not (path / journal.NAME).exists():
            yield from _walk(path, above)
