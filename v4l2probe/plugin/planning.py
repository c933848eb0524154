"""Works out which results each check gives on each device."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from v4l2probe import spec
from v4l2probe.check import Device, NotApplicable, Only, Variant
from v4l2probe.check.declaration import Check
from v4l2probe.errors import SetupError
from v4l2probe.plugin.campaign import Campaign
from v4l2probe.profile import known
from v4l2probe.results.journal import PlannedKnown, Writer
from v4l2probe.results.model import Key, Result, Status


@dataclass(frozen=True)
class Case:
    """One check on one variant of one device."""

    check: Check
    device: Device = field(repr=False)
    variant: Variant
    round: int = 0

    @property
    def id(self) -> str:
        return f"{self.check.id}.{self.variant.name}".rstrip(".")

    @property
    def key(self) -> Key:
        return self.device.name, self.id

    def result(self, status: Status, message: str = "") -> Result:
        return Result(self.id, self.device.name, status, self.check.clauses, message)


class Plan:
    """A result that needs no call, such as most skips, is settled here and is never an item."""

    def __init__(self, campaign: Campaign) -> None:
        self._campaign, self._job = campaign, campaign.job
        self._selection = campaign.job.selection
        self._catalogue = spec.catalogue(campaign.job.suites)
        self._ids: set[str] = set()
        self._settled: list[Result] = []
        self.selected = 0

    def _allowed(self, only: Only, device: Device) -> bool:
        return {
            Only.ALWAYS: True,
            Only.THOROUGH: self._job.thorough,
            Only.DESTRUCTIVE: self._job.destructive,
            Only.VIRTUAL: self._job.destructive or device.entry.virtual,
        }[only]

    def _on(self, check: Check, device: Device) -> Iterator[Case]:
        try:
            variants = check.scope.variants(device)
            verdict = (
                None if self._allowed(check.only, device) else (Status.UNTESTED, check.only.value)
            )
        except NotApplicable as lack:
            verdict = Status.SKIP, str(lack)
        for variant in [Variant()] if verdict else variants:
            case = Case(check, device, variant)
            if self._selection.includes(*case.key):
                self.selected += 1
                if verdict:
                    self._settled.append(case.result(*verdict))
                else:
                    yield case

    def add(self, check: Check) -> list[Case]:
        """Returns the cases that have yet to be run."""
        for clause in check.clauses:
            if clause not in self._catalogue:
                raise SetupError(
                    f"The check {check.id} cites {clause}, which is no clause. "
                    f"Define it in the suite's {spec.VENDOR_PAGE}."
                )
        if check.id in self._ids:
            raise SetupError(f"Two checks have the id {check.id}. Rename one of the functions.")
        self._ids.add(check.id)
        if not self._selection.covers(check.clauses):
            return []
        devices = [d for d in self._campaign.devices if check.device in ("", d.name)]
        cases = [case for device in devices for case in self._on(check, device)]
        if len({case.key for case in cases}) < len(cases):
            raise SetupError(f"Two variants of {check.id} have one name. Name them apart.")
        rounds = (replace(c, round=n) if n else c for n in range(self._job.repeat) for c in cases)
        return [case for case in rounds if (case.key, case.round) not in self._campaign.done]

    def order(self, case: Case) -> tuple[bool, int, int]:
        """A check that takes the device away goes last."""
        place = next(n for n, device in enumerate(self._campaign.devices) if device is case.device)
        return case.check.only is Only.DESTRUCTIVE, case.round, place

    def _known(self, results: list[Result]) -> Iterator[PlannedKnown]:
        release = os.uname().release
        for device in self._campaign.devices:
            ids = [result.id for result in results if result.device == device.name]
            for entry in device.known:
                covered = (i for i in ids if known.applies(entry, device.name, i, release))
                keys = tuple((device.name, result_id) for result_id in covered)
                yield PlannedKnown(entry.check, device.profile, entry.reason, keys)

    def write(self, writer: Writer, cases: list[Case]) -> None:
        results = list({case.key: case.result(Status.NOTRUN) for case in cases}.values())
        settled = [replace(result, status=Status.NOTRUN, message="") for result in self._settled]
        cited = {*spec.SUPERVISED, *(c for result in results + settled for c in result.clauses)}
        clauses = [clause for name, clause in self._catalogue.items() if name in cited]
        entries = list(self._known(results))
        writer.plan(results + settled, clauses, rounds=self._job.repeat, known=entries)
        for number in range(self._job.repeat):
            for result in self._settled:
                if (result.key, number) not in self._campaign.done:
                    writer.end(result, round=number)
