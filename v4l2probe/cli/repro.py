"""`v4l2probe repro`."""

from __future__ import annotations

import argparse
from pathlib import Path

from v4l2probe.cli import _failure
from v4l2probe.report.reproducer import shortest_reproducer
from v4l2probe.results import store


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, metavar="DIR", help="a run's folder, journal or results.json")
    add("check", metavar="CHECK|NUMBER", help="a failure's id, or a finding's number")
    _failure.add_options(parser, "program")


def execute(args: argparse.Namespace) -> int:
    run = store.load(args.folder)
    _, results = _failure.chosen(run, args.check, args.device)
    _failure.write(shortest_reproducer(run, results)[1], args.o)
    return 0
