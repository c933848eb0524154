"""A result as the labelled lines of a bug report. All of its text is escaped."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Sequence

from v4l2probe.report import escape
from v4l2probe.report.verdict import is_convention
from v4l2probe.results.model import BROKEN, Clause, DeviceRecord, Result, Run, Status
from v4l2probe.results.run_state import is_unattributed

Row = tuple[str, list[str]]
_FIRST_CALLS = 5
_LAST_CALLS = 7
_LOG_LINES = 60
_LINE = 2000


def clauses(run: Run, result: Result) -> list[Clause]:
    return [run.clauses.get(name) or Clause(name, "", "") for name in result.clauses]


def again(run: Run, result: Result) -> str:
    """The command that repeats one check, or nothing if the run did not record one."""
    selection = () if is_unattributed(result) else ("-k", f"{result.id} and {result.device}")
    return escape.line(shlex.join(run.again + selection)) if run.again else ""


def headline(run: Run, result: Result) -> str:
    """The status and the message, on one line that is never empty."""
    remarks = [result.severity.value] if result.severity else []
    if result.status in BROKEN and is_convention(run, result):
        remarks.append("a convention")
    label = result.status.value + (f" ({', '.join(remarks)})" if remarks else "")
    message = escape.shorten(escape.line(result.message.strip().partition("\n")[0]), 300)
    return f"{label}: {message}" if message else label


def rounds(result: Result) -> str:
    return escape.line(", ".join(f"{times} {status}" for status, times in result.rounds.items()))


def identity(device: DeviceRecord) -> str:
    driver = f"{device.driver} {device.version}".strip()
    parts = (device.path, driver, device.card, device.role)
    return escape.line(", ".join(part for part in parts if part))


def identities(run: Run) -> dict[str, str]:
    return {device.name: identity(device) for device in run.devices}


def setting(run: Run) -> str:
    """What ran, and where."""
    parts = [f"v4l2probe {run.version}".strip()]
    if run.kernel:
        parts.append(f"Linux {run.kernel} {run.machine}".strip())
    if run.profiles:
        parts.append(f"profile {' + '.join(run.profiles)}")
    if run.quick:
        parts.append("quick selection")
    if run.strict:
        parts.append("strict")
    return escape.line(", ".join(parts))


def some(names: Sequence[str], most: int) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return escape.line(", ".join(names[:most]) + rest)


def relevant_calls(result: Result, first: int, last: int) -> list[int | range]:
    """Indexes of the calls worth showing, with a range for each stretch that is left out.

    Those are the first few, the last few, and those that lead up to the offending call.
    """
    total = len(result.calls)
    kept = {*range(first), *range(total - last, total)}
    if result.wanted:
        kept.update(range(result.wanted.call - last + 1, result.wanted.call + 1))
    shown: list[int | range] = []
    following = 0
    for index in [*sorted(index for index in kept if 0 <= index < total), total]:
        gap = range(following, index)
        shown.extend([gap] if len(gap) > 2 else gap)
        shown.append(index)
        following = index + 1
    return shown[:-1]


def rows(run: Run, result: Result) -> list[Row]:
    cited = clauses(run, result)
    calls = [
        f"({len(item)} more calls)" if isinstance(item, range) else result.calls[item].text
        for item in relevant_calls(result, _FIRST_CALLS, _LAST_CALLS)
    ]
    divergences = [c.divergence for c in cited if result.status is Status.DIVERGENT]
    found: list[tuple[str, Iterable[str]]] = [
        ("severity", [result.severity.value] if result.severity else []),
        ("required", [_requirement(clause) for clause in cited]),
        ("seen" if result.status in BROKEN else "why", [result.message]),
        ("known", [result.reason, result.link]),
        ("core", divergences),
        ("rounds", [rounds(result)]),
        ("calls", _flow(calls)),
        ("note", result.notes),
        ("kernel", [result.kernel_log]),
        ("stack", [result.stack]),
        ("spec", dict.fromkeys(clause.url for clause in cited)),
        ("rerun", [again(run, result)]),
    ]
    return [(label, lines) for label, texts in found if (lines := _bounded(texts))]


def plain(run: Run, result: Result) -> list[str]:
    """The rows, aligned."""
    return [
        f"{'' if number else label:<10}{line}".rstrip()
        for label, lines in rows(run, result)
        for number, line in enumerate(lines)
    ]


def _requirement(clause: Clause) -> str:
    name = f"{clause.id}, a convention" if clause.convention else clause.id
    return f"{clause.text.strip()}  ({name})".lstrip()


def _flow(calls: list[str]) -> list[str]:
    lines: list[str] = []
    for call in map(escape.line, calls):
        if lines and len(lines[-1]) + len(call) < 86:
            lines[-1] += f" · {call}"
        else:
            lines.append(call)
    return lines


def _bounded(texts: Iterable[str]) -> list[str]:
    lines = [escape.shorten(line, _LINE) for text in texts for line in escape.lines(text)]
    if len(lines) > _LOG_LINES + 1:
        # A kernel report has its point at the start, and a traceback at the end.
        lines[_LOG_LINES - 15 : -15] = [f"({len(lines) - _LOG_LINES} more lines in results.json)"]
    return lines
