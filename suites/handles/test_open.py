"""What opening and closing a node does to its settings, and how often it can be open."""

import os
from contextlib import suppress
from errno import EAGAIN, EBUSY, ENOMEM

from v4l2probe import (
    NODES, NONBLOCKING, Bench, Node, Refused, checks, expect, expect_errno, ioctls, skip_unless,
    syscalls,
)  # fmt: skip
from v4l2probe.raw import is_video, picture

from ..controls.choice import adjustable_user_controls
from ..controls.values import extremes
from .sharing import another_handle

MANY = 100


def leave_the_defaults(bench: Bench) -> None:
    """A reset shows only in a setting that is not at its default."""
    node = bench.node
    for control in adjustable_user_controls(bench.device)[:3]:
        with suppress(Refused):
            if node.get_control(control) == control.default:
                far = next(n for n in extremes(node, control) if n != control.default)
                node.set_control(control, far)
    for queue in bench.info.queues[:1]:
        if is_video(queue.type):
            with suppress(Refused):
                now = picture(node.get_format(queue.type))
                node.set_format(now.width // 2, now.height // 2, buffer_type=queue.type)


def settings(bench: Bench) -> dict[str, object]:
    named = bench.settings()
    skip_unless(named, "the node has no settings")
    return named


def expect_unchanged(bench: Bench, before: dict[str, object], cause: str) -> None:
    after = settings(bench)
    changed = [name for name, value in before.items() if after.get(name) != value]
    expect(not changed, f"{cause} changed {', '.join(changed)}")


@checks("open.multiple")
def test_many_handles_at_once(bench: Bench) -> None:
    """Catches a driver with a fixed table of handles, or with the wrong error for a second one."""
    node = bench.node
    for count in range(1, MANY):
        answer = syscalls.open_node(bench.device.path, NONBLOCKING)
        # Each handle of a memory-to-memory node may take one of the hardware's few contexts.
        limits = (EBUSY, ENOMEM, EAGAIN) if bench.info.is_m2m else (EBUSY, ENOMEM) * (count == 1)
        if answer.errno in limits:
            return bench.note(f"the node can be open {count} times at once")
        bench.defer(syscalls.close, answer.required())

    return expect_errno(node.attempt(ioctls.QUERYCAP), 0)


@checks("open.other-flags")
def test_other_flags_are_ignored(bench: Bench) -> None:
    """Catches a driver that compares the flags as a whole."""
    bench.node.close()

    node = bench.keep(Node(bench.device.path, NONBLOCKING | os.O_APPEND | os.O_SYNC | os.O_NOCTTY))

    expect_errno(node.attempt(ioctls.QUERYCAP), 0)


@checks("open.no-side-effects")
def test_opening_changes_nothing(bench: Bench) -> None:
    """Catches a driver that initializes the device in every open()."""
    leave_the_defaults(bench)
    before = settings(bench)

    another_handle(bench)

    expect_unchanged(bench, before, "opening a second handle")


@checks("close.keeps-settings", "open.no-side-effects", each=NODES.not_m2m)
def test_settings_outlast_the_last_handle(bench: Bench) -> None:
    """Catches a driver that keeps settings in the handle, or resets them when it powers up."""
    leave_the_defaults(bench)
    before = settings(bench)

    bench.node.close()

    expect_unchanged(bench, before, "closing the node and opening it again")
