"""The differences between two runs, as text."""

from __future__ import annotations

from v4l2probe.report import escape, evidence
from v4l2probe.report.verdict import plural
from v4l2probe.results.compare import Change, Comparison
from v4l2probe.results.model import Result, Status

_BRIEF = 20


def render_comparison(comparison: Comparison) -> str:
    """Lists every regression and fix, and the first few of the other changes."""
    lines = [f"old  {evidence.setting(comparison.old)}", f"new  {evidence.setting(comparison.new)}"]
    unchecked = tuple(change for change in comparison.failures if change.is_first_run)
    for title, changes, most in (
        ("New failures", tuple(c for c in comparison.failures if not c.is_first_run), None),
        ("Failing, and not checked in the old run", unchecked, None),
        ("Passed before, and now missing or without a verdict", comparison.lost, None),
        ("Newly in error or not run", comparison.unsettled, _BRIEF),
        ("Fixed", comparison.fixed, None),
        ("Still failing", comparison.persisting, _BRIEF),
        ("Vanished", comparison.vanished, _BRIEF),
        ("Added", comparison.added, _BRIEF),
        ("Other changes", comparison.other, _BRIEF),
    ):
        if changes:
            lines += ["", f"{title} ({len(changes)})"]
            lines += [line for change in changes[:most] for line in _describe(change)]
            if most and len(changes) > most:
                lines.append(f"  and {len(changes) - most} more")
    lines.append("")
    for name, run in (("old", comparison.old), ("new", comparison.new)):
        lines += [f"problem in the {name} run: {escape.line(text)}" for text in run.problems]
    lines += [_why_unchecked(comparison)] if unchecked else []
    return "\n".join([*lines, _conclusion(comparison, len(unchecked))]) + "\n"


def _describe(change: Change) -> list[str]:
    device, check = change.key
    lines = [f"  {check} on {device}: {_status(change.old)} -> {_status(change.new)}"]
    if change.new and change.new.severity:
        lines[0] += f" ({change.new.severity.value})"
    if change.new and change.new.message and change.new.status is not Status.PASS:
        lines.append(f"      {escape.shorten(change.new.message, 300)}")
    return [escape.line(line) for line in lines]


def _status(result: Result | None) -> str:
    return result.status.value if result else "missing"


def _why_unchecked(comparison: Comparison) -> str:
    remedy = "Give both runs the same devices, checks and version of v4l2probe."
    if comparison.old.quick and not comparison.new.quick:
        remedy = "The old run had --quick: make it again without, or give --quick to both."
    return f"A failure that the old run did not check counts as new. {remedy}"


def _conclusion(comparison: Comparison, unchecked: int) -> str:
    if comparison.regressed:
        failures, lost = len(comparison.failures) - unchecked, len(comparison.lost)
        claim = "Regressed" if failures or lost else "May have regressed"
        rest = f", {plural(unchecked, 'failure')} not checked before" * bool(unchecked)
        return f"{claim}: {plural(failures, 'new failure')}, {plural(lost, 'check')} lost{rest}."
    if not comparison.conclusive:
        return (
            "Cannot tell whether anything regressed: the new run is incomplete or passed nothing."
        )
    return "No regressions."
