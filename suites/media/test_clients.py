"""What a handle on a sub-device is allowed, and what it says that it understands."""

from errno import EPERM

from v4l2probe import Bench, Node, checks, expect_errno, expect_member, ioctls, skip_unless, under
from v4l2probe.constants import SelTarget, SubdevClientCap

from .pads import ACTIVE, SUBDEVS, TRY, pad_count

_GET, _SET = ioctls.SUBDEV_G_CLIENT_CAP, ioctls.SUBDEV_S_CLIENT_CAP
_UNKNOWN = 1 << 63
_PAD_SETTINGS: tuple[tuple[ioctls.Ioctl, ioctls.Ioctl, dict[str, int]], ...] = (
    (ioctls.SUBDEV_G_FMT, ioctls.SUBDEV_S_FMT, {}),
    (ioctls.SUBDEV_G_SELECTION, ioctls.SUBDEV_S_SELECTION, {"target": SelTarget.CROP}),
    (ioctls.SUBDEV_G_SELECTION, ioctls.SUBDEV_S_SELECTION, {"target": SelTarget.COMPOSE}),
    (ioctls.SUBDEV_G_CROP, ioctls.SUBDEV_S_CROP, {}),
    (ioctls.SUBDEV_G_FRAME_INTERVAL, ioctls.SUBDEV_S_FRAME_INTERVAL, {}),
)
_NODE_SETTINGS = (
    (ioctls.SUBDEV_G_STD, ioctls.SUBDEV_S_STD),
    (ioctls.SUBDEV_G_DV_TIMINGS, ioctls.SUBDEV_S_DV_TIMINGS),
)
READ_ONLY = SUBDEVS.where(lambda device, _: device.info.read_only, "not a read-only node")


@checks("subdev.read-only", each=READ_ONLY)
def test_read_only_node_refuses(bench: Bench, node: Node) -> None:
    """Catches a setter that was forgotten. What it sends are the present settings."""
    present = [(setter, node.ask(getter)) for getter, setter in _NODE_SETTINGS]
    for pad in range(pad_count(bench.device)):
        for getter, setter, members in _PAD_SETTINGS:
            present.append((setter, node.ask(getter, pad=pad, which=ACTIVE, **members)))
    settings = [(setter, setting) for setter, setting in present if setting is not None]
    skip_unless(settings, "the sub-device has no settings")

    for setter, setting in settings:
        expect_errno(node.attempt(setter, setting), EPERM)


@checks("subdev.client-caps", "subdev.client-unaware", each=SUBDEVS.implementing(_GET))
def test_client_capabilities(bench: Bench, node: Node) -> None:
    """Catches capabilities that are shared, added to instead of replaced, or taken unread."""
    with under("subdev.client-caps"):
        expect_member(node.attempt(_GET, capabilities=_UNKNOWN), "capabilities", "==", 0)
        for wanted in (sum(SubdevClientCap) | _UNKNOWN, *map(int, SubdevClientCap), 0):
            answer = node.attempt(_SET, capabilities=wanted)
            expect_member(answer, "capabilities", "==", 0, mask=(1 << 64) - 1 & ~wanted | _UNKNOWN)
            expect_member(node.attempt(_GET), "capabilities", "==", answer.argument.capabilities)
            expect_member(bench.open().attempt(_GET), "capabilities", "==", 0)

    with under("subdev.client-unaware"):
        if node.ask(ioctls.SUBDEV_G_FMT, which=ACTIVE):
            answer = node.attempt(ioctls.SUBDEV_G_FMT, which=ACTIVE, stream=1)
            expect_member(answer, "stream", "==", 0)
        # Kernels from before `which` zero it, as a reserved member.
        knows_which = node.call(_SET, capabilities=SubdevClientCap.INTERVAL_USES_WHICH).capabilities
        node.call(_SET, capabilities=0)
        if knows_which and node.ask(ioctls.SUBDEV_G_FRAME_INTERVAL, which=ACTIVE):
            answer = node.attempt(ioctls.SUBDEV_G_FRAME_INTERVAL, which=TRY)
            expect_member(answer, "which", "==", ACTIVE)
