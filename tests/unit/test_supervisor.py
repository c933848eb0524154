"""Verdicts that the supervisor makes of a check and of the kernel's log, both made up here."""

import fcntl
import os
import signal
import threading
import time
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.unit import runs
from v4l2probe import spec
from v4l2probe.check import Device, Only
from v4l2probe.engine import execution, kernel_log
from v4l2probe.engine.case import Case
from v4l2probe.engine.context import RunContext
from v4l2probe.engine.job import Job
from v4l2probe.engine.kernel_log import KernelLog
from v4l2probe.engine.sandbox import Sandbox
from v4l2probe.engine.supervisor import Supervisor
from v4l2probe.engine.turns import Turns
from v4l2probe.profile.model import DeviceEntry, Known, Match
from v4l2probe.results import journal, store
from v4l2probe.results.model import Result, Status
from v4l2probe.uapi import syscalls

CHECK = SimpleNamespace(id="read.a", clauses=("read.eio",), alone=False, only=Only.ALWAYS)
WARNING = "[    5.000000] WARNING: CPU: 0 PID: 1 at drivers/media/acme.c:1 start+0x1/0x9\n"
FOREIGN = "WARNING: net/w.c:7 at tx+0x1/0x9 [wifi], CPU#0: other/1\n"


@pytest.fixture
def writer(tmp_path):
    with runs.begin(tmp_path / journal.NAME) as writer:
        yield writer


@pytest.fixture
def supervise(tmp_path, writer, monkeypatch):
    """Runs a check that fails with `gave EIO`. Meanwhile the kernel logs `text`.

    `first` is another status for it. A second run passes, and the kernel logs `again`.
    """
    log = tmp_path / "kmsg"

    def read(_):
        text = log.read_text() if log.exists() else ""
        log.unlink(missing_ok=True)
        return text

    def supervise(text, known=(), parallel=False, again="", first=Status.FAIL, profiles=()):
        def execute(item, case, *_):
            with (tmp_path / "runs").open("a") as count:
                second = count.tell()
                count.write("x")
            name = Path("/proc/self/comm").read_text().strip()
            log.write_text((again if second else text).format(name=name, pid=os.getpid()))
            return execution.Finished(
                replace(case.planned, status=Status.PASS if second else first, message="gave EIO")
            )

        monkeypatch.setattr(execution, "execute", execute)
        device = Device("cam", None, DeviceEntry("cam", Match()), known=known)
        case = Case(CHECK, device, SimpleNamespace(name=""))
        context = RunContext(Job(profiles=profiles), tmp_path, (device,), frozenset(), tmp_path)
        supervisor = Supervisor(context, [case], None, parallel=parallel)
        try:
            return supervisor.run(case, None)
        finally:
            supervisor.close()

    monkeypatch.setattr(kernel_log, "_PAUSE", 0)
    monkeypatch.setattr(KernelLog, "read", read)
    monkeypatch.setattr(KernelLog, "_read_taint", staticmethod(lambda: 0))
    monkeypatch.setattr(execution, "recover", lambda _: "")
    return supervise


@pytest.mark.parametrize(
    ("log", "seen", "status"),
    [("", "EIO", Status.KNOWN), (WARNING, "EIO", Status.FAIL), (WARNING, "acme.c", Status.KNOWN)],
)
def test_a_known_failure_does_not_hide_a_new_warning(supervise, log, seen, status):
    result = supervise(log, known=(Known("read.a", "old", seen=seen),))

    assert result.status is status
    assert (spec.QUIET in result.clauses) == bool(log)


@pytest.mark.parametrize(
    ("seen", "status"), [(["acme.c"], Status.FAIL), (["acme.c", "KASAN"], Status.KNOWN)]
)
def test_a_known_warning_does_not_hide_a_later_report(supervise, seen, status):
    log = f"{WARNING}BUG: KASAN: slab-use-after-free in vb2_core_qbuf+0x1/0x9\n vb2_qbuf+0x1/0x9\n"

    result = supervise(log, known=tuple(Known("read.a", "old", seen=text) for text in seen))

    assert (result.status, "KASAN" in result.message) == (status, True)


def test_another_checks_report_does_not_take_back_a_failure(supervise):
    log = "WARNING: drivers/media/acme.c:1 at start+0x1/0x9 [acme], CPU#0: v4l2p-1/1\n"
    assert supervise(log, parallel=True).status is Status.FAIL


