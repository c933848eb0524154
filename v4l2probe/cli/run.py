"""`v4l2probe run`."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from v4l2probe.cli import _checking
from v4l2probe.cli._progress import say
from v4l2probe.device import discovery
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.options import DEFAULT_OUT
from v4l2probe.results import journal
from v4l2probe.results.model import Status
from v4l2probe.targets import local

if TYPE_CHECKING:
    from v4l2probe.targets.ssh.connection import Host

_COMMAND = ("v4l2probe", "run")


def configure(parser: argparse.ArgumentParser) -> None:
    _checking.add_options(parser)
    add = parser.add_argument
    add("--load-modules", action="store_true", help="load the modules that the profiles name")
    add("--resume", type=Path, metavar="DIR", help="finish the run in DIR, also after a reboot")
    add = parser.add_argument_group("a board").add_argument
    add("--host", metavar="USER@BOARD", help="run there, through ssh")
    add(
        "--ssh-option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="as for ssh -o, such as Port=2222",
    )


def _choose_from(machine: str, nodes: Sequence[str]) -> SetupError:
    seen = "\n  ".join([f"{machine} has:", *nodes]) if nodes else (
        f"{machine} has no V4L2 node; `v4l2probe vm --profile vivid` needs none."
    )  # fmt: skip
    return SetupError(f"Say what to check, with -d NODE, --all or --profile NAME. {seen}")


def nothing_chosen() -> SetupError:
    return _choose_from("This machine", discovery.listing())


def _host(args: argparse.Namespace) -> Host | None:
    if args.host is None:
        if args.ssh_option:
            raise SetupError("--ssh-option is only for a board. Add --host USER@BOARD.")
        return None
    # A run on this machine does not pay for importing these.
    from v4l2probe.targets.ssh.connection import Host

    return Host(args.host, tuple(args.ssh_option))


def _resume(args: argparse.Namespace, host: Host | None) -> int:
    out: Path = args.resume
    if not out.is_dir() or not (out / journal.NAME).is_file():
        raise SetupError(f"{out} holds no journal. Name the --out folder of a run.")
    reader = journal.Reader(out / journal.NAME)
    # Another machine has another boot id, so its running check would be blamed for a crash.
    run = reader.run()
    words = run.again[len(_COMMAND) :]
    made_on = words[1] if len(words) > 1 and words[0] == "--host" else None
    if made_on != args.host:
        where, remedy = "without --host", "Leave --host out."
        if made_on:
            where, remedy = f"on {made_on}", f"Give --host {made_on}."
        raise SetupError(f"The run in {out} was made {where}. {remedy}")
    if reader.finished and not run.problems and not run.counts[Status.NOTRUN]:
        # Nothing is left to do, and a device that has gone since must not spoil the verdict.
        return _checking.run_and_report(args, out, lambda: None, lambda _: None)
    if host is None:
        return _checking.run_and_report(args, out, lambda: None, local.resume)
    from v4l2probe.targets.ssh.board import Board

    with closing(Board(host, Job.from_json(reader.job), say)) as board:
        board.preflight(Job())
        return _checking.run_and_report(args, out, lambda: None, board.resume)


def execute(args: argparse.Namespace) -> int:
    host, job = _host(args), _checking.job_from(args, load_modules=args.load_modules)
    if args.resume:
        if job != Job() or args.out:
            raise SetupError("--resume takes its devices, checks and folder from the journal.")
        return _resume(args, host)
    chosen, out = job.devices or job.all or job.profiles, args.out or DEFAULT_OUT
    again = (*_COMMAND, *(host.targeting() if host else ()), *job.targeting())
    if host is None:
        if not chosen:
            raise nothing_chosen()
        local.preflight(job)
        return _checking.run_and_report(args, out, lambda: job.begin(out, again), local.run)
    from v4l2probe.targets.ssh.board import Board

    with closing(Board(host, job, say)) as board:
        if not chosen:
            raise _choose_from(host.name, board.nodes)
        board.preflight(job)
        return _checking.run_and_report(args, out, lambda: job.begin(out, again), board.run)
