"""Starting a stream in a format that the profile did not set the device up for."""

from errno import EINVAL, ENOLCK, ENOLINK, ENOMEM, ENOSPC, EPIPE

from v4l2probe import Bench, Queue, Refused, ioctls, untested_unless

NO_WAY = "no way was found to set the pipeline up for it"
EXCUSES = {
    ENOMEM: "too little memory",
    ENOSPC: "too little bus bandwidth",
    ENOLINK: "no signal",
    ENOLCK: "no signal",
}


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
