"""QUERYCTRL, QUERY_EXT_CTRL and QUERYMENU."""

from __future__ import annotations

import math
from errno import EINVAL
from typing import Any

from v4l2probe import (
    Bench, Control, Ioctl, Node, checks, expect, expect_errno, expect_member, ioctls, separately,
    skip_unless, under,
)  # fmt: skip
from v4l2probe.constants import Cid, CtrlFlag, CtrlType
from v4l2probe.raw import argument_for, control_from

from ..ioctl_rules import MOST_ITEMS, expect_reserved_zeroed, expect_text, expect_zeroed
from .choice import CONTROLS, having
from .values import menu_indices, named, unknown_control

NEXT, COMPOUND = int(CtrlFlag.NEXT_CTRL), int(CtrlFlag.NEXT_COMPOUND)
ID_MASK = 0x0FFFFFFF
PREDEFINED = range(Cid.BRIGHTNESS, Cid.COLORFX_RGB + 1)
PRIVATE_BASE = 0x8000000
WITH_32_BIT_LIMITS = (
    CtrlType.INTEGER, CtrlType.BOOLEAN, CtrlType.MENU, CtrlType.INTEGER_MENU, CtrlType.STRING,
    CtrlType.BITMASK,
)  # fmt: skip
RANGES = (CtrlType.INTEGER, CtrlType.INTEGER64, CtrlType.U8, CtrlType.U16, CtrlType.U32)
ELEMENT_SIZES: dict[int, int] = {
    CtrlType.U8: 1, CtrlType.U16: 2, CtrlType.U32: 4, CtrlType.AREA: 8, CtrlType.RECT: 16,
}  # fmt: skip


def walk(node: Node, request: Ioctl, flags: int) -> list[Any]:
    """Each answer has a higher id than the last, with no flag left in it, and EINVAL ends them."""
    found: list[Any] = []
    last = 0
    while (answer := node.attempt(request, id=last | flags)).ok:
        if not last < answer.argument.id <= ID_MASK:
            expect_member(answer, "id", "<=", ID_MASK)
            expect_member(answer, "id", ">=", last + 1)
        found.append(answer.argument)
        last = answer.argument.id
        expect(len(found) < MOST_ITEMS, f"{request.name} had not ended after {MOST_ITEMS} controls")
    expect_errno(answer, EINVAL)
    return found


def require_extended(node: Node) -> None:
    skip_unless(node.has(ioctls.QUERY_EXT_CTRL), "no QUERY_EXT_CTRL")


def expect_ids(found: list[Any], wanted: list[int], what: str) -> None:
    ids = {query.id for query in found}
    extra, missing = sorted(ids - set(wanted)), sorted(set(wanted) - ids)
    expect(not extra, f"{what} also gives {', '.join(map(hex, extra))}")
    expect(not missing, f"{what} leaves out {', '.join(map(hex, missing))}")


@checks("queryctrl.next", each=CONTROLS)
def test_next_walks_upward(bench: Bench, node: Node) -> None:
    """Catches a walk that goes in circles, skips a control, or ends in the wrong error."""
    simple = [control.id for control in bench.info.controls if not control.is_compound]

    expect_ids(walk(node, ioctls.QUERYCTRL, NEXT), simple, "QUERYCTRL with NEXT_CTRL")


@checks("queryctrl.next-compound", each=CONTROLS)
def test_compound_controls_are_walked_apart(node: Node) -> None:
    """Catches a driver that takes either flag to mean every control."""
    require_extended(node)
    every = [control_from(query) for query in walk(node, ioctls.QUERY_EXT_CTRL, NEXT | COMPOUND)]

    for flag, name in ((NEXT, "NEXT_CTRL"), (COMPOUND, "NEXT_COMPOUND")):
        wanted = [control.id for control in every if control.is_compound == (flag == COMPOUND)]
        expect_ids(walk(node, ioctls.QUERY_EXT_CTRL, flag), wanted, f"{name} alone")


