"""Rectangles, compared with each other and with the format after each change."""

from collections.abc import Iterator
from errno import ENOTTY
from typing import Any

from v4l2probe import (
    Answer, Bench, BufType, Failed, Ioctl, Node, checks, expect, expect_errno, ioctls, separately,
    skip_unless, structs, syscalls, under,
)  # fmt: skip
from v4l2probe.constants import Field, SelTarget
from v4l2probe.raw import is_multiplanar, size_of

from .configurations import VIDEO, present_format, queue_of
from .history import present_layout
from .rectangles import (
    Rect, bounds_of, corner, default_of, expect_placed, get, present_rectangles, query,
    readable_targets, select,
)  # fmt: skip
from .requests import changed, reshaped

# The codecs' pages give their rectangles rules of their own.
UNCODED = VIDEO.where(lambda device, _: "coder" not in device.info.role, "a codec")


def expect_all_inside(bench: Bench, targets: list[SelTarget], since: str) -> None:
    with separately(f"after {since}"), under("selection.within-bounds"):
        expect_placed(bench, targets)


def selections(bench: Bench, target: SelTarget) -> Iterator[Rect]:
    """The corner comes after a large rectangle, and after a small one."""
    whole = get(bench, default_of(target))
    yield from (whole, corner(whole), whole.halved().halved(), corner(whole))


@checks("selection.within-bounds", "selection.adjusts", each=UNCODED)
def test_earlier_rectangle_leaves_no_trace(bench: Bench, node: Node) -> None:
    """Catches a rectangle that is not moved when the other one, or the image, shrinks."""
    targets, current = readable_targets(bench), present_format(bench)
    width, height = size_of(current)
    formats = {
        "S_FMT of an eighth of the size": reshaped(current, width=width // 8, height=height // 8),
        "S_FMT of one field": reshaped(current, field=Field.TOP),
        "S_FMT of the first size": reshaped(current),
    }
    granted: dict[object, Rect] = {}

    for target in targets:
        for wanted in selections(bench, target):
            others = [rect for t, rect in present_rectangles(bench).items() if t != target]
            circumstances = target, wanted, present_layout(bench), *others
            if not (answer := select(bench, target, wanted)).ok:
                continue
            got = Rect.of(answer.argument.r)
            with separately(), under("selection.adjusts"):
                before = granted.setdefault(circumstances, got)
                seen = f"{target.name} of {wanted} was granted as {before}, and later as {got}"
                expect(got == before, seen)
            expect_all_inside(bench, targets, f"{target.name} was set to {wanted}")
        for other in (each for each in targets if each != target):
            # A scaler's limits make the other rectangle grow with this one.
            for each in (target, other, target):
                select(bench, each, corner(corner(corner(get(bench, default_of(each))))))
            if select(bench, target, whole := get(bench, default_of(target))).ok:
                expect_all_inside(bench, targets, f"{target.name} was set to {whole}")
        for name, request in formats.items():
            select(bench, target, corner(get(bench, default_of(target))))
            # A format with no picture in it is another check's business.
            if (taken := node.ask(ioctls.S_FMT, changed(request))) and all(size_of(taken)):
                expect_all_inside(bench, targets, name)


def outcome(answer: Answer, *members: str) -> object:
    if answer.errno:
        return syscalls.errno_name(answer.errno)
    return " and ".join(str(Rect.of(getattr(answer.argument, name))) for name in members)


def expect_twin_agrees(bench: Bench) -> None:
    """Since Linux 4.13, a multi-planar queue answers to both of its types."""
    node, kind = bench.node, queue_of(bench).type
    twin = BufType[kind.name.removesuffix("_MPLANE")]
    calls: list[tuple[Ioctl, dict[str, Any], list[str]]]
    calls = [(ioctls.G_SELECTION, {"target": target}, ["r"]) for target in SelTarget]
    calls += [(ioctls.G_CROP, {}, ["c"]), (ioctls.CROPCAP, {}, ["bounds", "defrect"])]
    for target, rect in present_rectangles(bench).items():
        calls.append((ioctls.S_SELECTION, {"target": target, "r": structs.v4l2_rect(*rect)}, ["r"]))
    for request, members, results in calls:
        with separately(), under("selection.argument"):
            own, other = (node.attempt(request, type=each, **members) for each in (kind, twin))
            first, second = outcome(own, *results), outcome(other, *results)
            if first != second:
                call = syscalls.describe(other).partition(" = ")[0]
                raise Failed(f"{call} gives {second}, but with the queue's own type {first}")
            expect(other.argument.type == twin, f"{request.name} changes `type`")
            expect(own.argument.type == kind, f"{request.name} changes `type`")


def expect_crop_is_a_selection(bench: Bench) -> None:
    """Some old drivers have the two targets the other way round, so either will do."""
    node, kind = bench.node, queue_of(bench).type
    usual = SelTarget.COMPOSE if queue_of(bench).is_output else SelTarget.CROP
    rectangles, crop = present_rectangles(bench), node.attempt(ioctls.G_CROP, type=kind)
    if len(rectangles) == 2 or (usual in rectangles and not bench.info.is_m2m):
        expect_errno(crop, 0, ENOTTY)
    if not crop.ok:
        return
    rect, limits = Rect.of(crop.argument.c), node.ask(ioctls.CROPCAP, type=kind)
    alike = [target for target, each in rectangles.items() if each == rect]
    expect(alike, f"G_CROP gives {rect}, which G_SELECTION gives for neither CROP nor COMPOSE")
    if limits is not None:
        found = Rect.of(limits.bounds), Rect.of(limits.defrect)
        known = [(get(bench, bounds_of(t)), get(bench, default_of(t))) for t in alike]
        seen = f"CROPCAP gives {found[0]} and {found[1]}"
        expect(found in known, f"{seen}, but G_SELECTION {known[0][0]} and {known[0][1]}")


def expect_no_hidden_support(bench: Bench, target: SelTarget) -> None:
    """Other checks skip a target that cannot be read, or that refuses its present rectangle."""
    now, bounds = query(bench, target), query(bench, bounds_of(target))
    if bounds.ok and not now.ok:
        bench.note(f"{target.name} has bounds, but cannot be read")
    if now.ok:
        now = select(bench, target, Rect.of(now.argument.r))
    if now.ok:
        return
    whole = Rect.of(bounds.argument.r) if bounds.ok else Rect(0, 0, *present_layout(bench).size)
    for rect in (whole.halved(), whole):
        if select(bench, target, rect).ok:
            expect_errno(now, 0)


@checks("selection.adjusts", "selection.argument", "crop.sets", each=VIDEO)
def test_claims_agree(bench: Bench, node: Node) -> None:
    """Catches a rectangle that can be had through one call or buffer type, and not its twin."""
    kind = queue_of(bench).type
    # The target does not exist, so nothing is set.
    calls = ioctls.G_SELECTION, ioctls.S_SELECTION
    errors = [node.attempt(call, type=kind, target=0xFFFF).errno for call in calls]
    skip_unless(errors != [ENOTTY, ENOTTY], "no selections")

    with separately(), under("crop.sets"):
        expect_crop_is_a_selection(bench)
    if is_multiplanar(kind):
        expect_twin_agrees(bench)
    for target in (SelTarget.CROP, SelTarget.COMPOSE):
        with separately(f"{target.name} can be set"), under("selection.adjusts"):
            expect_no_hidden_support(bench, target)
