"""The ways of taking a device away, and of getting it back for the checks that follow."""

import os
import re
import time
from collections.abc import Callable
from pathlib import Path

from v4l2probe import (
    Bench, Device, Node, Refused, SetupError, Variant, find_nodes, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.raw import is_video

Removal = Callable[[Bench], Callable[[], object]]
"""Called before the check opens anything. It returns what takes the device away."""

_REBINDING = 30.0
_STEP = 0.05


def _await_return(bench: Bench) -> None:
    end = time.monotonic() + bench.patience
    while True:
        late = time.monotonic() > end
        try:
            Node(bench.device.path).close()
        except Refused:
            trouble = "the device did not come back"
        else:
            # Its other nodes, such as the media node, may come later than this one.
            if not (lost := bench.device.restore()):
                return
            trouble = f"could not be put back afterwards: {', '.join(lost)}"
        if late:
            bench.note(trouble)
            return
        time.sleep(_STEP)


def disconnect(bench: Bench) -> Callable[[], object]:
    bench.levers.require("disconnect")
    bench.device.remember_controls()
    bench.defer(_await_return, bench)
    bench.defer(bench.node.close)
    return lambda: bench.levers.pull("disconnect")


def _numbers_have_gaps() -> bool:
    """A new node takes the lowest free number, so with a gap it could come back as another."""
    nodes = set(find_nodes())
    lower = (re.sub(r"\d+$", lambda n: str(max(int(n[0]) - 1, 0)), path) for path in nodes)
    return not nodes.issuperset(lower)


def unbind(bench: Bench) -> Callable[[], object]:
    """Takes away every node that the driver made for the same parent device."""
    number = Path(bench.device.path).stat().st_rdev
    parent = Path(f"/sys/dev/char/{os.major(number)}:{os.minor(number)}/device").resolve()
    driver = (parent / "driver").resolve()
    skip_unless((driver / "unbind").exists(), "the node has no driver that can be unbound")
    untested_unless(os.access(driver / "unbind", os.W_OK), "unbinding a driver needs root")
    untested_unless(not _numbers_have_gaps(), "the nodes could come back under other numbers")
    bench.allow(_REBINDING * bench.slowness)
    bench.device.remember_controls()

    def rebind() -> None:
        try:
            if not (parent / "driver").exists():
                (driver / "bind").write_text(parent.name)
        except OSError as error:
            raise SetupError(
                f"{driver.name} did not take {parent.name} back: {error.strerror}. "
                "Load the driver again."
            ) from None
        _await_return(bench)

    # A node keeps its number until its last handle is closed, so that comes first.
    bench.defer(rebind)
    bench.defer(bench.node.close)
    return lambda: bench.background(
        "unbinding", lambda: (driver / "unbind").write_text(parent.name)
    ).result()


def removals(device: Device, variant: Variant) -> dict[str, Removal]:
    """Binding again can take seconds, so only one queue of a node is unbound: video, if it can."""
    first = min(device.info.queues, key=lambda queue: not is_video(queue.type))
    return {"disconnect": disconnect} | ({"unbind": unbind} if variant.queue == first else {})
