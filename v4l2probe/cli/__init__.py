"""The commands: arguments and printing. Each has a module with `configure` and `execute`."""

from __future__ import annotations

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from v4l2probe.errors import SetupError
from v4l2probe.results.bulk import collector_paused
from v4l2probe.version import __version__

# Only the chosen command's module is imported: start-up is slow on a board or in a guest.
_COMMANDS = {
    "probe": "show what each node is and can do",
    "run": "check devices of this machine, or of a board",
    "vm": "check drivers in a throwaway guest",
    "explore": "search for bugs with random call sequences",
    "report": "print the report of a run, in any format",
    "diff": "compare two runs",
    "bug": "write a finding as a bug report for linux-media",
    "repro": "write a C program that shows a failure",
    "bundle": "make one file that runs on a board",
    "list": "list the clauses and their checks",
    "explain": "explain a clause or a check",
}


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="v4l2probe", description="Checks V4L2 drivers against the specification."
    )
    parser.add_argument("--version", action="version", version=f"v4l2probe {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    # Each parser looks for translations in several folders, which is slow in a guest.
    for name in [chosen] if chosen in _COMMANDS else _COMMANDS:
        summary = _COMMANDS[name]
        # An abbreviation that works today would break when a flag is added.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"{__name__}.{name}")
            module.configure(command)
            command.set_defaults(execute=module.execute)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    words = [*(sys.argv[1:] if argv is None else argv)]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with collector_paused():
        args = _parser(words[0] if words else "").parse_args(words)
    # To `git bisect run`, 2 would mean that the commit is bad.
    unable = 125 if getattr(args, "bisect", False) else 2
    try:
        status = int(args.execute(args))
        sys.stdout.flush()
    except SetupError as error:
        from v4l2probe.report import escape

        print(f"v4l2probe: {escape.block(str(error))}", file=sys.stderr)
        return unable
    except KeyboardInterrupt:
        print("v4l2probe: interrupted", file=sys.stderr)
        return 130 if unable == 125 else 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return unable
    except Exception:
        import traceback

        # Python would exit with 1, which says that a driver failed.
        traceback.print_exc()
        return unable
    return status
