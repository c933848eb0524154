"""A driver that hangs, warns, crashes or vanishes gets its verdict, and the run goes on."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
import yaml

from tests.commands import COMMAND, ROOT, v4l2probe
from tests.guest.outcomes import TESTCAM, boot, in_vm
from v4l2probe.results import journal, store
from v4l2probe.results.model import Status

pytestmark = pytest.mark.guest

BEFORE = "streamon.every_buffer_is_used.capture-mmap"
TRIGGER = "streamon.twice_changes_nothing.capture-mmap"
AFTER = "streamon.needs_buffers_after_freeing.capture-mmap"
THREE = f"{BEFORE} or {TRIGGER} or {AFTER}"
HANGS = ("sleep", "sleep-killable", "sleep-uninterruptible", "wedge")


def faulty(folder, *faults):
    """A profile with a device for each fault, named after it."""
    options = {"personality": ["plain"] * len(faults), "fault": list(faults)}
    devices = [
        {
            "name": fault,
            "match": {"bus_info": f"platform:testcam-{number}", "role": "video-capture"},
            "slowness": 0.4 if fault in (*HANGS, "lockup", "oops") else 1,
        }
        for number, fault in enumerate(faults)
    ]
    profile = {
        "schema": 1,
        "modules": [{"name": "testcam", "options": options}],
        "devices": devices,
    }
    (folder / "faulty.yaml").write_text(yaml.safe_dump(profile))
    return folder / "faulty.yaml"


def run_faults(factory, *faults):
    folder = factory.mktemp("faults")
    profile = faulty(folder, *faults)
    return in_vm(folder / "out", "--module", TESTCAM, "--profile", profile, "-k", THREE)


@pytest.fixture(scope="module")
def survivable(tmp_path_factory):
    others = ("warn", "warn-on-release", "warn-in-worker", "oops", "unregister", "none")
    return run_faults(tmp_path_factory, *HANGS, *others, "foreign-warn", "foreign-warn-once")


def test_the_run_is_complete_and_fails(survivable):
    survivable.assert_complete()
    assert survivable.code == 1
    assert survivable.having("error") == []
    assert {r.status for r in survivable.run.results if r.id == BEFORE} == {Status.PASS}
    assert {r.status for r in survivable.run.results if r.device == "none"} == {Status.PASS}


@pytest.mark.parametrize("fault", HANGS)
def test_a_hang_names_the_call_and_shows_the_stack(survivable, fault):
    result = survivable.result(fault, TRIGGER)
    assert result.status is Status.FAIL
    assert result.message.startswith("STREAMON(capture) did not return within")
    assert "kernel.returns" in result.clauses
    assert "[testcam]" in result.stack
    assert result.calls[-1].result is None


@pytest.mark.parametrize("fault", ["warn", "warn-on-release", "oops"])
def test_a_kernel_report_fails_its_own_check(survivable, fault):
    result = survivable.result(fault, TRIGGER)
    assert result.status is Status.FAIL
    assert "kernel.quiet" in result.clauses
    assert "[testcam]" in result.kernel_log
    heading = "".join(result.kernel_log.splitlines()[:2])
    assert ("NULL pointer" if fault == "oops" else "WARNING") in heading
    assert "VIDIOC_STREAMON" in [call.name for call in result.calls]
    assert result.kernel_log.splitlines()[0] in (survivable.out / "kernel.log").read_text()


def test_a_warning_that_comes_once_among_parallel_checks_is_not_lost(survivable):
    blamed = [r for r in survivable.run.results if "warn_once" in r.kernel_log.partition("\n")[0]]
    assert [result.status for result in blamed] == [Status.FAIL]
    assert blamed[0].key in (("kernel", "kernel.unattributed.1"), ("warn-in-worker", TRIGGER))


def test_an_unrelated_warning_that_comes_once_is_only_a_notice(survivable):
    assert survivable.result("foreign-warn-once", TRIGGER).status is Status.PASS
    assert not [r for r in survivable.run.results if "kobject_get" in r.message]
    (notice,) = (notice for notice in survivable.run.notices if "no tie" in notice)
    assert "kobject_get" in notice


def test_an_unrelated_warning_that_comes_again_fails_its_check(survivable):
    (result,) = (r for r in survivable.run.results if "kobject_put" in r.message)
    assert (result.key, result.status) == (("foreign-warn", TRIGGER), Status.FAIL)
    assert "Comm: foreign" in result.kernel_log


@pytest.mark.parametrize("cause", ["WARN_ONCE", "oopsed"])
def test_the_run_says_why_a_bug_may_have_gone_unreported(survivable, cause):
    (notice,) = (notice for notice in survivable.run.notices if cause in notice)
    assert notice.startswith("During this run")


@pytest.mark.parametrize("fault", ["sleep", "sleep-killable", "warn", "warn-on-release"])
def test_a_device_that_still_works_is_checked_further(survivable, fault):
    assert survivable.result(fault, AFTER).status is Status.PASS


@pytest.mark.parametrize("fault", ["sleep-uninterruptible", "wedge", "oops", "unregister"])
def test_the_rest_of_a_wedged_or_vanished_device_is_not_run(survivable, fault):
    assert survivable.result(fault, TRIGGER).status is Status.FAIL
    rest = survivable.result(fault, AFTER)
    assert rest.status is Status.NOTRUN
    assert TRIGGER in rest.message


def test_the_guest_is_booted_again_after_a_panic_and_a_lock_up(tmp_path_factory):
    outcome = run_faults(tmp_path_factory, "panic", "lockup", "none")

    outcome.assert_complete()
    assert outcome.code == 1
    panic, lockup = outcome.result("panic", TRIGGER), outcome.result("lockup", TRIGGER)
    assert "Kernel panic" in panic.message
    assert "[testcam]" in panic.kernel_log
    assert "locked up" in lockup.message
    assert "Kernel panic" in (outcome.out / "kernel.log").read_text()
    assert outcome.run.counts == {Status.FAIL: 2, Status.PASS: 7}


@pytest.mark.long
def test_resume_after_a_reboot_blames_the_check_that_was_running(tmp_path):
    profile, run = faulty(tmp_path, "panic"), ("-m", "v4l2probe", "run")
    options = ("--load-modules", "--profile", profile, "-k", THREE, "--out", "/run/out/run")
    assert boot(tmp_path, "6.12", [TESTCAM], *run, *options)[0] is None
    with (tmp_path / "run" / journal.NAME).open("a") as file:
        file.write('{"record":"end","round":0,"result":{"id":"stre')
    broken_off = store.load(tmp_path / "run")

    code, console = boot(tmp_path, "6.12", [TESTCAM], *run, "--resume", "/run/out/run")

    assert [r.status.value for r in broken_off.results] == ["pass", "notrun", "notrun"]
    assert code == 1, console
    resumed = store.load(tmp_path / "run/results.json")
    assert [r.status.value for r in resumed.results] == ["pass", "fail", "pass"]
    assert "went down" in resumed.results[1].message
    assert resumed.problems == ()


def children(pid):
    return [int(n) for n in Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.long
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=lambda n: n.name)
def test_an_ended_vm_leaves_its_verdicts_and_no_qemu(tmp_path, number):
    profile, out = faulty(tmp_path, "sleep-killable"), tmp_path / "out"
    options = ["--module", TESTCAM, "--profile", profile, "-k", THREE, "--out", out]
    process = subprocess.Popen([*COMMAND, "vm", *options], cwd=ROOT, stdout=subprocess.DEVNULL)
    reader = journal.JournalReader(out / journal.NAME)
    while not reader.poll():
        assert process.poll() is None
        time.sleep(0.1)
    (qemu,) = children(process.pid)

    os.kill(process.pid, number)

    assert process.wait() == (-number if number == signal.SIGKILL else 2)
    end = time.monotonic() + 30
    while is_running(qemu):
        assert time.monotonic() < end
        time.sleep(0.05)
    report = v4l2probe("report", out, "--format", "lava").stdout
    assert f"{BEFORE} pass" in report
    assert store.load(out).exit_code == 2
