"""Gives a failure its `severity` and its `finding`, from what the result itself holds.

This is done when results are read, so that it costs the target nothing and serves stored runs too.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from v4l2probe.results.model import BROKEN, Clause, Result
from v4l2probe.results.triage.severity import severity
from v4l2probe.results.triage.symptoms import finding, symptoms
from v4l2probe.uapi.names import named


def assessed(result: Result, clauses: Mapping[str, Clause]) -> Result:
    """The result with names in its calls and, if it is a failure, a severity and a finding."""
    texts = (result.message, *result.notes, *(call.text for call in result.calls))
    if tuple(map(named, texts)) != texts:
        calls = tuple(replace(call, text=named(call.text)) for call in result.calls)
        notes = tuple(map(named, result.notes))
        result = replace(result, message=named(result.message), notes=notes, calls=calls)
    if result.status not in BROKEN or (result.severity and result.finding):
        return result
    found = symptoms(result)
    return replace(
        result,
        severity=result.severity or severity(result, found, clauses),
        finding=result.finding or finding(found),
    )
