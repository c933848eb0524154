"""The capture node on which a profile's `loop` shows an output."""

import time

from v4l2probe import Bench, BufType, Control, Node, ioctls, untested_unless
from v4l2probe.raw import find_control

ATTEMPTS = 5


def connect(bench: Bench, node: Node, control: Control, value: int) -> None:
    """A driver may route the signal later, in a work item. vivid's can put the old value back."""
    for _ in range(ATTEMPTS):
        node.set_control(control, value)
        time.sleep(2 * bench.pace.interval)
        if not control.is_setting or node.get_control(control) == value:
            return
        bench.note(f"{control.name!r} did not keep the value {value}")


def open_loop(bench: Bench) -> tuple[Node, BufType]:
    """A handle on it, connected to the output, and the type of its queue."""
    loop, info = bench.device.entry.loop, bench.device.loop
    untested_unless(loop and info, "needs a profile with a `loop` from this output to an input")
    assert loop and info
    node = bench.open(path=info.path)
    if loop.input is not None:
        node.call(ioctls.S_INPUT, value=loop.input)
    for key, value in loop.controls.items():
        # A profile may list the controls of several kernel versions.
        if control := find_control(info.controls, key):
            connect(bench, node, control, value)
    return node, info.queues[0].type
