"""Compares the lines that v4l2probe and v4l2-compliance reach, in one guest of the debug kernel.

Run it from the root of a checkout: `python -m benchmarks.coverage`. Each tool checks every node of
a freshly loaded vivid. The counters start after the load, so probe() counts for neither.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.guest import INSIDE, hand_in, measure
from scripts.corpus import peer
from v4l2probe import vm
from v4l2probe.device.discovery import find_nodes
from v4l2probe.vm import coverage
from v4l2probe.vm.architectures import AMD64

PARTS = {"videobuf2": "videobuf2", "V4L2 core": "v4l2-core", "vivid": "vivid"}
TOOLS = ("v4l2-compliance", "v4l2probe")


def count(tool: str, words: list[str], vivid: list[str]) -> None:
    subprocess.run(["modprobe", "vivid", *vivid], check=True)
    commands = [words]
    if tool != "v4l2probe":
        commands = [[*words, "-M" if "media" in path else "-d", path] for path in find_nodes()]
    coverage.reset()
    for command in commands:
        if subprocess.run(command, stdout=subprocess.DEVNULL).returncode not in (0, 1):
            sys.exit(f"{' '.join(command)} could not do its work")
    coverage.save(Path(vm.Guest.OUT, f"{tool}.tar"))
    subprocess.run(["modprobe", "-r", "vivid"], check=True)


def show(out: Path) -> bool:
    sources = dict(vm.prepare("debug", [], print).counted)
    found = [coverage.read(out / f"{tool}.tar", sources) for tool in TOOLS]
    print(f"| | lines | {' | '.join(TOOLS)} | only the first |\n|---|---|---|---|---|")
    ahead = True
    for title, folder in PARTS.items():
        parts = [{p: f for p, f in files.items() if p.parent.name == folder} for files in found]
        theirs, ours = ({(p, n) for p, f in part.items() for n in f.reached} for part in parts)
        total = sum(len(file.lines) for file in parts[0].values())
        shares = " | ".join(f"{len(lines) / total:.1%}" for lines in (theirs, ours))
        print(f"| {title} | {total} | {shares} | {len(theirs - ours)} |")
        ahead &= len(ours) > len(theirs)
    return ahead


def main() -> int:
    if sys.argv[1:2] == [INSIDE]:
        commands, vivid = json.loads(sys.argv[2])
        for tool, words in zip(TOOLS, commands, strict=True):
            count(tool, words, vivid)
        hand_in({})
        return 0
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", default="-s -f", help="v4l2-compliance's options")
    parser.add_argument("--ours", default="--thorough --destructive", help="those of `run`")
    parser.add_argument("--vivid", default="", help="the module's options")
    args = parser.parse_args()
    ours = [sys.executable, "-m", "v4l2probe", "run", "--all", "--out", "/run/tmp/out"]
    commands = [*peer.program(AMD64), *args.peer.split()], [*ours, *args.ours.split()]
    with TemporaryDirectory() as out:
        task = json.dumps([commands, args.vivid.split()])
        measure("benchmarks.coverage", "debug", ["vivid"], [task], Path(out))
        return 0 if show(Path(out)) else 1


if __name__ == "__main__":
    sys.exit(main())
