"""`--fail-on`, for every command whose exit code is a verdict."""

from __future__ import annotations

import argparse
import sys

from v4l2probe.results.compare import Comparison
from v4l2probe.results.model import Run, Severity

_NAMES = [severity.value for severity in Severity]


def _severity(text: str) -> Severity:
    if text not in _NAMES:
        raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(_NAMES)}")
    return Severity(text)


def add_option(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--fail-on",
        type=_severity,
        metavar="SEVERITY",
        help=f"exit with 1 only for failures this severe or worse: {', '.join(_NAMES)}",
    )


def exit_code(judged: Run | Comparison, threshold: Severity | None) -> int:
    """Says so when the threshold changes the code, since the report itself does not."""
    if threshold is None:
        return judged.exit_code
    code = judged.exit_code_at(threshold)
    if code != judged.exit_code:
        sys.stdout.flush()
        cause = "a failure has become" if code == 1 else "no failure that counts is"
        print(f"--fail-on {threshold.value}: {cause} that severe.", file=sys.stderr)
    return code
