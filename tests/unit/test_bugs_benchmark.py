"""The benchmark of bugs that are put back: its edits, its data and its scoring."""

import os
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

from benchmarks.bugs import score
from benchmarks.bugs.__main__ import choose, outstanding
from benchmarks.bugs.catalogue import hold_out, load_bugs, load_fixes
from benchmarks.bugs.edits import Edit, apply
from benchmarks.bugs.tools import CODE, LOG, Ours, Peer, peer_failures
from benchmarks.bugs.trials import End, Record, Trial, observe
from v4l2probe.errors import SetupError

BUGS = load_bugs()
OPEN = next(bug for bug in BUGS if not bug.held_out)
HELD = next(bug for bug in BUGS if bug.held_out)
SOURCE = """// A first line.
int total(int n);
static int other(int n)
{
	return n + 1;
}

int total(int n)
{
	int sum = n +
		1;

	if (n > 100)
		sum += 1000;
	else
		sum += 10;
	return sum;
}
"""
MAIN = """
#include <stdio.h>
static int chosen;
int put_back(int number) { return number == chosen; }
int main(void) { for (; chosen < 6; chosen++) printf("%d ", total(2)); }
"""
PEER_OUTPUT = """Compliance test for vivid device /dev/video0:
Format ioctls (Input 0):
\ttest VIDIOC_G_FMT: OK
\t\tfail: v4l2-test-formats.cpp(1): !pix.width
\ttest VIDIOC_S_FMT: FAIL
Format ioctls (Input 1):
\ttest VIDIOC_S_FMT: OK (Not Supported)
/dev/video0 exit 1
Compliance test for device /dev/v4l-subdev1:
Streaming ioctls:
\tVideo Capture: Frame #000\r\ttest MMAP (no poll, REQBUFS): FAIL
/dev/media0 exit 0
"""


def edit(**keys: str) -> Edit:
    return Edit.parse({"in": "a.c total", **keys})


def test_each_edit_acts_only_while_its_bug_is_chosen(tmp_path: Path) -> None:
    edits = [
        edit(skip="sum += 10;"),
        edit(replace="n + 1", **{"with": "0"}),
        edit(replace="= <<n + 1>>;", **{"with": "n - 1"}),
        edit(before="return sum;", do="sum = -sum;"),
        edit(after="1;", do="n = 101;"),
    ]
    with pytest.raises(SetupError, match="Anchors of 2 and 5 overlap"):
        apply(SOURCE, [(str(n), n, one) for n, one in enumerate(edits, 1)])
    edits[4] = edit(after="1<<;>>", do="n = 101;")
    edited = apply(SOURCE, [(str(n), n, one) for n, one in enumerate(edits, 1)])
    (tmp_path / "a.c").write_text(edited + MAIN)
    subprocess.run(["gcc", "-Werror", "a.c"], cwd=tmp_path, check=True)

    assert subprocess.check_output([tmp_path / "a.out"], text=True) == "13 3 10 11 -13 1003 "
    assert edited.count("\n") == SOURCE.count("\n")


@pytest.mark.parametrize(
    ("stale", "said"),
    [
        (edit(skip="sum -= 1;"), r"`sum -= 1;` occurs 0 times in total\(\) of a.c"),
        (edit(skip="sum +="), "occurs 2 times"),
        (edit(skip="return n + 1;"), "occurs 0 times"),
        (replace(edit(skip="n"), function="tal"), r"a.c has no function tal\(\)"),
    ],
)
def test_an_anchor_that_does_not_fit_names_its_bug(stale: Edit, said: str) -> None:
    with pytest.raises(SetupError, match=f"The bug old no longer fits.*{said}"):
        apply(SOURCE, [("old", 1, stale)])


@pytest.mark.parametrize("keys", [{}, {"replace": "n"}, {"skip": "n;", "do": "n++;"}])
def test_a_malformed_edit_is_refused(keys: dict[str, str]) -> None:
    with pytest.raises(SetupError, match="is no edit"):
        edit(**keys)


def test_the_bugs_come_from_distinct_fixes_of_every_kind() -> None:
    fixes = load_fixes()
    assert len({fix.subject for fix in fixes}) == len(fixes) >= 100
    assert len({bug.fix for bug in BUGS}) == len(BUGS) >= 42
    assert {bug.fix.kind for bug in BUGS} == {fix.kind for fix in fixes}


def test_a_third_is_held_out_and_stays_so() -> None:
    names = [bug.name for bug in BUGS]
    held = {bug.name for bug in BUGS if bug.held_out}
    assert len(held) == len(names) // 3
    assert held == hold_out(reversed(names))
    assert len(held - hold_out([*names, "another"])) <= 1


def test_bugs_are_chosen_by_name_or_group() -> None:
    assert choose(BUGS, []) == BUGS
    assert choose(BUGS, [OPEN.name]) == [OPEN]
    assert choose(BUGS, ["open"]) == [bug for bug in BUGS if not bug.held_out]
    assert {bug.fix.kind for bug in choose(BUGS, ["leak", "race"])} == {"leak", "race"}
    with pytest.raises(SetupError, match="No bug is named by nothing"):
        choose(BUGS, [OPEN.name, "nothing"])


