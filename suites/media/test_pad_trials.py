"""The trial configuration of a sub-device, beside the active one."""

from dataclasses import asdict
from typing import Any

from v4l2probe import (
    Bench, Ioctl, Node, checks, expect, expect_errno, ioctls, separately, skip_unless,
)  # fmt: skip
from v4l2probe.constants import V4L2_MBUS_FRAMEFMT_SET_CSC, CtrlFlag, SelTarget, SubdevClientCap

from ..ioctl_rules import differences
from .pad_formats import change_format, modes_to_try, present_mode, set_mode
from .pad_rectangles import ACTUAL, Rectangle, fill_trial_rectangles
from .pads import ACTIVE, PADDED, TRY, Place, needed, shown, sinks_first

_GET, _SET = ioctls.SUBDEV_G_FMT, ioctls.SUBDEV_S_FMT
_GET_RECTANGLE = ioctls.SUBDEV_G_SELECTION
CHANGEABLE = PADDED.where(lambda device, _: not device.info.read_only, "a read-only node")


def _configuration(bench: Bench, node: Node, which: int) -> dict[str, Any]:
    """Each pad's format and actual rectangles, by name, in the order in which to set them."""
    found = {}
    for pad in sinks_first(bench.device):
        found[f"the format of pad {pad}"] = node.ask(_GET, pad=pad, which=which)
        for target in ACTUAL:
            answer = node.ask(_GET_RECTANGLE, pad=pad, which=which, target=target)
            found[f"{target.name} of pad {pad}"] = answer
    return {name: answer for name, answer in found.items() if answer}


def _changes(old: dict[str, Any], new: dict[str, Any]) -> str:
    """Between the parts that both configurations have."""
    changes = []
    for name in (name for name in old if name in new):
        if hasattr(old[name], "format"):
            if text := differences(old[name].format, new[name].format):
                changes.append(f"{name} has {text}")
        elif (was := Rectangle.of(old[name].r)) != (now := Rectangle.of(new[name].r)):
            changes.append(f"{name} is {now} instead of {was}")
    return ", and ".join(changes)


def _takes_with_colorimetry(node: Node, place: Place, wanted: Any) -> bool:
    """On a source pad, S_FMT ignores the colorimetry unless a flag asks for it."""
    request = node.call(_GET, **place)
    request.format = wanted
    request.format.flags |= V4L2_MBUS_FRAMEFMT_SET_CSC
    answer = node.attempt(_SET, request)
    answer.argument.format.flags = wanted.flags
    return answer.ok and not differences(wanted, answer.argument.format)


def _controls(node: Node) -> dict[str, object]:
    """The limits and value of each control that only an application or a format changes."""
    steady = [c for c in node.list_controls() if c.is_readable and not c.flags & CtrlFlag.VOLATILE]
    values = node.read_controls(steady)
    return {c.name: (c.minimum, c.maximum, c.default, values.get(c.id)) for c in steady}


def _trial_pads(bench: Bench) -> list[Place]:
    trials = [place for place in needed(bench, _GET) if place["which"] == TRY]
    skip_unless(trials, "no trial formats")
    return trials


def _settable_trial_pads(bench: Bench) -> list[Place]:
    trials = _trial_pads(bench)
    fill_trial_rectangles(bench)
    trials = [place for place in trials if change_format(bench.node, place).ok]
    skip_unless(trials, "no trial format can be set")
    return trials


def _requests(node: Node, pad: int) -> list[tuple[Ioctl, dict[str, int]]]:
    """What to ask a pad. Sizes and intervals are asked for a format that is its own."""
    targets = [(_GET_RECTANGLE, {"target": int(target)}) for target in SelTarget]
    simple = (_GET, ioctls.SUBDEV_ENUM_MBUS_CODE, ioctls.SUBDEV_G_FRAME_INTERVAL)
    found = [*((request, {}) for request in simple), *targets]
    if node.ask(_GET, pad=pad, which=ACTIVE):
        mode = present_mode(node, {"pad": pad, "which": ACTIVE})
        found.append((ioctls.SUBDEV_ENUM_FRAME_SIZE, {"code": mode.code}))
        found.append((ioctls.SUBDEV_ENUM_FRAME_INTERVAL, asdict(mode)))
    return found


def _copy_to_trial(bench: Bench) -> None:
    fill_trial_rectangles(bench)
    for setting in _configuration(bench, bench.node, ACTIVE).values():
        setting.which = TRY
        setter = _SET if hasattr(setting, "format") else ioctls.SUBDEV_S_SELECTION
        bench.node.attempt(setter, setting)


