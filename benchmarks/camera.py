"""Times v4l2probe against `v4l2-compliance -s` on a slow webcam, in one Linux 6.12 guest.

Run it from the root of a checkout: `python -m benchmarks.camera`. The driver is uvcvideo, and the
camera is the emulated one, at 30 frames a second and with half a second before each stream's first
frame. Each tool is given its video node, and no profile. The camera itself counts the starts.
"""

from __future__ import annotations

import argparse
import json
import shlex
import sys
from collections import Counter
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.guest import INSIDE, hand_in, measure
from benchmarks.peer import OUT, ours, timed
from scripts.corpus.peer import program
from v4l2probe.engine.modules import load_modules
from v4l2probe.vm.architectures import host
from v4l2probe.vm.hardware.usb_camera.port import plugged_in

NODE, MODULES = "/dev/video0", ("vhci-hcd", "uvcvideo")
START, INTERVALS = 0.5, (333_333, 666_666)
PEER, DEFAULT = "v4l2-compliance -s", "v4l2probe run"
TARGETS = {DEFAULT: 5, f"{DEFAULT} --quick": 2}
MOST_STARTS = 40
STARTS, JOURNAL = Path("/run/tmp/starts"), OUT / "journal.jsonl"


def record_start() -> None:
    """In the camera's process. The journal's length tells which check is running."""
    with STARTS.open("a") as file:
        print(JOURNAL.stat().st_size if JOURNAL.exists() else 0, file=file)


def take_starts() -> list[int]:
    lengths = [int(word) for word in STARTS.read_text().split()]
    STARTS.write_text("")
    return lengths


def running_check(journal: bytes) -> str:
    """The id of the last check that this part of a journal starts."""
    lines = (line for line in reversed(journal.splitlines()) if b'"record":"start"' in line)
    return next((json.loads(line)["key"][1] for line in lines), "before the first check")


def our_run(options: str) -> dict[str, Any]:
    figures, starts, journal = (
        ours([NODE], *shlex.split(options)),
        take_starts(),
        JOURNAL.read_bytes(),
    )
    counted = Counter(running_check(journal[:length]) for length in starts)
    results = json.loads((OUT / "results.json").read_text())["results"]
    costs = [(r["duration"], counted[r["id"]], r["id"], r["status"]) for r in results]
    return {"figures": {**figures, "starts": len(starts)}, "costs": costs}


def one_round(peer: list[str], rows: list[str]) -> dict[str, dict[str, Any]]:
    found = {PEER: {"figures": {**timed(*peer, "-s", "-d", NODE), "starts": len(take_starts())}}}
    return found | {f"{DEFAULT} {options}".strip(): our_run(options) for options in rows}


def show(rounds: list[dict[str, dict[str, Any]]], listed: int) -> bool:
    middle = {
        name: {key: median(each[name]["figures"][key] for each in rounds) for key in row["figures"]}
        for name, row in rounds[0].items()
    }
    print(f"medians of {len(rounds)}")
    met = middle[DEFAULT]["starts"] <= MOST_STARTS
    for name, figures in middle.items():
        ratio = figures["seconds"] / middle[PEER]["seconds"]
        target = f" (target {TARGETS[name]})" if name in TARGETS else ""
        most = f" (target {MOST_STARTS})" if name == DEFAULT else ""
        print(f"{name}: {ratio:.2f} of the peer's time{target}, {figures['starts']:g} starts{most}")
        print("   ", ", ".join(f"{k} {value:.1f}" for k, value in figures.items() if k != "starts"))
        costs = sorted(rounds[-1][name].get("costs", ()), key=lambda cost: (-cost[1], -cost[0]))
        for seconds, starts, check, status in costs[:listed]:
            print(f"    {starts} starts {seconds:5.2f} s  {status:9} {check}")
        met &= ratio <= TARGETS.get(name, ratio)
    return met


def main() -> int:
    if sys.argv[1:2] == [INSIDE]:
        peer, rows, count = json.loads(sys.argv[2])
        load_modules(MODULES, ())
        STARTS.touch()
        with plugged_in("Some Webcam", START, intervals=INTERVALS, on_start=record_start):
            hand_in([one_round(peer, rows) for _ in range(count)])
        return 0
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--rounds", type=int, default=3)
    add("--also", action="append", default=[], metavar="OPTIONS", help="such as --also=--quick")
    add("--list", type=int, default=15, metavar="N", help="show the N checks that cost most")
    add("--costs", type=Path, metavar="FILE", help="write each check's, for scripts.quick_checks")
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    task = json.dumps([program(host()), ["", *args.also], args.rounds])
    rounds = measure("benchmarks.camera", "6.12", MODULES, [task])
    if args.costs:
        args.costs.write_text(json.dumps(rounds[-1][DEFAULT]["costs"]))
    return 0 if show(rounds, args.list) else 1


if __name__ == "__main__":
    sys.exit(main())
