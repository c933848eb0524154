"""Unknown ioctls and bad pointers."""

from errno import EFAULT, ENOTTY

from v4l2probe import EVERY_NODE, Ioctl, Node, checks, expect_errno, ioctls, structs
from v4l2probe.raw import ioctl_number
from v4l2probe.syscalls import INACCESSIBLE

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
