"""72 columns of ASCII, for the cover letter of a patch series."""

from __future__ import annotations

from collections.abc import Iterator

from v4l2probe.report import escape, evidence, findings, mail, verdict
from v4l2probe.report.findings import Finding
from v4l2probe.results.model import Run, Status, count

_ITEMS = 25


def render(run: Run) -> str:
    run, found = verdict.for_people(run), findings.findings(run)
    lines = mail.wrap(evidence.setting(run), 0, 2)
    lines += _section(findings.tally(found), list(_findings(run, found)))
    lines.append("")
    identities = evidence.identities(run)
    for name, results in verdict.by_device(run.results).items():
        lines += mail.wrap(f"{name}: {identities[name]}" if identities.get(name) else name, 2, 6)
        lines += mail.wrap(verdict.tally(count(results)), 4, 4)
    lines += ["", *mail.wrap(f"Total: {verdict.tally(run.counts)}", 0, 2)]
    for title, items in (
        ("Problems", list(run.problems)),
        ("Errors", _gaps(run, Status.ERROR)),
        ("Untested", _gaps(run, Status.UNTESTED)),
        ("Not run", _gaps(run, Status.NOTRUN)),
        ("Verdicts that vary", [f"{r.id} on {r.device}" for r in run.results if r.varies]),
        ("Notices", list(run.notices)),
    ):
        lines += _section(title, items)
    lines.append("")
    for statement in verdict.statements(run):
        lines += mail.wrap(str(statement), 0, 2)
    return "\n".join(lines) + "\n"


def _section(title: str, items: list[str]) -> list[str]:
    more = [f"and {len(items) - _ITEMS} more"] if len(items) > _ITEMS else []
    bullets = (mail.wrap(f"* {escape.shorten(item, 600)}", 2, 4) for item in items[:_ITEMS] + more)
    heading = title if ":" in title else f"{title}:"
    return ["", heading, *(line for bullet in bullets for line in bullet)] if items else []


def _findings(run: Run, found: list[Finding]) -> Iterator[str]:
    """The cause of several known findings is given with the first."""
    given = set()
    for finding in found:
        first = finding.results[0]
        note = ", a convention" if verdict.is_convention(run, first) else ""
        cited = f"[{evidence.some(finding.clauses or (first.id,), 2)}{note}]"
        yield f"{findings.line(finding)} {cited} {'' if first.reason in given else first.reason}"
        given.add(first.reason)


def _gaps(run: Run, status: Status) -> list[str]:
    gaps = verdict.gaps(run, status)
    return [f"{verdict.plural(len(gap.results), 'check')}: {gap.reason}" for gap in gaps]
