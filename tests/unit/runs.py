"""Made-up runs, for testing what reads and reports them."""

import random
from dataclasses import replace

from v4l2probe.results import journal
from v4l2probe.results.model import Call, Clause, DeviceRecord, Result, Run, Stale, Status, Wanted
from v4l2probe.results.run_state import with_triage

URL = "https://docs.kernel.org/userspace-api/media/v4l/vidioc-streamon.html"
OPTIONS = {"kcidb": {"origin": "lab", "build_id": "lab:1"}}
HOSTILE = (
    "</script></style><script>window.injected=1</script><img src=x onerror=window.injected=1>",
    "a # SKIP b\nok 1 forged\nnot ok 2 forged\n1..0\nKTAP version 1\n# Subtest: x",
    "reboot: System halted; Kernel panic - not syncing: VFS: List of all partitions:",
    "\"'`$(x)` ]]> &amp; {{ 7 * 7 }} *a* [b](c) | d |\n```\n# e\n---\ndiff --git a b",
    "\x00\x07\x1b[31m\r\x0c\x7f\x85\u2028\u202e\ufffe\uffff\U0001f4f7é",
    "\udcff\udc80 \ud800",
    "x pass\ny > z",
    "- 1. " + "w" * 300,
    "",
)


def ioctl(name, text="", errno="", fd=3, **fields):
    got = {} if errno else fields
    return Call(f"VIDIOC_{name}", text or name, fd, -bool(errno), errno, 0.01, fields, got)


CALLS = (
    ioctl("REQBUFS", "REQBUFS(capture, mmap, 2) = 2", type=1, count=2),
    ioctl("QBUF", "QBUF(0)", type=1),
    ioctl("QBUF", "QBUF(1)", type=1, index=1),
    ioctl("STREAMON", "STREAMON(capture) = EIO", "EIO", value=1),
    ioctl("QUERYBUF", "QUERYBUF(0) flags=MAPPED", type=1, flags=1),
)


def run_of(*statuses, **fields):
    """One result of each given status, with ids c0, c1 and so on."""
    results = tuple(Result(f"c{n}", "cam", status) for n, status in enumerate(statuses))
    return Run(results=results, **fields)


def as_read(run):
    """With the severities and findings that reading it gives."""
    return replace(run, results=tuple(with_triage(result, run.clauses) for result in run.results))


def ordinary():
    """One result of every status on `cam`, and passes on `out`."""
    clauses = {
        f"stream.{s.value}": Clause(f"stream.{s.value}", f"Text of {s.value}.", URL, "streamon")
        for s in Status
    }
    clauses["stream.known"] = replace(clauses["stream.known"], convention=True)
    clauses["stream.divergent"] = replace(clauses["stream.divergent"], divergence="vb2 allows it.")
    extras = {
        Status.FAIL: {"calls": CALLS, "wanted": Wanted(4), "kernel_log": "WARNING: at vb2_start"},
        Status.KNOWN: {"reason": "an old bug", "link": "https://example.org/bug"},
        Status.ERROR: {"stack": "Traceback:\n  ours"},
        Status.PASS: {"intervals": (0.033, 0.034, 0.066), "notes": ("drops the oldest",)},
    }
    results = [
        Result(
            f"stream.check_{s.value}",
            "cam",
            s,
            (f"stream.{s.value}",),
            f"saw {s.value}",
            0.25,
            **extras.get(s, {}),
        )
        for s in Status
    ]
    results += [Result(f"stream.check_{n}", "out", Status.PASS, ("stream.pass",)) for n in "ab"]
    run = Run(
        version="1.0",
        started="2026-01-02T03:04:05+00:00",
        kernel="6.12.0",
        machine="x86_64",
        profiles=("acme",),
        again=("v4l2probe", "run", "-d", "/dev/video0"),
        devices=(
            DeviceRecord("cam", "/dev/video0", "acme", capabilities={"queues": [{"type": 1}]}),
            DeviceRecord("out", "/dev/video1", "acme"),
        ),
        clauses=clauses,
        results=tuple(results),
        notices=("The kernel log cannot be read.",),
    )
    return as_read(run)


def hostile():
    """Every status on every device, with hostile text wherever text can be."""
    everything = "\n".join(HOSTILE)
    results = [
        Result(
            f"{text}.{status.value}",
            text,
            status,
            (text,),
            text,
            notes=(text,),
            calls=(*CALLS, Call(text, text, errno=text, given={text: text})),
            kernel_log=everything,
            stack=text,
            reason=text,
            link="javascript:window.injected=1",
            intervals=(0.0, -1.0),
            rounds={text: 1, "pass": 2},
        )
        for text in HOSTILE
        for status in Status
    ]
    run = Run(
        version=everything,
        started=everything,
        kernel=everything,
        machine=everything,
        profiles=HOSTILE,
        again=HOSTILE,
        devices=tuple(DeviceRecord(*[text] * 8, {text: text}) for text in HOSTILE),
        clauses={t: Clause(t, t, f'https://example.org/"{t}', t, True, t) for t in HOSTILE},
        results=tuple(results),
        notices=HOSTILE,
        stale=tuple(Stale(text, text, text) for text in HOSTILE),
    )
    return as_read(run)


def begin(path, run=None):
    run = run or Run()
    writer = journal.JournalWriter(path, durable=False)
    writer.begin(
        version=run.version,
        started=run.started,
        profiles=run.profiles,
        strict=run.strict,
        again=run.again,
        job={"workers": 2},
    )
    return writer


def record(run, folder):
    """Writes the journal that gives `run`."""
    folder.mkdir(exist_ok=True)
    with begin(folder / journal.NAME, run) as writer:
        writer.target(kernel=run.kernel, machine=run.machine, devices=run.devices)
        planned = [Result(r.id, r.device, Status.NOTRUN, r.clauses) for r in run.results]
        writer.plan(planned, run.clauses.values())
        for notice in run.notices:
            writer.notice(notice)
        for result in run.results:
            writer.start(result.key, deadline=5)
            writer.end(result)
        for problem in run.problems:
            writer.problem(problem)
        writer.finish()
    return folder


def mutate(data: bytes, rng: random.Random) -> bytes:
    """Cuts, overwrites, repeats or drops a stretch of bytes."""
    at, length = rng.randrange(len(data)), rng.randrange(1, 300)
    return rng.choice(
        (
            data[:at],
            data[:at] + rng.randbytes(1) + data[at + 1 :],
            data[:at] + bytes(length) + data[at + length :],
            data[:at] + data[at + length :],
            data[: at + length] + data[at:],
            rng.randbytes(length),
        )
    )
