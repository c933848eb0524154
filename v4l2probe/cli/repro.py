"""`v4l2probe repro`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.report.evidence import some
from v4l2probe.report.reproducer import reproducer
from v4l2probe.results import store
from v4l2probe.results.model import BROKEN, Result, Run

_MOST_NAMED = 8


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="a run's folder")
    add("check", metavar="CHECK", help="a failure's id, as the report shows it")
    add("--device", default="", metavar="NAME", help="needed if it failed on several")
    add("-o", type=Path, metavar="FILE", help="write the program there, not to standard output")


def _chosen(run: Run, check: str, device: str) -> Result:
    devices = list(dict.fromkeys(result.device for result in run.results))
    if device and device not in devices:
        raise SetupError(f"The run has no device {device}. It has {some(devices, _MOST_NAMED)}.")
    results = [result for result in run.results if device in ("", result.device)]
    named = [result for result in results if result.id == check]
    named = named or [result for result in results if result.id.startswith(f"{check}.")]
    failed = [result for result in named if result.status in BROKEN]
    if not failed:
        others = list(dict.fromkeys(result.id for result in results if result.status in BROKEN))
        cause = "did not fail" if named else "is no check of this run"
        remedy = f"These failed: {some(others, _MOST_NAMED)}." if others else "Nothing failed."
        raise SetupError(f"{check} {cause}. {remedy}")
    if len(failed) > 1:
        choices = [f"{result.id} --device {result.device}" for result in failed]
        raise SetupError(
            f"{check} failed more than once. Name one of {some(choices, _MOST_NAMED)}."
        )
    return failed[0]


def execute(args: argparse.Namespace) -> int:
    run = store.load(args.folder)
    program = reproducer(run, _chosen(run, args.check, args.device))
    if args.o is None:
        sys.stdout.write(program)
        return 0
    try:
        args.o.write_text(program, encoding="ascii")
    except OSError as error:
        raise SetupError(f"Cannot write {args.o}: {error.strerror}. Choose another -o.") from None
    return 0
