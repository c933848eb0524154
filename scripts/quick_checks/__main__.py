"""Writes v4l2probe/engine/quick.json from measurements.

python -m tests.mutants pair. --out reports/mutants
python -m benchmarks.camera --out reports/camera
python -m scripts.quick_checks reports/mutants --webcam reports/camera
"""

from __future__ import annotations

import argparse
import inspect
import json
import sys
from pathlib import Path

from scripts.quick_checks.choice import choose
from scripts.quick_checks.measured import NODE, WEBCAM, Measurements
from v4l2probe import shipped
from v4l2probe.check.index import bundled_checks
from v4l2probe.engine import quick
from v4l2probe.errors import SetupError
from v4l2probe.results import store

BUDGETS = {NODE: 30.0, WEBCAM: 9.0}
"""Seconds under emulation, for a node with every feature of its role, and for a USB webcam."""
STAND_INS = {
    "video-loopback": ("video-capture", "video-output"),
    "sdr-output": ("sdr-capture", "vbi-output"),
    "unknown": ("video-capture",),
}
"""No mutant's device has these roles."""


def _by_module(checks: set[str]) -> dict[str, list[str]]:
    modules: dict[str, list[str]] = {}
    for name in sorted(checks):
        path = Path(inspect.getfile(bundled_checks()[name][1])).relative_to(shipped.SUITES)
        modules.setdefault(str(path), []).append(name)
    return modules


def _table(measured: Measurements) -> dict[str, set[str]]:
    table = {}
    for role in sorted(measured.variants):
        candidates = list(measured.candidates(role))
        chosen = choose(candidates, BUDGETS, measured.weights)
        table[role] = {one.id for one in chosen}
        spent = {name: sum(one.seconds.get(name, 0) for one in chosen) for name in BUDGETS}
        times = ", ".join(f"{seconds:.1f} s on a {name}" for name, seconds in spent.items() if seconds)
        print(f"{role}: {len(chosen)} of {len(candidates)} checks, {times}")
    for role, others in STAND_INS.items():
        table[role] = {name for other in others for name in table[other]}
    return table


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m scripts.quick_checks",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("mutants", nargs="+", type=Path, help="a run of all mutants, then any later runs of some")
    add("--webcam", type=Path, required=True, help="a default run on a camera that starts slowly")
    args = parser.parse_args()
    measured = Measurements.of([*map(store.load, args.mutants)], store.load(args.webcam))
    roles = []
    for role, checks in sorted(_table(measured).items()):
        lines = (f'  "{m}": {json.dumps(ids)}' for m, ids in sorted(_by_module(checks).items()))
        roles.append(f' "{role}": {{\n' + ",\n".join(lines) + "\n }")
    quick.TABLE.write_text("{\n" + ",\n".join(roles) + "\n}\n")


if __name__ == "__main__":
    try:
        main()
    except SetupError as error:
        sys.exit(str(error))