LOGS = {
    "foreign once": (FOREIGN, "", False, (2, "pass", 0, 1)),
    "foreign twice": (FOREIGN, FOREIGN, False, (2, "fail", 0, 0)),
    "two foreign": (FOREIGN, FOREIGN.replace("w.c", "x.c"), False, (2, "pass", 0, 2)),
    "own process": (FOREIGN.replace("/1", "/{pid}"), "", True, (1, "fail", 0, 0)),
    "ended thread": (FOREIGN.replace("other", "{name}"), "", True, (1, "fail", 0, 0)),
    "core": (WARNING, "", False, (1, "fail", 0, 0)),
    "core once among several": (WARNING, "", True, (2, "pass", 1, 0)),
    "core twice among several": (WARNING, WARNING, True, (2, "fail", 0, 0)),
    "foreign oops": ("Oops: 0002 [#1] SMP\n", "", False, (2, "pass", 1, 0)),
    "late": ("kmemleak: 1 new suspected memory leaks\n", "", False, (1, "pass", 0, 1)),
}


@pytest.mark.parametrize("name", LOGS)
def test_runs_verdict_strays_and_notices_after_a_report(supervise, tmp_path, name):
    text, again, parallel, expected = LOGS[name]

    result = supervise(text, parallel=parallel, again=again, first=Status.PASS)

    run, count = store.load(tmp_path), len((tmp_path / "runs").read_text())
    assert (count, result.status, len(run.results) - 1, len(run.notices)) == expected


def test_an_unrelated_report_does_not_take_back_a_failure(supervise):
    result = supervise(FOREIGN)
    assert (result.status, result.message) == (Status.FAIL, "gave EIO")


def test_an_unrelated_report_that_the_profile_names_may_repeat(supervise, tmp_path):
    profile = tmp_path / "lab.yaml"
    profile.write_text("schema: 1\nknown: [{check: kernel.unattributed, seen: wifi, reason: r}]")

    result = supervise(FOREIGN, again=FOREIGN, first=Status.PASS, profiles=(str(profile),))

    assert result.status is Status.PASS


