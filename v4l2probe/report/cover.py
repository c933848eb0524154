"""72 columns of ASCII, for the cover letter of a patch series."""

from __future__ import annotations

import textwrap

from v4l2probe.report import escape, evidence, verdict
from v4l2probe.results.model import Result, Run, Status, count

_WIDTH = 72
_ITEMS = 25


def render(run: Run) -> str:
    lines = [*_wrap(evidence.setting(run), 0, 2), ""]
    identities = evidence.identities(run)
    for name, results in verdict.by_device(run.results).items():
        lines += _wrap(f"{name}: {identities[name]}" if identities.get(name) else name, 2, 6)
        lines += _wrap(verdict.tally(count(results)), 4, 4)
    lines += ["", *_wrap(f"Total: {verdict.tally(run.counts)}", 0, 2)]
    for title, items in (
        ("Problems", list(run.problems)),
        ("Failures", _findings(run, Status.FAIL)),
        ("Errors", _findings(run, Status.ERROR)),
        ("Known failures", _findings(run, Status.KNOWN)),
        ("Divergent from the text, as Linux's own core is", _divergent(run)),
        ("Untested", _gaps(run, Status.UNTESTED)),
        ("Not run", _gaps(run, Status.NOTRUN)),
        ("Verdicts that vary", [f"{r.id} on {r.device}" for r in run.results if r.varies]),
        ("Notices", list(run.notices)),
    ):
        if items:
            more = [f"and {len(items) - _ITEMS} more"] if len(items) > _ITEMS else []
            lines += ["", f"{title}:"]
            for item in items[:_ITEMS] + more:
                lines += _wrap(f"* {escape.shorten(item, 600)}", 2, 4)
    lines.append("")
    for statement in verdict.statements(run):
        lines += _wrap(str(statement), 0, 2)
    return "\n".join(lines) + "\n"


def _by_clause(run: Run, status: Status) -> dict[str, list[Result]]:
    def name(result: Result) -> str:
        note = " (a convention)" if verdict.is_convention(run, result) else ""
        return (", ".join(result.clauses) or result.id) + note

    return verdict.grouped(verdict.having(run, status), name)


def _findings(run: Run, status: Status) -> list[str]:
    items = []
    for name, results in _by_clause(run, status).items():
        devices = evidence.some(list(verdict.by_device(results)), 3)
        first = results[0].reason or results[0].message
        items.append(f"{name}, {verdict.plural(len(results), 'check')} on {devices}: {first}")
    return items


def _divergent(run: Run) -> list[str]:
    groups = _by_clause(run, Status.DIVERGENT).items()
    return [f"{name}, {verdict.plural(len(results), 'check')}" for name, results in groups]


def _gaps(run: Run, status: Status) -> list[str]:
    gaps = verdict.gaps(run, status)
    return [f"{verdict.plural(len(gap.results), 'check')}: {gap.reason}" for gap in gaps]


def _wrap(text: str, first: int, rest: int) -> list[str]:
    """Only our own words start in the first column, where `git am` looks for `---` and `diff`."""
    plain = escape.line(" ".join(text.split())).encode("ascii", "backslashreplace").decode()
    return textwrap.wrap(
        plain,
        _WIDTH,
        initial_indent=" " * first,
        subsequent_indent=" " * rest,
        break_on_hyphens=False,
    )
