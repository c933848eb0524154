"""Overlays. A driver is only ever handed the frame buffer address that it gave itself."""

from errno import EINVAL, ENOTTY, EPERM
from typing import Any

from v4l2probe import (
    NODES, Answer, Bench, BufType, Cap, Node, Only, checks, expect, expect_errno, expect_member,
    fourcc, ioctls, skip_unless, structs, untested_unless,
)  # fmt: skip
from v4l2probe.constants import FbufCap, FbufFlag, Field
from v4l2probe.raw import argument_for, is_video

from ..ioctl_rules import differences

OVERLAYS = NODES.claiming(Cap.VIDEO_OVERLAY | Cap.VIDEO_OUTPUT_OVERLAY, "no overlay")
_BLENDS = {
    int(FbufCap[name]): int(flag)
    for name, flag in FbufFlag.__members__.items()
    if name in FbufCap.__members__
}
"""The flag that goes with each capability."""
_BLENDING = sum(_BLENDS.values())
_KEYS = int(FbufFlag.CHROMAKEY | FbufFlag.SRC_CHROMAKEY)
_FAR = 1 << 20
_WINDOWS = ((16, 8, 32, 16), (-16, -16, 64, 64), (_FAR, _FAR, 64, 64), (0, 0, _FAR, _FAR))
_UNDEFINED = ("clips", "clipcount", "bitmap")
"""After S_FMT and TRY_FMT."""


def _is_output(bench: Bench) -> bool:
    return bench.info.can(Cap.VIDEO_OUTPUT_OVERLAY)


def _get_window(bench: Bench) -> Answer:
    kind = BufType.VIDEO_OUTPUT_OVERLAY if _is_output(bench) else BufType.VIDEO_OVERLAY
    answer = bench.node.attempt(ioctls.G_FMT, type=kind)
    _expect_window(answer)
    return answer


def _expect_window(answer: Answer) -> None:
    expect_member(answer, "fmt.win.w.width", "!=", 0)
    expect_member(answer, "fmt.win.w.height", "!=", 0)
    expect_member(answer, "fmt.win.field", "<=", max(Field))


def _expect_same(bench: Bench, right: Any, when: str, *ignoring: str) -> None:
    now = _get_window(bench).argument
    changes = differences(right.fmt.win, now.fmt.win, (*_UNDEFINED, *ignoring))
    expect(not changes, f"{when}, the window has {changes}")


def _blend(node: Node, flags: int) -> Answer:
    request = node.call(ioctls.G_FBUF)
    request.flags = request.flags & ~_BLENDING | flags
    answer = node.attempt(ioctls.S_FBUF, request)
    untested_unless(answer.errno != EPERM, "S_FBUF is privileged here: run as root")
    return answer


@checks("overlay.framebuffer", each=OVERLAYS)
def test_framebuffer(bench: Bench, node: Node) -> None:
    """Catches a flag without its capability, and an on-screen display that cannot be found."""
    answer = node.attempt(ioctls.G_FBUF, argument_for(ioctls.G_FBUF, 0xFF))

    expect_member(answer, "capability", "==", 0, mask=0xFFFFFFFF & ~sum(FbufCap))
    found = answer.argument
    unclaimed = sum(flag for claim, flag in _BLENDS.items() if not found.capability & claim)
    expect_member(answer, "flags", "==", 0, mask=0xFFFFFFFF & ~sum(FbufFlag) | unclaimed)
    expect_member(answer, "fmt.priv", "==", 0)
    if _is_output(bench):
        expect(found.base, "the frame buffer of an output overlay has no address")
        for member in ("width", "height", "pixelformat", "colorspace"):
            expect_member(answer, f"fmt.{member}", "!=", 0)
        expect_member(answer, "fmt.bytesperline", ">=", found.fmt.width)
        expect_member(answer, "fmt.sizeimage", ">=", found.fmt.bytesperline * found.fmt.height)


