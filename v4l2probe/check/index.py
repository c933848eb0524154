"""The bundled checks, found without pytest and without a device."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module

from v4l2probe import shipped
from v4l2probe.check.declaration import Check, check_of


@cache
def bundled_checks() -> dict[str, tuple[Check, Callable[..., None]]]:
    """Each check and its function, by id."""
    installed = shipped.SUITES.parent == shipped.PACKAGE
    root = shipped.PACKAGE.parent
    if not installed and str(root) not in sys.path:
        sys.path.insert(0, str(root))
    found = {}
    for path in sorted(shipped.SUITES.rglob("test_*.py")):
        module = import_module(".".join(path.relative_to(root).with_suffix("").parts))
        for body in vars(module).values():
            if check := check_of(body):
                found[check.id] = check, body
    return found


def checks_of(clause: str) -> list[Check]:
    return [check for check, _ in bundled_checks().values() if clause in check.clauses]
