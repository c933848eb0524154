"""Starting a stream in a format that the profile did not set the device up for."""

from errno import EINVAL, ENOLCK, ENOLINK, ENOMEM, ENOSPC, EPIPE

from v4l2probe import Bench, Cap, Node, Queue, Refused, ioctls, untested_unless
from v4l2probe.constants import SubdevWhich
from v4l2probe.raw import picture

NO_WAY = "no way was found to set the pipeline up for it"
EXCUSES = {
    ENOMEM: "too little memory",
    ENOSPC: "too little bus bandwidth",
    ENOLINK: "no signal",
    ENOLCK: "no signal",
}


def fit_bus_code(bench: Bench, queue: Queue) -> None:
    """A receiver may start in a format that its bus does not carry, and then converts nothing."""
    graph = bench.info.graph
    own = graph.entity(bench.device.path) if graph else None
    if not (graph and own and bench.info.can(Cap.IO_MC)):
        return
    for hop in graph.hops(own)[:1]:
        if (source := graph.owner(hop.link.source)).is_subdev:
            where = {"which": SubdevWhich.ACTIVE, "pad": hop.link.source.index}
            with Node(source.path) as subdev:
                pad = subdev.ask(ioctls.SUBDEV_G_FMT, **where)
            code = pad.format.code if pad else 0
            suitable = bench.node.enumerate(ioctls.ENUM_FMT, type=queue.type, mbus_code=code)
            present = picture(bench.node.get_format(queue.type)).pixelformat
            if present not in (entry.pixelformat for entry in suitable):
                untested_unless(bench.fit_pipeline(), NO_WAY)


def start_fitted(bench: Bench, queue: Queue, count: int) -> None:
    """Allocates and starts. If the pads before the node do not suit its format, they are set."""
    bench.prime(queue, count)
    try:
        queue.start()
    except Refused as error:
        if not (bench.info.graph and (error.errno == EPIPE or bench.blames_pipeline(error))):
            raise
        # Some drivers take no pad format while the node has buffers.
        queue.close()
        untested_unless(bench.fit_pipeline(), NO_WAY)
        bench.prime(queue, count).enqueue_all()
        answer = bench.node.attempt(ioctls.STREAMON, value=queue.type)
        # Whether our own choice of pad formats is one that the hardware has, only STREAMON knows.
        untested_unless(answer.errno not in (EINVAL, EPIPE), NO_WAY)
        answer.required()
