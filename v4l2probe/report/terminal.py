"""Text for a terminal or a log. No piece but `render` ends in a newline."""

from __future__ import annotations

from v4l2probe.report import escape, evidence, findings, verdict
from v4l2probe.report.findings import Finding
from v4l2probe.report.outcomes import CiOutcome, outcome_of
from v4l2probe.results.model import Result, Run, Severity, Status, count

_BOLD, _DIM, _RED, _GREEN, _YELLOW = "1", "2", "1;31", "1;32", "1;33"
_STATEMENT = {True: _GREEN, False: _RED, None: _YELLOW}
_SEVERITY = {Severity.CRITICAL: _RED, Severity.MAJOR: _YELLOW, Severity.MINOR: "0"}
_REASONS = 8
_FOLDED = 40


def render(run: Run, colour: bool = False) -> str:
    found = findings.findings(run)
    blocks = [header(run, colour), listing(found, colour)]
    blocks += (failure(run, f.results[0], colour, f) for f in findings.loud(run, found))
    blocks += (failure(run, result, colour) for result in verdict.having(run, Status.ERROR))
    return "\n\n".join([*filter(None, blocks), summary(run, colour)]) + "\n"


def header(run: Run, colour: bool = False) -> str:
    """The kernel, the devices, and the limits of the run."""
    lines = [_paint(evidence.setting(run), _BOLD, colour)]
    lines += _columns([(device.name, evidence.identity(device)) for device in run.devices])
    for notice in run.notices:
        lines += _labelled("notice", notice, _YELLOW, colour)
    return "\n".join(lines)


def failure(run: Run, result: Result, colour: bool = False, finding: Finding | None = None) -> str:
    """One result, as a bug report. With its finding, also the names of that one's other results."""
    ink = _RED if outcome_of(run, result) is CiOutcome.FAILED else _YELLOW
    status = _paint(result.status.value.upper(), ink, colour)
    name = _paint(escape.line(result.id), _BOLD, colour)
    lines = [f"{status}  {name}    on {escape.line(result.device)}"]
    rows = evidence.rows(run, result)
    if finding:
        rows.insert(0, ("finding", [f"{finding.number}. {finding.title}"]))
        others = findings.names(finding.results[1:], _FOLDED)
        rows += [("also", others)] if others else []
    for label, texts in rows:
        lines.append(f"  {_paint(f'{label:<10}', _DIM, colour)}{texts[0]}")
        lines += [f"{'':12}{text}".rstrip() for text in texts[1:]]
    return "\n".join(lines)


def listing(found: list[Finding], colour: bool = False) -> str:
    """Two lines for each finding. Nothing if there is none."""
    lines = [_paint(findings.tally(found), _BOLD, colour)] if found else []
    width = max(len(severity.value) for severity in Severity)
    for finding in found:
        ink = _SEVERITY[finding.severity] if finding.status is Status.FAIL else _DIM
        label = _paint(f"{finding.severity.value:<{width}}", ink, colour)
        ids = evidence.some(list(dict.fromkeys(result.id for result in finding.results)), 1)
        excuse = "" if finding.status is Status.FAIL else f"{finding.status.value}: "
        where = _paint(f"{excuse}{ids} on {evidence.some(finding.devices, 2)}", _DIM, colour)
        lines += [f"{finding.number:>4}  {label}  {finding.title}", f"{'':{width + 8}}{where}"]
    return "\n".join(lines)


def summary(run: Run, colour: bool = False) -> str:
    """What was left open, the counts for each device, and the verdict."""
    run = verdict.for_people(run)
    sections = {
        "Untested": _gaps(run, Status.UNTESTED),
        "Not run": _gaps(run, Status.NOTRUN),
        "Known failures that passed (remove them from the profile)": [
            escape.line(f"  {entry.check}  in {entry.profile}") for entry in run.stale
        ],
        "Verdicts that vary": [
            escape.line(f"  {result.id} on {result.device}: {evidence.rounds(result)}")
            for result in run.results
            if result.varies
        ],
        "Summary": _columns(_tallies(run)),
    }
    lines = []
    for title, body in sections.items():
        if body:
            lines += [_paint(title, _BOLD, colour), *body, ""]
    for problem in run.problems:
        lines += _labelled("problem", problem, _RED, colour)
    for statement in verdict.statements(run):
        claim = _paint(statement.claim, _STATEMENT[statement.holds], colour)
        lines.append(claim + statement.rest)
    return "\n".join(lines)


def _tallies(run: Run) -> list[tuple[str, str]]:
    devices = verdict.by_device(run.results)
    tallies = [(name, verdict.tally(count(results))) for name, results in devices.items()]
    return [*tallies, ("total", verdict.tally(run.counts))] if len(tallies) > 1 else tallies


def _gaps(run: Run, status: Status) -> list[str]:
    gaps = verdict.gaps(run, status)
    lines = []
    for gap in gaps[:_REASONS]:
        lines.append(f"  {len(gap.results):>4}  {escape.shorten(escape.line(gap.reason), 300)}")
        lines.append(f"{'':8}({evidence.some(gap.clauses, 3)})")
    if rest := gaps[_REASONS:]:
        total = sum(len(gap.results) for gap in rest)
        lines.append(
            f"  {total:>4}  for {verdict.plural(len(rest), 'other reason')}: see report.html"
        )
    return lines


def _columns(rows: list[tuple[str, str]]) -> list[str]:
    width = min(40, max((len(escape.line(name)) for name, _ in rows), default=0))
    return [f"  {escape.line(name):<{width}}  {text}".rstrip() for name, text in rows]


def _labelled(label: str, text: str, ink: str, colour: bool) -> list[str]:
    first, *rest = escape.lines(text) or [""]
    return [f"{_paint(label + ':', ink, colour)} {first}", *(f"  {line}" for line in rest)]


def _paint(text: str, ink: str, colour: bool) -> str:
    return f"\x1b[{ink}m{text}\x1b[0m" if colour else text
