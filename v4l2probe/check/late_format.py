"""Decoders that refuse G_FMT on their capture queue until they have parsed a header.

The check of G_FMT fails for that. Any other that needs the format so early is untested.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from v4l2probe.check.verdicts import Untested
from v4l2probe.device.formats import is_output
from v4l2probe.device.info import NodeInfo
from v4l2probe.device.node import Node
from v4l2probe.device.queue import Queue
from v4l2probe.uapi import ioctls
from v4l2probe.uapi.trace import Refused


def lacks_capture_format(node: Node, info: NodeInfo) -> bool:
    captures = (queue for queue in info.queues if info.role == "decoder" and not queue.is_output)
    return any(not node.attempt(ioctls.G_FMT, type=queue.type).ok for queue in captures)


class LateFormatNode(Node):
    def call(self, *arguments: Any, **members: Any) -> Any:
        try:
            return super().call(*arguments, **members)
        except Refused as error:
            if arguments[0] is ioctls.G_FMT and not is_output(error.answer.argument.type):
                raise Untested("the capture queue has no format until a header is parsed") from None
            raise


class LateFormatQueue(Queue):
    """Asks for its format when that is first needed."""

    def __init__(self, *arguments: Any) -> None:
        with suppress(Untested):
            super().__init__(*arguments)

    def __getattr__(self, name: str) -> Any:
        if name in ("format", "sizes"):
            self.refresh_format()
        return object.__getattribute__(self, name)

    def request(self, count: int) -> int:
        if count:
            self.refresh_format()
        return super().request(count)
