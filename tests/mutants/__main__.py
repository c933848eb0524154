"""Tries some mutants: `python -m tests.mutants WORD [--out DIR] [--profile NAME]… [vm's options]`.

WORD is a -k expression over `<subject>-<check>.<mutant>`.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from tests.mutants.trial import baseline_id, complaint, mutated_id, trial
from v4l2probe.engine.selection import Selection

from .mutant import mutants

parser = argparse.ArgumentParser(prog="python -m tests.mutants", allow_abbrev=False)
parser.add_argument("word")
parser.add_argument("--out", type=Path, help="keep the run in this folder")
args, options = parser.parse_known_args()
selection = Selection(args.word)
bugs = [bug for bug in mutants() if bug.bits == 64 and bug.kernel in ("", *options)]
bugs = [bug for bug in bugs if selection.includes(bug.device, mutated_id(bug))]
baselines = {baseline_id(b) for b in bugs if not selection.includes(b.device, baseline_id(b))}
keyword = " or ".join([f"pair. and ({args.word})", *baselines])
with tempfile.TemporaryDirectory() as folder:
    run = trial((args.out or Path(folder)).absolute(), keyword, *options)
complaints = [f"{bug.check} {bug.name}: {text}" for bug in bugs if (text := complaint(run, bug))]
print(
    *(run.problems or complaints), f"{len(bugs) - len(complaints)} of {len(bugs)} caught", sep="\n"
)
sys.exit(bool(complaints or run.problems))
