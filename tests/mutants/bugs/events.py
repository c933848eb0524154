"""Bugs in events."""

from errno import EINVAL, ENOENT
from select import POLLPRI

from tests.mutants.mutant import alters, answers, mutant
from v4l2probe.uapi.constants import EventType
from v4l2probe.uapi.controls import CtrlChange, SubscriptionFlag
from v4l2probe.uapi.ioctls import DQEVENT, SUBSCRIBE_EVENT, UNSUBSCRIBE_EVENT

alters(
    "event.each_control_gives_its_state",
    "no_default",
    DQEVENT,
    {"u.ctrl.default_value": 0},
    breaks="event.initial",
)
_COUNTED = "event.events_are_counted_and_timed"
alters(_COUNTED, "counts_itself", DQEVENT, {"pending": lambda pending: pending + 1})
alters(_COUNTED, "wall_clock", DQEVENT, {"timestamp.tv_sec": 1_700_000_000})


@mutant("event.pollpri_shows_a_pending_event", "poll")
def poll_ignores_events(call):
    return call.real() & ~POLLPRI


@mutant("event.an_event_wakes_those_who_wait", DQEVENT)
def never_waits(call):
    return None if call.nth == 1 else -ENOENT


@mutant("event.change_reaches_only_subscribers", DQEVENT, breaks="event.per-handle")
def one_queue_for_the_device(call):
    if call.real() == 0:
        call.memo["delivered"] = True
    return 0 if call.memo.get("delivered") else None


@mutant("event.own_change_comes_back_only_on_request", SUBSCRIBE_EVENT)
def always_feeds_back(call):
    call.argument.flags |= SubscriptionFlag.ALLOW_FEEDBACK


@mutant("event.unsubscribing_ends_one_or_all", UNSUBSCRIBE_EVENT)
def all_is_ignored(call):
    return 0 if call.argument.type == EventType.ALL else None


answers(
    "event.impossible_subscription_is_refused",
    "takes_any",
    SUBSCRIBE_EVENT,
    instead_of=EINVAL,
    gives=0,
)
alters(
    "event.flood_loses_only_steps_between",
    "no_merge",
    DQEVENT,
    {"u.ctrl.changes": CtrlChange.VALUE},
)
alters(
    "event.changed_flags_are_announced",
    "old_flags",
    DQEVENT,
    {"u.ctrl.flags": lambda flags: flags ^ 0x10},
)
alters(
    "event.change_reaches_only_subscribers", "value_is_off_by_one", DQEVENT,
    {"u.ctrl.value": lambda value: value + 1}, breaks="event.value-change",
)  # fmt: skip


@mutant("event.each_control_gives_its_state", SUBSCRIBE_EVENT, breaks="event.every-control")
def only_user_controls_have_events(call):
    return -EINVAL if call.argument.id >> 16 != 0x98 else None
