"""Show regressions, fixes and vanished checks between two runs."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from v4l2probe.cli import _fail_on
from v4l2probe.report import render_comparison
from v4l2probe.results import store
from v4l2probe.results.compare import compare


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("old", type=Path, metavar="OLD", help="a folder, journal or results.json")
    parser.add_argument("new", type=Path, metavar="NEW", help="the same, of the later run")
    _fail_on.add_option(parser)


def execute(args: argparse.Namespace) -> int:
    comparison = compare(store.load(args.old), store.load(args.new))
    sys.stdout.buffer.write(render_comparison(comparison).encode())
    sys.stdout.buffer.flush()
    return _fail_on.exit_code(comparison, args.fail_on)
