"""How a check ends, other than by passing."""

from __future__ import annotations

from dataclasses import dataclass

from v4l2probe.uapi.trace import Answer, errno_name


@dataclass(frozen=True)
class Demand:
    """What a call should have answered. See `results.model.Wanted`, which this becomes."""

    answer: Answer
    errnos: tuple[str, ...] = ("",)
    field: str = ""
    mask: int = -1
    relation: str = "=="
    value: int = 0

    @classmethod
    def of_errno(cls, answer: Answer, *errnos: int) -> Demand:
        """One of these, where 0 is success. With none given, any error."""
        return cls(answer, tuple(map(errno_name, errnos)) or ("*",))


class Failed(AssertionError):
    """The driver broke the clause. The message is what was seen."""

    def __init__(self, seen: str, demand: Demand | None = None, clause: str = "") -> None:
        super().__init__(seen)
        self.demand = demand
        self.clauses: tuple[str, ...] = (clause,) if clause else ()
        """Which were broken, for a check that covers many."""


class Divergent(Failed):
    """The driver did exactly what the clause's `divergence` describes."""


class Untested(Exception):
    """The clause applies, but its condition could not be brought about. Say what would help."""


class NotApplicable(Exception):
    """The device does not claim the feature."""


class Expected(Exception):
    """The check says that it is known to fail, whether or not it has begun."""
