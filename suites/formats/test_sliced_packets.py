"""What a frame of sliced VBI holds."""

import struct

from v4l2probe import QUEUES, Bench, BufType, Memory, Node, checks, expect, ioctls, untested_unless

from .requests import changed

PACKET = struct.Struct("=4I48x")
SLICED = QUEUES.using(Memory.MMAP).where(
    lambda _, v: v.queue and v.queue.type is BufType.SLICED_VBI_CAPTURE, "no sliced VBI capture"
)


@checks("sliced-vbi.packets", each=SLICED)
def test_packets_are_those_negotiated(bench: Bench, node: Node) -> None:
    """Catches a line of the frame given for that of the field, and fields in the wrong order."""
    bench.warm_up()
    queue = bench.queue()
    offered = node.call(ioctls.G_SLICED_VBI_CAP, type=queue.type).service_set
    sliced = node.call(ioctls.S_FMT, changed(queue.format, service_set=offered)).fmt.sliced
    queue.allocate()

    frames = [frame.data for frame in queue.frames(2) if not frame.is_error]

    untested_unless(frames, "every buffer was flagged as an error")
    for data in frames:
        whole = data and not len(data) % PACKET.size
        expect(whole, f"a frame has {len(data)} bytes; expected one or more whole packets")
        places = []
        for service, field, line, reserved in (p for p in PACKET.iter_unpack(data) if p[0]):
            name = f"the packet for line {line} of field {field}"
            expect(field < 2 and line < len(sliced.service_lines[0]), f"{name} has no such place")
            allowed = sliced.service_lines[field][line] if line else sliced.service_set
            known = service.bit_count() == 1 and service & allowed
            expect(known, f"{name} has the id {service:#x}; expected one bit of {allowed:#x}")
            expect(not reserved, f"{name} has reserved at {reserved:#x}")
            places += [(field, line)] * bool(line)
        expect(places == sorted(set(places)), f"the fields and lines come in the order {places}")
