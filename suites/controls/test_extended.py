"""G_EXT_CTRLS, TRY_EXT_CTRLS and S_EXT_CTRLS, with numbers."""

from __future__ import annotations

from errno import EINVAL, ERANGE

from v4l2probe import (
    Answer, Bench, Control, Node, checks, expect, expect_errno, expect_member, ioctls, separately,
    under, untested_unless,
)  # fmt: skip
from v4l2probe.constants import CtrlClass, CtrlWhich
from v4l2probe.raw import Batch

from ..ioctl_rules import expect_zeroed
from .choice import (
    CONTROLS, ONE_ADJUSTABLE, TWO_ADJUSTABLE, having, is_adjustable, is_number, is_range, is_steady,
    is_user, writable, writing,
)  # fmt: skip
from .values import (
    another, as_carried, change_value, expect_valid, expect_value, extended, extremes, highest,
    named, outside, send, unknown_control,
)  # fmt: skip

GET, TRY, SET = ioctls.G_EXT_CTRLS, ioctls.TRY_EXT_CTRLS, ioctls.S_EXT_CTRLS


def is_readable_number(control: Control) -> bool:
    return is_number(control) and control.is_readable


def is_menu(control: Control) -> bool:
    return is_number(control) and control.is_menu


def readable_numbers(node: Node) -> list[Control]:
    controls = [c for c in node.list_controls() if is_readable_number(c) and not c.is_inactive]
    untested_unless(controls, "every readable control is inactive")
    return controls


def expect_intact(answer: Answer, batch: Batch) -> None:
    """The call succeeded, and has changed nothing but values."""
    expect_errno(answer, 0)
    with under("ext-ctrls.reserved"):
        expect_zeroed(answer)
        expect_member(answer, "count", "==", len(batch.controls))
        for entry, control in zip(batch.entries, batch.controls, strict=True):
            expect(
                entry.id == control.id, f"{answer.name} turns {named(control)} into {entry.id:#x}"
            )
            expect(not entry.reserved2[0], f"{answer.name} writes to reserved2 of {named(control)}")


NUMBERS = having(is_readable_number, "readable control")


@checks("ext-ctrls.get", "ext-ctrls.reserved", each=NUMBERS)
def test_all_values_come_in_one_call(bench: Bench) -> None:
    """Catches a driver that fills in only the first entry, or disagrees with G_CTRL."""
    node = extended(bench)
    controls = readable_numbers(node)
    batch = Batch(controls, [0x5A5A5A5A] * len(controls))

    expect_intact(send(node, GET, batch), batch)

    for control, value in zip(controls, batch.values, strict=True):
        with separately(control.name), under("ext-ctrls.get"):
            expect_valid(control, value)
            if is_user(control) and is_steady(control):
                expect_value(node, control, value, "G_EXT_CTRLS")


@checks("ext-ctrls.set", each=writing(is_number, "control"))
def test_both_ends_can_be_set(bench: Bench) -> None:
    """Catches a range that is off by one, and 64-bit values that are cut to 32."""
    node, taken = extended(bench), 0
    for control in writable(bench, is_number):
        with separately(control.name):
            for value in (*extremes(node, control), node.get_control(control)):
                batch = Batch([control], [value])
                answer = send(node, SET, batch)
                if answer.errno == EINVAL and control.control_class != CtrlClass.USER:
                    bench.note(f"{named(control)} refuses {value!r}: it may conflict with another")
                    continue
                expect_errno(answer, 0)
                expect_value(node, control, batch.values[0], f"S_EXT_CTRLS of {value!r}")
                taken += 1
    untested_unless(taken, "every value was refused: see the notes")


@checks("ext-ctrls.several", "ext-ctrls.try", "ext-ctrls.reserved", each=TWO_ADJUSTABLE)
def test_try_changes_nothing_and_set_everything(bench: Bench) -> None:
    """Catches a TRY that shares too much code with S, and an S that stops after one entry."""
    node = extended(bench)
    controls = writable(bench, is_adjustable, 2)
    before = [node.get_control(control) for control in controls]
    batch = Batch(controls, [another(node, control) for control in controls])

    expect_intact(send(node, TRY, batch), batch)
    for control, value in zip(controls, before, strict=True):
        with separately(control.name), under("ext-ctrls.try"):
            expect_value(node, control, value, "TRY_EXT_CTRLS")

    expect_intact(send(node, SET, batch), batch)
    for control, value in zip(controls, batch.values, strict=True):
        with separately(control.name), under("ext-ctrls.several"):
            expect_value(node, control, value, "S_EXT_CTRLS")


