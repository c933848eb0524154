"""Line coverage of a guest's kernel: gcov's counters leave the guest, and become lcov data."""

from __future__ import annotations

import json
import os
import tarfile
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path
from typing import Any

from v4l2probe.vm.programs import run

_COUNTERS = Path("/sys/kernel/debug/gcov")
_STAMP = slice(8, 12)
"""A compilation writes the same to its notes (.gcno) and to its counters (.gcda)."""


@dataclass
class FileCoverage:
    lines: Counter[int] = field(default_factory=Counter)
    """How often each line that has code was run."""
    functions: Counter[tuple[int, str]] = field(default_factory=Counter)
    """By first line and name."""

    @property
    def reached(self) -> set[int]:
        return {line for line, count in self.lines.items() if count}


def reset() -> None:
    """In a guest: sets the counters to zero."""
    (_COUNTERS / "reset").write_text("1")


def save(archive: Path) -> None:
    """In a guest: adds the present counters to `archive`."""
    with tarfile.open(archive, "a") as tar:
        for file in _COUNTERS.rglob("*.gcda"):
            # debugfs gives their size as 0.
            content = file.read_bytes()
            member = tarfile.TarInfo(str(file.relative_to(_COUNTERS)))
            member.size = len(content)
            tar.addfile(member, BytesIO(content))


def _counters(archive: Path) -> Iterator[tuple[Path, bytes]]:
    """Each with the path that it has by the compiler's account."""
    with tarfile.open(archive) as tar:
        for member in tar:
            if member.isfile() and (content := tar.extractfile(member)):
                yield Path("/", member.name), content.read()


def _gcov(notes: Path, counters: bytes) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "unit.gcno").symlink_to(notes)
        Path(folder, "unit.gcda").write_bytes(counters)
        return json.loads(
            run(
                *("gcov", "--json-format", "--stdout", "unit.gcda"),
                cwd=Path(folder),
                failure=f"cannot read the coverage of {notes.stem}",
                remedy="gcov must be that of the gcc which built the kernel. If gcc has changed "
                "since, remove debug-* from the cache.",
            )
        )


def read(archive: Path, sources: Mapping[Path, Path]) -> dict[Path, FileCoverage]:
    """`sources` has the folders with gcov's notes, each with where the user finds its files."""
    notes = {
        (file.stem, file.read_bytes()[_STAMP]): (folder, file)
        for folder in sources
        for file in folder.rglob("*.gcno")
    }
    found: dict[Path, FileCoverage] = defaultdict(FileCoverage)
    for built_as, counters in _counters(archive):
        if (key := (built_as.stem, counters[_STAMP])) not in notes:
            continue
        folder, file = notes[key]
        unit = _gcov(file, counters)
        for part in unit["files"]:
            # The folder has been moved since it was built.
            then = Path(unit["current_working_directory"], part["file"])
            now = Path(os.path.normpath(file.parent / os.path.relpath(then, built_as.parent)))
            if part["lines"] and now.is_relative_to(folder):
                total = found[sources[folder] / now.relative_to(folder)]
                for line in part["lines"]:
                    total.lines[line["line_number"]] += line["count"]
                for one in part["functions"]:
                    total.functions[one["start_line"], one["name"]] += one["execution_count"]
    return dict(found)


def lcov(files: Mapping[Path, FileCoverage]) -> str:
    """A tracefile, as in geninfo(1)."""
    records = []
    for path, file in sorted(files.items()):
        functions = sorted(file.functions.items())
        records += [
            f"SF:{path}",
            *(f"FN:{line},{name}" for (line, name), _ in functions),
            *(f"FNDA:{count},{name}" for (_, name), count in functions),
            f"FNF:{len(functions)}",
            f"FNH:{sum(count > 0 for _, count in functions)}",
            *(f"DA:{line},{count}" for line, count in sorted(file.lines.items())),
            f"LF:{len(file.lines)}",
            f"LH:{len(file.reached)}",
            "end_of_record",
        ]
    return "".join(f"{record}\n" for record in records)
