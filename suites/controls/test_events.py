"""SUBSCRIBE_EVENT, UNSUBSCRIBE_EVENT and DQEVENT, by way of the events that controls give."""

from __future__ import annotations

import time
from errno import EINVAL, ENOTTY
from select import POLLPRI
from typing import Any

from v4l2probe import (
    BLOCKING, Answer, Bench, Control, Node, checks, expect, expect_errno, expect_events,
    expect_member, ioctls, separately, skip_unless, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import Cid, CtrlChange, CtrlType, EventType, SubscriptionFlag
from v4l2probe.raw import argument_for

from ..ioctl_rules import MOST_ITEMS, expect_zeroed
from .choice import (
    CONTROLS, ONE_ADJUSTABLE, TWO_ADJUSTABLE, is_adjustable, is_number, is_steady, writable,
    writing,
)  # fmt: skip
from .values import change_value, named, unknown_control

INITIAL, FEEDBACK = int(SubscriptionFlag.SEND_INITIAL), int(SubscriptionFlag.ALLOW_FEEDBACK)
AUTOMATIC = (Cid.AUTO_WHITE_BALANCE, Cid.AUTOGAIN, Cid.HUE_AUTO)
LIMITS = ("minimum", "maximum", "step", "default_value")
UNDEFINED_TYPE = EventType.PRIVATE_START - 1


def is_automatic(control: Control) -> bool:
    return control.id in AUTOMATIC and control.type == CtrlType.BOOLEAN


def subscribe(node: Node, control: Control, flags: int = 0) -> None:
    answer = node.attempt(ioctls.SUBSCRIBE_EVENT, type=EventType.CTRL, id=control.id, flags=flags)
    skip_unless(answer.errno not in (ENOTTY, EINVAL), "no control events")
    answer.required()


def next_event(bench: Bench, node: Node) -> Answer:
    # Hardware may report a change some time after the call. select() is blind to POLLERR.
    expect_events(node.select(POLLPRI, bench.patience), has=POLLPRI)
    answer = node.attempt(ioctls.DQEVENT, argument_for(ioctls.DQEVENT, 0xFF))
    expect_errno(answer, 0)
    return answer


def drain(node: Node) -> list[Any]:
    events: list[Any] = []
    while (event := node.ask(ioctls.DQEVENT)) is not None:
        events.append(event)
        expect(len(events) < MOST_ITEMS, f"DQEVENT had not run dry after {MOST_ITEMS} events")
    return events


def expect_change(answer: Answer, control: Control, value: object) -> None:
    expect_member(answer, "type", "==", EventType.CTRL)
    expect_member(answer, "id", "==", control.id)
    change = answer.argument.u.ctrl
    expect(change.changes & CtrlChange.VALUE, f"the event's changes are {change.changes:#x}")
    expect(change.value == value, f"{named(control)} is {value}, but its event says {change.value}")


def expect_no_event(node: Node) -> None:
    expect_errno(node.attempt(ioctls.DQEVENT))


@checks("event.every-control", "event.initial", each=CONTROLS)
def test_each_control_gives_its_state(node: Node) -> None:
    """Catches a driver with controls but no events, and an event unlike the control."""
    controls = [c for c in node.list_controls() if c.type != CtrlType.CTRL_CLASS]
    controls = [control for control in controls if not control.is_disabled]
    skip_unless(controls, "no controls")
    for control in controls:
        node.call(ioctls.SUBSCRIBE_EVENT, type=EventType.CTRL, id=control.id, flags=INITIAL)

    events = {event.id: event.u.ctrl for event in drain(node) if event.type == EventType.CTRL}
    values = node.read_controls([c for c in controls if is_steady(c) and is_number(c)])
    for c in controls:
        with separately(c.name), under("event.initial"):
            expect(c.id in events, f"SEND_INITIAL gives no event for {named(c)}")
            event, wanted = events[c.id], {"type": c.type, "flags": c.flags}
            if is_number(c) and c.type != CtrlType.INTEGER64:
                wanted.update(zip(LIMITS, (c.minimum, c.maximum, c.step, c.default), strict=True))
            if isinstance(value := values.get(c.id), int):
                wanted["value64" if c.type == CtrlType.INTEGER64 else "value"] = value
            for member, number in wanted.items():
                found = getattr(event, member)
                same = found == number or (c.type == CtrlType.BITMASK and found + 2**32 == number)
                expect(same, f"the event of {named(c)} has {member} {found}; expected {number}")


@checks("event.bookkeeping", each=TWO_ADJUSTABLE)
def test_events_are_counted_and_timed(bench: Bench, node: Node) -> None:
    """Catches `pending` that counts the event itself, and a timestamp from the wall clock."""
    controls, start = writable(bench, is_adjustable, 2), time.monotonic_ns()
    for control in controls:
        subscribe(node, control, INITIAL)

    answers = [next_event(bench, node) for _ in controls]

    for pending, answer in zip((1, 0), answers, strict=True):
        expect_zeroed(answer)
        expect_member(answer, "pending", "==", pending)
        stamp = answer.argument.timestamp.tv_sec * 10**9 + answer.argument.timestamp.tv_nsec
        expect(start <= stamp <= time.monotonic_ns(), "the timestamp is not from CLOCK_MONOTONIC")
    expect_member(answers[1], "sequence", "==", (answers[0].argument.sequence + 1) % 2**32)


@checks("event.pollpri", each=ONE_ADJUSTABLE)
def test_pollpri_shows_a_pending_event(bench: Bench, node: Node) -> None:
    """Catches a poll method that looks only at buffers."""
    (control,) = writable(bench, is_adjustable, 1)
    expect_events(node.poll(POLLPRI), lacks=POLLPRI)

    subscribe(node, control, INITIAL)
    expect_events(node.poll(POLLPRI), has=POLLPRI)
    expect_events(node.select(POLLPRI), has=POLLPRI)

    node.call(ioctls.DQEVENT)
    expect_events(node.poll(POLLPRI), lacks=POLLPRI)
    expect_no_event(node)


@checks("event.wakes", each=ONE_ADJUSTABLE)
def test_an_event_wakes_those_who_wait(bench: Bench) -> None:
    """Catches a poll method that ignores the event queue, and a DQEVENT that never waits."""
    (control,) = writable(bench, is_adjustable, 1)
    node = bench.open(BLOCKING)
    subscribe(node, control, FEEDBACK)

    # Longer than the wait for its result, since select() looks once more when it times out.
    selecting = bench.background("select", lambda: node.select(POLLPRI, 1.5 * bench.patience))
    expect(selecting.blocked(), "select() returned with no event pending")
    change_value(node, control)
    expect(selecting.result() & POLLPRI, "select() returned without the exception")
    node.call(ioctls.DQEVENT)

    dequeuing = bench.background("DQEVENT", lambda: node.attempt(ioctls.DQEVENT))
    expect(dequeuing.blocked(), "a blocking DQEVENT returned with no event pending")
    value = change_value(node, control)
    expect_change(dequeuing.result(), control, value)


@checks("event.value-change", "event.per-handle", each=ONE_ADJUSTABLE.not_m2m)
def test_change_reaches_only_subscribers(bench: Bench, node: Node) -> None:
    """Catches subscriptions that are kept for the device, and not for the handle."""
    (control,) = writable(bench, is_adjustable, 1)
    first, second, unsubscribed = bench.open(), bench.open(), bench.open()
    subscribe(first, control)
    subscribe(second, control)
    expect_no_event(first)

    value = change_value(node, control)

    with under("event.value-change"):
        expect_change(next_event(bench, first), control, value)
    expect_change(next_event(bench, second), control, value)
    with under("event.per-handle"):
        expect_no_event(unsubscribed)


@checks("event.feedback", each=ONE_ADJUSTABLE)
def test_own_change_comes_back_only_on_request(bench: Bench, node: Node) -> None:
    """Catches a driver that does not know which handle made the change."""
    (control,) = writable(bench, is_adjustable, 1)
    subscribe(node, control)
    change_value(node, control)
    expect_no_event(node)

    node.call(ioctls.UNSUBSCRIBE_EVENT, type=EventType.CTRL, id=control.id)
    subscribe(node, control, FEEDBACK)
    value = change_value(node, control)
    expect_change(next_event(bench, node), control, value)


@checks("event.unsubscribe", each=TWO_ADJUSTABLE)
def test_unsubscribing_ends_one_or_all(bench: Bench, node: Node) -> None:
    """Catches UNSUBSCRIBE_EVENT that ignores the id, or does not know EVENT_ALL."""
    dropped, kept = writable(bench, is_adjustable, 2)
    subscribe(node, dropped, FEEDBACK)
    subscribe(node, kept, FEEDBACK)

    node.call(ioctls.UNSUBSCRIBE_EVENT, type=EventType.CTRL, id=dropped.id)
    change_value(node, dropped)
    value = change_value(node, kept)
    expect_change(next_event(bench, node), kept, value)

    node.call(ioctls.UNSUBSCRIBE_EVENT, type=EventType.ALL)
    change_value(node, kept)
    expect_no_event(node)


@checks("event.einval", each=CONTROLS)
def test_impossible_subscription_is_refused(bench: Bench, node: Node) -> None:
    """Catches a driver that subscribes to whatever it is asked for."""
    skip_unless(node.has(ioctls.SUBSCRIBE_EVENT, type=UNDEFINED_TYPE), "no events")
    unknown = unknown_control(bench.info.controls)

    for kind, number in ((EventType.ALL, 0), (UNDEFINED_TYPE, 0), (EventType.CTRL, unknown.id)):
        expect_errno(node.attempt(ioctls.SUBSCRIBE_EVENT, type=kind, id=number), EINVAL)


@checks("event.overflow", each=TWO_ADJUSTABLE)
def test_flood_loses_only_steps_between(bench: Bench, node: Node) -> None:
    """Catches one queue for all events, and a full queue that drops the newest."""
    quiet, busy = writable(bench, is_adjustable, 2)
    subscribe(node, quiet, INITIAL)
    subscribe(node, busy, INITIAL | FEEDBACK)
    value = [change_value(node, busy) for _ in range(9)][-1]

    events = drain(node)

    expect(quiet.id in [event.id for event in events], f"the event of {named(quiet)} was lost")
    changes = [event.u.ctrl for event in events if event.id == busy.id]
    if not changes or changes[-1].value != value:
        expect_change(next_event(bench, node), busy, value)
    merged = any(change.changes & CtrlChange.FLAGS for change in changes)
    expect(merged, "CH_FLAGS of the dropped initial event is in no later one")


@checks("event.flags-change", each=writing(is_automatic, "automatic mode"))
def test_changed_flags_are_announced(bench: Bench, node: Node) -> None:
    """Catches a control that becomes inactive without a word."""
    (automatic,) = writable(bench, is_automatic, 1)
    before = {c.id: c for c in node.list_controls() if c.control_class == automatic.control_class}
    for control in before.values():
        if control.is_readable:
            subscribe(node, control, FEEDBACK)

    change_value(node, automatic)

    changed = {c.id: c for c in node.list_controls() if c.flags != before.get(c.id, c).flags}
    untested_unless(changed, f"{named(automatic)} changes the flags of no other control")
    for _ in range(MOST_ITEMS):
        event = next_event(bench, node).argument
        if event.u.ctrl.changes & CtrlChange.FLAGS and event.id in changed:
            now, said = changed.pop(event.id), event.u.ctrl.flags
            expect(said == now.flags, f"{named(now)} has flags {now.flags:#x}, its event {said:#x}")
        if not changed:
            break
    expect(not changed, "events go on, but none tells of the changed flags")
