"""Takes the check that adds most for its time, again and again, until the budgets are spent."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import sqrt


@dataclass(frozen=True)
class Candidate:
    id: str
    seconds: Mapping[str, float]
    """What it takes from the budget of each device."""
    evidence: Counter[str]
    """How often it has shown each thing that has a weight."""
    required: bool = False


def choose(
    candidates: Iterable[Candidate], budgets: Mapping[str, float], weights: Mapping[str, float]
) -> list[Candidate]:
    """A thing shown n times is worth its weight times the root of n, which favours breadth."""
    waiting = sorted(candidates, key=lambda one: one.id)
    left, chosen = dict(budgets), []
    shown: Counter[str] = Counter()

    def merit(one: Candidate) -> tuple[bool, float]:
        gains = (
            weights[t] * (sqrt(shown[t] + n) - sqrt(shown[t])) for t, n in one.evidence.items()
        )
        return one.required, sum(gains) / max(s / budgets[name] for name, s in one.seconds.items())

    def fits(one: Candidate) -> bool:
        affordable = all(seconds <= left[name] for name, seconds in one.seconds.items())
        return one.required or (affordable and bool(one.evidence))

    while waiting := list(filter(fits, waiting)):
        chosen.append(best := max(waiting, key=merit))
        waiting.remove(best)
        shown += best.evidence
        for name, seconds in best.seconds.items():
            left[name] -= seconds
    return chosen
