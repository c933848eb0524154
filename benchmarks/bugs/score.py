"""Which bugs each tool caught, and the table of that."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from benchmarks.bugs.catalogue import Bug
from benchmarks.bugs.tools import Failures
from benchmarks.bugs.trials import End, Record, new_failures


@dataclass(frozen=True)
class Verdict:
    caught_by: Failures
    """Empty for a miss."""
    seconds: float


def judge(record: Record, baseline: Record, watches_kernel: bool) -> Verdict:
    """A panic counts for both tools. A hang or a kernel report counts by itself only for a tool
    that does not claim to notice them, since its user would.
    """
    found = new_failures(record.failures, baseline)
    if record.end is End.DOWN or (record.end in (End.TAINTED, End.HUNG) and not watches_kernel):
        found[record.end.value] = 0.0
    return Verdict(found, record.seconds)


Verdicts = Mapping[str, Mapping[str, Verdict]]
"""By tool, and then by bug."""


def _rows(bugs: Sequence[Bug], verdicts: Verdicts, every: bool) -> Iterator[str]:
    for bug in bugs:
        yield f"{bug.name} ({bug.fix.kind}{', held out' if bug.held_out else ''})"
        for tool, its in verdicts.items():
            verdict = its[bug.name]
            word = "caught" if verdict.caught_by else "missed"
            yield f"    {tool}: {word}, {verdict.seconds:.0f} s"
            for name, seconds in list(verdict.caught_by.items())[: None if every else 1]:
                yield f"        {name}" + (f" ({seconds:.2f} s)" if seconds else "")


def table(bugs: Sequence[Bug], verdicts: Verdicts, *, reveal: bool, every: bool) -> Iterator[str]:
    """Unless `reveal` is set, nothing but a total tells of the bugs that are held out."""
    shown = [bug for bug in bugs if reveal or not bug.held_out]
    yield from _rows(shown, verdicts, every)
    kinds = sorted({bug.fix.kind for bug in shown})
    groups = {
        **{kind: [bug for bug in shown if bug.fix.kind == kind] for kind in kinds},
        "not held out": [bug for bug in bugs if not bug.held_out],
        "held out": [bug for bug in bugs if bug.held_out],
        "all": list(bugs),
    }
    yield f"\n{'':14}{'bugs':>6}" + "".join(f"{tool:>18}" for tool in verdicts)
    for title, group in groups.items():
        counts = (sum(bool(its[bug.name].caught_by) for bug in group) for its in verdicts.values())
        if group:
            yield f"{title:14}{len(group):6}" + "".join(f"{count:18}" for count in counts)
