"""DBG_G_CHIP_INFO, DBG_G_REGISTER and DBG_S_REGISTER. No register is written."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from errno import EINVAL, ENOTTY, EPERM
from typing import Any

from v4l2probe import (
    EVERY_NODE, Answer, Bench, Ioctl, Node, Only, checks, expect, expect_errno, expect_member,
    ioctls, raw, separately, untested_unless,
)  # fmt: skip
from v4l2probe.constants import ChipFlag, ChipMatch

DEBUGGABLE = EVERY_NODE.implementing(ioctls.DBG_G_CHIP_INFO)
MOST_CHIPS = 256
NO_SUCH_TYPE = 0x7F
CAPABILITY_VERSION_3, CAP_SYS_ADMIN = 0x20080522, 21


def ask(node: Node, request: Ioctl, kind: int, number: int) -> Answer:
    argument = raw.argument_for(request)
    argument.match.type, argument.match.addr = kind, number
    return node.attempt(request, argument)


def chips(node: Node, kind: ChipMatch) -> list[Any]:
    found = []
    for number in range(MOST_CHIPS):
        answer = ask(node, ioctls.DBG_G_CHIP_INFO, kind, number)
        if not answer.ok:
            break
        found.append(answer.argument)
    expect_errno(answer, EINVAL)
    return found


def all_chips(node: Node) -> list[Any]:
    return chips(node, ChipMatch.BRIDGE) + chips(node, ChipMatch.SUBDEV)


@contextmanager
def without_privilege() -> Iterator[bool]:
    """Takes CAP_SYS_ADMIN from this thread's effective set. Gives whether it was there."""
    libc = ctypes.CDLL(None)
    header, sets = (ctypes.c_uint32 * 2)(CAPABILITY_VERSION_3), (ctypes.c_uint32 * 6)()
    untested_unless(libc.capget(header, sets) == 0, "capget() is refused")
    effective = sets[0]
    sets[0] &= ~(1 << CAP_SYS_ADMIN)
    untested_unless(libc.capset(header, sets) == 0, "capset() is refused")
    try:
        yield effective != sets[0]
    finally:
        sets[0] = effective
        libc.capset(header, sets)


@checks("dbg.chip-info", each=DEBUGGABLE)
def test_chips_are_listed(bench: Bench, node: Node) -> None:
    """Catches a driver that describes a chip for every number, or one without a name."""
    own = ChipMatch.SUBDEV if bench.info.role == "subdev" else ChipMatch.BRIDGE
    expect_errno(ask(node, ioctls.DBG_G_CHIP_INFO, own, 0), 0)

    for chip in all_chips(node):
        with separately(f"{ChipMatch(chip.match.type).name} {chip.match.addr}"):
            expect(0 < len(chip.name) < 32, "its name is empty, or has no end")
            known = int(ChipFlag.READABLE | ChipFlag.WRITABLE)
            expect(not chip.flags & ~known, f"its flags are {chip.flags:#x}")
            expect(not any(chip.reserved), "its reserved words are not zero")
    expect_errno(ask(node, ioctls.DBG_G_CHIP_INFO, NO_SUCH_TYPE, 0), EINVAL)


@checks("dbg.eperm", each=DEBUGGABLE, only=Only.VIRTUAL)
def test_registers_need_privilege(node: Node) -> None:
    """Catches a driver that takes these calls past the core, and lets anybody at its registers."""
    with without_privilege():
        for request in (ioctls.DBG_G_REGISTER, ioctls.DBG_S_REGISTER):
            expect_errno(ask(node, request, NO_SUCH_TYPE, MOST_CHIPS), EPERM, ENOTTY)


@checks("dbg.registers", each=DEBUGGABLE, only=Only.VIRTUAL)
def test_registers_agree_with_the_flags(bench: Bench, node: Node) -> None:
    """Catches a driver that reads a register, and does not say how wide it is."""
    with without_privilege() as privileged:
        untested_unless(privileged, "reading a register needs root")

    for chip in all_chips(node):
        which = chip.match.type, chip.match.addr
        with separately(name := raw.text(chip.name)):
            if not chip.flags & ChipFlag.WRITABLE:
                expect_errno(ask(node, ioctls.DBG_S_REGISTER, *which))
            answer = ask(node, ioctls.DBG_G_REGISTER, *which)
            if not chip.flags & ChipFlag.READABLE:
                expect_errno(answer)
            elif answer.ok:
                expect_member(answer, "size", ">=", 1)
                expect_member(answer, "size", "<=", 8)
            else:
                # The chip may be off, or have no register 0.
                expect(answer.errno != ENOTTY, "it is flagged as readable, but ENOTTY is given")
                bench.note(f"register 0 of {name} could not be read")
