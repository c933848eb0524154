"""Failures as real drivers gave them, for the tests of findings."""

from tests.unit import runs
from v4l2probe.results.model import Call, Clause, DeviceRecord, Result, Run, Status, Wanted

OOPS = """\
[   22.298892] Oops: divide error: 0000 [#1] PREEMPT SMP NOPTI
[   22.299776] CPU: 1 UID: 0 PID: {pid} Comm: v4l2p-{pid} Tainted: G           OE      6.12.122
[   22.301046] RIP: 0010:{site}/0x270 [ov5693]
[   22.305172] Call Trace:
[   22.307106]  call_set_fmt_state+0x8b/0x120 [videodev]
[   22.317000] ---[ end trace 0000000000000000 ]---
[   22.400000] a later line
"""
OVERFLOW = (
    "TRY_FMT(capture-mplane, fill=0xff, width=4294967295, …): "
    "fmt.pix_mp.plane_fmt[0].sizeimage is 0; expected at least 4294967296"
)
ENOTTY = "G_FMT(output) gave ENOTTY; expected EINVAL"
OPEN = Call("open", "open(/dev/video0, O_RDWR) = fd 3", 3, 3, given={"path": "/dev/video0"})


def failure(message, clause="a.b", id="c.d", device="cam", status=Status.FAIL, **fields):
    return Result(id, device, status, (clause,), message, **fields)


def oops(id="subdev.first", site="ov5693_set_fmt+0x7f", pid=150):
    message = (
        f"SUBDEV_S_FMT(width={pid}) killed the process that made it; also, "
        "the kernel logged: Oops: divide error: 0000"
    )
    clauses = (f"{id}-clause", "kernel.returns", "kernel.quiet")
    return Result(id, "cam", Status.FAIL, clauses, message, kernel_log=OOPS.format(**locals()))


def started_without_buffers():
    call = runs.ioctl("STREAMON", "STREAMON(capture)", value=1)
    message = "STREAMON(capture) succeeded; expected EINVAL"
    wanted = Wanted(1, ("EINVAL",))
    return failure(message, "stream.needs", "stream.empty", calls=(OPEN, call), wanted=wanted)


def run_with(*results, **fields):
    passed = Result("p.p", "cam", Status.PASS)
    fields.setdefault("devices", (DeviceRecord("cam", "/dev/video0", "acme"),))
    return runs.as_read(Run(results=(*results, passed), **fields))


def mixed():
    """Three findings, the least severe first, and two skips."""
    return run_with(
        failure(ENOTTY, id="f.a"),
        failure(ENOTTY.replace("output", "overlay"), id="f.b"),
        started_without_buffers(),
        oops(),
        failure("no tuner", id="s.a", status=Status.SKIP),
        failure("not a node of the role subdev", id="s.b", status=Status.SKIP),
        kernel="6.12.0",
        again=("v4l2probe", "run", "-d", "/dev/video0"),
        clauses={"stream.needs": Clause("stream.needs", "It needs buffers.", runs.URL)},
    )
