"""`make corpus` and `make reports`: python -m scripts.corpus [GLOB]..."""

from __future__ import annotations

import argparse
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path

from scripts.corpus import jobs, peer, sensors, table
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.profile import loader, locations
from v4l2probe.results import store

_TOOLS = ("v4l2probe", "v4l2-compliance")
_GROUPS = "`drivers`, `sensors` and `socs`"
_COMMAND = (sys.executable, "-m", "v4l2probe")


def choose(words: list[str]) -> list[str]:
    """Each word is a glob over names, or the name of a group."""
    groups = {
        "drivers": locations.bundled(),
        "sensors": locations.sensors(),
        "socs": locations.socs(),
    }
    everything = [name for group in groups.values() for name in group]
    chosen: list[str] = []
    for word in words or ["*"]:
        if not (found := groups.get(word) or [n for n in everything if fnmatchcase(n, word)]):
            raise SetupError(f"{word!r} fits no bundled profile, and is none of {_GROUPS}.")
        chosen += found
    return list(dict.fromkeys(chosen))


def _run_alone(name: str, job: Job, out: Path) -> None:
    command = [*_COMMAND, *jobs.arguments(job), "--out", str(out / name)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if "\nSummary\n" not in done.stdout:
        # What an earlier run left must not stand in for this one.
        (out / name / "results.json").unlink(missing_ok=True)
        print(f"{name}: did not run\n{done.stderr}", flush=True)
    elif name in locations.bundled():
        report = subprocess.check_output([*_COMMAND, "report", str(out / name)], text=True)
        summary = report.partition("\n")[0] + report[report.index("\nSummary\n") :]
        (out / f"{name}.txt").write_text(summary)


def _crashes(name: str) -> bool:
    return any(entry.seen.startswith(("Oops", "BUG:")) for entry in loader.load(name).known)


def _run(wanted: dict[str, Job], kernel: str, out: Path) -> list[str]:
    """Returns those on which not every check got a verdict. A driver may fail."""
    sharing = {
        name: job
        for name, job in wanted.items()
        if name in locations.sensors() and (job.clauses or not _crashes(name))
    }
    done, incomplete = {*sharing} - {*sensors.run(sharing, kernel, out)}, []
    for name, job in wanted.items():
        if name not in done:
            _run_alone(name, job, out)
        run = store.load(out / name) if (out / name / "results.json").exists() else None
        if run:
            print(f"{name}: {table.counts(run)}", flush=True)
        if not run or not table.is_complete(run):
            incomplete.append(name)
    return incomplete


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m scripts.corpus", description=__doc__)
    add = parser.add_argument
    add("profiles", nargs="*", metavar="GLOB", help=f"or one of {_GROUPS}; by default all")
    add("--kernel", default="6.12", help="for all but the SoCs; `debug` also injects faults")
    add("--whole", action="store_true", help="run every check on the debug kernel too")
    add("--out", type=Path, default=Path("reports"))
    add("--table", type=Path, help="the page to bring up to date; by default OUT/corpus.md")
    add("--tool", choices=(*_TOOLS, "none"), help="run only this one; `none` writes only the table")
    args = parser.parse_args()
    try:
        # visl came with Linux 6.2.
        names = [name for name in choose(args.profiles) if (name, args.kernel) != ("visl", "6.1")]
        ours = names if args.tool in (None, "v4l2probe") else []
        incomplete = _run(jobs.plan(ours, args.kernel, whole=args.whole), args.kernel, args.out)
        if args.tool in (None, "v4l2-compliance"):
            peer.run(names, args.kernel, args.out)
        if args.tool != "v4l2probe":
            page = args.table or args.out / "corpus.md"
            earlier = page.read_text() if page.exists() else ""
            page.write_text(table.page(choose([]), args.out, earlier))
            print(f"Table: {page}")
    except SetupError as error:
        sys.exit(str(error))
    if incomplete:
        print(f"Not every check has a verdict on: {', '.join(incomplete)}")
    return bool(incomplete)


if __name__ == "__main__":
    sys.exit(main())
