"""Verdicts that the supervisor makes of a check and of the kernel's log, both made up here."""

import fcntl
from types import SimpleNamespace

import pytest

from tests.unit import runs
from v4l2probe import spec
from v4l2probe.check import Device
from v4l2probe.engine import execution
from v4l2probe.engine.context import RunContext
from v4l2probe.engine.job import Job
from v4l2probe.engine.kernel_log import KernelLog
from v4l2probe.engine.plan import Case
from v4l2probe.engine.supervisor import Supervisor
from v4l2probe.profile.model import DeviceEntry, Known, Match
from v4l2probe.results import journal
from v4l2probe.results.model import Status

CHECK = SimpleNamespace(id="read.a", clauses=("read.eio",), alone=False)
WARNING = "[    5.000000] WARNING: CPU: 0 PID: 1 at acme.c:1 start+0x1/0x9\n"


@pytest.fixture
def writer(tmp_path):
    with runs.begin(tmp_path / journal.NAME) as writer:
        yield writer


@pytest.fixture
def supervise(tmp_path, writer, monkeypatch):
    """Runs a check that fails with `gave EIO`. Meanwhile the kernel logs `text`."""
    log = tmp_path / "kmsg"

    def read(_):
        text = log.read_text() if log.exists() else ""
        log.unlink(missing_ok=True)
        return text

    def supervise(text, known=(), parallel=False):
        def execute(item, case, *_):
            log.write_text(text)
            return execution.Outcome(case.result(Status.FAIL, "gave EIO"))

        monkeypatch.setattr(execution, "execute", execute)
        device = Device("cam", None, DeviceEntry("cam", Match()), known=known)
        case = Case(CHECK, device, SimpleNamespace(name=""))
        context = RunContext(Job(), tmp_path, (device,), frozenset(), tmp_path, False)
        supervisor = Supervisor(context, {"a": (None, case)}, writer, parallel=parallel)
        try:
            return supervisor.run("a", "")
        finally:
            supervisor.close()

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


def test_no_verdict_is_written_while_another_check_could_run_alone(
    supervise, writer, tmp_path, monkeypatch
):
    def end(*_, **__):
        with (tmp_path / "floor").open() as floor, pytest.raises(BlockingIOError):
            fcntl.flock(floor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        written.append(True)

    written = []
    monkeypatch.setattr(writer, "end", end)

    supervise("", parallel=True)

    assert written
