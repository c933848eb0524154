"""One table of the latest results of both tools."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scripts.corpus.peer import LOG
from v4l2probe.profile import loader
from v4l2probe.results import journal, store
from v4l2probe.results.model import Run, Status

_COLUMNS = (Status.PASS, Status.FAIL, Status.KNOWN, Status.DIVERGENT, Status.UNTESTED, Status.ERROR)
_OURS = ("profile", "kernel", "streams", *(status.value for status in _COLUMNS), "causes")
_THEIRS = ("v4l2-compliance", "pass", "fail", "failing tests")
_NOT_RUN = ["(not run)", "", "", ""]
_HEAD = """\
# Corpus

`make corpus` writes this page, and keeps the rows of the profiles that it did not run.

The first columns count v4l2probe's results, and *causes* the distinct reasons of the `known` ones,
which [Findings](../docs/findings.md) and [Sensor findings](../docs/sensor-findings.md) list.
Sensors are run with `--destructive`, and the rows for arm64 are of [SoC drivers](../docs/socs.md)
on a model that writes no pixel. The last four columns are v4l2-compliance's, without `-s`, on the
same nodes; for a sensor, on its sub-device. Its passes include what a node does not support.

"""


@dataclass(frozen=True)
class PeerCounts:
    passed: int
    failed: int
    failing: tuple[str, ...]


def read_peer(log: str) -> PeerCounts:
    """It prints no total if the kernel kills it, so the tests' own lines are counted."""
    tests = re.findall(r"^\s*test (.*?): (OK|FAIL)", log, re.MULTILINE)
    failing = [name.replace("VIDIOC_", "") for name, verdict in tests if verdict == "FAIL"]
    unfinished = log.count("$ v4l2-compliance ") > len(re.findall("^Total for ", log, re.MULTILINE))
    names = (*dict.fromkeys(failing), *["(did not finish)"][:unfinished])
    return PeerCounts(len(tests) - len(failing), len(failing), names)


def is_complete(run: Run) -> bool:
    return not (run.problems or run.counts[Status.ERROR] or run.counts[Status.NOTRUN])


def counts(run: Run) -> str:
    found = [f"{run.counts[s]} {s.value}" for s in (*_COLUMNS, Status.NOTRUN) if run.counts[s]]
    return ", ".join([*found, *run.problems])


def _streams(run: Run) -> bool:
    return any(r.status is Status.PASS and "streamon.starts" in r.clauses for r in run.results)


def _ours(name: str, run: Run) -> list[str]:
    # A result with several causes has all their reasons.
    excuses = [result.reason for result in run.results if result.status is Status.KNOWN]
    causes = {e.reason for e in loader.load(name).known if any(e.reason in r for r in excuses)}
    label = name if is_complete(run) else f"{name} (incomplete)"
    numbers = [*(run.counts[status] for status in _COLUMNS), len(causes)]
    return [label, run.kernel, "yes" if _streams(run) else "no", *map(str, numbers)]


def _theirs(file: Path) -> list[str] | None:
    log = file.read_text(errors="replace") if file.exists() else ""
    if not (version := re.search(r"^v4l2-compliance ([\d.]+)", log, re.MULTILINE)):
        return None
    found = read_peer(log)
    return [version[1], str(found.passed), str(found.failed), ", ".join(found.failing)]


def _whole_run(folder: Path) -> Run | None:
    """Not one of chosen checks, such as `make demo` leaves."""
    if not (folder / store.RESULTS).exists():
        return None
    if (folder / journal.NAME).exists():
        reader = journal.JournalReader(folder / journal.NAME)
        run = reader.run()
        return None if any(map(reader.job.get, ("keyword", "clauses", "shard"))) else run
    return store.load(folder)


def _rows(text: str) -> dict[str, list[str]]:
    lines = (line[2:-2].split(" | ") for line in text.splitlines() if line.startswith("| "))
    return {row[0].partition(" ")[0]: row for row in lines if len(row) == len(_OURS + _THEIRS)}


def page(names: Sequence[str], out: Path, earlier: str = "") -> str:
    """From the results in `out`. What that lacks is taken from the `earlier` page."""
    kept = _rows(earlier)
    rows: list[Sequence[str]] = [_OURS + _THEIRS, ["---"] * len(_OURS + _THEIRS)]
    for name in names:
        old = kept.get(name, [])
        run = _whole_run(out / name)
        if ours := _ours(name, run) if run else old[: len(_OURS)]:
            same_kernel = old[1:2] == ours[1:2]
            theirs = _theirs(out / name / LOG) or (old[len(_OURS) :] if same_kernel else _NOT_RUN)
            rows.append(ours + theirs)
    return _HEAD + "".join(f"| {' | '.join(row)} |\n" for row in rows)
