"""Access priority between handles."""

from errno import EBUSY, EINVAL, ENOTTY

from v4l2probe.check import Bench, checks, expect_errno, expect_member, skip_unless, untested_unless
from v4l2probe.device.node import Node
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.constants import Priority

from ..shapes import under

SETTINGS = (
    (ioctls.G_FMT, ioctls.S_FMT),
    (ioctls.G_PARM, ioctls.S_PARM),
    (ioctls.G_INPUT, ioctls.S_INPUT),
    (ioctls.G_STD, ioctls.S_STD),
    (ioctls.G_TUNER, ioctls.S_TUNER),
)
OUTPUT = ((ioctls.G_OUTPUT, ioctls.S_OUTPUT),)
TRANSMISSION = ((ioctls.G_MODULATOR, ioctls.S_MODULATOR),)


def require_priorities(node: Node) -> None:
    answer = node.attempt(ioctls.S_PRIORITY, value=Priority.DEFAULT)
    skip_unless(answer.errno != ENOTTY, "no S_PRIORITY")
    untested_unless(answer.errno != EBUSY, "another program has a higher priority: close it")


def expect_priority(node: Node, priority: Priority) -> None:
    expect_member(node.attempt(ioctls.G_PRIORITY), "value", "==", priority)


@checks("priority.reported", "priority.default", "priority.einval")
def test_priority_follows_its_handle(bench: Bench, node: Node) -> None:
    """Catches a priority that is not checked, not kept, or kept after its handle has closed."""
    first = node.attempt(ioctls.G_PRIORITY)
    require_priorities(node)
    with under("priority.default"):
        expect_member(first, "value", "==", Priority.DEFAULT)
    with under("priority.einval"):
        for invalid in (Priority.RECORD + 1, 0x100 + Priority.RECORD, 0xFFFFFFFF):
            expect_errno(node.attempt(ioctls.S_PRIORITY, value=invalid), EINVAL)

    recorder = bench.open()
    with under("priority.reported"):
        for priority in (Priority.RECORD, Priority.INTERACTIVE, Priority.RECORD):
            expect_errno(recorder.attempt(ioctls.S_PRIORITY, value=priority), 0)
            expect_priority(recorder, priority)
        recorder.close()
        expect_priority(node, Priority.DEFAULT)


@checks("priority.blocks-changes", "priority.one-recorder")
def test_higher_priority_blocks_changes(bench: Bench, node: Node) -> None:
    """Catches a driver that lets a viewer change the input under a recorder."""
    require_priorities(node)
    kind = {"type": bench.info.queues[0].type if bench.info.queues else 0}
    allowed = []
    settings = SETTINGS + (OUTPUT if bench.device.may_switch_outputs else ())
    for getter, setter in settings + (TRANSMISSION if bench.device.entry.virtual else ()):
        current = node.ask(getter, **(kind if getter in (ioctls.G_FMT, ioctls.G_PARM) else {}))
        if current is not None and node.attempt(setter, current).ok:
            allowed.append((setter, current))
    recorder = bench.open()

    recorder.call(ioctls.S_PRIORITY, value=Priority.RECORD)

    with under("priority.one-recorder"):
        expect_errno(node.attempt(ioctls.S_PRIORITY, value=Priority.RECORD), EBUSY)
    untested_unless(allowed, "the node has no setting that can safely be written")
    with under("priority.blocks-changes"):
        for setter, current in allowed:
            expect_errno(node.attempt(setter, current), EBUSY)
        recorder.close()
        for setter, current in allowed:
            expect_errno(node.attempt(setter, current), 0)
        expect_errno(node.attempt(ioctls.S_PRIORITY, value=Priority.RECORD), 0)
