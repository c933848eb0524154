"""Times v4l2probe against the `v4l2-compliance -s` on PATH, in one Linux 6.1 guest.

Run it from the root of a checkout: `python -m benchmarks.peer`. Each tool checks a vivid webcam, a
vivid output and vim2m in its usual way: the peer with a command for each, v4l2probe with one for
all three. Times run from the start of a command to its end, reports included. The modules are
loaded afresh for each measurement, because the peer leaves them changed. Other checkouts that are
named take their turns in the same guest.
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.guest import INSIDE, hand_in, measure
from v4l2probe import shipped, vm

NODES = ("/dev/video0", "/dev/video1", "/dev/video2")
CORE = ("--clause", "stream*", "--clause", "read.*")
OUT = Path("/run/tmp/benchmark")
TARGETS = {"core clauses": 0.5, "default run": 1.0}
PHASES = ("starting", "checking", "reporting")
MOST_MEGABYTES, MANY = 100, 10


def reload_modules(*loads: str) -> None:
    subprocess.run(["modprobe", "-r", "vivid", "vim2m"], check=True)
    for load in loads:
        subprocess.run(["modprobe", *load.split()], check=True)


def timed(*command: str, meanwhile: Callable[[int], None] = lambda _: None) -> dict[str, float]:
    """The memory is that of the largest process: a command's peak includes its children's."""
    started = time.monotonic()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    meanwhile(process.pid)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"{' '.join(command)} could not do its work")
    return {
        "seconds": time.monotonic() - started,
        "processor": usage.ru_utime + usage.ru_stime,
        "megabytes": usage.ru_maxrss / 1024,
    }


def ours(nodes: list[str] | tuple[str, ...], *options: str) -> dict[str, float]:
    chosen = (word for node in nodes for word in ("-d", node))
    journal, moments = OUT / "journal.jsonl", []

    def await_first_check(pid: int) -> None:
        while not os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
            if journal.exists() and b'"record":"start"' in journal.read_bytes():
                break
            time.sleep(0.2)
        moments.append(time.time())

    shutil.rmtree(OUT, ignore_errors=True)
    command = (sys.executable, "-m", "v4l2probe", "run", *chosen, *options, "--out", str(OUT))
    moments.append(time.time())
    found = timed(*command, meanwhile=await_first_check)
    moments += [journal.stat().st_mtime, time.time()]
    found.update(zip(PHASES, (end - start for start, end in pairwise(moments)), strict=True))
    results = json.loads((OUT / "results.json").read_text())["results"]
    return {**found, "checks": sum(1 for result in results if result["duration"])}


def one_round(peer: str, others: list[str]) -> dict[str, dict[str, float]]:
    three = ("vivid node_types=0x101", "vim2m")
    reload_modules(*three)
    # Its last test disconnects vivid, which is back when the command has ended.
    each = [timed(peer, "-s", "-d", node) for node in NODES]
    found = {"peer": {key: sum(one[key] for one in each) for key in ("seconds", "processor")}}
    found["peer"]["megabytes"] = max(one["megabytes"] for one in each)
    for checkout in [*others, ""]:
        # `python -m` looks here first.
        os.chdir(checkout or shipped.PACKAGE.parent)
        for name, options in zip(TARGETS, (CORE, ()), strict=True):
            reload_modules(*three)
            found[f"{name} of {checkout}" if checkout else name] = ours(NODES, *options)
    return found


def scaling() -> list[dict[str, float]]:
    Path("/run/tmp/many.yaml").write_text(
        "schema: 1\ndevices:\n- {name: camera, match: {driver: vivid}, input: 0,"
        " format: {width: 320, height: 180, fps: 60}}\n"
    )
    reload_modules(f"vivid n_devs={MANY} node_types={','.join(['1'] * MANY)}")
    options = ("--profile", "/run/tmp/many.yaml", "--clause", "stream*")
    return [ours([f"/dev/video{n}" for n in range(count)], *options) for count in (1, MANY)]


def show(findings: dict[str, Any]) -> bool:
    rounds, met = findings["rounds"], True
    middle = {
        name: {key: median(each[name][key] for each in rounds) for key in figures}
        for name, figures in rounds[0].items()
    }
    print(f"medians of {len(rounds)}")
    for name, figures in middle.items():
        ratio = figures["seconds"] / middle["peer"]["seconds"]
        target = f" (target {TARGETS[name]})" if name in TARGETS else ""
        print(f"{name}: {ratio:.2f} of the peer's time{target}")
        print("   ", ", ".join(f"{key} {value:.1f}" for key, value in figures.items()))
        if name in TARGETS:
            met &= ratio <= TARGETS[name] and figures["megabytes"] < MOST_MEGABYTES
        elif own := middle.get(name.partition(" of ")[0]) if name != "peer" else None:
            wall, busy = (own[key] / figures[key] for key in ("seconds", "processor"))
            print(f"    this checkout takes {wall:.2f} of that time, and {busy:.2f} of that work")
    one, many = (figures["seconds"] for figures in findings["scaling"])
    print(f"{MANY} times the devices: {many / one:.1f} times the time ({one:.1f} s, {many:.1f} s)")
    return met and many <= MANY * one


def main() -> int:
    if sys.argv[1:2] == [INSIDE]:
        peer, count, *others = sys.argv[2:]
        rounds = [one_round(peer, others) for _ in range(int(count))]
        hand_in({"rounds": rounds, "scaling": scaling()})
        return 0
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("others", nargs="*", type=Path, metavar="CHECKOUT")
    parser.add_argument("--rounds", type=int, default=5)
    args = parser.parse_args()
    others = [str(other.resolve()) for other in args.others]
    vm.byte_compile([Path(root, name) for root in others for name in ("v4l2probe", "suites")])
    peer = shutil.which("v4l2-compliance") or sys.exit("Install v4l-utils for v4l2-compliance.")
    arguments = [peer, str(args.rounds), *others]
    return 0 if show(measure("benchmarks.peer", "6.1", ["vivid", "vim2m"], arguments)) else 1


if __name__ == "__main__":
    sys.exit(main())
