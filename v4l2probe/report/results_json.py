"""results.json: the whole run, with a line for each result so that it diffs and greps well."""

from __future__ import annotations

import json

from v4l2probe.report.findings import Finding, findings
from v4l2probe.results import codec
from v4l2probe.results.model import Result, Run, Status

_dumps = json.JSONEncoder(default=codec.encode, check_circular=False).encode


def render(run: Run) -> str:
    counts = run.counts
    head = {
        "schema": codec.SCHEMA,
        "exit_code": run.exit_code,
        "counts": {status.value: counts[status] for status in Status},
        "findings": [_finding(finding) for finding in findings(run)],
        **vars(run),
    }
    del head["results"]
    members = "".join(f" {_dumps(name)}: {_dumps(value)},\n" for name, value in head.items())
    results = ",\n".join(f"  {_dumps(_entry(result))}" for result in run.results)
    return f'{{\n{members} "results": [\n{results}\n ]\n}}\n'


def _finding(finding: Finding) -> dict[str, object]:
    return {
        "severity": finding.severity,
        "status": finding.status,
        "finding": finding.text,
        "results": [result.key for result in finding.results],
    }


def _entry(result: Result) -> dict[str, object]:
    """The first six fields are there even when they are empty."""
    return {
        "id": result.id,
        "device": result.device,
        "status": result.status,
        "clauses": result.clauses,
        "message": result.message,
        "duration": result.duration,
        **codec.encode(result),
    }
