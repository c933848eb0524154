"""A wait that has to be ended by the driver."""

from collections.abc import Callable
from select import POLLERR

from v4l2probe import Bench, expect, expect_events, syscalls


def expect_wake_up(bench: Bench, wait: Callable[[int, float], int], events: int) -> None:
    """`wait` is a handle's `poll` or `select`."""
    expect_events(wait(events, bench.patience), has=events, lacks=POLLERR)
    waited = syscalls.last()
    # At its timeout the kernel looks once more, and so finds what nobody told it of.
    expect(
        waited.ended - waited.started < bench.patience, f"only its timeout ended {waited.name}()"
    )
