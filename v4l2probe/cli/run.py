"""`v4l2probe run`."""

from __future__ import annotations

import argparse
from pathlib import Path

from v4l2probe.cli import _checking
from v4l2probe.device import discovery
from v4l2probe.errors import SetupError
from v4l2probe.plugin.job import DEFAULT_OUT, Job
from v4l2probe.results import journal
from v4l2probe.runner import local


def configure(parser: argparse.ArgumentParser) -> None:
    _checking.add_options(parser)
    add = parser.add_argument
    add("--load-modules", action="store_true", help="load the modules that the profiles name")
    add("--resume", type=Path, metavar="DIR", help="finish the run in DIR, also after a reboot")


def nothing_chosen() -> SetupError:
    nodes = [f"  {path}  {discovery.entity_name(path)}" for path in discovery.find_nodes()]
    seen = "\n".join(["This machine has:", *nodes]) if nodes else (
        "This machine has no V4L2 node; `v4l2probe vm --profile vivid` needs none."
    )  # fmt: skip
    return SetupError(f"Say what to check, with -d NODE, --all or --profile NAME. {seen}")


def execute(args: argparse.Namespace) -> int:
    job = _checking.job_from(args, load_modules=args.load_modules)
    if args.resume:
        if job != Job() or args.out:
            raise SetupError("--resume takes its devices, checks and folder from the journal.")
        if not args.resume.is_dir() or not (args.resume / journal.NAME).is_file():
            raise SetupError(f"{args.resume} holds no journal. Name the --out folder of a run.")
        return _checking.carry_out(args, args.resume, lambda: None, local.resume)
    if not (job.devices or job.all or job.profiles):
        raise nothing_chosen()
    local.preflight(job)
    out = args.out or DEFAULT_OUT
    again = ("v4l2probe", "run", *job.targeting())
    return _checking.carry_out(args, out, lambda: job.begin(out, again), local.run)
