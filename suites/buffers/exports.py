"""EXPBUF, which a driver need not have."""

import os
from errno import EINVAL, ENOTTY

from v4l2probe import Answer, Queue, ioctls, skip_unless


def export(queue: Queue) -> Answer:
    """Exports the first plane of buffer 0, or skips the check. The caller closes the descriptor."""
    answer = queue.node.attempt(ioctls.EXPBUF, type=queue.type, flags=os.O_RDWR | os.O_CLOEXEC)
    skip_unless(answer.errno not in (ENOTTY, EINVAL), "the queue exports no buffers")
    answer.required()
    return answer
