"""`v4l2probe explain`."""

from __future__ import annotations

import argparse
import difflib
import inspect
import textwrap

from v4l2probe import spec
from v4l2probe.check.index import bundled_checks, checks_of
from v4l2probe.errors import SetupError
from v4l2probe.explore import rules
from v4l2probe.results.model import QUIET, Clause, Severity
from v4l2probe.results.run_state import UNATTRIBUTED
from v4l2probe.results.triage.severity import by_name

_SEARCH = "`v4l2probe explore` makes random calls, and fails this if"
_WITHOUT_SOURCE: dict[str, tuple[tuple[str, ...], str]] = {
    UNATTRIBUTED.rstrip("."): (
        (QUIET,),
        "The kernel logged a report during the run, and no single check accounts for it.",
    ),
    "run.complete": (
        (),
        "The formats for CI add this error if the run had a problem, or if nothing passed.",
    ),
    "explore.search": (spec.SUPERVISED, f"{_SEARCH} one hangs, or the kernel logs a report."),
    **{r.id: ((r.clause,), f"{_SEARCH} an answer breaks the clause.") for r in rules.ALL},
}
"""The clauses and the meaning of results that come from no function in the suites."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="CLAUSE|CHECK", help="an id, as a report shows it")


def _row(label: str, text: str) -> None:
    if text:
        lines = textwrap.wrap(text, 86, break_long_words=False, break_on_hyphens=False)
        print(f"  {label:<10}" + f"\n{'':12}".join(lines))


def _severity(clause: Clause) -> str:
    if clause.id in spec.SUPERVISED:
        return Severity.CRITICAL.value
    return f"{(clause.severity or by_name(clause.id)).value}, unless a failure's evidence decides"


def _print_clause(clause: Clause) -> None:
    print(clause.id)
    _row("required", clause.text)
    _row(
        "basis", "A convention: applications rely on it, but no page states it." * clause.convention
    )
    _row("divergent", clause.divergence)
    _row("severity", _severity(clause))
    _row("spec", clause.url)


def execute(args: argparse.Namespace) -> int:
    clauses, checks = spec.catalogue(), bundled_checks()
    # A result's id is its check's, and then the variant.
    check_id = ".".join(args.name.split(".")[:2])
    if args.name in clauses:
        _print_clause(clauses[args.name])
        _row("check", "Every check is held to it." * (args.name in spec.SUPERVISED))
        for check in checks_of(args.name):
            _row("check", f"{check.id}: {check.purpose}")
    elif check_id in checks:
        check, body = checks[check_id]
        for name in check.clauses:
            _print_clause(clauses[name])
        print(f"\n{inspect.getsourcefile(body)}\n\n{inspect.getsource(body)}", end="")
    elif check_id in _WITHOUT_SOURCE:
        cited, meaning = _WITHOUT_SOURCE[check_id]
        for name in cited:
            _print_clause(clauses[name])
        print(check_id)
        _row("result", meaning)
    else:
        near = difflib.get_close_matches(args.name[:200], [*clauses, *checks], n=3)
        remedy = f"Did you mean {' or '.join(near)}?" if near else "`v4l2probe list` shows them."
        raise SetupError(f"{args.name} is no clause or check. {remedy}")
    return 0
