"""Tries some mutants: `python -m tests.mutants WORD [--profile NAME]… [vm's options]`.

WORD is a -k expression over `<subject>-<check>.<mutant>`.
"""

import sys
import tempfile
from pathlib import Path

from tests.mutants.trial import complaint, pair_id, trial
from v4l2probe.engine.selection import Selection

from .mutant import mutants

word, *options = sys.argv[1:]
with tempfile.TemporaryDirectory() as folder:
    run = trial(Path(folder), f"pair. and ({word})", *options)
selection = Selection(word)
bugs = [bug for bug in mutants() if bug.bits == 64 and bug.kernel in ("", *options)]
bugs = [bug for bug in bugs if selection.includes(bug.device, pair_id(bug, ""))]
complaints = [f"{bug.check} {bug.name}: {text}" for bug in bugs if (text := complaint(run, bug))]
print(
    *(run.problems or complaints), f"{len(bugs) - len(complaints)} of {len(bugs)} caught", sep="\n"
)
sys.exit(bool(complaints or run.problems))
