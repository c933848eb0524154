"""Scores v4l2probe and v4l2-compliance on bugs that are put back into Linux's virtual drivers.

Run it from the root of a checkout. Results are stored, so an interrupted benchmark resumes.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from benchmarks.bugs import build, score, trials
from benchmarks.bugs.catalogue import Bug, load_bugs
from benchmarks.bugs.tools import CODE, Ours, Peer, Tool
from benchmarks.bugs.trials import End, Record, Trial
from v4l2probe import shipped, vm
from v4l2probe.errors import SetupError
from v4l2probe.targets.watch import exclusive


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.bugs", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="bugs or globs, rigs, kinds, `open` or `held-out`")
    add("--list", action="store_true", help="describe the bugs, and run nothing")
    add(
        "--all", action="store_true", help="find every check that catches a bug, not only the first"
    )
    add("--reveal", action="store_true", help="name the bugs that are held out")
    add("--tool", choices=(Ours.name, Peer.name), help="run only this one")
    add("--quick", action="store_true", help="score v4l2probe with --quick")
    add("--checkout", type=Path, default=shipped.PACKAGE.parent, help="score this v4l2probe")
    add("--out", type=Path, default=Path("reports/bugs"), help="where results are stored")
    return parser.parse_args()


def choose(bugs: Sequence[Bug], names: Sequence[str]) -> list[Bug]:
    def named(bug: Bug, name: str) -> bool:
        groups = bug.rig.name, bug.fix.kind, "held-out" if bug.held_out else "open"
        return name in groups or fnmatchcase(bug.name, name)

    for name in names:
        if not any(named(bug, name) for bug in bugs):
            raise SetupError(f"No bug is named by {name}. See --list.")
    return [bug for bug in bugs if not names or any(named(bug, name) for name in names)]


def outstanding(wanted: Sequence[Trial], every: bool) -> list[Trial]:
    """What has no record yet, each after its baseline."""
    waiting = []
    for trial in dict.fromkeys(one for each in wanted for one in (each.baseline, each)):
        record = trial.load()
        if record is None or (every and record.end is End.STOPPED):
            waiting.append(trial)
    return waiting


def _verdict(trial: Trial) -> score.Verdict:
    record, baseline = trial.load(), trial.baseline.load()
    assert record and baseline
    return score.judge(record, baseline, trial.tool.watches_kernel)


def _benchmark(args: argparse.Namespace, everything: list[Bug], bugs: list[Bug]) -> None:
    def tell(trial: Trial, record: Record) -> None:
        if trial.bug is None:
            what = f"baseline of {trial.rig.name}, {len(record.failures)} failures"
        elif trial.bug.held_out and not args.reveal:
            what = "one that is held out"
        else:
            what = f"{trial.bug.name}, {record.end.value}"
        print(f"{trial.tool.name}: {what}, {record.seconds:.0f} s", flush=True)

    ours, v4l_utils = Ours.of(args.checkout, args.quick), build.v4l_utils()
    said = subprocess.getoutput(f"{v4l_utils}v4l2-compliance --version")
    both: list[Tool] = [Peer(said.partition("\n")[0]), ours]
    tools = [tool for tool in both if args.tool in (None, tool.name)]
    image = build.image(everything)
    vm.byte_compile([ours.checkout / part for part in CODE])
    print(f"Linux {image.release}, {image.accelerator}; {both[0].identity}", flush=True)
    out = args.out.resolve()
    wanted = {(t, bug): Trial(t, bug.rig, bug, image.release, out) for bug in bugs for t in tools}
    with exclusive(out):
        waiting = outstanding(list(wanted.values()), args.all)
        trials.run(waiting, image, v4l_utils, not args.all, tell)
    verdicts = {t.name: {bug.name: _verdict(wanted[t, bug]) for bug in bugs} for t in tools[::-1]}
    print(*score.table(bugs, verdicts, reveal=args.reveal, every=args.all), sep="\n")


def main() -> int:
    args = _arguments()
    try:
        everything = load_bugs()
        bugs = choose(everything, args.names)
        if not args.list:
            _benchmark(args, everything, bugs)
            return 0
    except SetupError as error:
        print(error, file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted. The same command runs the rest.", file=sys.stderr)
        return 130
    for bug in bugs:
        if args.reveal or not bug.held_out:
            print(f"{bug.name} ({bug.fix.kind}, on {bug.rig.name}): {bug.effect}")
            print(f"    {'like' if bug.moved else 'undoes'} {bug.fix.subject} ({bug.fix.release})")
    return 0


if __name__ == "__main__":
    sys.exit(main())
