"""The bundled checks, found without pytest and without a device."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from v4l2probe import shipped
from v4l2probe.check.declaration import Check, check_of
from v4l2probe.errors import SetupError

_QUOTED = re.compile(rb'"([a-z0-9-]+\.[a-z0-9.-]+)"')


def _sources(folder: Path) -> Iterator[Path]:
    # Unlike rglob, this lists each folder once, and no bytecode: a guest pays for every listing.
    for entry in os.scandir(folder):
        if entry.name.endswith(".py") and entry.name != "__init__.py":
            yield folder / entry.name
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(folder / entry.name)


def modules_citing(clauses: Collection[str] | None = None) -> list[Path]:
    """The test modules that may check these clauses, or all of them.

    Reading a module is much quicker than importing it. A module spells out the ids that it cites,
    or gets them from a module beside it that holds no checks.
    """
    paths = sorted(_sources(shipped.SUITES))
    tests = [path for path in paths if path.name.startswith("test_")]
    if clauses is None:
        return tests
    wanted = {clause.encode() for clause in clauses}
    citing = {path for path in paths if not wanted.isdisjoint(_QUOTED.findall(path.read_bytes()))}
    folders = {path.parent for path in citing.difference(tests)}
    return [path for path in tests if path in citing or path.parent in folders]


def import_modules(paths: Iterable[Path]) -> list[ModuleType]:
    installed = shipped.SUITES.parent == shipped.PACKAGE
    root = shipped.PACKAGE.parent
    if not installed and str(root) not in sys.path:
        sys.path.insert(0, str(root))
    return [import_module(".".join(p.relative_to(root).with_suffix("").parts)) for p in paths]


def checks_in(modules: Iterable[Path]) -> Iterator[tuple[Check, Callable[..., None]]]:
    """Each check, with its function."""
    for module in import_modules(modules):
        for name, body in vars(module).items():
            if name.startswith("test") and callable(body):
                if not (check := check_of(body)):
                    raise SetupError(
                        f"{module.__file__}: {name} cites no clause. Add @checks to it."
                    )
                yield check, body


@cache
def bundled_checks() -> dict[str, tuple[Check, Callable[..., None]]]:
    """Each check and its function, by id."""
    return {check.id: (check, body) for check, body in checks_in(modules_citing())}


def checks_of(clause: str) -> list[Check]:
    return [check for check, _ in bundled_checks().values() if clause in check.clauses]
