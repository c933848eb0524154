"""Raw and sliced VBI on one node."""

from v4l2probe import (
    READERS, Bench, BufType, Cap, Memory, Node, checks, expect_member, ioctls, untested_unless,
)  # fmt: skip

RAW, SLICED = BufType.VBI_CAPTURE, BufType.SLICED_VBI_CAPTURE
PACKET = 64
"""The size of struct v4l2_sliced_vbi_data."""
TWO_KINDS = READERS.where(
    lambda d, v: v.queue and v.queue.type in (RAW, SLICED) and d.info.can(Cap.STREAMING),
    "no VBI capture with both read() and streaming",
).where(
    lambda d, _: {RAW, SLICED} <= {queue.type for queue in d.info.queues},
    "only one kind of VBI",
)


def choose(node: Node, kind: BufType) -> None:
    data_format = node.get_format(kind)
    if kind is SLICED:
        data_format.fmt.sliced.service_set = node.call(
            ioctls.G_SLICED_VBI_CAP, type=kind
        ).service_set
    untested_unless(node.attempt(ioctls.S_FMT, data_format).ok, f"S_FMT refuses {kind.name}")


@checks("sliced-vbi.chosen-by-format", each=TWO_KINDS.each({"again": False, "switched": True}))
def test_read_gives_the_chosen_kind(bench: Bench, value: bool) -> None:
    """Catches a driver whose read() gives the kind of data that buffers were last requested for."""
    bench.warm_up()
    assert bench.variant.queue is not None
    kind = bench.variant.queue.type
    earlier = ({RAW, SLICED} - {kind}).pop() if value else kind
    with bench.open() as predecessor:
        choose(predecessor, earlier)
        predecessor.call(ioctls.REQBUFS, type=earlier, memory=Memory.MMAP)
    node = bench.open()

    choose(node, kind)
    reader = bench.reader(node=node)
    answer = reader.settle(reader.size + PACKET if kind is SLICED else reader.size)

    # One call passes one frame: all of a raw one, and at most io_size bytes of a sliced one.
    expect_member(answer, "result", "<=" if kind is SLICED else "==", reader.size)
