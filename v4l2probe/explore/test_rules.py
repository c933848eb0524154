"""The search as a suite: one check searches a queue, and then one for each rule reports on it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fnmatch import fnmatchcase
from os import uname

from v4l2probe import spec
from v4l2probe.check import QUEUES, Bench, Failed, Scope, Untested, untested_unless
from v4l2probe.check.declaration import Check
from v4l2probe.explore import rules
from v4l2probe.explore.executor import Executor
from v4l2probe.explore.rules import Rule
from v4l2probe.explore.search import Counterexample, Search, SearchResult, outcome_of
from v4l2probe.profile import known
from v4l2probe.uapi import trace
from v4l2probe.uapi.constants import Memory

_REPLAYS = 3
_MAPPED = QUEUES.using(Memory.MMAP).where(
    lambda device, _: not device.info.is_m2m or device.info.role == "m2m",
    "a codec, whose queues follow other rules",
)
# The two queues of a memory-to-memory node are searched together.
SEARCHED = Scope(
    lambda device, variant: (
        [variant]
        if not device.info.is_m2m
        else [replace(variant, name="m2m")] * (not variant.queue or not variant.queue.is_output)
    ),
    "no capture queue",
    _MAPPED,
)
_SCOPES = {
    "": SEARCHED,
    "plain": SEARCHED.not_m2m,
    "m2m": SEARCHED.m2m,
    "capture": SEARCHED.capture,
    "output": SEARCHED.where(
        lambda device, variant: device.info.is_m2m or (variant.queue and variant.queue.is_output),
        "no output queue",
    ),
}


def _excuse(bench: Bench, rule: Rule) -> str:
    """Why the search is to look past this rule, if it is."""
    if any(fnmatchcase(rule.clause, glob) for glob in bench.options["skip"]):
        return "left out by --skip"
    variant, release = bench.variant.name, uname().release
    checks = bench.options["known"].get(rule.clause, ())
    ids = (f"{check}.{variant}{memory}" for check in checks for memory in ("", "-mmap"))
    name, entries = bench.device.name, bench.device.known
    listed = any(known.applies(entry, name, each, release) for each in ids for entry in entries)
    return "left out by --skip-known: the profile lists a failure of its clause" * listed


def _search(bench: Bench) -> SearchResult:
    bench.warm_up()
    muted = [rule for rule in rules.ALL if _excuse(bench, rule)]
    return Search(bench, muted).run(bench.options["seed"], bench.options["time"])


@Check(
    "explore.search",
    spec.SUPERVISED,
    SEARCHED,
    "Catches a sequence that hangs, or makes the kernel warn.",
    proves_flow=True,
).attach
def test_search(bench: Bench) -> None:
    outcome = _search(bench)

    untested_unless(outcome.finished, "the search was ended by a report in the kernel's log")
    answers = sum(outcome.tried.values())
    untested_unless(answers, "no sequence got as far as a call that the model knows")
    bench.note(f"seed {bench.options['seed']}: {outcome.sequences} sequences, {answers} verdicts")


def _show_again(bench: Bench, rule: Rule, finding: Counterexample) -> None:
    """Raises the failure anew, so that its calls are the check's."""
    bench.warm_up()
    for steps in [*finding.sequences[:1] * _REPLAYS, *finding.sequences[1:]]:
        bench.allow(2 * bench.patience)
        with trace.aside():
            executor = Executor(bench, finding.muted)
            mismatch = executor.play(steps)
            if mismatch and mismatch.rule == rule:
                raise mismatch.failure
            # Some drivers forget how they were set up when their last handle is closed.
            bench.open()
            executor.close()
    raise Failed(f"{finding.seen}; it did not happen again")


def _reporter(rule: Rule) -> Callable[[Bench], None]:
    def test(bench: Bench) -> None:
        if excuse := _excuse(bench, rule):
            raise Untested(excuse)
        outcome = outcome_of(bench)
        if outcome is None and bench.options["selective"]:
            outcome = _search(bench)
        if outcome and rule.name in outcome.findings:
            bench.note(f"found with --seed {bench.options['seed']}")
            _show_again(bench, rule, outcome.findings[rule.name])
        if not (outcome and outcome.finished):
            raise Untested("the search did not get to its end: see explore.search")
        untested_unless(outcome.tried[rule.name], "no sequence came into this situation")

    return Check(rule.id, (rule.clause,), _SCOPES[rule.nodes], proves_flow=True).attach(test)


globals().update({f"test_{rule.name}": _reporter(rule) for rule in rules.ALL})
