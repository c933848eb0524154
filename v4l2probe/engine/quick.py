"""What --quick leaves of the bundled checks. `python -m scripts.quick_checks` chooses them."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from v4l2probe import shipped
from v4l2probe.check import Variant
from v4l2probe.check.declaration import Check

TABLE = Path(__file__).with_suffix(".json")
"""Has `roles`, and `modules` with their checks. Each check has an x for each role that runs it."""


@cache
def _modules(role: str) -> dict[str, list[str]]:
    table = json.loads(TABLE.read_bytes())
    column = table["roles"].index(role)
    return {
        module: chosen
        for module, checks in table["modules"].items()
        if (chosen := [check for check, marks in checks.items() if marks[column] == "x"])
    }


@cache
def checks_for(role: str) -> frozenset[str]:
    return frozenset(check for checks in _modules(role).values() for check in checks)


def modules_for(roles: Iterable[str]) -> list[Path]:
    return sorted(shipped.SUITES / name for name in {n for role in roles for n in _modules(role)})


@cache
def is_bundled(module: Path) -> bool:
    return module.resolve().is_relative_to(shipped.SUITES.resolve())


def variants_of(check: Check, variants: Sequence[Variant]) -> list[Variant]:
    """With all but each queue's first memory type marked as repetitions.

    A check that proves flow keeps them all, or a memory type that gives no frames would leave its
    own checks `untested` and fail none.
    """
    first = {v.queue and v.queue.type: v.memory for v in reversed(variants)}
    kept = [check.proves_flow or v.memory == first[v.queue and v.queue.type] for v in variants]
    return [v if keep else replace(v, repeats=True) for v, keep in zip(variants, kept, strict=True)]
