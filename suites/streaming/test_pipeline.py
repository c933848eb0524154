"""STREAMON validates the media pipeline."""

from errno import ENOLINK, EPIPE

from v4l2probe import (
    QUEUES, STREAMS, Bench, BufType, Device, Link, Node, Pad, Queue, Refused, State, Variant,
    checks, expect_errno, expect_no_frame, expect_states, ioctls, skip_unless, untested_unless,
)  # fmt: skip
from v4l2probe.constants import PadFlag, SubdevWhich
from v4l2probe.raw import size_of

UNKNOWN_ROUTES = "the link may feed another node: only the streams API shows an entity's routes"


def upstream(device: Device) -> dict[str, Link]:
    """The links that feed a node, by the pad that they lead to."""
    graph = device.info.graph
    if graph is None or (own := graph.entity(device.path)) is None:
        return {}
    names = {entity.id: entity.name for entity in graph.entities}
    links = (hop.link for hop in graph.hops(own) if not hop.stream)
    return {f"{names[link.sink.entity]}-{link.sink.index}": link for link in links}


def expect_refusal(bench: Bench, queue: Queue, link: Link, errno: int) -> None:
    """Of STREAMON. Behind a crossbar whose routes are not shown, the link may be another node's."""
    graph = bench.info.graph
    own = graph.entity(bench.device.path) if graph else None
    certain = graph and own and any(hop.certain and hop.link == link for hop in graph.hops(own))

    answer = queue.node.attempt(ioctls.STREAMON, value=queue.type)

    untested_unless(certain or answer.errno, UNKNOWN_ROUTES)
    untested_unless(
        answer.errno or queue.type is not BufType.META_CAPTURE,
        "a metadata node may leave the pipeline to be started, and validated, by a video node",
    )
    expect_errno(answer, errno)


def subdev_path(device: Device, pad: Pad) -> str:
    entity = device.info.graph.entity(pad.entity) if device.info.graph else None
    return entity.path if entity and entity.is_subdev else ""


def between_subdevs(device: Device, _: Variant) -> dict[str, Link]:
    """A DMA engine may scale or pad, so only these links must have equal formats at their ends."""
    links = upstream(device).items()
    return {n: k for n, k in links if subdev_path(device, k.source) and subdev_path(device, k.sink)}


def last_link(device: Device, _: Variant) -> bool:
    return any(subdev_path(device, k.source) for k in list(upstream(device).values())[:1])


def mandatory(device: Device, _: Variant) -> dict[str, Link]:
    links = upstream(device).items()
    return {n: k for n, k in links if k.sink.flags & PadFlag.MUST_CONNECT and not k.immutable}


def alternatives(subdev: Node, pad: Pad, member: str, agreed: int) -> list[int]:
    if member != "code":
        return [agreed // 2, agreed * 2]
    where = {"pad": pad.index, "which": SubdevWhich.ACTIVE}
    return [entry.code for entry in subdev.enumerate(ioctls.SUBDEV_ENUM_MBUS_CODE, **where)]


def mismatch_link(bench: Bench, link: Link, member: str) -> int:
    """Makes the link's sink disagree with its source, and returns the value that they shared."""
    source = bench.open(path=subdev_path(bench.device, link.source))
    sink = bench.open(path=subdev_path(bench.device, link.sink))
    has_format = sink.ask(ioctls.SUBDEV_G_FMT, which=SubdevWhich.ACTIVE, pad=link.sink.index)
    untested_unless(has_format, "the sink pad has no format, as when no route starts at it")
    agreed: int = getattr(source.get_pad_format(link.source.index), member)
    untested_unless(
        any(
            getattr(sink.set_pad_format(link.sink.index, **{member: other}), member) != agreed
            for other in alternatives(sink, link.sink, member, agreed)
        ),
        f"the sink pad's {member} cannot be made to differ from its source's",
    )
    return agreed


MARGIN = 64
NO_LINKS = "no link between two sub-devices feeds the node"
NO_CUT = "no MUST_CONNECT pad can be cut off"
MISMATCHES = QUEUES.capture.each(between_subdevs, NO_LINKS).each(
    lambda _, variant: {member: (variant.value, member) for member in ("width", "height", "code")}
)


@checks("streamon.epipe", each=MISMATCHES)
def test_mismatched_pads_are_refused(bench: Bench, queue: Queue, value: tuple[Link, str]) -> None:
    """Catches a driver that validates only the last link, or only part of a format."""
    mismatch_link(bench, *value)
    queue.enqueue_all()

    expect_refusal(bench, queue, value[0], EPIPE)


@checks(
    "streamon.epipe", each=QUEUES.capture.video.where(last_link, "no sub-device feeds the node")
)
def test_mismatched_node_gives_no_other_error(bench: Bench, node: Node) -> None:
    """Catches EINVAL or ENODEV for a node whose size is not that of the pad before it."""
    bench.warm_up()
    queue = bench.queue()
    width, height = size_of(queue.format)
    # A larger buffer comes to no harm if the stream does start.
    larger = node.set_format(width + MARGIN, height + MARGIN, buffer_type=queue.type)
    skip_unless(size_of(larger) > (width, height), "the node takes no larger size")
    bench.prime(queue).enqueue_all()

    answer = node.attempt(ioctls.STREAMON, value=queue.type)

    skip_unless(answer.errno, "the node need not have the size of its source")
    explained = answer.errno == EPIPE or bench.blames_pipeline(Refused(answer))
    untested_unless(explained, "the pads follow the node's size, so the error has another cause")
    expect_errno(answer, EPIPE)


@checks(
    "streamon.failure-keeps-buffers",
    each=STREAMS.one_memory.capture.each(between_subdevs, NO_LINKS),
)
def test_invalid_pipeline_keeps_buffers(bench: Bench, queue: Queue, value: Link) -> None:
    """Catches a driver that hands its buffers back as errors when the pipeline is invalid."""
    mismatch_link(bench, value, "width")
    queue.enqueue_all()

    answer = queue.node.attempt(ioctls.STREAMON, value=queue.type)

    untested_unless(answer.errno, "the driver starts an invalid pipeline")
    expect_states(queue, State.QUEUED)
    expect_no_frame(queue)


@checks("streamon.enolink", each=QUEUES.capture.each(mandatory, NO_CUT))
def test_missing_link_is_refused(bench: Bench, queue: Queue, value: Link) -> None:
    """Catches a driver that starts half a pipeline, or reports the gap as a format error."""
    assert bench.info.graph
    media = bench.open(path=bench.info.graph.path)
    media.set_link(value, enabled=False)
    queue.enqueue_all()

    expect_refusal(bench, queue, value, ENOLINK)

    media.set_link(value, enabled=True)
    queue.stream_on()
    queue.dequeue()
