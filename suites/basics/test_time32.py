"""A structure with a time has two layouts in a 32-bit program, and each has its ioctl numbers."""

import ctypes
import sysconfig
import time
from dataclasses import replace
from errno import ENOTTY
from typing import Any

from v4l2probe import (
    EVERY_NODE, STREAMS, Answer, Ioctl, Node, Queue, checks, expect, ioctls, skip_unless,
    untested_unless,
)  # fmt: skip
from v4l2probe.constants import CtrlType, EventType, SubscriptionFlag
from v4l2probe.raw import fields, ioctl_number

IS_32_BITS = ctypes.sizeof(ctypes.c_void_p) == 4
LACK = "not a 32-bit program"


def with_time(request: Ioctl, bits: int) -> Ioctl:
    """`request` as a program whose time_t has that many bits makes it."""
    assert request.argument
    members = dict(request.argument._fields_)
    time_t = ctypes.c_int32 if bits == 32 else ctypes.c_int64
    parts = [(name, time_t) for name, _ in members["timestamp"]._fields_]
    members["timestamp"] = type("time", (ctypes.Structure,), {"_fields_": parts})
    anonymous = getattr(request.argument, "_anonymous_", ())
    body = {"_anonymous_": anonymous, "_fields_": list(members.items())}
    layout = type(request.argument.__name__, (ctypes.Structure,), body)
    index, size = request.number & 0xFF, ctypes.sizeof(layout)
    number = ioctl_number(request.reads, request.writes, "V", index, size)
    return replace(request, name=f"{request.name}_TIME{bits}", number=number, argument=layout)


def converted(descriptor: Any, request: Ioctl) -> Any:
    """A buffer's descriptor in the layout of `request`, with no timestamp."""
    assert request.argument
    names = (name for name, _ in descriptor._fields_ if name != "timestamp")
    return request.argument(**{name: getattr(descriptor, name) for name in names})


def call(queue: Queue, request: Ioctl, bits: int, descriptor: Any) -> dict[str, Any]:
    """The members of the answer."""
    request = with_time(request, bits)
    argument = converted(descriptor, request)
    return dict(fields(queue.node.call(request, argument)))


def require_short_time(answer: Answer) -> None:
    """Of the first call with a 32-bit time. A program that has one shows that the kernel does."""
    untested_unless(
        answer.errno != ENOTTY or sysconfig.get_config_var("SIZEOF_TIME_T") == 4,
        "the node, or a kernel without CONFIG_COMPAT_32BIT_TIME, knows no call with a 32-bit time",
    )
    answer.required()


def expect_same(name: str, short: dict[str, Any], long: dict[str, Any], *apart_from: str) -> None:
    differences = [
        f"{member} is {short.get(member)} and {long.get(member)}"
        for member in {**short, **long}
        if short.get(member) != long.get(member) and not member.startswith(apart_from)
    ]
    expect(not differences, f"from {name} with 32 and 64 bits of time, {', '.join(differences)}")


@checks("time32.buffers", each=STREAMS.not_m2m.where(lambda *_: IS_32_BITS, LACK))
def test_buffers_agree(queue: Queue) -> None:
    """Catches a translation that drops a member, or reads it from the other layout's offset."""
    query = with_time(ioctls.QUERYBUF, 32)
    require_short_time(queue.node.attempt(query, converted(queue.descriptor(), query)))
    for buffer in queue.buffers:
        call(queue, ioctls.QBUF, 32, queue.describe(buffer))
    queue.stream_on()
    expect(queue.await_finished(), "no buffer that was queued with a 32-bit time was finished")

    dequeued = call(queue, ioctls.DQBUF, 32, queue.descriptor())

    descriptor = queue.descriptor(dequeued["index"])
    short, long = (call(queue, ioctls.QUERYBUF, bits, descriptor) for bits in (32, 64))
    expect_same("QUERYBUF", short, long)
    # A driver may clear the other members once it has handed them over.
    times = [member for member in long if member.startswith("timestamp")]
    handed, kept = ({member: one[member] for member in times} for one in (dequeued, long))
    expect_same("DQBUF and QUERYBUF", handed, kept)


@checks("time32.events", each=EVERY_NODE.where(lambda *_: IS_32_BITS, LACK))
def test_events_agree(node: Node) -> None:
    """Catches a node, such as a sub-device's, whose own ioctl handler knows only one layout."""
    controls = [c for c in node.list_controls() if c.type != CtrlType.CTRL_CLASS]
    controls = [control for control in controls if not control.is_disabled]
    skip_unless(controls, "no controls")
    which = {"type": EventType.CTRL, "id": controls[0].id}
    initial = SubscriptionFlag.SEND_INITIAL
    events = {}

    for bits in (64, 32):
        started = time.monotonic()
        skip_unless(node.ask(ioctls.SUBSCRIBE_EVENT, flags=initial, **which), "no control events")
        answer = node.attempt(with_time(ioctls.DQEVENT, bits))
        if bits == 32:
            require_short_time(answer)
        answer.required()
        node.call(ioctls.UNSUBSCRIBE_EVENT, **which)
        events[bits] = dict(fields(answer.argument))
        stamp = answer.argument.timestamp.tv_sec + answer.argument.timestamp.tv_nsec / 1e9
        expect(
            started - 0.001 <= stamp <= answer.ended + 0.001,
            f"with {bits} bits of time the event's timestamp is {stamp:.3f}, but the monotonic "
            f"clock went from {started:.3f} to {answer.ended:.3f}",
        )

    # A volatile control's value may have moved on.
    expect_same("DQEVENT", events[32], events[64], "timestamp", "sequence", "u.ctrl.value")
