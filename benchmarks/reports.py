"""Measures loading a journal and making every report from it, at two sizes.

Run it from the root of a checkout: `python -m benchmarks.reports`. It exits 1 if a target is
missed. Each size is measured in a new process, so that its peak memory is its own.
"""

from __future__ import annotations

import argparse
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from v4l2probe import report
from v4l2probe.results import journal, store
from v4l2probe.results.model import Call, Clause, DeviceRecord, Result, Status, Wanted

MOST_SECONDS, MOST_MEGABYTES, MOST_RATIO = 10, 500, 12
CLAUSES, DEVICES = 350, 25
MIX = {
    Status.SKIP: 55, Status.PASS: 38, Status.UNTESTED: 3, Status.FAIL: 2, Status.KNOWN: 1,
    Status.DIVERGENT: 1,
}  # fmt: skip
BUFFER = {"type": 1, "memory": 1, "length": 115200, "flags": 0x2003}
CALLS = (
    Call("VIDIOC_REQBUFS", "REQBUFS(capture, mmap, 4) = 4", 3, got={"type": 1, "count": 4}),
    *(
        Call(f"VIDIOC_{name}", f"{name}({n})", 3, given=BUFFER, got={**BUFFER, "index": n})
        for name in ("QUERYBUF", "QBUF", "DQBUF", "QBUF", "DQBUF")
        for n in range(4)
    ),
)


def make_result(number: int, rng: random.Random) -> Result:
    check, device = divmod(number, DEVICES)
    (status,) = rng.choices(list(MIX), list(MIX.values()))
    broken = status in (Status.FAIL, Status.KNOWN, Status.DIVERGENT)
    timed = status is Status.PASS and check % 50 == 0
    return Result(
        f"page.behaviour_number_{check}.capture-mmap",
        f"device-{device}",
        status,
        (f"page.clause-{check % CLAUSES}",),
        "" if status is Status.PASS else f"the device does not do thing {check % 40}",
        round(rng.random(), 3),
        calls=CALLS if broken else (),
        wanted=Wanted(len(CALLS) - 1) if broken else None,
        intervals=tuple(rng.gauss(0.033, 0.002) for _ in range(30)) if timed else (),
    )


def write_journal(folder: Path, size: int) -> None:
    rng = random.Random(0)
    results = [make_result(number, rng) for number in range(size)]
    clauses = [
        Clause(f"page.clause-{n}", "What must hold. " * 6, "https://docs.kernel.org/", f"p{n // 9}")
        for n in range(CLAUSES)
    ]
    devices = [DeviceRecord(f"device-{n}", f"/dev/video{n}", "acme") for n in range(DEVICES)]
    with journal.JournalWriter(folder / journal.NAME, durable=False) as writer:
        writer.begin(version="0", started="", profiles=(), strict=False, again=("run",), job={})
        writer.target(kernel="6.12", machine="x86_64", devices=devices)
        writer.plan([Result(r.id, r.device, Status.NOTRUN, r.clauses) for r in results], clauses)
        for result in results:
            writer.start(result.key, deadline=10)
            writer.end(result)
        writer.finish()


def measure(folder: Path) -> tuple[dict[str, float], float]:
    """Returns the processor seconds of each step, and the peak megabytes."""
    seconds = {}
    started = time.process_time()
    run = store.load(folder)
    seconds["load"] = time.process_time() - started
    for name in report.FORMATS:
        options = {"origin": "lab", "build_id": "lab:1"} if name == "kcidb" else {}
        started = time.process_time()
        (folder / f"report.{name}").write_text(report.render(run, name, **options), "utf-8")
        seconds[name] = time.process_time() - started
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=int, default=50_000, help="the larger size")
    largest = parser.parse_args().results
    totals = []
    for size in (largest // 10, largest):
        with tempfile.TemporaryDirectory() as name:
            write_journal(Path(name), size)
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                seconds, megabytes = pool.submit(measure, Path(name)).result()
        totals.append(sum(seconds.values()))
        print(f"{size} results: {totals[-1]:.2f} s, {megabytes:.0f} MB")
        print("  " + ", ".join(f"{step} {spent:.2f}" for step, spent in seconds.items()))
    ratio = totals[1] / totals[0]
    print(f"ten times the results: {ratio:.1f} times the time")
    return int(totals[1] > MOST_SECONDS or megabytes > MOST_MEGABYTES or ratio > MOST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