def test_no_verdict_is_written_while_another_check_could_run_alone(
    supervise, writer, tmp_path, monkeypatch
):
    def end(*_, **__):
        with (tmp_path / "turn").open() as floor, pytest.raises(BlockingIOError):
            fcntl.flock(floor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        written.append(True)

    written = []
    monkeypatch.setattr(journal.JournalWriter, "end", end)

    supervise("", parallel=True)

    assert written


@pytest.fixture
def run_all(tmp_path, writer, monkeypatch):
    """Runs a check for each word, in order. Returns their statuses, and how often each ran."""
    log = tmp_path / "kmsg"

    def execute(_, case, following, allow, options):
        word = case.variant.name.partition("-")[2]
        with (tmp_path / "runs").open("a") as runs:
            runs.write(f"{case.id} {following and following.id}\n")
        if word == "warn":
            log.write_text(WARNING)
        elif word == "hang":
            syscalls.read(os.pipe()[0], syscalls.INACCESSIBLE, 7)
        elif word == "die":
            os.kill(os.getpid(), signal.SIGKILL)
        elif word == "signalled":
            os.kill(os.getpid(), signal.SIGINT)
        elif word == "long":
            allow(1000)
            time.sleep(0.6)
        status = Status.FAIL if word == "fail" else Status.PASS
        return execution.Finished(replace(case.planned, status=status))

    def read(_):
        text = log.read_text() if log.exists() else ""
        log.unlink(missing_ok=True)
        return text

    def run_all(*words, parallel=False):
        device = Device("cam", None, DeviceEntry("cam", Match(), slowness=0.1))
        cases = [Case(CHECK, device, SimpleNamespace(name=f"{n}-{w}")) for n, w in enumerate(words)]
        context = RunContext(Job(), tmp_path, (device,), frozenset(), tmp_path)
        with closing(Supervisor(context, cases, None, parallel=parallel)) as supervisor:
            assert supervisor.run_all()
        reader = journal.JournalReader(tmp_path / journal.NAME)
        statuses = {result.id: result.status.value for result in reader.poll()}
        assert not reader.running
        ids = [case.id for case in cases]
        order = [f"{a} {b}" for a, b in zip(ids, [*ids[1:], None], strict=True)]
        assert (tmp_path / "runs").read_text().splitlines() == order
        return [statuses[name] for name in ids], len(asked)

    asked, ask = [], Sandbox.ask
    monkeypatch.setattr(Sandbox, "ask", lambda *args: asked.append(1) or ask(*args))
    monkeypatch.setattr(kernel_log, "_PAUSE", 0)
    monkeypatch.setattr(KernelLog, "read", read)
    monkeypatch.setattr(KernelLog, "is_quiet", lambda _: not log.exists())
    monkeypatch.setattr(KernelLog, "_read_taint", staticmethod(lambda: 0))
    monkeypatch.setattr(execution, "recover", lambda _: "")
    monkeypatch.setattr(execution, "execute", execute)
    return run_all


def test_checks_that_pass_follow_each_other_without_the_supervisor(run_all):
    assert run_all("", "", "", "") == (["pass"] * 4, 1)


@pytest.mark.parametrize(
    ("word", "status"),
    [("fail", "fail"), ("warn", "fail"), ("hang", "fail"), ("die", "error"), ("long", "pass")],
)
def test_what_happens_after_some_passes_is_charged_to_its_own_check(run_all, word, status):
    statuses, asked = run_all("", "", word, "", "")

    assert statuses == ["pass", "pass", status, "pass", "pass"]
    assert asked > 1


def test_the_verdict_of_a_check_that_got_ctrl_c_is_left_to_the_supervisor(run_all):
    assert run_all("signalled", "") == (["pass"] * 2, 2)


def test_a_report_that_comes_between_two_checks_is_not_the_second_ones(
    run_all, tmp_path, monkeypatch
):
    def end(self, result, **more):
        if result.id.endswith("first") and result.status is Status.PASS:
            (tmp_path / "kmsg").write_text(WARNING)
        write(self, result, **more)

    write = journal.JournalWriter.end
    monkeypatch.setattr(journal.JournalWriter, "end", end)

    assert run_all("first", "")[0] == ["fail", "pass"]


def test_checks_that_pass_give_way_to_a_worker_that_waits(run_all, monkeypatch):
    monkeypatch.setattr(Turns, "is_awaited", lambda _: True)
    assert run_all("", "", "", parallel=True) == (["pass"] * 3, 3)


@pytest.mark.parametrize("streaming", [False, True])
def test_no_check_runs_alone_while_a_stream_is_left_running(
    tmp_path, writer, monkeypatch, streaming
):
    case = Case(CHECK, Device("cam", None, DeviceEntry("cam", Match())), SimpleNamespace(name=""))
    finished = execution.Finished(replace(case.planned, status=Status.PASS), streaming=streaming)
    monkeypatch.setattr(execution, "execute", lambda *_: finished)
    context = RunContext(Job(), tmp_path, (case.device,), frozenset(), tmp_path)

    with closing(Supervisor(context, [case], None, parallel=True)) as supervisor:
        supervisor.run(case, None)
        with (
            (tmp_path / "turn").open() as turn,
            pytest.raises(BlockingIOError) if streaming else nullcontext(),
        ):
            fcntl.flock(turn, fcntl.LOCK_EX | fcntl.LOCK_NB)


def test_a_worker_that_wants_to_run_alone_is_seen_to_wait(tmp_path):
    with closing(Turns(tmp_path, parallel=True)) as a, closing(Turns(tmp_path, parallel=True)) as b:
        a.take(alone=False)
        assert not a.is_awaited()
        other = threading.Thread(target=b.take, kwargs={"alone": True})
        other.start()
        while other.is_alive() and not a.is_awaited():
            time.sleep(0.01)
        assert other.is_alive()
        a.release()
        other.join()


def test_a_report_in_the_tail_of_a_failures_log_is_not_lost(writer, tmp_path):
    log = "BUG: kernel NULL pointer dereference\n" + " frame+0x1/0x9\n" * 9 + WARNING
    writer.end(Result("read.a", "cam", Status.FAIL, (), "the kernel logged: BUG", kernel_log=log))
    for signature in ("BUG: kernel NULL", "acme.c:1"):
        writer.stray(signature, log)

    (stray,) = (r for r in store.load(tmp_path).results if r.device == "kernel")
    assert (stray.status, stray.message.endswith("acme.c:1")) == (Status.FAIL, True)
