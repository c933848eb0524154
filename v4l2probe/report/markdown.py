"""Markdown, for a merge request or a CI job's summary."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from v4l2probe.report import escape, evidence, verdict
from v4l2probe.results.model import Result, Run, Status, count

_MARKUP = re.compile(r"[\\`*_\[\]<>|&~#$!@:]|(?<=www)\.")
_FAILURES = 30
_ITEMS = 30


def render(run: Run) -> str:
    blocks = [
        "# V4L2 conformance",
        *(f"**{statement.claim}**: {statement.grounds}." for statement in verdict.statements(run)),
        _text(evidence.setting(run)),
        *_section("Problems", [_text(problem) for problem in run.problems]),
        "\n".join(_table(run)),
        *_section("Notices", [_text(notice) for notice in run.notices]),
    ]
    needing_attention = verdict.needing_attention(run)
    if needing_attention:
        blocks += [
            "## Failures and errors",
            *(_failure(run, r) for r in needing_attention[:_FAILURES]),
        ]
    blocks += _section(
        "More failures and errors", [_brief(run, r) for r in needing_attention[_FAILURES:]]
    )
    if not run.strict:
        blocks += _section("Known failures", _excused(run, Status.KNOWN))
        blocks += _section("Divergent, as Linux's own core is", _excused(run, Status.DIVERGENT))
    blocks += _section("Untested", _gaps(run, Status.UNTESTED))
    blocks += _section("Not run", _gaps(run, Status.NOTRUN))
    stale = [_text(f"{entry.check} in {entry.profile}") for entry in run.stale]
    varying = [f"{_name(r)}: {_text(evidence.rounds(r))}" for r in run.results if r.varies]
    blocks += _section("Stale known failures", stale) + _section("Verdicts that vary", varying)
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


def _failure(run: Run, result: Result) -> str:
    body = escape.shorten("\n".join(evidence.plain(run, result)), 8000)
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", body))])
    return f"### {result.status.value.upper()} {_name(result)}\n\n{fence}text\n{body}\n{fence}"


def _name(result: Result) -> str:
    return _text(f"{result.id} on {result.device}")


def _brief(run: Run, result: Result) -> str:
    return f"{_name(result)}: {_text(evidence.headline(run, result))}"


def _excused(run: Run, status: Status) -> list[str]:
    groups = verdict.grouped(verdict.having(run, status), lambda r: (r.clauses, r.reason))
    items = []
    for (_, reason), results in groups.items():
        cited = evidence.clauses(run, results[0])
        names = ", ".join(c.id + " (a convention)" * c.convention for c in cited) or results[0].id
        why = reason or " ".join(clause.divergence for clause in cited)
        items.append(_text(f"{names} ({verdict.plural(len(results), 'check')}). {why}"))
    return items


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
