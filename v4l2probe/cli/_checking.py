"""What `run` and `vm` share: their options, and showing a run from start to end."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from fnmatch import filter as glob_filter
from functools import cache
from pathlib import Path
from typing import Any

from v4l2probe import report, spec
from v4l2probe.cli import _fail_on
from v4l2probe.cli._progress import Progress
from v4l2probe.engine.job import Job, load_profile
from v4l2probe.errors import SetupError
from v4l2probe.options import DEFAULT_OUT, DESTRUCTIVE_HELP, INJECT_HELP, QUICK_HELP
from v4l2probe.profile import locations
from v4l2probe.results import store
from v4l2probe.results.compare import bisect_code, compare
from v4l2probe.results.journal import JournalReader
from v4l2probe.results.model import Result
from v4l2probe.targets.watch import Watch, exclusive, interruptions

_MOST = 1000


def _count(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 1 <= int(text[:9]) <= _MOST):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to {_MOST}")
    return int(text)


def add_targets(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what to check").add_argument
    many: dict[str, Any] = {"action": "append", "default": []}
    add(
        "-d",
        "--device",
        **many,
        metavar="NODE",
        help="check this node; /dev/mediaN selects all nodes of that device",
    )
    add("--all", action="store_true", help="check every node")
    others = "with vm also sensors and SoC blocks, such as imx219 and hantro"
    bundled = f"bundled: {', '.join(locations.bundled())}; {others}"
    add("--profile", **many, metavar="NAME|FILE", help=bundled)
    add("--out", type=Path, metavar="DIR", help=f"where the reports go (default: {DEFAULT_OUT})")


def add_options(parser: argparse.ArgumentParser) -> None:
    add_targets(parser)
    many: dict[str, Any] = {"action": "append", "default": []}
    add = parser.add_argument_group("which checks").add_argument
    add(
        "-k",
        default="",
        metavar="EXPRESSION",
        help="select by parts of check ids and device names, with and/or/not",
    )
    add("--clause", **many, metavar="GLOB", help="select the checks of these clauses")
    add("--shard", default="", metavar="K/N", help="run the K-th of N parts")
    add("--suite", **many, metavar="DIR", help="add your own checks")
    add("--quick", action="store_true", help=QUICK_HELP)
    add("--thorough", action="store_true", help="add the sweeps, and every memory type")
    add("--destructive", action="store_true", help=DESTRUCTIVE_HELP)
    add("--inject-faults", action="store_true", help=INJECT_HELP)
    add(
        "--repeat",
        type=_count,
        default=1,
        metavar="N",
        help="run each check N times, and report verdicts that vary",
    )
    add(
        "-n",
        type=_count,
        default=0,
        metavar="WORKERS",
        help="check at most this many devices at once",
    )
    group = parser.add_argument_group("exit code")
    add = group.add_argument
    add("--strict", action="store_true", help="count known and divergent results as failures")
    _fail_on.add_option(group)
    add("--baseline", type=Path, metavar="DIR", help="fail only on regressions from this run")
    add("--bisect", action="store_true", help="use the exit codes of `git bisect run`")


def profile_names(given: list[str]) -> tuple[str, ...]:
    """Files get absolute paths, so that a guest or a resumed run finds them."""
    sources = ((name, load_profile(name).source) for name in given)
    return tuple(
        path.stem if locations.bundled_path(name) else str(path.absolute())
        for name, path in sources
    )


def job_from(args: argparse.Namespace, **more: Any) -> Job:
    """Raises SetupError for whatever can be seen to be wrong without a device."""
    for suite in args.suite:
        if not Path(suite).is_dir() or not any(Path(suite).rglob("test_*.py")):
            raise SetupError(f"--suite {suite} is not a folder with test_*.py files in it.")
    job = Job(
        devices=tuple(args.device),
        all=args.all,
        profiles=profile_names(args.profile),
        keyword=args.k,
        clauses=tuple(args.clause),
        shard=args.shard,
        suites=tuple(str(Path(suite).resolve()) for suite in args.suite),
        strict=args.strict,
        destructive=args.destructive,
        thorough=args.thorough,
        quick=args.quick,
        inject_faults=args.inject_faults,
        repeat=args.repeat,
        workers=args.n,
        **more,
    )
    assert job.selection
    for glob in job.clauses:
        if not glob_filter(spec.catalogue(job.suites), glob):
            raise SetupError(f"--clause {glob} matches no clause. `v4l2probe list` shows them.")
    return job


def run_and_report(
    args: argparse.Namespace,
    out: Path,
    begin: Callable[[], None],
    proceed: Callable[[Watch], None],
) -> int:
    """`begin` starts the journal, and `proceed` runs the checks."""
    # It is loaded first, because it may be the earlier run in the same folder.
    baseline = store.load(args.baseline) if args.baseline else None
    interrupted = False
    with exclusive(out), interruptions():
        begin()
        progress = Progress()
        warm_up = cache(report.warm_up)

        def observe(reader: JournalReader, fresh: list[Result]) -> None:
            progress.update(reader, fresh)
            if reader.boot:
                # The devices have been probed by now, and this process would only wait.
                warm_up()

        watch = Watch(out, observe)
        try:
            proceed(watch)
        except KeyboardInterrupt:
            interrupted = True
            watch.abandon("The run was interrupted.")
        finally:
            progress.clear()
        run = watch.reader.run()
        report.write_all(run, out, may_fork=True)
    if not run.results and run.problems and not interrupted:
        raise SetupError("\n".join(run.problems))
    progress.conclude(run, out)
    comparison = compare(baseline, run) if baseline else None
    if comparison:
        sys.stdout.write(f"\n{report.render_comparison(comparison)}")
    code = _fail_on.exit_code(comparison or run, args.fail_on)
    if args.bisect:
        # `git bisect run` stops at 128 and above.
        return 130 if interrupted else bisect_code(run, baseline, args.fail_on)
    return code
