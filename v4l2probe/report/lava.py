"""The `result.txt` of Linaro's test definitions: `name pass|fail|skip` on each line."""

from __future__ import annotations

from v4l2probe.report import escape
from v4l2probe.report.outcomes import cases, outcome_of
from v4l2probe.results.model import Run


def render(run: Run) -> str:
    return "".join(
        f"{escape.word(r.device)}.{escape.dotted(r.id)} {outcome_of(run, r).lava}\n"
        for r in cases(run)
    )
