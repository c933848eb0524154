"""Which kernel reports have a tie to a check, and what becomes of those that have none."""

import os
import subprocess
import threading

import pytest

from tests.unit import runs
from v4l2probe import report
from v4l2probe.engine.attribution import Attribution, Driver, in_process
from v4l2probe.engine.job import Job
from v4l2probe.engine.kernel_log import KernelReport, find_reports
from v4l2probe.results import journal, store
from v4l2probe.results.model import Result, Status

DRIVERS = {"cam": Driver(frozenset({"acme-isp"}), frozenset({"1-0010", "0000:00:05.0"}))}
CUT = "------------[ cut here ]------------\n"


def warning(*stack, at="net/w.c:7 tx+0x1/0x9 [wifi]", message=""):
    return (
        f"{CUT}{message}WARNING: CPU: 0 PID: 7 at {at}\n"
        "Modules linked in: wifi acme_isp videobuf2_common videodev mc\n"
        "CPU: 0 UID: 0 PID: 7 Comm: other Not tainted 6.12.0\nCall Trace:\n"
        + "".join(f" {frame}\n" for frame in stack)
        + "---[ end trace 0000000000000000 ]---\n"
    )


OURS = "poll+0x1/0x9 [acme_isp]"
FOREIGN, TIED = warning(), warning(OURS)
TIES = {
    "module": TIED,
    "module with a build id": warning("poll+0x1/0x9 [acme_isp 0123abcd]"),
    "built-in driver": warning("acme_isp_poll+0x1/0x9"),
    "work function": FOREIGN.replace("Call Trace:", "Workqueue: events poll [acme_isp]"),
    "32-bit ARM": warning(f"clk_disable from {OURS}"),
    "core module": warning("f+0x1/0x9 [videobuf2_common]"),
    "built-in core": warning("__vb2_queue_cancel+0x1/0x9"),
    "source file": warning(at="drivers/media/i2c/x.c:1 f+0x1/0x9"),
    "DMA debugging": warning(message="DMA-API: cam 1-0010: device driver frees DMA memory\n"),
    "own interrupt": warning("<IRQ>", OURS, "</IRQ>", "<TASK>", "idle+0x1/0x9", "</TASK>"),
    "stall": f"watchdog: BUG: soft lockup - CPU#0\n <IRQ>\n </IRQ>\n <TASK>\n {OURS}\n",
    "oops": f"BUG: kernel NULL pointer dereference\nOops: 0002 [#1] SMP\nRIP: 0010:{OURS}\n",
    "device": "cam 1-0010: Runtime PM usage count underflow!\n",
    "PCI device": "DMAR: [DMA Write NO_PASID] Request device [00:05.0] fault addr 0x1000\n",
    "counters": "videobuf2_common: unbalanced counters for queue 00000000:\n",
}
NO_TIES = {
    "modules linked in": FOREIGN,
    "unreliable entries": warning(f"? {OURS}", "? v4l2_ioctl+0x1/0x9 [videodev]"),
    "later chatter": f"{FOREIGN}cam 1-0010: {OURS}\n",
    "a later report": f"WARNING: inconsistent lock state\n{TIED}",
    "x86 interrupt": warning("<IRQ>", "rx+0x1/0x9", "</IRQ>", "<TASK>", OURS, "</TASK>"),
    "arm64 interrupt": warning("rx+0x1/0x9", "el1_interrupt+0x1/0x9", OURS),
    "another device": "cam 11-0010: Runtime PM usage count underflow!\n",
    "another PCI device": "DMAR: [DMA Read NO_PASID] Request device [00:02.0] fault addr 0x0\n",
}


@pytest.mark.parametrize("name", [*TIES, *NO_TIES])
def test_ties_to_the_driver_and_the_core(name):
    trouble = find_reports({**TIES, **NO_TIES}[name])[0]
    assert Attribution(Job(), DRIVERS).ties(trouble, "cam") == (name in TIES)


def test_a_task_is_not_blamed_for_an_interrupt_that_arrives_in_it():
    assert in_process(find_reports(FOREIGN)[0], 7)
    assert not in_process(find_reports(NO_TIES["x86 interrupt"])[0], 7)


def test_threads_and_children_belong_to_their_process():
    def belongs(pid, task=""):
        return in_process(KernelReport("", "", pid=pid, task=task), os.getpid())

    seen = []
    thread = threading.Thread(target=lambda: seen.append(belongs(threading.get_native_id())))
    thread.start()
    thread.join()
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as child:
        seen.append(belongs(child.pid))

    assert seen == [True, True]
    assert belongs(child.pid, f"v4l2p-{os.getpid()}")
    assert not belongs(os.getppid())


@pytest.fixture
def filed(tmp_path):
    def filed(log, known="known: []", modules=(), ended=()):
        # A profile is loaded once for each path.
        profile = tmp_path / f"p{len(list(tmp_path.iterdir()))}.yaml"
        profile.write_text(f"schema: 1\n{known}")
        job = Job(profiles=(str(profile),), modules=modules)
        (tmp_path / journal.NAME).unlink(missing_ok=True)
        with runs.begin(tmp_path / journal.NAME) as writer:
            for result in ended:
                writer.end(result)
            Attribution(job, DRIVERS).file(writer, find_reports(log))
        return store.load(tmp_path)

    return filed


@pytest.mark.parametrize(
    ("log", "modules"),
    [(TIED, ()), (FOREIGN + TIED, ()), (FOREIGN, ("wifi",)), ("Oops: 0002 [#1] SMP\n", ())],
    ids=["driver", "same line as another's", "loaded for the run", "crash"],
)
def test_what_fails_the_run_with_no_check_to_blame(filed, log, modules):
    run = filed(log, modules=modules)
    assert [(r.id, r.status) for r in run.results] == [("kernel.unattributed.1", Status.FAIL)]
    assert run.notices == ()


@pytest.mark.parametrize(("seen", "named"), [("wifi", True), ("other.c", False), ("", False)])
def test_known_names_a_report_only_by_quoting_it(filed, seen, named):
    quote = f", seen: {seen}" if seen else ""
    known = f"known: [{{check: kernel.unattributed, reason: Traced.{quote}}}]"

    foreign, tied = filed(FOREIGN, known), filed(TIED, known)

    assert foreign.results == ()
    assert [("net/w.c:7" in n, "Traced." in n) for n in foreign.notices] == [(True, named)]
    assert [r.status for r in tied.results] == [Status.KNOWN if named else Status.FAIL]


def test_the_suggested_entry_names_an_unattributed_report(filed):
    known = report.render(filed(TIED), "known")
    assert [result.status for result in filed(TIED, known).results] == [Status.KNOWN]


@pytest.mark.parametrize(("clause", "strays"), [("kernel.returns", 0), ("read.eio", 1)])
def test_a_hung_check_accounts_for_a_hung_task(filed, clause, strays):
    log = f"INFO: task python:93 blocked for more than 120 seconds.\n {OURS}\n"
    run = filed(log, ended=[Result("read.a", "cam", Status.FAIL, (clause,))])
    assert len(run.results) == 1 + strays


def test_a_stray_record_of_the_first_release_still_fails(tmp_path):
    runs.begin(tmp_path / journal.NAME).close()
    with (tmp_path / journal.NAME).open("a") as file:
        file.write('{"record":"stray","signature":"at w.c:7","text":"all"}\n')
    assert [(r.status, r.kernel_log) for r in store.load(tmp_path).results] == [("fail", "all")]
