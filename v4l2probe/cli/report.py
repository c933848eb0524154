"""Print a report of a finished or broken-off run."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from v4l2probe import report
from v4l2probe.cli import _fail_on
from v4l2probe.errors import SetupError
from v4l2probe.results import store


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folders",
        nargs="+",
        type=Path,
        metavar="DIR",
        help="a run's folder, journal or results.json; several are merged, as shards of one run",
    )
    parser.add_argument(
        "--format",
        default="text",
        choices=report.FORMATS,
        metavar="FORMAT",
        help=f"{', '.join(report.FORMATS)} (default: text)",
    )
    parser.add_argument("--exit-code", action="store_true", help="exit with the run's code")
    _fail_on.add_option(parser)
    kcidb = parser.add_argument_group("for --format kcidb")
    kcidb.add_argument("--origin", default="", metavar="NAME", help="your CI system's name")
    kcidb.add_argument("--build-id", default="", metavar="ID", help="the kernel build's id")


def execute(args: argparse.Namespace) -> int:
    options: dict[str, object] = {}
    if args.format == "kcidb":
        options = {"origin": args.origin, "build_id": args.build_id}
    elif args.origin or args.build_id:
        raise SetupError("--origin and --build-id are only for KCIDB. Add --format kcidb.")
    elif args.format == "text":
        plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        options = {"colour": sys.stdout.isatty() and not plain}
    run = store.merge([store.load(folder) for folder in args.folders])
    # The formats declare UTF-8, whatever the locale is.
    sys.stdout.buffer.write(report.render(run, args.format, **options).encode())
    sys.stdout.buffer.flush()
    return _fail_on.exit_code(run, args.fail_on) if args.exit_code or args.fail_on else 0
