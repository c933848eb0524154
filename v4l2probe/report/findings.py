"""A run's failures, grouped by their evidence."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from v4l2probe.report import escape, evidence, verdict
from v4l2probe.results.model import (
    BROKEN,
    NEXT_OFFENDER,
    SUPERVISED,
    DeviceRecord,
    Result,
    Run,
    Severity,
    Status,
    concern,
)
from v4l2probe.results.run_state import with_triage

_CHECKSUM = re.compile(r"(?<= more) \[[0-9a-f]{8}\]$")


@dataclass(frozen=True)
class Finding:
    """The results of one driver that have one status and show the same evidence."""

    number: int
    """Its place among the run's findings, from 1."""
    severity: Severity
    status: Status
    text: str
    results: tuple[Result, ...]
    """The worst first."""

    @property
    def clauses(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for result in self.results for name in result.clauses))

    @property
    def devices(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(result.device for result in self.results))

    @property
    def title(self) -> str:
        """Escaped. Where the text is a message less its numbers, the first result's message."""
        first = self.results[0]
        seen, *others = first.message.split(NEXT_OFFENDER)
        words = f"{next(iter(first.clauses), first.id)}: "
        if self.is_of_kernel or words not in self.text:
            return escape.shorten(escape.line(_CHECKSUM.sub("", self.text)), 300)
        lead = self.text.partition(words)[0].rstrip("; ") or " ".join(seen.split())
        return escape.shorten(escape.line(lead), 200) + f", and {len(others)} more" * bool(others)

    @property
    def is_of_kernel(self) -> bool:
        """Whether it is a crash, a hang or a kernel report."""
        return any(name in SUPERVISED for name in self.results[0].clauses)

    @property
    def label(self) -> str:
        """`critical`, or `major, known`."""
        excuse = "" if self.status is Status.FAIL else f", {self.status.value}"
        return f"{self.severity.value}{excuse}"


def identity(drivers: dict[str, str], result: Result) -> tuple[Status, str, str]:
    """What the results of one finding share."""
    return result.status, drivers.get(result.device) or result.device, result.finding


def drivers_of(run: Run) -> dict[str, str]:
    """A sub-device goes by the driver of its media device, so its own kind is added."""
    return {
        device.name: f"{device.driver} {entity_of(device).partition(' ')[0]}".strip()
        for device in run.devices
    }


def entity_of(device: DeviceRecord) -> str:
    """The name of a sub-device."""
    return str(device.capabilities.get("entity", "")) if device.role == "subdev" else ""


def findings(run: Run) -> list[Finding]:
    """Worst first. Among equals, unexpected ones come first, then crashes, then the commonest."""
    drivers = drivers_of(run)
    failed = (r for r in run.results if r.status in BROKEN)
    assessed = sorted(
        (r if r.finding else with_triage(r, run.clauses) for r in failed), key=concern
    )
    groups = verdict.grouped(assessed, lambda result: identity(drivers, result)).values()
    found = (
        Finding(0, own[0].severity or Severity.MAJOR, own[0].status, own[0].finding, tuple(own))
        for own in groups
    )
    return [replace(f, number=number) for number, f in enumerate(sorted(found, key=_order), 1)]


def _order(finding: Finding) -> tuple[int, int, bool, int]:
    status = BROKEN.index(finding.status)
    return finding.severity.rank, status, not finding.is_of_kernel, -len(finding.results)


def loud(run: Run, found: list[Finding]) -> list[Finding]:
    """Those that fail the run."""
    return [finding for finding in found if run.strict or finding.status is Status.FAIL]


def line(finding: Finding) -> str:
    """`critical: Oops in acme_set_fmt+0x7f [acme] (2 checks on cam)`, escaped."""
    checks = verdict.plural(len(finding.results), "check")
    where = evidence.some(finding.devices, 3)
    return f"{finding.label}: {finding.title} ({checks} on {where})"


def names(results: Sequence[Result], most: int) -> list[str]:
    """A line for each result, escaped."""
    lines = [escape.line(f"{result.id} on {result.device}") for result in results[:most]]
    return lines + [f"and {len(results) - most} more, in results.json"] * (len(results) > most)


def tally(found: list[Finding]) -> str:
    """`3 findings: 1 critical, 2 minor`."""
    counts = [(sum(f.severity is severity for f in found), severity.value) for severity in Severity]
    parts = ", ".join(f"{number} {name}" for number, name in counts if number)
    return f"{verdict.plural(len(found), 'finding')}: {parts}" if found else "No findings"
