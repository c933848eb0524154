"""What `repro` and `bug` share: choosing a failure of a stored run, and writing a file."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.report.evidence import some
from v4l2probe.report.findings import Finding, findings
from v4l2probe.results.model import BROKEN, Result, Run

_MOST_NAMED = 8


def add_options(parser: argparse.ArgumentParser, what: str) -> None:
    add = parser.add_argument
    add("--device", default="", metavar="NAME", help="needed if a check failed on several devices")
    add("-o", type=Path, metavar="FILE", help=f"write the {what} there, not to standard output")


def _on_device(run: Run, device: str) -> list[Result]:
    devices = list(dict.fromkeys(result.device for result in run.results))
    if device and device not in devices:
        raise SetupError(f"The run has no device {device}. It has {some(devices, _MOST_NAMED)}.")
    return [result for result in run.results if device in ("", result.device)]


def _by_id(results: list[Result], check: str) -> list[Result]:
    named = [result for result in results if result.id == check]
    named = named or [result for result in results if result.id.startswith(f"{check}.")]
    # A report shows the clause's id beside the check's, and they look alike.
    named = named or [result for result in results if check in result.clauses]
    failed = [result for result in named if result.status in BROKEN]
    if not failed:
        others = list(dict.fromkeys(result.id for result in results if result.status in BROKEN))
        cause = "did not fail" if named else "is no check of this run"
        remedy = f"These failed: {some(others, _MOST_NAMED)}." if others else "Nothing failed."
        raise SetupError(f"{check} {cause}. {remedy}")
    if len(failed) > 1:
        several = len({result.device for result in failed}) > 1
        choices = [result.id + f" --device {result.device}" * several for result in failed]
        raise SetupError(
            f"{check} failed more than once. Name one of {some(choices, _MOST_NAMED)}."
        )
    return failed


def chosen(run: Run, name: str, device: str) -> tuple[Finding, list[Result]]:
    """The finding that a number or a check's id names, and those of its results that are meant."""
    results, found = _on_device(run, device), findings(run)
    if not (name.isascii() and name.isdigit()):
        (result,) = _by_id(results, name)
        return next(f for f in found if any(r.key == result.key for r in f.results)), [result]
    finding = next((f for f in found if str(f.number) == name), None)
    if finding is None:
        remedy = f"Give a number from 1 to {len(found)}." if found else "Nothing failed."
        raise SetupError(f"The run has no finding {name}. {remedy}")
    if device and device not in finding.devices:
        raise SetupError(
            f"Finding {name} is on {some(finding.devices, _MOST_NAMED)}, not {device}."
        )
    return finding, [result for result in finding.results if device in ("", result.device)]


def write(text: str, path: Path | None) -> None:
    if path is None:
        sys.stdout.write(text)
        return
    try:
        path.write_text(text, encoding="ascii")
    except OSError as error:
        raise SetupError(f"Cannot write {path}: {error.strerror}. Choose another -o.") from None
