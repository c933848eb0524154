"""Print a report of a finished or broken-off run."""

from __future__ import annotations

import argparse
import os
import sys
from collections import Counter
from pathlib import Path

from v4l2probe import report
from v4l2probe.cli import _fail_on
from v4l2probe.errors import SetupError
from v4l2probe.report.evidence import some
from v4l2probe.results import store
from v4l2probe.results.model import Run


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


def _warn_of_clashes(shards: list[Run]) -> None:
    """Merging goes by the names of devices, and the profiles of all sensors use the same ones."""
    kinds = {(d.name, d.driver, d.profile) for shard in shards for d in shard.devices}
    clashes = [name for name, times in Counter(k[0] for k in sorted(kinds)).items() if times > 1]
    if clashes:
        print(
            f"v4l2probe: These runs have another driver or profile for {some(clashes, 3)}. They "
            "are merged as shards of one run, so only the worse verdict of each check is shown.",
            file=sys.stderr,
        )


def execute(args: argparse.Namespace) -> int:
    options: dict[str, object] = {}
    if args.format == "kcidb":
        options = {"origin": args.origin, "build_id": args.build_id}
    elif args.origin or args.build_id:
        raise SetupError("--origin and --build-id are only for KCIDB. Add --format kcidb.")
    elif args.format == "text":
        plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
        options = {"colour": sys.stdout.isatty() and not plain}
    shards = [store.load(folder) for folder in args.folders]
    _warn_of_clashes(shards)
    run = store.merge(shards)
    # The formats declare UTF-8, whatever the locale is.
    sys.stdout.buffer.write(report.render(run, args.format, **options).encode())
    sys.stdout.buffer.flush()
    return _fail_on.exit_code(run, args.fail_on) if args.exit_code or args.fail_on else 0
