"""Writes v4l2probe/engine/quick.json, from the mutants and from the times of default runs.

make reports
python -m benchmarks.camera --costs reports/webcam.json
python -m scripts.quick_checks --webcam reports/webcam.json RUN...
"""

from __future__ import annotations

import argparse
import inspect
import json
import sys
from pathlib import Path

from scripts.quick_checks.choice import choose
from scripts.quick_checks.measured import Costs, weights
from v4l2probe import shipped
from v4l2probe.check import Only
from v4l2probe.check.index import bundled_checks
from v4l2probe.engine import quick
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import ROLES
from v4l2probe.results import store

WEBCAM = "slow webcam"
BUDGET, WEBCAM_BUDGET = 15.0, 9.0
"""Seconds under emulation that the checks may take on each device."""
STAND_INS = {
    "video-loopback": ("video-capture", "video-output"),
    "sdr-output": ("sdr-capture", "vbi-output"),
    "unknown": ("video-capture",),
}
"""No driver at hand with one of these roles gives most checks a verdict."""


def _by_module(checks: set[str]) -> dict[str, list[str]]:
    modules: dict[str, list[str]] = {}
    for name in sorted(checks):
        path = Path(inspect.getfile(bundled_checks()[name][1])).relative_to(shipped.SUITES)
        modules.setdefault(str(path), []).append(name)
    return modules


def _table(costs: Costs) -> dict[str, set[str]]:
    budgets = dict.fromkeys(costs.roles, BUDGET) | {WEBCAM: WEBCAM_BUDGET}
    table = {}
    for role in sorted(set(ROLES) - set(STAND_INS)):
        if not (candidates := list(costs.candidates(role))):
            raise SetupError(f"No run has a node of the role {role}. Give one that has.")
        chosen = choose(candidates, budgets, weights())
        table[role] = {one.id for one in chosen}
        print(f"{role}: {len(chosen)} of {len(candidates)} checks")
    for role, others in STAND_INS.items():
        table[role] = {name for other in others for name in table[other]}
    ordinary = (name for name, (check, _) in bundled_checks().items() if check.only is Only.ALWAYS)
    print("In no run, and so left out:", *(name for name in ordinary if name not in costs.seconds))
    return table


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m scripts.quick_checks",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add(
        "runs", nargs="+", type=Path, metavar="RUN", help="a later one's times replace earlier ones"
    )
    add("--webcam", type=Path, required=True, metavar="FILE", help="from benchmarks.camera")
    args, costs = parser.parse_args(), Costs()
    for folder in args.runs:
        costs.add_run(store.load(folder))
    rows = json.loads(args.webcam.read_text())
    costs.add(WEBCAM, "video-capture", ((name, seconds) for seconds, _, name, _ in rows if seconds))
    roles = []
    for role, checks in sorted(_table(costs).items()):
        lines = (f'  "{m}": {json.dumps(ids)}' for m, ids in sorted(_by_module(checks).items()))
        roles.append(f' "{role}": {{\n' + ",\n".join(lines) + "\n }")
    quick.TABLE.write_text("{\n" + ",\n".join(roles) + "\n}\n")


if __name__ == "__main__":
    try:
        main()
    except (SetupError, OSError, ValueError) as error:
        sys.exit(str(error))
