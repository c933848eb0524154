"""What a journal's records add up to."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from v4l2probe.results import codec
from v4l2probe.results.codec import Malformed, field, integer, many, one, text
from v4l2probe.results.model import (
    BROKEN,
    QUIET,
    RETURNS,
    UNFINISHED,
    Clause,
    DeviceRecord,
    Key,
    PlannedKnown,
    Result,
    Run,
    Settled,
    Stale,
    Status,
    concern,
)

KERNEL = "kernel"
"""The device that is charged with kernel reports which no check accounts for."""
UNATTRIBUTED = "kernel.unattributed."

_QUIET = Clause(QUIET, "No call makes the kernel log a WARNING, BUG or oops.", "", convention=True)
_HEADING = 6
"""Lines of a report up to the one that has its signature."""
_HUNG_TASK = "INFO: task "
_UNFINISHED = "The run did not finish: its journal stops early."
_INCONCLUSIVE = {Status.KNOWN, Status.FAIL, Status.ERROR, Status.NOTRUN}


@dataclass(frozen=True)
class _UnattributedReport:
    signature: str
    text: str
    tied: bool
    reason: str
    link: str

    @property
    def weight(self) -> tuple[bool, bool]:
        return self.tied, not self.reason

    @property
    def notice(self) -> str:
        known = f"It is known: {self.reason} {self.link}" if self.reason else "See kernel.log."
        return (
            "The kernel logged a report with no tie to a check, its driver or the media core: "
            f"{self.signature.rstrip('.')}. {known}"
        ).rstrip()


class RunState:
    """Takes records one by one. Kinds that it does not know are ignored."""

    def __init__(self) -> None:
        self.begun = False
        self.finished = False
        self.job: dict[str, Any] = {}
        self.boot = ""
        self.rounds = 1
        self.plan: dict[Key, Result] = {}
        self.running: dict[tuple[Key, int], float] = {}
        self.ended: dict[Key, dict[int, Result]] = {}
        self._head = Run()
        self._settled: dict[Key, Result] = {}
        self._devices: dict[str, DeviceRecord] = {}
        self._clauses: dict[str, Clause] = {}
        self._known: dict[Stale, set[Key]] = {}
        self._strays: dict[str, _UnattributedReport] = {}
        self._notices: dict[str, None] = {}
        self._problems: dict[str, None] = {}

    def apply(self, kind: str, record: dict[str, Any]) -> Result | None:
        """Returns the result that the record ends, if any."""
        if self.begun == (kind == "begin"):
            raise Malformed("a second run begins here" if self.begun else "no run has begun")
        handler = getattr(self, f"_on_{kind}", None) if kind.isascii() else None
        return handler(record) if handler else None

    def _on_begin(self, record: dict[str, Any]) -> None:
        codec.check_schema(record)
        kept = ("version", "started", "profiles", "strict", "again")
        self._head = codec.decode(Run, {name: record[name] for name in kept if name in record})
        self.job = field(record, "job", codec.opaque, {})
        self._head = replace(self._head, quick=self.job.get("quick") is True)
        self.begun = True

    def _on_target(self, record: dict[str, Any]) -> None:
        kernel, machine = field(record, "kernel", text), field(record, "machine", text)
        devices = field(record, "devices", many(one(DeviceRecord)))
        self.boot = field(record, "boot", text, "")
        if self._head.kernel not in ("", kernel):
            self._notices[f"The kernel changed from {self._head.kernel} to {kernel}."] = None
        self._head = replace(self._head, kernel=kernel, machine=machine)
        self._devices.update((device.name, device) for device in devices)

    def _on_plan(self, record: dict[str, Any]) -> None:
        self.rounds = max(self.rounds, field(record, "rounds", integer, 1))
        for check in field(record, "checks", many(one(Result)), []):
            self.plan.setdefault(check.key, check)
        for group in field(record, "settled", many(one(Settled)), []):
            for device in group.devices:
                result = Result(group.id, device, group.status, group.clauses, group.message)
                self._settled[result.key] = result
        for clause in field(record, "clauses", many(one(Clause)), []):
            self._clauses[clause.id] = clause
        for entry in field(record, "known", many(one(PlannedKnown)), []):
            name = Stale(entry.check, entry.profile, entry.reason)
            self._known.setdefault(name, set()).update(entry.keys)

    def _on_start(self, record: dict[str, Any]) -> None:
        self.running[_attempt(record)] = field(record, "deadline", codec.seconds)
        self.finished = False

    def _on_end(self, record: dict[str, Any]) -> Result:
        result, number = field(record, "result", one(Result)), field(record, "round", integer, 0)
        if not result.clauses and result.key in self.plan:
            result = replace(result, clauses=self.plan[result.key].clauses)
        result = with_triage(result, self._clauses)
        self.ended.setdefault(result.key, {})[number] = result
        self.running.pop((result.key, number), None)
        return result

    def _on_abandon(self, record: dict[str, Any]) -> None:
        self.running.pop(_attempt(record), None)

    def _on_stray(self, record: dict[str, Any]) -> None:
        stray = _UnattributedReport(
            field(record, "signature", text),
            field(record, "text", text),
            record.get("tied") is not False,
            field(record, "reason", text, ""),
            field(record, "link", text, ""),
        )
        earlier = self._strays.get(stray.signature, stray)
        self._strays[stray.signature] = max(earlier, stray, key=lambda one: one.weight)

    def _on_notice(self, record: dict[str, Any]) -> None:
        self._notices[field(record, "text", text)] = None

    def _on_problem(self, record: dict[str, Any]) -> None:
        self._problems[field(record, "text", text)] = None

    def _on_resumed(self, record: dict[str, Any]) -> None:
        self._problems.clear()
        self.finished = False

    def _on_finish(self, record: dict[str, Any]) -> None:
        self.finished = True

    def fold(self) -> Run:
        running = dict.fromkeys(key for key, _ in self.running)
        keys = {**self.plan, **self.ended, **running}
        results = {key: self._verdict(key, key in running) for key in keys}
        results.update((key, r) for key, r in self._settled.items() if key not in results)
        clauses = dict(self._clauses)
        strays = self._unaccounted()
        for stray in _unattributed([s for s in strays if s.tied], set(results)):
            results[stray.key] = with_triage(stray, clauses)
            clauses.setdefault(_QUIET.id, _QUIET)
        return replace(
            self._head,
            devices=tuple(self._devices.values()),
            clauses=clauses,
            results=tuple(results.values()),
            notices=(*self._notices, *(stray.notice for stray in strays if not stray.tied)),
            problems=(*self._problems, *(() if self.finished else (_UNFINISHED,))),
            stale=tuple(self._stale(results)),
        )

    def _verdict(self, key: Key, running: bool) -> Result:
        ends = list(self.ended.get(key, {}).values())
        if len(ends) == 1 == self.rounds:
            return ends[0]
        seen = Counter(end.status.value for end in ends if end.status is not Status.NOTRUN)
        if len(ends) < self.rounds:
            if running:
                why = "it was running when the journal stopped"
            elif ends:
                why = f"the run ended after {len(ends)} of its {self.rounds} rounds"
            else:
                why = "the run ended before it started"
            clauses = self.plan[key].clauses if key in self.plan else ()
            ends.append(Result(key[1], key[0], Status.NOTRUN, clauses, why))
            if len(ends) == 1:
                return ends[0]
        worst = replace(min(ends, key=concern), rounds=dict(seen))
        unrun = [f"{UNFINISHED}{end.message}" for end in ends if end.status is Status.NOTRUN]
        return replace(worst, notes=(*worst.notes, *unrun[: worst.status is Status.FAIL]))

    def _unaccounted(self) -> list[_UnattributedReport]:
        failures = [
            end
            for rounds in self.ended.values()
            for end in rounds.values()
            if end.status in (Status.FAIL, Status.KNOWN)
        ]
        # A failure's log goes on past its own report, and may hold another.
        named = [
            "\n".join([end.message, *end.kernel_log.splitlines()[:_HEADING]]) for end in failures
        ]
        hung = any(RETURNS in end.clauses for end in failures)
        return [
            stray
            for signature, stray in self._strays.items()
            if not (signature and any(signature in text for text in named))
            # The kernel notices a hung task minutes after its check has failed.
            and not (hung and signature.startswith(_HUNG_TASK))
        ]

    def _stale(self, results: dict[Key, Result]) -> Iterator[Stale]:
        for entry, keys in self._known.items():
            seen = {results[key].status if key in results else Status.NOTRUN for key in keys}
            if Status.PASS in seen and not seen & _INCONCLUSIVE:
                yield entry


def with_triage(result: Result, clauses: Mapping[str, Clause]) -> Result:
    """See `triage.assessed`, which is not even imported until a result needs it."""
    quotes_a_call = "(" in result.message or (result.notes and "(" in "".join(result.notes))
    if result.status not in BROKEN and not (result.calls or quotes_a_call):
        return result
    from v4l2probe.results.triage import assessed

    return assessed(result, clauses)


def stray_message(signature: str) -> str:
    return f"the kernel logged a report that no single check accounts for: {signature}"


def _unattributed(strays: list[_UnattributedReport], taken: set[Key]) -> Iterator[Result]:
    number = 0
    for stray in strays:
        number += 1
        while (KERNEL, f"{UNATTRIBUTED}{number}") in taken:
            number += 1
        yield Result(
            f"{UNATTRIBUTED}{number}",
            KERNEL,
            Status.KNOWN if stray.reason else Status.FAIL,
            (_QUIET.id,),
            stray_message(stray.signature),
            kernel_log=stray.text,
            reason=stray.reason,
            link=stray.link,
        )


def is_unattributed(result: Result) -> bool:
    """Such results are numbered as they come, so it is the message that tells them apart."""
    return result.device == KERNEL and result.id.startswith(UNATTRIBUTED)


def _attempt(record: dict[str, Any]) -> tuple[Key, int]:
    return field(record, "key", codec.key), field(record, "round", integer, 0)
