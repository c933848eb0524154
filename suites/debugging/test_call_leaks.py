"""Whether the calls that move no data give the kernel's memory back."""

from dataclasses import replace
from typing import Any

from v4l2probe import NONBLOCKING, Bench, Ioctl, Node, Scope, checks, ioctls, structs, syscalls
from v4l2probe.constants import EventType
from v4l2probe.raw import Batch

from ..controls.choice import is_number
from ..controls.values import unknown_control
from ..formats.requests import NO_FORMAT, in_code
from .counters import expect_level
from .slabs import Slabs
from .test_leaks import ONE_SIDE

ROUNDS, LEAST_OBJECTS = 16, 10
"""A call that leaks loses an object in each round, while the system may free a few."""
# Counting shrinks every cache of the system, and a camera may take 0.1 s to try a format.
SHRINKABLE = Scope(lambda d, v: [replace(v, repeats=not d.entry.virtual)], parent=ONE_SIDE.video)
"""On hardware it is left to --thorough."""


def harmless_calls(bench: Bench) -> list[tuple[Ioctl, Any]]:
    """Each kind as it should succeed, and as it should be refused or adjusted."""
    current = bench.queue().format
    calls: list[tuple[Ioctl, Any]] = [
        (ioctls.TRY_FMT, current),
        (ioctls.TRY_FMT, in_code(current, NO_FORMAT)),
    ]
    for control in [each for each in bench.info.controls if is_number(each)][:1]:
        batches = Batch([control], [control.default]), Batch([unknown_control(bench.info.controls)])
        calls += [(ioctls.TRY_EXT_CTRLS, batch) for batch in batches]
        event = structs.v4l2_event_subscription(type=EventType.CTRL, id=control.id)
        calls += [(ioctls.SUBSCRIBE_EVENT, event), (ioctls.UNSUBSCRIBE_EVENT, event)]
    return calls


@checks("close.calls-leak-nothing", each=SHRINKABLE, alone=True)
def test_calls_leak_nothing(bench: Bench, node: Node) -> None:
    """Catches a temporary copy that one path forgets, and a small part of each handle."""
    calls = harmless_calls(bench)

    def work() -> None:
        bench.allow(ROUNDS * bench.slowness)
        with syscalls.aside():
            for _ in range(ROUNDS):
                for request, given in calls:
                    if isinstance(given, Batch):
                        node.attempt(request, given.argument)
                    else:
                        node.attempt(request, type(given).from_buffer_copy(given))
                if (answer := syscalls.open_node(node.path, NONBLOCKING)).ok:
                    syscalls.close(answer.required())

    what = f"every {ROUNDS} rounds of open(), close() and calls on formats, controls and events"
    expect_level(Slabs(LEAST_OBJECTS), work, what, bench.allow)
