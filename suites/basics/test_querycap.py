"""What a node says that it is, and whether its ioctls bear that out."""

import re
from errno import ENOTTY

from v4l2probe import (
    NODES, Bench, BufType, Cap, Memory, Node, checks, expect, expect_member, ioctls, syscalls,
    under,
)  # fmt: skip
from v4l2probe.raw import claimed_types

from ..ioctl_rules import expect_reserved_zeroed, expect_text

BUSES = ("PCI:", "PCIe:", "usb-", "I2C:", "ISA:", "parport", "platform:")
OTHER_BUS = re.compile(r"(?!pci|usb|i2c|isa|parport|platform)\w+:", re.IGNORECASE)
FIRST_KERNEL_VERSION = 3 << 16 | 1 << 8
CAPTURE = Cap.VIDEO_CAPTURE | Cap.VIDEO_CAPTURE_MPLANE
OUTPUT = Cap.VIDEO_OUTPUT | Cap.VIDEO_OUTPUT_MPLANE
M2M = Cap.VIDEO_M2M | Cap.VIDEO_M2M_MPLANE
OVERLAYS = Cap.VIDEO_OVERLAY | Cap.VIDEO_OUTPUT_OVERLAY
SLICED = Cap.SLICED_VBI_CAPTURE | Cap.SLICED_VBI_OUTPUT


@checks("querycap.names", "querycap.bus-info", "querycap.version", "querycap.reserved")
def test_identifies_the_device(bench: Bench, node: Node) -> None:
    """Catches a name that fills its array, a made-up bus, and a version of the driver's own."""
    with under("querycap.reserved"):
        got = expect_reserved_zeroed(node, ioctls.QUERYCAP)

    with under("querycap.names"):
        driver, _, bus = (expect_text(got, name) for name in ("driver", "card", "bus_info"))
        expect((driver + bus).isascii(), f"driver {driver!r} or bus_info {bus!r} is not ASCII")
    with under("querycap.bus-info"):
        if not bus.startswith(BUSES):
            expect(OTHER_BUS.match(bus), f"bus_info {bus!r} starts with none of {' '.join(BUSES)}")
            bench.note(f"bus_info {bus!r} names a bus that the specification does not")
    with under("querycap.version"):
        expect_member(node.attempt(ioctls.QUERYCAP), "version", ">=", FIRST_KERNEL_VERSION)


@checks("querycap.device-caps", "querycap.combinations")
def test_capabilities_are_consistent(node: Node) -> None:
    """Catches a node that claims more than its device, or data with no way to move it."""
    answer = node.attempt(ioctls.QUERYCAP)
    own = Cap(answer.argument.device_caps)

    with under("querycap.device-caps"):
        expect_member(answer, "capabilities", "!=", 0, mask=Cap.DEVICE_CAPS)
        expect_member(answer, "device_caps", "==", 0, mask=Cap.DEVICE_CAPS)
        expect_member(answer, "capabilities", "==", own, mask=own)
    with under("querycap.combinations"):
        expect_member(answer, "device_caps", "!=", OVERLAYS, mask=OVERLAYS)
        if claimed_types(own):
            expect_member(answer, "device_caps", "!=", 0, mask=Cap.STREAMING | Cap.READWRITE)
        if own & Cap.TOUCH:
            expect_member(answer, "device_caps", "!=", 0, mask=CAPTURE)


@checks("querycap.one-direction", each=NODES.claiming(CAPTURE | OUTPUT | M2M, "no video"))
def test_video_goes_one_way(node: Node) -> None:
    """Catches a memory-to-memory node that an application would offer as a camera."""
    own = Cap(node.call(ioctls.QUERYCAP).device_caps)

    ways = {"capture": CAPTURE, "output": OUTPUT, "memory-to-memory": M2M}
    claimed = [name for name, capabilities in ways.items() if own & capabilities]

    expect(len(claimed) == 1, f"device_caps claims video {' and '.join(claimed)}")


@checks("querycap.matches-ioctls")
def test_capabilities_match_the_ioctls(node: Node) -> None:
    """Catches a capability copied from a sibling node, and one that was forgotten."""
    own = Cap(node.call(ioctls.QUERYCAP).device_caps)
    kinds = claimed_types(own) or [BufType.VIDEO_CAPTURE]
    evidence = {
        Cap.STREAMING: [node.attempt(ioctls.REQBUFS, type=k, memory=Memory.MMAP) for k in kinds],
        Cap.TUNER: [node.attempt(ioctls.G_TUNER)],
        Cap.MODULATOR: [node.attempt(ioctls.G_MODULATOR)],
        Cap.AUDIO: [node.attempt(ioctls.ENUMAUDIO), node.attempt(ioctls.ENUMAUDOUT)],
        SLICED: [node.attempt(ioctls.G_SLICED_VBI_CAP, type=kind) for kind in kinds],
        OVERLAYS: [node.attempt(ioctls.G_FBUF)],
    }

    for capability, answers in evidence.items():
        name = " or ".join(n for n, bit in Cap.__members__.items() if bit.value & capability.value)
        if own & capability:
            # Any other error may be due to the selected input.
            present = any(answer.errno != ENOTTY for answer in answers)
            expect(present, f"device_caps has {name}, but {syscalls.describe(answers[0])}")
        else:
            for answer in answers:
                expect(not answer.ok, f"device_caps lacks {name}, but {answer.name} succeeds")
