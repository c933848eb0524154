"""A run as CI systems see it: cases, and one table of what each format calls their outcomes."""

from __future__ import annotations

from enum import Enum

from v4l2probe.results.model import EXCUSED, Result, Run, Status


class CiOutcome(Enum):
    """JUnit's element, KTAP's result and directive, LAVA's result, and KCIDB's status."""

    PASSED = "", "ok", "", "pass", "PASS"
    FAILED = "failure", "not ok", "", "fail", "FAIL"
    # kunit_parser.py ignores XFAIL, so `not ok` would count as a failure.
    EXCUSED = "skipped", "ok", "XFAIL", "skip", "SKIP"
    SKIPPED = "skipped", "ok", "SKIP", "skip", "SKIP"
    # Not LAVA's `unknown`, which it does not show as a failure.
    ERRORED = "error", "not ok", "ERROR", "fail", "ERROR"
    MISSED = "error", "not ok", "ERROR", "fail", "MISS"

    def __init__(self, junit: str, ktap: str, directive: str, lava: str, kcidb: str) -> None:
        self.junit, self.lava, self.kcidb = junit, lava, kcidb
        self.ktap, self.directive = ktap, directive


_OUTCOMES = {
    Status.PASS: CiOutcome.PASSED,
    Status.FAIL: CiOutcome.FAILED,
    Status.KNOWN: CiOutcome.EXCUSED,
    Status.DIVERGENT: CiOutcome.EXCUSED,
    Status.SKIP: CiOutcome.SKIPPED,
    Status.UNTESTED: CiOutcome.SKIPPED,
    Status.ERROR: CiOutcome.ERRORED,
    Status.NOTRUN: CiOutcome.MISSED,
}
_SILENT = (CiOutcome.EXCUSED, CiOutcome.SKIPPED)


def outcome_of(run: Run, result: Result) -> CiOutcome:
    return CiOutcome.FAILED if run.strict and result.status in EXCUSED else _OUTCOMES[result.status]


def cases(run: Run) -> tuple[Result, ...]:
    """The results, and one more error if the run went wrong in a way that none of them shows.

    CI systems look only at cases, so without it they would show such a run as green.
    """
    problems = run.problems
    if not problems and all(outcome_of(run, result) in _SILENT for result in run.results):
        problems = ("Nothing passed.",)
    if not problems:
        return run.results
    return (
        *run.results,
        Result("run.complete", "v4l2probe", Status.ERROR, (), "\n".join(problems)),
    )