def test_the_peers_failures_are_told_apart_by_node_and_heading() -> None:
    assert list(peer_failures(PEER_OUTPUT)) == [
        "/dev/video0 Format ioctls (Input 0): VIDIOC_S_FMT",
        "/dev/video0 exit 1",
        "/dev/v4l-subdev1 Streaming ioctls: MMAP (no poll, REQBUFS)",
    ]


@pytest.mark.parametrize(
    ("end", "failures", "by_ours", "by_peer"),
    [
        (End.FINISHED, [], False, False),
        (End.FINISHED, ["old"], False, False),
        (End.FINISHED, ["old", "new"], True, True),
        (End.STOPPED, ["new"], True, True),
        (End.DOWN, [], True, True),
        (End.TAINTED, ["old"], False, True),
        (End.HUNG, [], False, True),
    ],
)
def test_only_what_the_baseline_lacks_is_a_catch(
    end: End, failures: list[str], by_ours: bool, by_peer: bool
) -> None:
    baseline = Record(End.FINISHED, 1, {"old": 0})
    record = Record(end, 1, dict.fromkeys(failures, 0.0))
    assert bool(score.judge(record, baseline, Ours.watches_kernel).caught_by) is by_ours
    assert bool(score.judge(record, baseline, Peer.watches_kernel).caught_by) is by_peer


def test_bugs_that_are_held_out_show_only_in_totals() -> None:
    caught, missed = score.Verdict({"first": 1, "second": 2}, 3), score.Verdict({}, 3)
    verdicts = {
        "a": {OPEN.name: caught, HELD.name: missed},
        "b": {OPEN.name: missed, HELD.name: caught},
    }
    hidden = "\n".join(score.table([OPEN, HELD], verdicts, reveal=False, every=False))
    shown = "\n".join(score.table([OPEN, HELD], verdicts, reveal=True, every=True))

    totals = [" ".join(line.split()) for line in hidden.splitlines()[-3:]]
    assert totals == ["not held out 1 1 0", "held out 1 0 1", "all 2 1 1"]
    assert HELD.name not in hidden and "second" not in hidden
    assert HELD.name in shown and "second (2.00 s)" in shown


def peer_trial(out: Path, **changes: object) -> Trial:
    trial = replace(Trial(Peer("1.32"), OPEN.rig, OPEN, "6.12", out), **changes)
    trial.folder.mkdir(parents=True, exist_ok=True)
    return trial


def test_only_trials_without_a_fitting_record_are_run(tmp_path: Path) -> None:
    trial, baseline = peer_trial(tmp_path), peer_trial(tmp_path, bug=None)
    assert outstanding([trial, trial], every=False) == [baseline, trial]

    baseline.store(Record(End.FINISHED, 1, {}))
    trial.store(Record(End.STOPPED, 1, {"new": 1}))
    assert outstanding([trial], every=False) == []
    assert outstanding([trial], every=True) == [trial]
    changed = replace(trial, bug=replace(OPEN, edits=HELD.edits))
    assert outstanding([changed], every=False) == [changed]
    assert len(outstanding([replace(trial, tool=Peer("1.33"))], every=False)) == 2


def test_a_checkout_is_known_by_its_content(tmp_path: Path) -> None:
    with pytest.raises(SetupError, match="not a checkout"):
        Ours.of(tmp_path)
    for part in CODE:
        (tmp_path / part / "__pycache__").mkdir(parents=True)
    before = Ours.of(tmp_path).identity
    (tmp_path / "suites/__pycache__/a.pyc").write_bytes(os.urandom(4))
    assert Ours.of(tmp_path).identity == before
    (tmp_path / "suites/a.py").touch()
    assert Ours.of(tmp_path).identity != before


@pytest.mark.parametrize(
    ("taint", "end"),
    [("12288\n", End.FINISHED), ("512\n", End.TAINTED), ("128\n", End.TAINTED), ("", End.DOWN)],
)
def test_the_end_of_a_trial_is_read_from_its_marks(tmp_path: Path, taint: str, end: End) -> None:
    trial = peer_trial(tmp_path)
    assert observe(trial, lambda: False, stop_early=True) is None
    for name, text in {"started": "", "ended": taint, LOG: PEER_OUTPUT}.items():
        (trial.folder / name).write_text(text)

    record = observe(trial, lambda: False, stop_early=True)

    assert record and record.end is end and len(record.failures) == 3
    assert trial.load() == record


def test_a_tool_that_could_not_run_is_an_error_and_no_miss(tmp_path: Path) -> None:
    trial = peer_trial(tmp_path)
    for name, text in {"started": "", "ended": "0\n", LOG: "Cannot open device\n"}.items():
        (trial.folder / name).write_text(text)
    with pytest.raises(SetupError, match="checked nothing"):
        observe(trial, lambda: False, stop_early=True)
    assert trial.load() is None


def test_a_crash_is_no_baseline(tmp_path: Path) -> None:
    baseline = peer_trial(tmp_path, bug=None)
    (baseline.folder / "started").touch()
    with pytest.raises(SetupError, match="without a bug the kernel went down"):
        observe(baseline, lambda: False, stop_early=True)
