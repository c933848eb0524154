"""The `result.txt` of Linaro's test definitions: `name pass|fail|skip` on each line."""

from __future__ import annotations

from v4l2probe.report import inert, verdict
from v4l2probe.report.verdict import Outcome
from v4l2probe.results.model import Run

_WORDS = {
    Outcome.PASSED: "pass",
    Outcome.FAILED: "fail",
    Outcome.EXCUSED: "skip",
    Outcome.SKIPPED: "skip",
    # Not `unknown`, which is not shown as a failure.
    Outcome.ERRORED: "fail",
    Outcome.MISSED: "fail",
}


def render(run: Run) -> str:
    return "".join(
        f"{inert.word(r.device)}.{inert.dotted(r.id)} {_WORDS[verdict.outcome(run, r)]}\n"
        for r in verdict.cases(run)
    )
