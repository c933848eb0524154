"""One table of the latest results of both tools."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scripts.corpus.peer import LOG
from v4l2probe.profile import loader
from v4l2probe.results import store
from v4l2probe.results.model import Run, Status

_COLUMNS = (Status.PASS, Status.FAIL, Status.KNOWN, Status.DIVERGENT, Status.UNTESTED, Status.ERROR)
_HEAD = """\
# Corpus

`make corpus` writes this page. Linux {kernels}; v4l2-compliance {versions}.

The first columns count v4l2probe's results, and *causes* the distinct reasons of the `known` ones,
which [Findings](../docs/findings.md) and [Sensor findings](../docs/sensor-findings.md) list.
Sensors are run with `--destructive`. The last three columns are v4l2-compliance's, without `-s`, on
the same nodes; for a sensor, on its sub-device. Its passes include what a node does not support.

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


def _row(name: str, run: Run, log: str) -> list[object]:
    # A result with several causes has all their reasons.
    excuses = [result.reason for result in run.results if result.status is Status.KNOWN]
    causes = {e.reason for e in loader.load(name).known if any(e.reason in r for r in excuses)}
    ours = [*(run.counts[status] for status in _COLUMNS), len(causes)]
    theirs = read_peer(log)
    peer = (
        [theirs.passed, theirs.failed, ", ".join(theirs.failing)] if log else ["", "", "(not run)"]
    )
    label = name if is_complete(run) else f"{name} (incomplete)"
    return [label, "yes" if _streams(run) else "no", *ours, *peer]


def page(names: Sequence[str], out: Path) -> str:
    """Of those profiles that have results in `out`, from this run or an earlier one."""
    runs = {n: store.load(out / n) for n in names if (out / n / "results.json").exists()}
    files = {name: out / name / LOG for name in runs}
    logs = {
        n: file.read_text(errors="replace") if file.exists() else "" for n, file in files.items()
    }
    titles = ["profile", "streams", *(status.value for status in _COLUMNS), "causes"]
    titles += ["v4l2-compliance: pass", "fail", "failing tests"]
    rows: list[Sequence[object]] = [
        titles,
        ["---"] * len(titles),
        *(_row(n, run, logs[n]) for n, run in runs.items()),
    ]
    versions = re.findall(r"^v4l2-compliance ([\d.]+)", "\n".join(logs.values()), re.MULTILINE)
    head = _HEAD.format(
        kernels=", ".join(sorted({run.kernel for run in runs.values()})),
        versions=", ".join(sorted(set(versions))) or "was not run",
    )
    return head + "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)