@checks("ext-ctrls.adjusts", each=writing(is_range, "bounded integer control"))
def test_try_gives_the_closest_value(bench: Bench) -> None:
    """Catches a TRY that passes anything, and rounding that leaves the steps or the range."""
    node = extended(bench)
    cases = [(c, value) for c in writable(bench, is_range) for value in outside(c)]
    cases += [(c, c.minimum + 1) for c in dict(cases) if 1 < c.step <= c.maximum - c.minimum]
    for control, value in cases:
        with separately(control.name):
            batch = Batch([control], [value])
            answer = send(node, TRY, batch)
            expect_errno(answer, 0, ERANGE)
            closest = [control.maximum, highest(control)]
            if value <= control.maximum:
                closest = [control.minimum] + [control.minimum + control.step] * (
                    value > control.minimum
                )
            expect(
                not answer.ok or batch.values[0] in closest,
                f"tried with {value}, {named(control)} with the range {control.minimum} to "
                f"{control.maximum} in steps of {control.step} becomes {batch.values[0]!r}",
            )


@checks("ext-ctrls.einval-id", "ext-ctrls.error-index", "ext-ctrls.atomic", each=ONE_ADJUSTABLE)
def test_unknown_id_spoils_the_whole_call(bench: Bench) -> None:
    """Catches a driver that sets controls as it goes, or blames the wrong one."""
    node = extended(bench)
    (control,) = writable(bench, is_adjustable, 1)
    before, value = node.get_control(control), another(node, control)

    for request, index in ((GET, 2), (TRY, 1), (SET, 2)):
        batch = Batch([control, unknown_control(bench.info.controls)], [value, 0])
        with under("ext-ctrls.einval-id"):
            expect_errno(send(node, request, batch), EINVAL)
        found = batch.argument.error_idx
        with under("ext-ctrls.error-index"):
            expect(found == index, f"{request.name} gives error_idx {found}; expected {index}")
    with under("ext-ctrls.atomic"):
        expect_value(node, control, before, "a refused S_EXT_CTRLS")


@checks("ext-ctrls.atomic", each=writing(is_menu, "menu control", within=ONE_ADJUSTABLE))
def test_bad_value_spoils_the_whole_call(bench: Bench) -> None:
    """Catches a driver that looks at ids beforehand, but at values only as it sets them."""
    node = extended(bench)
    (number,), (menu,) = writable(bench, is_adjustable, 1), writable(bench, is_menu, 1)
    before = node.get_control(number)
    batch = Batch([number, menu], [another(node, number), menu.maximum + 1])

    answer = send(node, SET, batch)

    expect_errno(answer, 0, ERANGE, EINVAL)
    untested_unless(not answer.ok, "the driver corrects a menu index instead of refusing it")
    expect_value(node, number, before, "a refused S_EXT_CTRLS")


@checks("ext-ctrls.empty", each=CONTROLS)
def test_empty_call_tells_which_classes_exist(bench: Bench) -> None:
    """Catches a driver that takes a count of 0 as an error, or as a success for any class."""
    node = extended(bench)
    present = {control.control_class for control in bench.info.controls}
    absent = [kind for kind in CtrlClass if kind not in present][:1]
    # The kernel makes no class for compound controls alone, on purpose: see v4l2-ctrls-core.c.
    present = {control.control_class for control in bench.info.controls if not control.is_compound}

    for request in (GET, TRY, SET):
        for which in (CtrlWhich.CUR_VAL, *sorted(present & set(CtrlClass))):
            expect_errno(node.attempt(request, which=which), 0)
    for request in (GET, TRY, SET):
        for which in absent:
            expect_errno(node.attempt(request, which=which), EINVAL)


@checks("ext-ctrls.class", each=ONE_ADJUSTABLE)
def test_controls_must_be_of_the_named_class(bench: Bench) -> None:
    """Catches a driver that ignores `which`."""
    node = extended(bench)
    (control,) = writable(bench, is_adjustable, 1)
    values = [node.get_control(control)]
    other = next(kind for kind in CtrlClass if kind != control.control_class)

    for request in (GET, TRY, SET):
        expect_errno(send(node, request, Batch([control], values, control.control_class)), 0)
        expect_errno(send(node, request, Batch([control], values, other)), EINVAL)


@checks("ext-ctrls.defaults", each=ONE_ADJUSTABLE)
def test_defaults_can_only_be_read(bench: Bench) -> None:
    """Catches a driver that takes WHICH_DEF_VAL for the current value."""
    node = extended(bench)
    (number,) = writable(bench, is_adjustable, 1)
    value = change_value(node, number)
    controls = readable_numbers(node)
    batch = Batch(controls, which=CtrlWhich.DEF_VAL)

    expect_errno(send(node, GET, batch), 0)
    for control, found in zip(controls, batch.values, strict=True):
        with separately(control.name):
            wanted = as_carried(control, control.default)
            expect(
                found == wanted, f"the default of {named(control)} is both {wanted} and {found!r}"
            )
    for request in (TRY, SET):
        expect_errno(send(node, request, Batch([number], [value], CtrlWhich.DEF_VAL)), EINVAL)
