"""poll() and select() with read(), write() and events."""

from select import POLLERR, POLLIN, POLLOUT, POLLPRI

from v4l2probe import (
    EVERY_NODE, READERS, Bench, Levers, Node, Queue, Reader, checks, expect_events, expect_member,
    ioctls, skip_unless, syscalls, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import EventType, SubscriptionFlag

from ..handles.sharing import TWO_METHODS
from ..writing.writers import WRITERS, working_writer
from .idle_stream import READABLE, WRITABLE
from .wakeup import expect_wake_up

CONTROLLED = EVERY_NODE.where(
    lambda device, _: any(control.is_setting for control in device.info.controls), "no controls"
)


@checks("poll.starts-reading", "poll.flags", each=READERS)
def test_first_poll_starts_reading(bench: Bench, reader: Reader) -> None:
    """Catches a program that opens, polls and reads, and waits for ever or misses POLLRDNORM."""
    expect_wake_up(bench, reader.node.poll, READABLE)

    expect_member(reader.attempt(), "result", ">=", 1)


@checks("select.starts-reading", each=READERS)
def test_first_select_starts_reading(bench: Bench, reader: Reader) -> None:
    """Catches a driver that calls itself readable in order to be started by read()."""
    expect_wake_up(bench, reader.node.select, POLLIN)

    expect_member(reader.attempt(), "result", ">=", 1)


@checks("poll.starts-writing", "select.starts-writing", "poll.flags", each=WRITERS)
def test_wakes_when_there_is_room(bench: Bench) -> None:
    """Catches an output that is not writable until it is written to, or is writable when full."""
    writer = working_writer(bench)

    for wait, events in [(writer.node.poll, WRITABLE), (writer.node.select, POLLOUT)] * 3:
        expect_wake_up(bench, wait, events)
        expect_member(writer.attempt(), "result", ">=", 1)


@checks("poll.failed-start", "select.failed-start", each=READERS)
def test_failed_start_ends_the_wait(bench: Bench, reader: Reader, levers: Levers) -> None:
    """Catches a driver that drops the error, and leaves its caller waiting for a frame."""
    levers.pull("fail-next-start")
    events = reader.node.poll(READABLE, bench.patience)
    waited = syscalls.last()
    started = events == READABLE and reader.attempt().ok
    untested_unless(not started, "the lever `fail-next-start` has no effect on read()")
    with under("poll.failed-start"):
        expect_member(waited, "result", "==", POLLERR, mask=POLLERR)

    levers.pull("fail-next-start")
    with under("select.failed-start"):
        expect_events(reader.node.select(POLLIN, bench.patience), has=POLLIN)


@checks("poll.events-only", each=TWO_METHODS)
def test_waiting_for_events_starts_nothing(bare_queue: Queue) -> None:
    """Catches a control panel that takes the queue just by waiting for events."""
    expect_events(bare_queue.node.poll(POLLPRI), lacks=POLLERR)

    bare_queue.allocate()


@checks("poll.event", "select.event", each=CONTROLLED)
def test_pending_event_is_urgent(bench: Bench, node: Node) -> None:
    """Catches a poll that looks at the queue alone, or returns early while that is stopped."""
    control = next(control for control in bench.info.controls if control.is_setting)
    wanted = {"type": EventType.CTRL, "id": control.id, "flags": SubscriptionFlag.SEND_INITIAL}
    skip_unless(node.attempt(ioctls.SUBSCRIBE_EVENT, **wanted).ok, "no control events")

    with under("poll.event"):
        expect_events(node.poll(POLLPRI), has=POLLPRI)
    with under("select.event"):
        expect_events(node.select(POLLPRI), has=POLLPRI)

    node.call(ioctls.DQEVENT)
    with under("poll.event"):
        expect_events(node.poll(POLLPRI), lacks=POLLPRI)
