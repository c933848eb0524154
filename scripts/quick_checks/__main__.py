"""Writes v4l2probe/engine/quick.json, from the mutants and from the times of default runs.

make reports
python -m benchmarks.camera --costs reports/webcam.json
python -m scripts.quick_checks --webcam reports/webcam.json RUN...
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from scripts.quick_checks.choice import choose
from scripts.quick_checks.measured import STARTED, STILL, Costs, homes, weights
from v4l2probe.check import Only
from v4l2probe.check.index import bundled_checks
from v4l2probe.engine import quick
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import ROLES
from v4l2probe.results import store

SHARE, LEAST = 0.6, 15.0
"""On each device the checks may take this share of the default run's time, or these seconds."""
WEBCAM = {STILL: 15.0, STARTED: 4.0}
"""Seconds under emulation. In one budget the cheap checks would leave no time for any stream."""
STAND_INS = {
    "video-loopback": ("video-capture", "video-output"),
    "sdr-output": ("sdr-capture", "vbi-output"),
    "unknown": ("video-capture",),
}
"""No driver at hand with one of these roles gives most checks a verdict."""


def _text(table: dict[str, set[str]]) -> str:
    modules: dict[str, dict[str, str]] = {}
    for name in set().union(*table.values()):
        marks = "".join("x" if name in checks else "." for checks in table.values())
        modules.setdefault(str(homes()[name]), {})[name] = marks
    return json.dumps({"roles": list(table), "modules": modules}, indent=0, sort_keys=True) + "\n"


def _table(costs: Costs) -> dict[str, set[str]]:
    budgets = {device: max(SHARE * whole, LEAST) for device, whole in costs.whole.items()} | WEBCAM
    table = {}
    for role in sorted(set(ROLES) - set(STAND_INS)):
        if not (candidates := list(costs.candidates(role))):
            raise SetupError(f"No run has a node of the role {role}. Give one that has.")
        chosen = choose(candidates, budgets, weights())
        unmeasured = quick.checks_for(role) & (bundled_checks().keys() - costs.seconds.keys())
        table[role] = {one.id for one in chosen} | unmeasured
        print(f"{role}: {len(chosen)} of {len(candidates)} checks")
    for role, others in STAND_INS.items():
        table[role] = {name for other in others for name in table[other]}
    ordinary = (name for name, (check, _) in bundled_checks().items() if check.only is Only.ALWAYS)
    print("In no run, and so unchanged:", *(name for name in ordinary if name not in costs.seconds))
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
    costs.add_webcam(json.loads(args.webcam.read_text()))
    quick.TABLE.write_text(_text(_table(costs)))


if __name__ == "__main__":
    try:
        main()
    except (SetupError, OSError, ValueError) as error:
        sys.exit(str(error))
