"""`make corpus` and `make reports`: python -m scripts.corpus [GLOB]..."""

from __future__ import annotations

import argparse
import subprocess
import sys
from fnmatch import fnmatchcase
from pathlib import Path

from scripts.corpus import peer, table
from v4l2probe.errors import SetupError
from v4l2probe.profile import loader
from v4l2probe.results import store

_COMMAND = (sys.executable, "-m", "v4l2probe")


def choose(words: list[str]) -> list[str]:
    """Each word is a glob over names, or the name of a group."""
    groups = {"drivers": loader.bundled(), "sensors": loader.sensors()}
    everything = [name for group in groups.values() for name in group]
    chosen = []
    for word in words or ["*"]:
        if not (found := groups.get(word) or [n for n in everything if fnmatchcase(n, word)]):
            raise SetupError(
                f"{word!r} fits no bundled profile, and is not `drivers` or `sensors`."
            )
        chosen += found
    return list(dict.fromkeys(chosen))


def _run(name: str, kernel: str, out: Path) -> bool:
    """Whether every check got a verdict. A driver may fail."""
    command = [*_COMMAND, "vm", "--kernel", kernel, "--profile", name, "--out", str(out / name)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if "\nSummary\n" not in done.stdout:
        # What an earlier run left must not stand in for this one.
        (out / name / "results.json").unlink(missing_ok=True)
        print(f"{name}: did not run\n{done.stderr}", flush=True)
        return False
    if name in loader.bundled():
        report = subprocess.check_output([*_COMMAND, "report", str(out / name)], text=True)
        summary = report.partition("\n")[0] + report[report.index("\nSummary\n") :]
        (out / f"{name}.txt").write_text(summary)
    run = store.load(out / name)
    print(f"{name}: {table.counts(run)}", flush=True)
    return table.is_complete(run)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m scripts.corpus", description=__doc__)
    add = parser.add_argument
    add("profiles", nargs="*", metavar="GLOB", help="or `drivers`, or `sensors`; by default all")
    add("--kernel", default="6.12")
    add("--out", type=Path, default=Path("reports"))
    add("--tool", choices=("v4l2probe", "v4l2-compliance"), help="run only this one")
    args = parser.parse_args()
    try:
        # visl came with Linux 6.2.
        names = [name for name in choose(args.profiles) if (name, args.kernel) != ("visl", "6.1")]
        ours = names if args.tool != "v4l2-compliance" else []
        incomplete = [name for name in ours if not _run(name, args.kernel, args.out)]
        if args.tool != "v4l2probe":
            peer.run(names, args.kernel, args.out)
            (args.out / "corpus.md").write_text(table.page(choose([]), args.out))
            print(f"Table: {args.out / 'corpus.md'}")
    except SetupError as error:
        sys.exit(str(error))
    if incomplete:
        print(f"Not every check has a verdict on: {', '.join(incomplete)}")
    return bool(incomplete)


if __name__ == "__main__":
    sys.exit(main())
