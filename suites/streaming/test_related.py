"""A stream of VBI or metadata, beside the video of the same device."""

from errno import EBUSY

from v4l2probe import (
    QUEUES, Bench, BufType, Cap, Memory, Queue, Refused, Untested, checks, ioctls, skip_unless,
    untested_unless,
)  # fmt: skip
from v4l2probe.m2m import sibling_nodes
from v4l2probe.raw import claimed_types, is_video, text

from ..formats.configurations import queue_of
from ..handles.sharing import expect_flow

_VBI = ("vbi-capture", "vbi-output")
# A camera's metadata comes only with its video, so every other check has streamed the two together.
BESIDE_VIDEO = QUEUES.using(Memory.MMAP).where(
    lambda d, v: (
        v.queue
        and v.queue is d.info.queues[0]
        and (d.info.role in _VBI or (d.entry.virtual and d.info.role.startswith("meta")))
        and not (d.companions or d.bystanders or d.info.can(Cap.IO_MC))
    ),
    "no VBI, and no metadata that streams alone",
)


def video_queue(bench: Bench) -> Queue | None:
    """Of the same direction. One bus device may have several instances, each with an address."""
    for path in sibling_nodes(bench):
        node = bench.open(path=path)
        identity = node.call(ioctls.QUERYCAP)
        kinds = [kind for kind in claimed_types(Cap(identity.device_caps)) if is_video(kind)]
        if (
            text(identity.bus_info) == bench.info.identity.bus_info
            and identity.device_caps & Cap.STREAMING
            and not identity.device_caps & Cap.TOUCH
            and [kind.name.startswith("VIDEO_OUTPUT") for kind in kinds]
            == [queue_of(bench).is_output]
        ):
            return bench.queue(BufType(kinds[0]), Memory.MMAP, node)
        node.close()
    return None


def start_beside(queue: Queue) -> None:
    try:
        if not queue.buffers:
            queue.allocate(2)
        queue.start()
    except Refused as error:
        if error.errno != EBUSY:
            raise
        raise Untested("the two nodes cannot stream at once") from None


@checks("open.related-streams", each=BESIDE_VIDEO)
def test_video_and_data_stop_apart(bench: Bench, queue: Queue) -> None:
    """Catches one engine for two nodes, which stops with whichever stream began first."""
    video = video_queue(bench)
    skip_unless(video, "the device has no video node of that direction")
    assert video
    queue.start()
    start_beside(video)
    untested_unless(video.await_finished(), "the video node gives no frames as it is set up")

    queue.stream_off()
    expect_flow(video)

    start_beside(queue)
    expect_flow(video)
    if bench.info.role in _VBI:
        video.stream_off()
        expect_flow(queue)
