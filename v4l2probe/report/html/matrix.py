"""Clauses by devices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from v4l2probe.report import verdict
from v4l2probe.results.model import Clause, Result, Run, Status, concern, count

_UNCITED = Clause("(no clause)", "Checks that cite no clause.", "", "other")


@dataclass(frozen=True)
class MatrixCell:
    worst: Result
    statuses: str
    """All that occur in it, for the filter."""
    tally: str


@dataclass(frozen=True)
class ResultGroup:
    """Results of one clause that came out the same."""

    status: Status
    remarks: tuple[str, ...]
    checks: tuple[str, ...]
    devices: tuple[str, ...]
    total: int


@dataclass(frozen=True)
class Row:
    clause: Clause
    cells: list[MatrixCell | None]
    details: list[ResultGroup]


def pages(run: Run, devices: Sequence[str]) -> dict[str, list[Row]]:
    """A row for each clause that a result cites, under its page of the specification."""
    cited: dict[str, list[Result]] = {name: [] for name in run.clauses}
    for result in run.results:
        for name in dict.fromkeys(result.clauses or (_UNCITED.id,)):
            cited.setdefault(name, []).append(result)
    found: dict[str, list[Row]] = {}
    for name, results in cited.items():
        if results:
            clause = run.clauses.get(name) or (
                _UNCITED if name == _UNCITED.id else Clause(name, "", "")
            )
            columns = verdict.by_device(results)
            cells = [_cell(columns[device]) if device in columns else None for device in devices]
            page = clause.page or name.partition(".")[0]
            found.setdefault(page, []).append(Row(clause, cells, _details(results)))
    return found


def _cell(results: list[Result]) -> MatrixCell:
    counts = count(results)
    statuses = " ".join(status.value for status in counts)
    return MatrixCell(min(results, key=concern), statuses, verdict.tally(counts))


def _details(results: list[Result]) -> list[ResultGroup]:
    groups: dict[tuple[Status, tuple[str, ...]], list[Result]] = {}
    for result in sorted(results, key=concern):
        remarks = tuple(text for text in (result.message, *result.notes) if text)
        groups.setdefault((result.status, remarks), []).append(result)
    return [
        ResultGroup(
            status,
            remarks,
            tuple(dict.fromkeys(result.id for result in alike)),
            tuple(dict.fromkeys(result.device for result in alike)),
            len(alike),
        )
        for (status, remarks), alike in groups.items()
    ]