@checks("subdev.try-answers", each=PADDED)
def test_trial_is_answered(bench: Bench, node: Node) -> None:
    """Catches a call that works for the active configuration, and refuses TRY."""
    aware = node.ask(ioctls.SUBDEV_S_CLIENT_CAP, capabilities=SubdevClientCap.INTERVAL_USES_WHICH)
    # What a pad lists may depend on the trial formats of the others.
    _copy_to_trial(bench)
    answered = 0

    for pad in sinks_first(bench.device):
        for request, members in _requests(node, pad):
            if request is ioctls.SUBDEV_G_FRAME_INTERVAL and not (aware and aware.capabilities):
                continue
            active = node.attempt(request, pad=pad, which=ACTIVE, **members)
            trial = node.attempt(request, pad=pad, which=TRY, **members)
            if active.ok or trial.ok:
                answered += 1
                with separately(f"pad {pad}"):
                    expect_errno(trial, 0)
                    expect_errno(active, 0)
    for setting in _configuration(bench, node, ACTIVE).values():
        setter = _SET if hasattr(setting, "format") else ioctls.SUBDEV_S_SELECTION
        if node.attempt(setter, setting).ok:
            setting.which = TRY
            with separately(f"pad {setting.pad}"):
                expect_errno(node.attempt(setter, setting), 0)
    skip_unless(answered, "no calls about pads")


@checks("subdev.try-starts-valid", each=PADDED)
def test_first_trial_is_valid(bench: Bench, node: Node) -> None:
    """Catches a new handle whose trial state is left blank, or is none that the driver takes."""
    for place in _trial_pads(bench):
        # Setting one pad may change the next, so each has a new handle.
        with separately(shown(place)), Node(node.path) as new:
            first = new.call(_GET, **place).format
            answer = change_format(new, place)
            changes = answer.ok and differences(first, answer.argument.format)
            if changes and _takes_with_colorimetry(new, place, first):
                bench.note(f"{shown(place)}: without SET_CSC, S_FMT returns {changes}")
                continue
            expect(not changes, f"given a new handle's format, S_FMT returns {changes}")


@checks("subdev.try-independent", each=CHANGEABLE)
def test_trial_ignores_the_active_format(bench: Bench, node: Node) -> None:
    """Catches a new handle whose trial format is copied from the mode that is set."""
    trials, before = _trial_pads(bench), _configuration(bench, node, TRY)
    active, changed = _configuration(bench, node, ACTIVE), False

    for place in ({**trial, "which": ACTIVE} for trial in trials):
        for mode in modes_to_try(node, place) if node.ask(_GET, **place) else ():
            set_mode(node, place, mode)
            changed |= bool(_changes(active, _configuration(bench, node, ACTIVE)))
            with Node(node.path) as new:
                for name, handle in (("a new", new), ("an open", node)):
                    changes = _changes(before, _configuration(bench, handle, TRY))
                    expect(not changes, f"with {mode} active, on {name} handle's trial {changes}")
    skip_unless(changed, "no active format can be changed")


@checks("subdev.try-as-active", each=CHANGEABLE)
def test_trial_is_adjusted_as_active(bench: Bench, node: Node) -> None:
    """Catches a trial format that is stored unadjusted, or that its rectangles do not follow."""
    trials = _settable_trial_pads(bench)

    for trial in trials:
        active = {**trial, "which": ACTIVE}
        _copy_to_trial(bench)
        with separately(f"pad {trial['pad']}"):
            for mode in modes_to_try(node, active):
                request = node.call(_GET, **active)
                for place in (active, trial):
                    node.call(_SET, format=mode.applied_to(request.format), **place)
                right, found = (_configuration(bench, node, w) for w in (ACTIVE, TRY))
                changes = _changes(right, found)
                expect(not changes, f"both were given {mode}, and in the trial {changes}")


@checks("subdev.try-is-private", each=PADDED)
def test_trial_is_private(bench: Bench, node: Node) -> None:
    """Catches a trial format that reaches the hardware, its controls, or another handle."""
    other = bench.open()
    before = {which: _configuration(bench, other, which) for which in (ACTIVE, TRY)}
    controls, changed = _controls(other), False

    for place in _settable_trial_pads(bench):
        first = present_mode(node, place)
        for mode in modes_to_try(node, place):
            changed |= set_mode(node, place, mode).ok and present_mode(node, place) != first
            for which, name in ((ACTIVE, "the active"), (TRY, "another handle's trial")):
                changes = _changes(before[which], _configuration(bench, other, which))
                expect(not changes, f"after a trial of {mode}, in {name} state {changes}")
            moved = [name for name, now in _controls(other).items() if controls.get(name) != now]
            expect(not moved, f"a trial of {mode} changes the controls {', '.join(moved)}")
    skip_unless(changed, "no trial format can be changed")
