"""A codec's coded format governs both of its queues."""

from errno import EBUSY

from v4l2probe import (
    Bench, BufType, Node, expect_errno, ioctls, skip_unless, structs, untested_unless,
)  # fmt: skip
from v4l2probe.raw import picture, size_of


def format_and_size(data_format: structs.v4l2_format) -> tuple[int, ...]:
    return picture(data_format).pixelformat, *size_of(data_format)


def another_format(node: Node, kind: BufType) -> structs.v4l2_format | None:
    """One that the queue would take, with another size or else another pixel format."""
    now = node.get_format(kind)
    pixelformat, width, height = format_and_size(now)
    others = [entry.pixelformat for entry in node.enumerate(ioctls.ENUM_FMT, type=kind)[:2]]
    wishes = [(pixelformat, width + 64, height + 64), (pixelformat, width // 2, height // 2)]
    for wish in [*wishes, *((other, width, height) for other in others)]:
        wanted = structs.v4l2_format(type=kind)
        chosen = picture(wanted)
        chosen.pixelformat, chosen.width, chosen.height = wish
        chosen.field, chosen.colorspace = picture(now).field, picture(now).colorspace
        if node.attempt(ioctls.TRY_FMT, wanted).ok and format_and_size(wanted) != format_and_size(
            now
        ):
            return wanted
    return None


def other_format(node: Node, kind: BufType) -> structs.v4l2_format:
    found = another_format(node, kind)
    untested_unless(found is not None, "the queue offers only one format")
    assert found is not None
    return found


def expect_format_locked(bench: Bench, coded: BufType) -> None:
    """While the variant's queue has buffers."""
    wanted = another_format(bench.node, coded)
    if wanted is None:
        # With one format to choose from, the size of its buffers is all that can be changed.
        wanted = bench.node.get_format(coded)
        plane = getattr(picture(wanted), "plane_fmt", [picture(wanted)])[0]
        plane.sizeimage *= 2
    before = bytes(bench.node.get_format(coded))
    bench.queue().request(2)

    answer = bench.node.attempt(ioctls.S_FMT, wanted)

    skip_unless(
        answer.errno or bytes(bench.node.get_format(coded)) != before,
        "the coded format has nothing that can be changed",
    )
    expect_errno(answer, EBUSY)
