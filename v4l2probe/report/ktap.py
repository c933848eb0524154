"""KTAP version 1, for kselftest and KUnit's parser: a nested block for each device."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from v4l2probe.report import escape, evidence, findings, verdict
from v4l2probe.report.outcomes import CiOutcome, cases, outcome_of
from v4l2probe.results.model import Result, Run, Status

_PLAIN = (Status.SKIP, Status.ERROR)
"""Their directives say it all."""
# kunit_parser.py stops reading at any line that holds one of these, even a diagnostic.
_STOPS = re.compile(r"(List of all partitions|Kernel panic - not syncing: VFS|reboot(?=: System)):")


def render(run: Run) -> str:
    devices = verdict.by_device(cases(run))
    lines = ["KTAP version 1", f"1..{len(devices)}"]
    lines += _diagnostics([evidence.setting(run), *map(escape.line, run.notices)])
    if found := findings.findings(run):
        lines += _diagnostics([findings.tally(found), *map(findings.line, found)])
    for number, (device, results) in enumerate(devices.items(), 1):
        name = escape.word(device)
        lines += ["  KTAP version 1", f"  # Subtest: {name}", f"  1..{len(results)}"]
        for position, result in enumerate(results, 1):
            lines += [f"  {line}" for line in _case(run, result, position, name)]
        outcomes = {outcome_of(run, result) for result in results}
        good = all(outcome.ktap == "ok" for outcome in outcomes)
        skipped = " # SKIP" if outcomes == {CiOutcome.SKIPPED} else ""
        lines.append(f"{'ok' if good else 'not ok'} {number} {name}{skipped}")
    totals = [verdict.tally(run.counts), *map(str, verdict.statements(run))]
    return "\n".join([*lines, *_diagnostics(totals)]) + "\n"


def _case(run: Run, result: Result, number: int, parent: str) -> Iterator[str]:
    outcome = outcome_of(run, result)
    if result.status in verdict.EVIDENCED:
        yield from _diagnostics(evidence.plain(run, result))
    elif outcome is not CiOutcome.PASSED:
        yield from _diagnostics([evidence.headline(run, result)])
    directive = f" # {outcome.directive}" if outcome.directive else ""
    name = escape.dotted(result.id)
    # A line with the block's own name would end the block.
    name += "_" if name == parent else ""
    detail = f" {result.status.value}" if directive and result.status not in _PLAIN else ""
    yield f"{outcome.ktap} {number} {name}{directive}{detail}"


def _diagnostics(lines: Iterable[str]) -> list[str]:
    # Readers that strip one `# ` and parse what is left must not find a result or a header there.
    return ["# | " + _STOPS.sub(lambda stop: f"{stop[1]} :", line) for line in lines]