@checks("queryctrl.by-id", "queryctrl.reserved", each=CONTROLS)
def test_both_ioctls_describe_each_control_alike(bench: Bench, node: Node) -> None:
    """Catches stale bytes in the answer, and two descriptions of one control that disagree."""
    require_extended(node)
    for control in bench.info.controls:
        with separately(control.name):
            new = expect_reserved_zeroed(node, ioctls.QUERY_EXT_CTRL, id=control.id)
            expect(new.id == control.id, f"asked for {named(control)}, it describes {new.id:#x}")
            expect_text(new, "name")
            if control.is_compound:
                continue
            answer = node.attempt(
                ioctls.QUERYCTRL, argument_for(ioctls.QUERYCTRL, 0xFF, id=control.id)
            )
            expect_zeroed(answer)
            old, members = answer.argument, ["id", "type", "flags"]
            expect(old.name == new.name, f"{control.id:#x} is both {old.name!r} and {new.name!r}")
            if new.type in WITH_32_BIT_LIMITS:
                members += ["minimum", "maximum", "step", "default_value"]
            for member in members:
                if (getattr(old, member) - getattr(new, member)) & 0xFFFFFFFF:
                    expect_member(answer, member, "==", getattr(new, member))


@checks("queryctrl.einval", each=CONTROLS)
def test_unknown_id_is_refused(bench: Bench, node: Node) -> None:
    """Catches a driver that answers with the nearest control, or with another error."""
    requests = [r for r in (ioctls.QUERYCTRL, ioctls.QUERY_EXT_CTRL) if node.has(r)]
    expect(ioctls.QUERYCTRL in requests, "a node with controls lacks QUERYCTRL")
    for request in requests:
        for number in (0, unknown_control(bench.info.controls).id, ID_MASK, ID_MASK | NEXT):
            expect_errno(node.attempt(request, id=number), EINVAL)


@checks("queryctrl.counting", each=CONTROLS)
def test_counting_finds_no_other_controls(bench: Bench, node: Node) -> None:
    """Catches a control that only one of the two ways of enumerating finds."""
    listed = {control.id: control for control in bench.info.controls}
    for number in PREDEFINED:
        answer = node.attempt(ioctls.QUERYCTRL, id=number)
        if not (answer.ok and answer.argument.flags & CtrlFlag.DISABLED):
            expect_errno(answer, 0 if number in listed else EINVAL)

    names = {control.name for control in listed.values()}
    for number in range(PRIVATE_BASE, PRIVATE_BASE + MOST_ITEMS):
        if not (answer := node.attempt(ioctls.QUERYCTRL, id=number)).ok:
            break
        control = control_from(answer.argument)
        known = control.name in names or control.flags & CtrlFlag.DISABLED
        expect(known, f"NEXT_CTRL leaves out the private control {named(control)}")
    expect_errno(answer, EINVAL)


def limits_fit_type(control: Control) -> bool:
    low, high, step, default = control.minimum, control.maximum, control.step, control.default
    if control.type == CtrlType.BOOLEAN:
        # The control framework lets a driver pin a boolean by narrowing its range.
        return 0 <= low <= default <= high <= 1 and step == 1
    if control.is_menu:
        return 0 <= low <= default <= high and step == 1
    if control.type == CtrlType.BITMASK:
        return low == 0 and not default & ~high
    if control.type == CtrlType.BUTTON:
        return low == high == step == 0
    if control.type == CtrlType.STRING:
        return 0 <= low <= high and step >= 1
    return control.type not in RANGES or (low <= default <= high and step >= 1)


def oddities(control: Control) -> list[str]:
    """What no page forbids, but v4l2-compliance fails or warns of."""
    ranged = control.type in RANGES and control.step > 0
    found = {
        "has a range that is not a whole number of steps": (
            ranged and (control.maximum - control.minimum) % control.step
        ),
        "is a slider, but not an integer": (
            control.flags & CtrlFlag.SLIDER and control.type not in RANGES
        ),
        "is disabled": control.is_disabled,
        "is grabbed, though nothing was started": control.flags & CtrlFlag.GRABBED,
    }
    return [text for text, applies in found.items() if applies]


def described(node: Node) -> list[Control]:
    controls = node.list_controls()
    expect(controls, "the node's controls are no longer listed")
    return [control for control in controls if not control.flags & CtrlFlag.DISABLED.value]


