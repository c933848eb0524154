import argparse
from dataclasses import replace

import pytest

from tests.unit import runs
from v4l2probe.cli import diff
from v4l2probe.report import render_comparison
from v4l2probe.results.compare import bisect_code, compare
from v4l2probe.results.model import REPETITION, Result, Run, Status


def run_with(status, **fields):
    """A check that passes, so that the run is not empty, and one with the given status."""
    return runs.run_of(Status.PASS, *([] if status == "missing" else [Status(status)]), **fields)


@pytest.mark.parametrize(
    ("old", "new", "group", "exit_code", "bisect"),
    [
        ("pass", "fail", "failures", 1, 1),
        ("pass", "known", "failures", 1, 1),
        ("pass", "divergent", "failures", 1, 1),
        ("missing", "fail", "failures", 1, 1),
        ("skip", "fail", "failures", 1, 1),
        ("pass", "missing", "lost", 1, 1),
        ("pass", "skip", "lost", 1, 1),
        ("pass", "untested", "lost", 1, 1),
        ("pass", "error", "lost", 1, 125),
        ("pass", "notrun", "lost", 1, 125),
        ("fail", "notrun", "unsettled", 2, 125),
        ("missing", "error", "unsettled", 2, 125),
        ("fail", "fail", "persisting", 0, 0),
        ("known", "fail", "persisting", 0, 0),
        ("fail", "pass", "fixed", 0, 0),
        ("known", "pass", "fixed", 0, 0),
        ("fail", "missing", "vanished", 0, 0),
        ("missing", "pass", "added", 0, 0),
        ("missing", "known", "added", 0, 0),
        ("fail", "known", "other", 0, 0),
        ("fail", "skip", "other", 0, 0),
    ],
)
def test_each_change_has_its_group_and_exit_codes(old, new, group, exit_code, bisect):
    comparison = compare(run_with(old), run_with(new))
    assert [change.key for change in getattr(comparison, group)] == [("cam", "c1")]
    assert (comparison.exit_code, comparison.regressed) == (exit_code, exit_code == 1)
    assert bisect_code(run_with(new), run_with(old)) == bisect
    assert f"c1 on cam: {old} -> {new}" in render_comparison(comparison)


def test_a_run_does_not_regress_from_itself():
    assert compare(runs.ordinary(), runs.ordinary()).exit_code == 0


def test_strict_makes_a_new_excused_failure_a_regression():
    assert compare(run_with("missing"), run_with("known", strict=True)).regressed
    assert not compare(run_with("known"), run_with("known", strict=True)).regressed


@pytest.mark.parametrize(
    "old",
    [Result("c", "cam", Status.KNOWN), Result("kernel.unattributed.1", "kernel", Status.FAIL)],
)
def test_another_failure_under_the_same_id_is_new(old):
    new = replace(old, status=Status.FAIL, message="something else")
    assert compare(Run(results=(old,)), Run(results=(new,))).failures


def test_a_kernel_that_does_not_boot_is_skipped_in_a_bisection():
    unbooted = Run(problems=("no boot",))
    assert bisect_code(unbooted, None) == bisect_code(unbooted, run_with("pass")) == 125
    assert bisect_code(run_with("fail", problems=("panic",)), None) == 1
    assert bisect_code(run_with("known"), None) == 0


def test_an_empty_run_is_never_green():
    comparison = compare(Run(), Run())
    assert comparison.exit_code == 2
    assert "Cannot tell" in render_comparison(comparison)


def test_the_diff_command(tmp_path, capsys):
    parser = argparse.ArgumentParser()
    diff.configure(parser)
    good = str(runs.record(run_with("pass"), tmp_path / "good"))
    bad = str(runs.record(runs.hostile(), tmp_path / "bad"))
    assert diff.execute(parser.parse_args([good, good])) == 0
    assert capsys.readouterr().out.endswith("No regressions.\n")
    assert diff.execute(parser.parse_args([good, bad])) == 1
    assert capsys.readouterr().out.replace("\n", "").isprintable()


def test_a_repetition_that_is_left_to_thorough_is_not_lost():
    old = run_with("pass")
    left = replace(old.results[1], status=Status.UNTESTED, message=REPETITION)

    comparison = compare(old, replace(old, results=(old.results[0], left)))

    assert (len(comparison.other), comparison.exit_code) == (1, 0)


@pytest.mark.parametrize(("quick", "remedy"), [(True, "had --quick"), (False, "same devices")])
def test_failures_that_the_old_run_left_out_count_but_are_told_apart(quick, remedy):
    new = runs.run_of(Status.PASS, Status.FAIL, Status.FAIL)
    left = replace(new.results[1], status=Status.UNTESTED, message=REPETITION)

    comparison = compare(Run(results=(new.results[0], left), quick=quick), new)

    text = render_comparison(comparison)
    assert comparison.exit_code == 1
    assert "not checked in the old run (2)" in text
    assert "New failures" not in text
    assert remedy in text
    assert text.endswith(
        "May have regressed: 0 new failures, 0 checks lost, 2 failures not checked before.\n"
    )


def test_a_regression_stands_out_from_what_a_quick_baseline_left_out():
    new = runs.run_of(Status.FAIL, Status.FAIL)
    report = Result("kernel.unattributed.1", "kernel", Status.FAIL)
    new = replace(new, results=(*new.results, report))

    text = render_comparison(compare(runs.run_of(Status.PASS, quick=True), new))

    assert "New failures (2)\n  c0 on cam: pass -> fail\n  kernel.unattributed.1" in text
    assert "\nRegressed: 2 new failures, 0 checks lost, 1 failure not checked before." in text