@checks("overlay.blending", each=OVERLAYS, only=Only.VIRTUAL)
def test_blending(bench: Bench, node: Node) -> None:
    """Catches flags that can be set but not cleared, and both chroma keys at once."""
    found = node.call(ioctls.G_FBUF)
    offered = [flag for claim, flag in _BLENDS.items() if found.capability & claim]
    skip_unless(offered, "no way of blending")
    bench.defer(node.attempt, ioctls.S_FBUF, found)

    for flags in (*offered, 0):
        expect_errno(_blend(node, flags), 0)
        # Hardware may have a way of blending that is always on.
        mask = flags or _BLENDING & ~found.flags
        expect_member(node.attempt(ioctls.G_FBUF), "flags", "==", flags, mask=mask)
    expect_errno(_blend(node, _KEYS), 0, EINVAL)
    expect_member(node.attempt(ioctls.G_FBUF), "flags", "!=", _KEYS, mask=_KEYS)


@checks("overlay.window", each=OVERLAYS)
def test_window_is_adjusted(bench: Bench, node: Node) -> None:
    """Catches a window that is refused for lying outside, and a trial that is applied."""
    before = _get_window(bench).argument

    for rectangle in _WINDOWS:
        request = structs.v4l2_format(type=before.type)
        request.fmt.win.w = structs.v4l2_rect(*rectangle)
        answer = node.attempt(ioctls.TRY_FMT, request)
        skip_unless(answer.errno != ENOTTY, "no TRY_FMT")
        _expect_window(answer)
        _expect_same(bench, before, "after TRY_FMT")


@checks("overlay.window-sticks", each=OVERLAYS, only=Only.VIRTUAL)
def test_window_sticks(bench: Bench, node: Node) -> None:
    """Catches a position that is returned but not stored, and an alpha that is forgotten."""
    claims, found = node.call(ioctls.G_FBUF).capability, _get_window(bench).argument
    bench.defer(node.attempt, ioctls.S_FMT, found)
    needs = {"chromakey": FbufCap.CHROMAKEY | FbufCap.SRC_CHROMAKEY, "global": FbufCap.GLOBAL_ALPHA}
    unclaimed = [member for member, claim in needs.items() if not claims & claim]

    for rectangle in _WINDOWS:
        request = structs.v4l2_format(type=found.type)
        window = request.fmt.win
        window.w, window.chromakey, window.global_alpha = structs.v4l2_rect(*rectangle), 0x1F, 0x80
        _expect_window(node.attempt(ioctls.S_FMT, request))
        _expect_same(bench, request, "unlike what S_FMT returned", *unclaimed)


@checks("overlay.switches", each=OVERLAYS, only=Only.VIRTUAL)
def test_start_and_stop(bench: Bench, node: Node) -> None:
    """Catches an overlay that starts with nowhere to write, or locks TRY_FMT out as it runs."""
    framebuffer, window = node.call(ioctls.G_FBUF), _get_window(bench).argument
    # Hardware may need the video in the format of the frame buffer.
    for queue in bench.info.queues:
        if is_video(queue.type) and framebuffer.fmt.pixelformat:
            node.set_format(
                pixelformat=fourcc.decode(framebuffer.fmt.pixelformat), buffer_type=queue.type
            )
    bench.note("the overlay is left stopped: nothing says whether it was running")
    bench.defer(lambda: node.attempt(ioctls.OVERLAY, value=0))

    answer = node.attempt(ioctls.OVERLAY, value=1)

    skip_unless(answer.errno != ENOTTY or not _is_output(bench), "no OVERLAY")
    if not framebuffer.base and not framebuffer.capability & FbufCap.EXTERNOVERLAY:
        expect_errno(answer, EINVAL)
        return
    untested_unless(answer.errno != EINVAL, "the overlay cannot start as the device is set up")
    expect_errno(answer, 0)
    expect_errno(node.attempt(ioctls.TRY_FMT, window), 0, ENOTTY)
    expect_errno(node.attempt(ioctls.OVERLAY, value=0), 0)
