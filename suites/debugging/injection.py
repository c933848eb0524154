"""Repeats an attempt, with each of one call's allocations failing in turn."""

import os
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from threading import get_native_id

from v4l2probe import (
    Bench, Failed, Ioctl, Node, Refused, Stalled, Untested, expect, separately, skip_unless,
    syscalls, untested_unless,
)  # fmt: skip

from ..basics.kernel_log import follow_kernel_log
from .stacks import call_site, driver_frame

MOST_ALLOCATIONS = 500
NEVER = 2**31 - 1


class Fault:
    """One attempt's failing allocation."""

    def __init__(self, call: Ioctl | str, nth: int) -> None:
        self._call, self._nth = call, nth
        self._failing: syscalls.FailingAllocation | None = None
        self.refused = False
        """The attempt sets this if the call gave an error."""

    def on(self, node: Node | None = None) -> syscalls.FailingAllocation:
        """For a `with` block around the call."""
        self._failing = syscalls.FailingAllocation(self._call, self._nth, node.fd if node else None)
        return self._failing

    @property
    def happened(self) -> bool:
        return self._failing is not None and self._failing.happened


Attempt = Callable[[Bench, Fault], None]


def failed_stack(log: int | None) -> str:
    """The injector logs it, unless the allocation has __GFP_NOWARN."""
    records = []
    with suppress(OSError):
        while log is not None:
            records.append(os.read(log, 8192).decode(errors="replace"))
    stacks = (part.partition("</TASK>")[0] for part in "".join(records).split(" PID: "))
    own = (stack for stack in stacks if stack.startswith(f"{get_native_id()} "))
    return next((stack for stack in own if "should_fail" in stack), "")


def try_in_turn(site_of: Callable[[int], str | None]) -> bool:
    """Asks for the sites of allocations 1, 2 and so on, until there is none, or gives up: False.

    regmap allocates for each of a sensor's hundreds of registers. So once a site has come twice,
    the end of its loop is searched for in growing steps. An empty site is an unknown one.
    """
    sites: dict[int, str | None] = {}
    seen: Counter[str | None] = Counter()
    done, step = 0, 1
    while len(sites) < MOST_ALLOCATIONS:
        beyond = min((nth for nth in sites if nth > done), default=NEVER)
        nth = done + max(1, min(step, (beyond - done) // 2))
        if nth not in sites:
            sites[nth] = site_of(nth)
        if sites[nth] and seen[sites[nth]] >= 2:
            done, step = nth, 2 * step
        elif nth == done + 1:
            if sites[nth] is None:
                return True
            seen[sites[nth]] += 1
            done, step = nth, 1
    return False


def complaint(bench: Bench, attempt: Attempt, fault: Fault) -> str:
    started = time.monotonic()
    try:
        with bench.scratch() as fresh:
            attempt(fresh, fault)
    except Refused as refusal:
        return f"{syscalls.describe(refusal.answer)}; expected success"
    except (Failed, Stalled) as failure:
        return str(failure)
    finally:
        # Each attempt has the whole deadline to itself.
        bench.allow(time.monotonic() - started)
    return ""


def require_injection() -> None:
    obstacle = syscalls.FailingAllocation.enable()
    untested_unless(not obstacle, obstacle)


def attempts(bench: Bench, call: Ioctl | str, attempt: Attempt) -> list[tuple[Fault, str]]:
    """Each with what went wrong in it, if anything did. Each has a handle of its own."""
    plain = Fault(call, NEVER)
    if (seen := complaint(bench, attempt, plain)) or plain.refused:
        raise Untested(f"it does not work even if no allocation fails: {seen or 'it is refused'}")
    log = follow_kernel_log(bench)
    made = []

    def fail(nth: int) -> str | None:
        if log is not None:
            os.lseek(log, 0, os.SEEK_END)
        fault = Fault(call, nth)
        seen = complaint(bench, attempt, fault)
        stack = failed_stack(log)
        which = f"an allocation in {name}()" if (name := driver_frame(stack)) else "an allocation"
        which = which if fault.happened else "an earlier allocation"
        made.append((fault, seen and f"after {which} failed: {seen}"))
        return call_site(stack) if fault.happened else None

    if not try_in_turn(fail):
        bench.note(f"only {MOST_ALLOCATIONS} allocations were tried")
    return made


def fail_each_allocation(bench: Bench, call: Ioctl | str, attempt: Attempt) -> int:
    """Returns how often the call was refused."""
    faults = refusals = 0
    for fault, seen in attempts(bench, call, attempt):
        with separately():
            expect(not seen, seen)
        faults, refusals = faults + fault.happened, refusals + fault.refused
    skip_unless(faults, "the call allocates nothing")
    bench.note(f"{faults} allocations were made to fail, and {refusals} times the call was refused")
    return refusals
