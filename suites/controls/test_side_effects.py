"""What must not follow from a call on controls, and what has to follow from another input."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from errno import EACCES, EINVAL, ERANGE

from v4l2probe import (
    Bench, Control, Node, checks, expect, expect_errno, expect_member, ioctls, separately,
    skip_unless, under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import CtrlChange, CtrlType, EventType
from v4l2probe.raw import Batch

from ..connectors.sides import PICTURE_NODES, every_connector, visit
from . import test_control as single
from . import test_events as events
from . import test_query as queries
from .choice import ONE_ADJUSTABLE, is_adjustable, is_harmless, is_number, is_steady, writable
from .values import another, change_value, expect_valid, extended, named, send, unknown_control

GET, TRY, SET = ioctls.G_EXT_CTRLS, ioctls.TRY_EXT_CTRLS, ioctls.S_EXT_CTRLS
JUNK = 0x7A7A7A7A
SWITCHED = PICTURE_NODES.where(
    lambda device, _: len(every_connector(device.info)) > 1 and not device.info.is_m2m,
    "no choice of inputs or outputs",
).where(lambda device, _: device.info.controls, "no controls")


def idle_calls(bench: Bench, node: Node, control: Control) -> dict[str, Callable[[], object]]:
    """Those that leave the control's value as it is."""
    now, other = node.get_control(control), another(node, control)
    unknown = unknown_control(bench.info.controls)
    return {
        "subscribing again": lambda: events.subscribe(node, control, events.FEEDBACK),
        "reading it": lambda: send(node, GET, Batch([control])),
        "trying another value": lambda: send(node, TRY, Batch([control], [other])),
        "a refused S_EXT_CTRLS": lambda: send(node, SET, Batch([control, unknown], [other, 0])),
        "setting the value that it has": lambda: node.set_control(control, now),
    }


@checks("event.only-on-change", each=ONE_ADJUSTABLE)
def test_idle_call_leaves_no_trace(bench: Bench, node: Node) -> None:
    """Catches an event for every write or trial, and two events for a double subscription."""
    (control,) = writable(bench, is_adjustable, 1)
    events.subscribe(node, control, events.FEEDBACK)

    for name, call in idle_calls(bench, node, control).items():
        before = node.get_control(control)
        call()

        told = [e for e in events.drain(node) if e.u.ctrl.changes & CtrlChange.VALUE]
        # The hardware may have moved it meanwhile.
        if node.get_control(control) == before and all(e.u.ctrl.value == before for e in told):
            with separately():
                expect(not told, f"{name} gives an event with CH_VALUE for {named(control)}")
    value = change_value(node, control)
    events.expect_change(events.next_event(bench, node), control, value)
    again = [event for event in events.drain(node) if event.u.ctrl.value == value]
    expect(not again, f"one change of {named(control)} gives {1 + len(again)} events")


@checks("event.true-changes", each=ONE_ADJUSTABLE)
def test_new_value_claims_no_other_change(bench: Bench, node: Node) -> None:
    """Catches a driver that flags every kind of change in each event."""
    (control,) = writable(bench, is_adjustable, 1)
    events.subscribe(node, control, events.FEEDBACK)

    change_value(node, control)

    answer = events.next_event(bench, node)
    untested_unless(node.query_control(control.id) == control, "its description changed too")
    others = CtrlChange.FLAGS | CtrlChange.RANGE | CtrlChange.DIMENSIONS
    expect_member(answer, "u.ctrl.changes", "==", 0, mask=others)


def offenders(bench: Bench, node: Node) -> Iterator[tuple[Control, int, list[object], list[int]]]:
    """A control, a value, the calls that have to refuse the two, and with what."""
    controls = bench.info.controls
    harmless = [c for c in controls if is_number(c) and is_harmless(bench.device, c)]
    yield unknown_control(controls), 0, [TRY, SET], [EINVAL]
    for control in [c for c in controls if single.is_unreadable(c) and not c.has_payload][:1]:
        yield control, 0, [GET], [EACCES]
    for control in list(filter(single.is_fixed, harmless))[:1]:
        value = node.get_control(control)
        assert isinstance(value, int)
        yield control, value, [TRY, SET], [EACCES]
    for control in [c for c in harmless if c.is_menu and is_steady(c)][:1]:
        # Whether S_EXT_CTRLS looks at values beforehand is left to the driver.
        yield control, control.maximum + 1, [TRY], [0, ERANGE, EINVAL]


@checks("ext-ctrls.error-index", each=ONE_ADJUSTABLE)
def test_refusal_is_written_back(bench: Bench) -> None:
    """Catches an `error_idx` that is right for an unknown id alone, or is never copied out."""
    node = extended(bench)
    (good,) = writable(bench, is_adjustable, 1)
    present = node.get_control(good)

    for bad, value, requests, errors in offenders(bench, node):
        for request in (each for each in (GET, TRY, SET) if each in requests):
            for place in (0, 1):
                with separately(bad.name):
                    order = slice(None, None, 1 if place else -1)
                    batch = Batch([good, bad][order], [present, value][order])
                    batch.argument.error_idx = JUNK

                    answer = send(node, request, batch)

                    expect_errno(answer, *errors)
                    found, right = batch.argument.error_idx, place if request is TRY else 2
                    seen = f"for entry {place} of 2, {request.name} gives error_idx {found:#x}"
                    expect(answer.ok or found == right, f"{seen}; expected {right}")
                    asked = [2, *(control.id for control in batch.controls)]
                    left = [batch.argument.count, *(entry.id for entry in batch.entries)]
                    expect(left == asked, f"a refused {request.name} changes the count or an id")


def limits(control: Control) -> tuple[int, ...]:
    return control.minimum, control.maximum, control.step, control.default


def expect_announced(control: Control, told: dict[int, object]) -> None:
    seen = f"the limits of {named(control)} became {limits(control)}"
    expect(control.id in told, f"{seen}, and no event has CH_RANGE")
    said = tuple(getattr(told[control.id], member) for member in events.LIMITS)
    narrow = control.type not in (CtrlType.INTEGER64, CtrlType.BITMASK)
    expect(said == limits(control) or not narrow, f"{seen}, but its event says {said}")


@checks("queryctrl.limits", "control.get", "event.range-change", each=SWITCHED)
def test_controls_on_other_connectors(bench: Bench, node: Node) -> None:
    """Catches a value that is left outside the new input's range, and a range changed silently."""
    known = {c.id: c for c in node.list_controls() if is_number(c) and c.is_readable}
    skip_unless(known, "no readable control")
    subscribed = {n for n in known if node.ask(ioctls.SUBSCRIBE_EVENT, type=EventType.CTRL, id=n)}

    for connector in visit(bench, preserve=True):
        now = {c.id: c for c in node.list_controls() if is_number(c) and c.is_readable}
        ranges = (e for e in events.drain(node) if e.u.ctrl.changes & CtrlChange.RANGE)
        told: dict[int, object] = {event.id: event.u.ctrl for event in ranges}
        for control in (c for c in now.values() if c != known.get(c.id)):
            with separately(f"on connector {connector.index}"):
                with under("queryctrl.limits"):
                    seen = f"{named(control)} has the limits {limits(control)}"
                    expect(queries.limits_fit_type(control), seen)
                if not control.is_inactive:
                    with under("control.get"):
                        expect_valid(control, node.get_control(control))
                if control.id in subscribed and limits(control) != limits(known[control.id]):
                    with under("event.range-change"):
                        expect_announced(control, told)
        known |= now
