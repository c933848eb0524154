"""`v4l2probe explore`."""

from __future__ import annotations

import argparse
import random
import shlex
from fnmatch import filter as glob_filter
from importlib.util import find_spec
from pathlib import Path

from v4l2probe.check.index import checks_of
from v4l2probe.cli import _checking, run, vm
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.explore import rules
from v4l2probe.options import DEFAULT_OUT
from v4l2probe.report import escape
from v4l2probe.results import store
from v4l2probe.results.model import Status
from v4l2probe.targets import local

_SECONDS = 10
_MOST_SECONDS = 86_400
_SEEDS = 2**32
_MOST_WORKERS = 1000


def configure(parser: argparse.ArgumentParser) -> None:
    _checking.add_targets(parser)
    vm.add_guest_options(parser)
    add = parser.add_argument_group("the search").add_argument
    add(
        "--time",
        type=int,
        default=_SECONDS,
        metavar="SECONDS",
        help=f"how long to search each queue (default: {_SECONDS})",
    )
    add("--seed", type=int, metavar="N", help="repeat the sequences of an earlier search")
    add("--skip-known", action="store_true", help="ignore what the profile lists as known")
    add(
        "--skip",
        action="append",
        default=[],
        metavar="GLOB",
        help="ignore violations of these clauses",
    )
    add("-k", default="", metavar="EXPRESSION", help="select by ids and device names, as for run")
    add(
        "-n",
        type=int,
        default=0,
        metavar="WORKERS",
        help="search at most this many devices at once",
    )
    parser.set_defaults(baseline=None, bisect=False, fail_on=None)


def _validate(args: argparse.Namespace) -> None:
    limits = (
        ("--time", args.time, 1, _MOST_SECONDS),
        ("--seed", args.seed or 0, 0, _SEEDS - 1),
        ("-n", args.n or 1, 1, _MOST_WORKERS),
    )
    for flag, value, least, most in limits:
        if not least <= value <= most:
            raise SetupError(f"{flag} {value} is out of range. Give from {least} to {most}.")
    clauses = sorted({rule.clause for rule in rules.ALL})
    for glob in args.skip:
        if not glob_filter(clauses, glob):
            raise SetupError(f"--skip {glob} matches none of the model's: {', '.join(clauses)}.")
    if find_spec("hypothesis") is None:
        raise SetupError("explore needs Hypothesis. Install it: pip install 'v4l2probe[explore]'")


def _checks_by_clause() -> dict[str, list[str]]:
    """A profile lists known failures by check. Working this out here spares the target."""
    found = {rule.clause: [check.id for check in checks_of(rule.clause)] for rule in rules.ALL}
    for rule in rules.ALL:
        found[rule.clause].append(rule.id)
    return found


def _point_to_a_reproducer(out: Path) -> None:
    for result in store.load(out).results:
        if result.status is Status.FAIL and result.wanted:
            command = ("v4l2probe", "repro", str(out), result.id, "--device", result.device)
            print(f"A failure as a C program: {escape.line(shlex.join(command))}")
            return


def execute(args: argparse.Namespace) -> int:
    _validate(args)
    seed = random.randrange(_SEEDS) if args.seed is None else args.seed
    options = {
        "seed": seed,
        "time": args.time,
        "skip": args.skip,
        "known": _checks_by_clause() if args.skip_known else {},
        "selective": bool(args.k),
    }
    job = Job(
        devices=tuple(args.device),
        all=args.all,
        profiles=_checking.profile_names(args.profile),
        keyword=args.k,
        workers=args.n,
        explore=options,
    )
    assert job.selection
    command: tuple[str, ...] = ("explore", "--seed", str(seed), "--time", str(args.time))
    command += tuple(word for glob in args.skip for word in ("--skip", glob))
    command += ("--skip-known",) * args.skip_known
    out = args.out or DEFAULT_OUT
    if args.kernel or args.module or args.append:
        status = vm.run_in_guest(args, job, command)
    elif job.devices or job.all or job.profiles:
        local.preflight(job)
        again = ("v4l2probe", *command, *job.targeting())
        status = _checking.run_and_report(args, out, lambda: job.begin(out, again), local.run)
    else:
        raise run.nothing_chosen()
    _point_to_a_reproducer(out)
    return status
