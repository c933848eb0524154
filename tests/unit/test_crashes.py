"""Who is blamed when the kernel goes down, from a journal and a console's text."""

from dataclasses import replace

import pytest

from v4l2probe import spec, vm
from v4l2probe.engine.job import Job
from v4l2probe.results.model import DeviceRecord, Result, Status
from v4l2probe.targets import guest, local
from v4l2probe.targets.watch import Watch

A, B = ("cam", "read.a"), ("cam", "read.b")
PANIC = "[    9.000000] Kernel panic - not syncing: acme\n"
IMAGE = vm.Image("6.12.0", (), None, ())


@pytest.fixture
def watching(tmp_path):
    def watching(*running, boot="", **job):
        Job(**job).begin(tmp_path, ())
        watch = Watch(tmp_path, lambda *_: None)
        with watch.writer() as writer:
            writer.target(kernel="6.12.0", machine="", devices=[DeviceRecord("cam")], boot=boot)
            writer.plan([Result(n, d, Status.NOTRUN, ("read.eio",)) for d, n in (A, B)], [])
            for key in running:
                writer.start(key, deadline=30)
        watch.look()
        return watch

    return watching


def failures(watch):
    return {r.id: r for r in watch.reader.run().results if r.status is Status.FAIL}


@pytest.mark.parametrize(("console", "clause"), [(PANIC, spec.QUIET), ("", spec.RETURNS)])
def test_the_only_running_check_is_blamed(watching, console, clause):
    watch = watching(A)

    assert not watch.blame("the kernel crashed", console)

    (failure,) = failures(watch).values()
    assert (failure.key, failure.clauses) == (A, ("read.eio", clause))
    assert console in failure.kernel_log


def test_a_crash_is_not_named_after_another_subsystems_warning(watching):
    watch = watching(A)

    watch.blame("the kernel crashed", f"WARNING: CPU: 0 PID: 7 at w.c:1 tx+0x1/0x9\n{PANIC}")

    assert failures(watch)["read.a"].message.endswith("not syncing: acme")


def test_several_running_checks_run_again_and_the_crash_still_counts(watching):
    watch = watching(A, B)

    assert watch.blame("the kernel crashed", PANIC)

    assert list(failures(watch)) == ["kernel.unattributed.1"]
    assert not watch.reader.running and not watch.reader.done


def test_a_crash_that_comes_again_in_one_check_counts_once(watching):
    watch = watching(A, B)
    watch.blame("the kernel locked up", "")
    with watch.writer() as writer:
        writer.start(B, deadline=30)

    watch.blame("the kernel locked up", "")

    assert list(failures(watch)) == ["read.b"]


@pytest.mark.parametrize(("kernel", "found"), [("6.12", ["kernel.unattributed.1"]), ("", [])])
def test_going_down_silently_between_checks_fails_only_a_guest(watching, kernel, found):
    watch = watching(kernel=kernel)

    watch.blame("the kernel locked up", "")

    assert list(failures(watch)) == found


@pytest.mark.parametrize(("seen", "status"), [("", Status.FAIL), ("panic", Status.KNOWN)])
def test_a_panic_is_known_only_if_the_profile_quotes_it(watching, tmp_path, seen, status):
    profile = tmp_path / "acme.yaml"
    quote = f", seen: {seen}" if seen else ""
    profile.write_text(f"schema: 1\nknown: [{{check: read.a, reason: old{quote}}}]")
    watch = watching(A, profiles=(str(profile),))

    watch.blame("the kernel crashed", PANIC)

    assert watch.reader.run().results[0].status is status


@pytest.mark.parametrize(("boot", "blamed"), [("this", []), ("", []), ("earlier", ["read.a"])])
def test_resuming_blames_the_open_check_only_after_a_reboot(watching, monkeypatch, boot, blamed):
    monkeypatch.setattr(local, "boot_id", lambda: "this")
    monkeypatch.setattr(local, "run", lambda *_, **__: None)
    watch = watching(A, boot=boot)

    local.resume(watch)

    assert list(failures(watch)) == blamed
    assert not watch.reader.running


@pytest.fixture
def boots(monkeypatch):
    """Stands in for QEMU. Each boot prints the next text, or is None and never starts."""
    consoles = []

    class Guest:
        OUT, exit_code = vm.Guest.OUT, None

        def __init__(self, image, command, *, console, **_):
            text = consoles.pop(0)
            self.started = text is not None
            with console.open("a") as file:
                file.write(text or "no root\n")

        def __enter__(self):
            return self

        def __exit__(self, *_):
            pass

        def poll(self):
            return False

    monkeypatch.setattr(vm, "Guest", Guest)
    monkeypatch.setattr(vm, "byte_compile", lambda *_: None)
    return consoles


@pytest.mark.parametrize("ends", [True, False], ids=["ends", "hangs"])
def test_a_guest_that_does_not_boot_is_no_fault_of_a_driver(watching, boots, monkeypatch, ends):
    watch = watching(kernel="6.12")
    monkeypatch.setattr(watch, "follow", lambda _: ends)
    boots += [None] * 3

    guest.run(watch, IMAGE)

    run = watch.reader.run()
    assert run.exit_code == 2
    assert "booted 3 times" in run.problems[0] and "no root" in run.problems[0]


def test_a_panic_is_not_named_after_an_earlier_checks_warning(watching, boots):
    warning = "[    5.000000] WARNING: CPU: 0 PID: 7 at acme.c:1 start+0x1/0x9\n"
    watch = watching(A, B, kernel="6.12")
    with watch.writer() as writer:
        writer.end(Result(A[1], A[0], Status.FAIL, kernel_log=warning))
    boots += [warning + PANIC, None, None, None]

    guest.run(watch, IMAGE)

    message = failures(watch)["read.b"].message
    assert message == "the kernel crashed: Kernel panic - not syncing: acme"


@pytest.mark.parametrize(("byte", "blamed"), [("66", []), ("cc", ["read.a"])])
def test_a_breakpoint_that_only_the_emulator_sees_blames_nobody(watching, boots, byte, blamed):
    oops = "[    5.000000] Oops: int3: 0000 [#1] PREEMPT SMP NOPTI\n"
    code = f"[    5.000001] Code: 1d 40 00 {byte} <90> 48 c7 04\n"
    watch = watching(A, kernel="6.12")
    boots += [oops + code + PANIC, None, None, None]

    guest.run(watch, replace(IMAGE, accelerator="tcg"))

    assert list(failures(watch)) == blamed
    assert any("QEMU" in notice for notice in watch.reader.run().notices) == (not blamed)
