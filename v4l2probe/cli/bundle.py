"""`v4l2probe bundle`."""

from __future__ import annotations

import argparse
import os
import shlex
from contextlib import suppress
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.report import inert
from v4l2probe.targets import bundle


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE", help="such as v4l2probe.pyz"
    )


def _write(out: Path, content: bytes) -> None:
    """A board that fetches the file meanwhile gets the old one or the new one, whole."""
    partial = out.with_name(f".v4l2probe-{os.getpid()}")
    try:
        with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o777), "wb") as file:
            file.write(content)
        partial.replace(out)
    finally:
        with suppress(OSError):
            partial.unlink()


def execute(args: argparse.Namespace) -> int:
    out: Path = args.out
    try:
        if out.exists() and not out.is_file():
            raise SetupError(f"{out} is not a file. Give --out a name such as v4l2probe.pyz.")
        content = bundle.gather().pack("from v4l2probe.cli import main\nsys.exit(main())")
        _write(Path(os.path.realpath(out)), content)
    except OSError as error:
        raise SetupError(
            f"Cannot write {out}: {error.strerror}. Give --out a file in a writable folder."
        ) from None
    example = f"python3 {shlex.quote(out.name)} run -d /dev/video0"
    print(inert.line(f"Wrote {out} ({len(content) / 1e6:.1f} MB). On a board: {example}"))
    return 0
