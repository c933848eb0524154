"""`v4l2probe bug`."""

from __future__ import annotations

import argparse
from pathlib import Path

from v4l2probe.cli import _failure
from v4l2probe.report.bug import bug_report
from v4l2probe.results import store


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="a run's folder, journal or results.json")
    add(
        "finding",
        nargs="?",
        default="1",
        metavar="NUMBER|CHECK",
        help="a finding's number, or a failure's id (default: 1, the worst)",
    )
    _failure.add_options(parser, "report")


def execute(args: argparse.Namespace) -> int:
    run = store.load(args.folder)
    finding, results = _failure.chosen(run, args.finding, args.device)
    _failure.write(bug_report(run, finding, results), args.o)
    return 0
