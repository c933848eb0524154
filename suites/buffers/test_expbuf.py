"""Exporting buffers with EXPBUF."""

import fcntl
import os
from errno import EINVAL

from v4l2probe import Bench, Memory, Queue, checks, expect, expect_errno, ioctls, syscalls, under
from v4l2probe.raw import DmaBuffer

from ..formats.configurations import queue_of
from ..ioctl_rules import expect_reserved_zeroed
from .calls import allocate, wrong_indices, wrong_types
from .exports import export
from .scopes import MAPPING


@checks("expbuf.exports", "expbuf.flags", each=MAPPING)
def test_exports_the_plane(bench: Bench, bare_queue: Queue) -> None:
    """Catches a descriptor for a copy or for another plane, and one that leaks across exec()."""
    last = allocate(bare_queue)[-1]
    # A queue that exports one buffer in one mode cannot be taken to export none.
    if sample := bench.node.ask(ioctls.EXPBUF, type=bare_queue.type, index=last.index):
        syscalls.close(sample.fd)
    else:
        syscalls.close(export(bare_queue).argument.fd)

    with under("expbuf.exports"):
        for number, plane in enumerate(last.planes):
            which = {"type": bare_queue.type, "index": last.index, "plane": number}
            got = expect_reserved_zeroed(bench.node, ioctls.EXPBUF, flags=os.O_RDWR, **which)
            exported = DmaBuffer(got.fd, plane.length)
            bench.defer(exported.close)
            exported.fill(0x31 + number)
            expect(
                plane.read() == bytes([0x31 + number]) * plane.length,
                f"the export of buffer {last.index}, plane {number} is not that plane's memory",
            )

    with under("expbuf.flags"):
        for flags in (os.O_RDONLY | os.O_CLOEXEC, os.O_WRONLY, os.O_RDWR):
            fd = bare_queue.export(0, flags=flags)
            bench.defer(syscalls.close, fd)
            found = fcntl.fcntl(fd, fcntl.F_GETFL) & os.O_ACCMODE
            found |= 0 if os.get_inheritable(fd) else os.O_CLOEXEC
            expect(
                found == flags, f"EXPBUF with flags {flags:#o} gave a descriptor with {found:#o}"
            )


@checks("expbuf.einval", each=MAPPING.video)
def test_mistakes_are_refused(bench: Bench, bare_queue: Queue) -> None:
    """Catches a driver that exports plane 0 whichever is asked for, or memory not its own."""

    def expect_refused(**changes: int) -> None:
        answer = bench.node.attempt(ioctls.EXPBUF, **{"type": bare_queue.type, **changes})
        if answer.ok:
            bench.defer(syscalls.close, answer.argument.fd)
        expect_errno(answer, EINVAL)

    buffers = allocate(bare_queue)
    syscalls.close(export(bare_queue).argument.fd)

    expect_refused(plane=len(buffers[0].planes))
    expect_refused(flags=os.O_APPEND)
    for index in wrong_indices(len(buffers)):
        expect_refused(index=index)
    for kind in wrong_types(bench):
        expect_refused(type=kind)
    bare_queue.free()
    expect_refused()
    for method in queue_of(bench).memories:
        if method is not Memory.MMAP:
            bench.queue(memory=method).request(4)
            expect_refused()
