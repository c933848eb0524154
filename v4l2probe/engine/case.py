"""What is run to get one result."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from v4l2probe.check import Device, Variant
from v4l2probe.check.declaration import Check
from v4l2probe.results.model import Key, Result, Status


@dataclass(frozen=True, eq=False)
class Case:
    """One check on one variant of one device."""

    check: Check
    device: Device = field(repr=False)
    variant: Variant
    round: int = 0

    @cached_property
    def id(self) -> str:
        return f"{self.check.id}.{self.variant.name}".rstrip(".")

    @property
    def key(self) -> Key:
        return self.device.name, self.id

    @property
    def label(self) -> str:
        """What tells it from the check's other cases."""
        return f"{self.device.name}-{self.variant.name}-{self.round or ''}".rstrip("-")

    @cached_property
    def planned(self) -> Result:
        return Result(self.id, self.device.name, Status.NOTRUN, self.check.clauses)
