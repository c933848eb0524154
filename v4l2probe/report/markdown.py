"""Markdown, for a merge request or a CI job's summary."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from v4l2probe.report import escape, evidence, findings, verdict
from v4l2probe.report.findings import Finding
from v4l2probe.results.model import Result, Run, Status, count

_MARKUP = re.compile(r"[\\`*_\[\]<>|&~#$!@:]|(?<=www)\.")
_FAILURES = 30
_ITEMS = 30
_LISTED = 100


def render(run: Run) -> str:
    run, found = verdict.for_people(run), findings.findings(run)
    blocks = [
        "# V4L2 conformance",
        *(f"**{statement.claim}**{statement.rest}" for statement in verdict.statements(run)),
        _text(evidence.setting(run)),
        *_section("Problems", [_text(problem) for problem in run.problems]),
        *([f"## {findings.tally(found)}", "\n".join(_findings(run, found))] if found else []),
        "## Devices",
        "\n".join(_table(run)),
        *_section("Notices", [_text(notice) for notice in run.notices]),
    ]
    if loud := findings.loud(run, found)[:_FAILURES]:
        blocks += ["## Evidence", *(_evidence(run, finding) for finding in loud)]
    blocks += _section("Errors", [_brief(run, r) for r in verdict.having(run, Status.ERROR)])
    blocks += _section("Untested", _gaps(run, Status.UNTESTED))
    blocks += _section("Not run", _gaps(run, Status.NOTRUN))
    stale = [_text(f"{entry.check} in {entry.profile}") for entry in run.stale]
    varying = [f"{_name(r)}: {_text(evidence.rounds(r))}" for r in run.results if r.varies]
    blocks += _section("Known failures that passed", stale) + _section(
        "Verdicts that vary", varying
    )
    return "\n\n".join(blocks) + "\n"


def _table(run: Run) -> Iterator[str]:
    identities = evidence.identities(run)
    yield _row(["device", *(status.value for status in verdict.READING_ORDER), "identity"])
    yield _row(["---", *["--:"] * len(Status), "---"])
    for name, results in verdict.by_device(run.results).items():
        yield _row([_text(name), *_counts(results), _text(identities.get(name, ""))])
    yield _row(["**total**", *_counts(run.results), ""])


def _counts(results: Iterable[Result]) -> list[str]:
    counts = count(results)
    return [str(counts[status]) for status in verdict.READING_ORDER]


def _row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _findings(run: Run, found: list[Finding]) -> Iterator[str]:
    yield _row(["", "severity", "finding", "clauses", "checks"])
    yield _row(["--:", "---", "---", "---", "--:"])
    for finding in found[:_LISTED]:
        first = finding.results[0]
        cited = evidence.some(finding.clauses, 3)
        cited += " (a convention)" * verdict.is_convention(run, first)
        what = f"{finding.title}, on {evidence.some(finding.devices, 3)}. {first.reason}"
        cells = (finding.number, finding.label, _text(what), _text(cited), len(finding.results))
        yield _row(list(map(str, cells)))
    if len(found) > _LISTED:
        yield _row(["", "", f"and {len(found) - _LISTED} more, in report.html", "", ""])


def _evidence(run: Run, finding: Finding) -> str:
    lines = [*findings.names(finding.results, _ITEMS), "", *evidence.plain(run, finding.results[0])]
    body = escape.shorten("\n".join(lines), 8000)
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", body))])
    return f"### {finding.number}. {_text(finding.title)}\n\n{fence}text\n{body}\n{fence}"


def _name(result: Result) -> str:
    return _text(f"{result.id} on {result.device}")


def _brief(run: Run, result: Result) -> str:
    return f"{_name(result)}: {_text(evidence.headline(run, result))}"


def _gaps(run: Run, status: Status) -> list[str]:
    return [
        f"{verdict.plural(len(gap.results), 'check')}: "
        + _text(f"{gap.reason} ({evidence.some(gap.clauses, 4)})")
        for gap in verdict.gaps(run, status)
    ]


def _section(title: str, items: list[str]) -> list[str]:
    if len(items) > _ITEMS:
        items = [*items[:_ITEMS], f"and {len(items) - _ITEMS} more, in report.html"]
    return [f"## {title}", "\n".join(f"- {item}" for item in items)] if items else []


def _text(text: str) -> str:
    escaped = _MARKUP.sub(r"\\\g<0>", escape.shorten(escape.line(" ".join(text.split())), 1000))
    # At the start of an item, these would open a list or draw a rule.
    return re.sub(r"^(\d+(?=[.)])|(?=[-+]))", r"\1\\", escaped)