@checks("queryctrl.limits", "queryctrl.flags", "queryctrl.classes", each=CONTROLS)
def test_descriptions_make_sense(bench: Bench, node: Node) -> None:
    """Catches a default out of range, a step of 0, a readable button, a class with no heading."""
    for control in node.list_controls():
        for oddity in oddities(control):
            bench.note(f"{named(control)} {oddity}")
    controls = described(node)
    headings = {c.id for c in controls if c.type == CtrlType.CTRL_CLASS}
    for c in controls:
        with separately(c.name):
            with under("queryctrl.limits"):
                expect(
                    limits_fit_type(c),
                    f"{named(c)}, of type {c.type}, has minimum {c.minimum}, maximum {c.maximum}, "
                    f"step {c.step} and default {c.default}",
                )
            with under("queryctrl.classes"):
                expect(c.id & 0xFFFF, f"{named(c)} has the id of a whole class")
                heading = c.type == CtrlType.CTRL_CLASS
                expect(heading == (c.id & 0xFFFF == 1), f"{named(c)} has the type {c.type}")
                # Older drivers have no headings at all, which the page allows.
                headed = not headings or c.control_class + 1 in headings or c.id >= PRIVATE_BASE
                # And the kernel gives compound controls none, on purpose.
                expect(headed or c.is_compound, f"the class of {named(c)} has no heading")
            if not headed:
                bench.note(f"the class of {named(c)}, a compound control, has no heading")
            with under("queryctrl.flags"):
                pointer = c.is_compound or c.type == CtrlType.STRING
                expect(
                    c.has_payload == pointer,
                    f"{named(c)} has HAS_PAYLOAD wrong: flags {c.flags:#x}",
                )
                expect(
                    heading or not (c.is_read_only and c.is_write_only), f"{named(c)} has no access"
                )
                if c.type == CtrlType.BUTTON:
                    acts = c.is_write_only and c.flags & CtrlFlag.EXECUTE_ON_WRITE
                    expect(acts, f"the button {named(c)} lacks WRITE_ONLY or EXECUTE_ON_WRITE")


@checks("queryctrl.dimensions", each=CONTROLS)
def test_sizes_add_up(node: Node) -> None:
    """Catches sizes from which an application would allocate too little."""
    require_extended(node)
    for query in walk(node, ioctls.QUERY_EXT_CTRL, NEXT | COMPOUND):
        with separately():
            dims, rank, elems, size = query.dims[:], query.nr_of_dims, query.elems, query.elem_size
            seen = (
                f"{query.id:#x} has {elems} elements of {size} bytes, in {rank} dimensions {dims}"
            )
            expect(rank <= len(dims) and all(dims[:rank]) and not any(dims[rank:]), seen)
            if query.flags & CtrlFlag.DYNAMIC_ARRAY.value:
                expect(rank == 1 and 1 <= elems <= dims[0], seen)
            else:
                expect(elems == math.prod(dims[:rank]), seen)
            wanted = (
                query.maximum + 1
                if query.type == CtrlType.STRING
                else ELEMENT_SIZES.get(query.type)
            )
            expect(size == wanted if wanted else size > 0, seen)


@checks("querymenu.items", each=having(lambda control: control.is_menu, "menu control"))
def test_menus_have_items(node: Node) -> None:
    """Catches an unnamed item, stale bytes, and a default that is no item."""
    menus = [control for control in described(node) if control.is_menu]
    skip_unless(menus, "no menu control")
    for control in menus:
        with separately(control.name):
            for index in sorted({*menu_indices(control)[:8], control.default, control.maximum}):
                query = argument_for(ioctls.QUERYMENU, 0xFF, id=control.id, index=index)
                answer = node.attempt(ioctls.QUERYMENU, query)
                if answer.errno == EINVAL and index != control.default:
                    continue
                expect_zeroed(answer)
                same = (query.id, query.index) == (control.id, index)
                expect(same, f"asked for item {index} of {named(control)}, it gives another")
                if control.type == CtrlType.MENU:
                    expect_text(query, "name")


@checks("querymenu.einval", each=CONTROLS)
def test_what_is_no_item_is_refused(bench: Bench, node: Node) -> None:
    """Catches an index that is not checked against both ends of the menu."""
    controls = described(node)
    menus = [control for control in controls if control.is_menu]
    skip_unless(menus or node.has(ioctls.QUERYMENU), "no menu control")
    others = {control.type: control for control in controls if not control.is_menu}

    for control in menus:
        with separately(control.name):
            for index in {(control.minimum - 1) & 0xFFFFFFFF, control.maximum + 1}:
                expect_errno(node.attempt(ioctls.QUERYMENU, id=control.id, index=index), EINVAL)
    for control in (*others.values(), unknown_control(bench.info.controls)):
        with separately(control.name):
            expect_errno(node.attempt(ioctls.QUERYMENU, id=control.id), EINVAL)
