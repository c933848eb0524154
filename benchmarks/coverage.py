"""Compares the lines that v4l2probe and v4l2-compliance reach, in one guest of the debug kernel.

Run it from the root of a checkout: `python -m benchmarks.coverage`. Each tool checks the first
instance of a vivid that is freshly loaded as coverage.yaml says. Loading it counts for neither.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from benchmarks.guest import INSIDE
from scripts.corpus import peer, table
from v4l2probe import report, shipped, vm
from v4l2probe.engine.job import Job, load_profile
from v4l2probe.engine.modules import load_modules
from v4l2probe.errors import SetupError
from v4l2probe.options import DEBUG_KERNEL
from v4l2probe.results import journal
from v4l2probe.targets.guest import environment
from v4l2probe.vm import coverage
from v4l2probe.vm.architectures import AMD64

PROFILE = str(Path(__file__).with_suffix(".yaml").absolute())
PARTS = {"videobuf2": "videobuf2", "V4L2 core": "v4l2-core", "vivid": "vivid"}
THEIRS, OURS = TOOLS = ("v4l2-compliance", "v4l2probe")
# It streams on the present input or output. On the webcam, -f would take each format at every
# rate and every size up to 3840x2160, so that gets only -s. Timings 0 are 640x480.
PEER_COMMANDS = (
    "v4l2-compliance -M /dev/media0",
    "v4l2-ctl -d0 --set-input=3",
    "v4l2-ctl -d0 --set-dv-bt-timings=index=0",
    "v4l2-compliance -d0 -e2 -s -f",
    "v4l2-ctl -d0 --set-input=0",
    "v4l2-ctl -d0 --set-fmt-video=width=320,height=180,pixelformat=YUYV",
    "v4l2-ctl -d0 --set-parm=60",
    "v4l2-compliance -d0 -e2 -s",
    "v4l2-ctl -d1 --set-output=1",
    "v4l2-ctl -d1 --set-dv-bt-timings=index=0",
    "v4l2-compliance -d1 -e2 -s -f",
)
_SECONDS = 2 * 3600


def _inside(programs: dict[str, list[str]]) -> None:
    out, profiles = Path(vm.Guest.OUT), [load_profile(PROFILE)]
    load_modules((), profiles)
    coverage.reset()
    with (out / peer.LOG).open("wb", 0) as log:
        for command in PEER_COMMANDS:
            log.write(f"$ {command}\n".encode())
            name, *options = command.split()
            subprocess.run([*programs[name], *options], stdout=log, stderr=log, check=False)
    coverage.save(out / f"{THEIRS}.tar")

    subprocess.run(["modprobe", "-r", "vivid"], check=True)
    subprocess.run(["dmesg", "--clear"], check=True)
    load_modules((), profiles)
    coverage.reset()
    subprocess.run([sys.executable, "-m", "v4l2probe.targets.agent", out / OURS], check=True)
    coverage.save(out / f"{OURS}.tar")


def measure(image: vm.Image, out: Path) -> None:
    job = Job(devices=("/dev/media0",), profiles=(PROFILE,), kernel=DEBUG_KERNEL)
    job.begin(out / OURS, ("v4l2probe", "vm", "--kernel", job.kernel, *job.targeting()))
    console = out / "console.log"
    for file in (console, *(out / f"{tool}.tar" for tool in TOOLS)):
        file.unlink(missing_ok=True)
    programs = json.dumps({name: peer.program(AMD64, name) for name in (THEIRS, "v4l2-ctl")})
    command = [sys.executable, "-m", "benchmarks.coverage", INSIDE, programs]
    vm.byte_compile([shipped.SUITES])
    print(f"{out / peer.LOG} and then {out / OURS / journal.NAME} show the progress", flush=True)
    # kmemleak reaches no line of these parts, and slows every allocation.
    image = replace(image, append=("kmemleak=off",))
    with vm.Guest(image, command, out=out, console=console, env=environment(), cpus=1) as guest:
        guest.wait(_SECONDS)


def compare(image: vm.Image, out: Path) -> bool:
    """Prints the table, and writes each tool's lines for lcov. Returns whether ours are more."""
    if not all((out / f"{tool}.tar").exists() for tool in TOOLS):
        raise SetupError(f"{out} does not have the counters of both tools. See its console.log.")
    run = journal.JournalReader(out / OURS / journal.NAME).run()
    report.write_all(run, out / OURS)
    tests = table.read_peer((out / peer.LOG).read_text(errors="replace"))
    print(f"{THEIRS} fails: {', '.join(tests.failing) or 'nothing'}")
    print(f"{OURS}: {table.counts(run)}")

    found = [coverage.read(out / f"{tool}.tar", dict(image.counted)) for tool in TOOLS]
    for tool, files in zip(TOOLS, found, strict=True):
        (out / f"{tool}.info").write_text(coverage.lcov(files))
    print(f"| | lines | {THEIRS} | {OURS} | only {THEIRS} | only {OURS} |\n|---|{'--:|' * 5}")
    ahead = True
    for title, folder in PARTS.items():
        parts = [{p: f for p, f in files.items() if p.parent.name == folder} for files in found]
        theirs, ours = ({(p, n) for p, f in part.items() for n in f.reached} for part in parts)
        total = len({(p, n) for part in parts for p, f in part.items() for n in f.lines})
        shares = " | ".join(f"{len(lines)} ({len(lines) / total:.1%})" for lines in (theirs, ours))
        print(f"| {title} | {total} | {shares} | {len(theirs - ours)} | {len(ours - theirs)} |")
        ahead &= len(ours) > len(theirs)
    return ahead


def main() -> int:
    if sys.argv[1:2] == [INSIDE]:
        _inside(json.loads(sys.argv[2]))
        return 0
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coverage", description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("reports/coverage"))
    parser.add_argument("--show", action="store_true", help="only compare what OUT already has")
    args = parser.parse_args()
    try:
        image = vm.prepare(DEBUG_KERNEL, ["vivid"], print)
        if not args.show:
            measure(image, args.out.absolute())
        return 0 if compare(image, args.out) else 1
    except SetupError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    sys.exit(main())
