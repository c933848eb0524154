"""Compares a run that makes some extra calls with one that does not."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from errno import ENOMEM, ENOSPC
from typing import Generic, TypeVar

from v4l2probe import (
    Bench, Demand, Failed, Node, NotApplicable, Refused, Stalled, separately, syscalls, under,
)  # fmt: skip

T = TypeVar("T")


@dataclass(frozen=True)
class Extra(Generic[T]):
    """Calls that must leave no trace. What they answer is for other checks to judge."""

    name: str
    clause: str
    moment: str
    """One that the run names."""
    make: Callable[[T], object]


Run = Callable[[Bench, Callable[[str, T], None]], None]
"""Uses the device. At each moment it gives its second argument what the extra calls need."""


def second_handle(bench: Bench) -> Node | None:
    """None if the node can be open no more often."""
    bench.node  # noqa: B018
    with suppress(NotApplicable, Refused):
        return bench.open()
    return None


def _follow(bench: Bench, run: Run[T], extras: Sequence[Extra[T]]) -> None:
    reached = ["at the beginning"]

    def at(moment: str, handles: T) -> None:
        reached.append(f"once {moment}")
        for extra in extras:
            if extra.moment == moment:
                extra.make(handles)

    bench.allow(2 * bench.patience)
    try:
        with bench.scratch() as scratch:
            run(scratch, at)
    except Refused as refusal:
        if refusal.errno in (ENOMEM, ENOSPC):
            raise
        seen = f"{syscalls.describe(refusal.answer)}; expected success"
        raise Failed(f"{reached[-1]}, {seen}", Demand(refusal.answer)) from None
    except Stalled as stall:
        raise Failed(f"{reached[-1]}, {stall}", Demand(stall.answer)) from None
    except Failed as failure:
        raise Failed(f"{reached[-1]}, {failure}", failure.demand) from None


def _fault(bench: Bench, run: Run[T], extras: Sequence[Extra[T]]) -> str:
    with syscalls.aside():
        try:
            _follow(bench, run, extras)
        except Failed as failure:
            return str(failure)
    return ""


def expect_no_trace(bench: Bench, run: Run[T], extras: Sequence[Extra[T]], clause: str) -> None:
    """`clause` is the one that a run with no extra calls can break.

    Streams are slow to start, so one run makes all the calls. Only if that goes wrong are there
    more: one with none of them, and one with each.
    """
    if not (fault := _fault(bench, run, extras)):
        return
    # A run is made again for its record. What has gone wrong twice fails whatever that one does.
    if again := _fault(bench, run, ()):
        # The calls may have done lasting harm, so this is no reason to let them off.
        with separately("with the extra calls, and afterwards without them too"), under(clause):
            _follow(bench, run, ())
            raise Failed(f"{again}, though not every time")
        return
    guilty = [(extra, again) for extra in extras if (again := _fault(bench, run, [extra]))]
    for extra, again in guilty:
        with separately(f"only after {extra.name}"), under(extra.clause):
            _follow(bench, run, [extra])
            raise Failed(f"{again}, though not every time")
    if not guilty:
        with separately("only after all the extra calls together"):
            _follow(bench, run, extras)
        bench.note(f"no single call explains the first run: {fault}")
