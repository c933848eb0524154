"""What a run amounts to. Every format takes its colour and its sentences from here."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TypeVar

from v4l2probe.results.model import BROKEN, EXCUSED, REPETITION, Result, Run, Status

_Key = TypeVar("_Key")
_LIBCAMERA = frozenset({"libcamera.mandatory-controls", "libcamera.mandatory-exposure-unit"})
_SELECTION = "; --quick ran only a selection of the checks"

EVIDENCED = (Status.FAIL, Status.ERROR, *EXCUSED)
"""These come with evidence."""
READING_ORDER = (
    Status.PASS, Status.FAIL, Status.KNOWN, Status.DIVERGENT, Status.UNTESTED, Status.SKIP,
    Status.ERROR, Status.NOTRUN,
)  # fmt: skip
_OTHER_KINDS = (
    "a sub-device or media node", "not a node of the role ", "no queue", "no video queue",
    "no capture queue", "no output queue", "a memory-to-memory node",
    "not a memory-to-memory node", "not a camera sensor", "not fed by one camera sensor",
    "a codec, whose", "no pads", "carries no pictures", "no raw VBI", "no sliced VBI", "no SDR",
    "no metadata",
)  # fmt: skip
"""How the skips begin that say only what kind of node this is not."""
_FOR_MEDIA_NODES = ("media.", "request.")


def for_people(run: Run) -> Run:
    """Without the checks that are for other kinds of node, or repeat others.

    Formats for programs keep them.
    """
    media = {device.name for device in run.devices if device.role == "media"}

    def is_for_others(result: Result) -> bool:
        misplaced = result.device in media and not result.id.startswith(_FOR_MEDIA_NODES)
        return misplaced or result.message.startswith(_OTHER_KINDS)

    kept = (r for r in run.results if r.status is not Status.SKIP or not is_for_others(r))
    return replace(run, results=tuple(r for r in kept if r.message != REPETITION))


def grouped(results: Iterable[Result], key: Callable[[Result], _Key]) -> dict[_Key, list[Result]]:
    groups: dict[_Key, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result), []).append(result)
    return groups


def by_device(results: Iterable[Result]) -> dict[str, list[Result]]:
    return grouped(results, lambda result: result.device)


def having(run: Run, status: Status) -> list[Result]:
    return [result for result in run.results if result.status is status]


def tally(counts: Counter[Status]) -> str:
    parts = [f"{counts[status]} {status.value}" for status in READING_ORDER if counts[status]]
    return ", ".join(parts) or "no checks"


def plural(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def is_convention(run: Run, result: Result) -> bool:
    """Whether the check rests on conventions alone, and on nothing that the text states."""
    return bool(result.clauses) and all(
        name in run.clauses and run.clauses[name].convention for name in result.clauses
    )


@dataclass(frozen=True)
class Statement:
    holds: bool | None
    """None if the run cannot tell."""
    claim: str
    grounds: str = ""

    def __str__(self) -> str:
        return self.claim + self.rest

    @property
    def rest(self) -> str:
        """What follows the claim in a sentence."""
        return f": {self.grounds}." if self.grounds else "."


def conformance(run: Run) -> Statement:
    """Whether the devices do what the specification says."""
    counts = run.counts
    failing = (Status.FAIL, Status.KNOWN)
    failed = [result for result in run.results if result.status in failing]
    if failed:
        grounds = f"{plural(len(failed), 'check')} failed"
        if known := counts[Status.KNOWN]:
            grounds += f", {known if counts[Status.FAIL] else 'all'} known"
        if conventions := sum(is_convention(run, result) for result in failed):
            grounds += f", {conventions} on a convention rather than the specification"
        return Statement(False, "Does not conform", grounds + _SELECTION * run.quick)
    divergent = f"{plural(counts[Status.DIVERGENT], 'deviation')} shared with the V4L2 core"
    if run.strict and counts[Status.DIVERGENT]:
        return Statement(False, "Does not conform", divergent + _SELECTION * run.quick)
    if doubts := _doubts(run):
        return Statement(None, "Conformance is not established", doubts + _SELECTION * run.quick)
    grounds = f"{plural(counts[Status.PASS], 'check')} passed"
    if counts[Status.UNTESTED]:
        grounds += f", and {counts[Status.UNTESTED]} could not be tested"
    if run.quick:
        grounds += f", with {divergent}" if counts[Status.DIVERGENT] else ""
        return Statement(None, "Conformance is not established", grounds + _SELECTION)
    if counts[Status.DIVERGENT]:
        return Statement(True, f"Conforms, except for {divergent}", grounds)
    claim = "Conforms as far as tested" if counts[Status.UNTESTED] else "Conforms"
    return Statement(True, claim, grounds)


def unexpected(run: Run) -> Statement:
    """Whether anything failed that no profile lists as known."""
    counts = run.counts
    if counts[Status.FAIL]:
        return Statement(False, plural(counts[Status.FAIL], "unexpected failure"))
    if doubts := _doubts(run):
        return Statement(None, "No unexpected failures, but the run is inconclusive", doubts)
    if run.exit_code:
        grounds = "it counts known and divergent results"
        return Statement(False, "No unexpected failures, but --strict fails the run", grounds)
    return Statement(True, "No unexpected failures")


def libcamera(run: Run) -> Statement | None:
    """Whether the raw sensors have what libcamera calls mandatory. None if none was checked."""
    results = [
        result
        for result in run.results
        if result.status is not Status.SKIP and _LIBCAMERA.intersection(result.clauses)
    ]
    if not results:
        return None
    claim = "libcamera's mandatory sensor requirements"
    failed = [r for r in results if r.status in BROKEN]
    if failed:
        return Statement(False, f"{claim} are not met", _cited(failed))
    if undecided := [r for r in results if r.status is not Status.PASS]:
        return Statement(None, f"{claim} are not established", _cited(undecided))
    devices = by_device(results).values()
    partly = (not _LIBCAMERA.issubset(c for r in own for c in r.clauses) for own in devices)
    if run.quick or any(partly):
        return Statement(None, f"{claim} are not established", "not all of them were checked")
    return Statement(True, f"{claim} are met", f"{plural(len(devices), 'raw sensor')} checked")


def statements(run: Run) -> list[Statement]:
    """All that a report says about the run as a whole."""
    return [found for found in (conformance(run), libcamera(run), unexpected(run)) if found]


def _cited(results: list[Result]) -> str:
    """Only our own words: a statement is not escaped, and a device's name comes from its driver."""
    clauses = sorted(_LIBCAMERA.intersection(name for r in results for name in r.clauses))
    return f"see {' and '.join(clauses)}, on {plural(len(by_device(results)), 'sensor')}"


def _doubts(run: Run) -> str:
    counts = run.counts
    doubts = (
        (run.problems, f"the run had {plural(len(run.problems), 'problem')}"),
        (counts[Status.ERROR], f"{plural(counts[Status.ERROR], 'check')} ended in an error"),
        (counts[Status.NOTRUN], f"{plural(counts[Status.NOTRUN], 'check')} did not run"),
        (not counts[Status.PASS], "nothing passed"),
    )
    return ", ".join(text for applies, text in doubts if applies)


@dataclass(frozen=True)
class Gap:
    """The results that have no verdict for one reason."""

    reason: str
    results: tuple[Result, ...]

    @property
    def clauses(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for r in self.results for name in r.clauses or (r.id,)))

    @property
    def devices(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(result.device for result in self.results))


def gaps(run: Run, status: Status) -> list[Gap]:
    """The results of one status by their reason, commonest first."""
    groups = grouped(having(run, status), lambda result: result.message or "no reason was given")
    found = [Gap(reason, tuple(results)) for reason, results in groups.items()]
    return sorted(found, key=lambda gap: -len(gap.results))
