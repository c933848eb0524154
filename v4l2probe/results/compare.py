"""What changed between two runs."""

from __future__ import annotations

from dataclasses import dataclass

from v4l2probe.results.model import (
    BROKEN,
    REPETITION,
    SUPERVISED,
    Key,
    Result,
    Run,
    Severity,
    Status,
)
from v4l2probe.results.run_state import is_unattributed

_UNSETTLED = (Status.ERROR, Status.NOTRUN)
_BISECT_SKIP = 125


@dataclass(frozen=True)
class Change:
    """One check in both runs. None stands for a run that does not have it."""

    key: Key
    old: Result | None
    new: Result | None

    @property
    def is_first_run(self) -> bool:
        """Whether the old run left the check out. Every run looks for kernel reports."""
        if self.old is None:
            return not (self.new and is_unattributed(self.new))
        return self.old.message == REPETITION


@dataclass(frozen=True)
class Comparison:
    old: Run
    new: Run
    failures: tuple[Change, ...] = ()
    """They fail now, and did not before, if only because they were not run."""
    lost: tuple[Change, ...] = ()
    """They passed, and are now missing or have no verdict."""
    unsettled: tuple[Change, ...] = ()
    """They did not pass before either, but it is new that they are in error or did not run."""
    fixed: tuple[Change, ...] = ()
    persisting: tuple[Change, ...] = ()
    """They fail in both."""
    vanished: tuple[Change, ...] = ()
    """They did not pass, and are now missing."""
    added: tuple[Change, ...] = ()
    other: tuple[Change, ...] = ()
    """Any other change of status."""

    @property
    def regressed(self) -> bool:
        return bool(self.failures or self.lost)

    @property
    def conclusive(self) -> bool:
        """Whether the new run got as far as the old one, and something passed in it."""
        cut_short = any(change.new and change.new.status in _UNSETTLED for change in self.lost)
        troubled = self.new.problems or self.unsettled or cut_short
        return not troubled and self.new.counts[Status.PASS] > 0

    @property
    def exit_code(self) -> int:
        return self.exit_code_at(None)

    def failures_at(self, threshold: Severity | None) -> list[Change]:
        """The new failures that are this bad or worse, and old ones that now are, or now crash."""
        if threshold is None:
            return list(self.failures)
        worse = (
            c for c in self.persisting if c.old and (not c.old.reaches(threshold) or _crashed(c))
        )
        return [c for c in (*self.failures, *worse) if c.new and c.new.reaches(threshold)]

    def exit_code_at(self, threshold: Severity | None) -> int:
        """With a threshold only failures give 1, and a lost check leaves the question open."""
        if self.failures_at(threshold) or (self.lost and threshold is None):
            return 1
        return 0 if self.conclusive and not self.lost else 2


def _crashed(change: Change) -> bool:
    """Whether a hang or a kernel report is new in it."""
    old, new = (set(r.clauses if r else ()) & set(SUPERVISED) for r in (change.old, change.new))
    return bool(new - old)


def compare(old: Run, new: Run) -> Comparison:
    before, after = _index(old), _index(new)
    if new.quick and not old.quick:
        # --quick explains a check that is missing, but not a lost device or variant.
        present, ran = {device.name for device in new.devices}, set(map(_check, new.results))
        before = {k: r for k, r in before.items() if r.device not in present or _check(r) in ran}
    groups: dict[str, list[Change]] = {}
    for name, result in {**before, **after}.items():
        change = Change(result.key, before.get(name), after.get(name))
        if group := _classify(change, new.strict):
            groups.setdefault(group, []).append(change)
    return Comparison(old, new, **{group: tuple(changes) for group, changes in groups.items()})


def bisect_code(run: Run, baseline: Run | None, threshold: Severity | None = None) -> int:
    """The exit code for `git bisect run`: 0 good, 1 bad, 125 cannot be tested."""
    code = run.exit_code_at(threshold or Severity.MINOR)
    if baseline is not None:
        comparison = compare(baseline, run)
        # A kernel that does not boot loses every check, and that must not mark it as bad.
        decided = comparison.failures_at(threshold) or comparison.conclusive
        code = comparison.exit_code_at(threshold) if decided else 2
    return _BISECT_SKIP if code == 2 else code


def _index(run: Run) -> dict[Key, Result]:
    return {(r.device, r.message) if is_unattributed(r) else r.key: r for r in run.results}


def _check(result: Result) -> Key:
    return result.device, ".".join(result.id.split(".")[:2])


def _classify(change: Change, strict: bool) -> str:
    old, new = change.old, change.new
    was = old.status if old else None
    if new is None:
        return "lost" if was is Status.PASS else "vanished"
    if new.status in BROKEN and (group := _classify_broken(old, new, strict)):
        return group
    if new.status is was:
        return ""
    if was is Status.PASS and new.message != REPETITION:
        return "lost"
    if new.status in _UNSETTLED:
        return "unsettled"
    if new.status is Status.PASS and was in BROKEN:
        return "fixed"
    return "other" if old else "added"


def _classify_broken(old: Result | None, new: Result, strict: bool) -> str:
    # A profile's excuse does not hide that a check used to pass.
    if old and old.status is Status.PASS:
        return "failures"
    if new.status is not Status.FAIL and not strict:
        return ""
    if old is None or old.status not in BROKEN:
        return "failures"
    lost_its_excuse = new.status is Status.FAIL and old.status is not Status.FAIL
    return "failures" if lost_its_excuse and old.message != new.message else "persisting"
