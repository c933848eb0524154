"""Unknown ioctls, bad pointers, and what an ioctl returns."""

from collections.abc import Callable
from errno import EFAULT, ENOTTY

from v4l2probe import (
    EVERY_NODE, QUEUES, Answer, Bench, Ioctl, Node, Queue, checks, expect_errno, expect_member,
    ioctls, structs,
)  # fmt: skip
from v4l2probe.raw import ioctl_number
from v4l2probe.syscalls import INACCESSIBLE

from ..buffers import calls as buffers
from ..controls.choice import ONE_ADJUSTABLE, is_adjustable, writable
from ..controls.values import another

# A lever that another kind of queue does not use up would strike a later check.
FAILING = QUEUES.video.where(
    lambda device, _: any(name.startswith("fail-next-") for name in device.entry.levers),
    "no lever that makes a call fail",
).where(lambda device, _: device.entry.virtual, "on hardware, another start takes too long")
QUERIES = (ioctls.G_PRIORITY, ioctls.ENUM_FMT, ioctls.G_FMT, ioctls.ENUMINPUT, ioctls.QUERYCTRL)


def unknown(group: str, index: int, size: int) -> Ioctl:
    """Named as C would spell it, and given an argument that is larger than `size`."""
    name = f"_IOC(_IOC_READ, '{group}', {index}, {size})"
    number = ioctl_number(True, False, group, index, size)
    return Ioctl(name, number, structs.v4l2_format, reads=True, writes=False)


# From 192 on, numbers are the driver's own and could do anything.
UNKNOWN = (
    unknown("V", 1, 4),
    unknown("V", 191, 4),
    unknown("V", 0, 100),  # QUERYCAP, but for its size
    unknown("Y", 0, 104),  # QUERYCAP, but for its group
)


@checks("ioctl.enotty", each=EVERY_NODE)
def test_unknown_request_is_refused(node: Node) -> None:
    """Catches a default case that gives EINVAL, and a driver that looks only at the number."""
    for request in UNKNOWN:
        expect_errno(node.attempt(request), ENOTTY)


@checks("ioctl.efault")
def test_bad_pointer_is_refused(node: Node) -> None:
    """Catches a driver that copies its answer out and ignores the outcome."""
    for request in (ioctls.QUERYCAP, *(query for query in QUERIES if node.has(query))):
        for address in (INACCESSIBLE, 0):
            expect_errno(node.attempt(request, address), EFAULT)


def expect_plain_result(answer: Answer) -> None:
    if answer.result not in (0, -1):
        seen = f"{answer.name} returns {answer.result}; expected 0, or -1 and an errno"
        expect_member(answer, "result", "==", 0, seen=seen)


def fail_once(bench: Bench, lever: str, call: Callable[[], Answer]) -> None:
    if bench.levers.has(lever):
        bench.levers.pull(lever)
        expect_plain_result(call())
        bench.levers.release(lever)


@checks("ioctl.result", each=ONE_ADJUSTABLE)
def test_setting_a_control_returns_zero(bench: Bench, node: Node) -> None:
    """Catches a driver that passes on what its bus returns: a count of messages or bytes."""
    (control,) = writable(bench, is_adjustable, 1)

    for value in (another(node, control), node.get_control(control)):
        expect_plain_result(node.attempt(ioctls.S_CTRL, id=control.id, value=value))


@checks("ioctl.result", each=FAILING)
def test_failure_returns_an_errno(bench: Bench, bare_queue: Queue) -> None:
    """Catches an error path that returns a positive number, which applications take for success."""
    queue = bare_queue
    queue.allocated = True

    fail_once(bench, "fail-next-allocation", lambda: buffers.request(queue, 2))
    spare, *others = bench.prime(queue).buffers
    fail_once(bench, "fail-next-enqueue", lambda: buffers.enqueue(queue, spare))
    queue.enqueue_all(others)
    fail_once(
        bench, "fail-next-start", lambda: queue.node.attempt(ioctls.STREAMON, value=queue.type)
    )
