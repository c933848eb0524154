import errno
import os
import re
from pathlib import Path

import pytest

from tests.unit import runs
from v4l2probe.engine import detectors
from v4l2probe.engine.context import LogCopy
from v4l2probe.engine.kernel_log import KernelLog, find_reports
from v4l2probe.engine.report_forms import FORMS
from v4l2probe.results import journal, store

SAMPLES = Path(__file__).with_name("kernel_reports.txt").read_text().splitlines()[1:]
PREFIXES = ("", "[   12.345678] ", "[   12.345678][  T417] ", "[   12.345678][    C1] ")


def printed(sample):
    return re.sub("[{}]", "", sample)


@pytest.mark.parametrize("sample", SAMPLES)
def test_each_kind_of_report_is_found_and_known_again(sample):
    repeat = re.sub(r"{(\d+)}", lambda digits: "7" * len(digits[1]), sample)
    lines = [repeat, *(prefix + printed(sample) for prefix in PREFIXES)]

    found = [find_reports(f"{line}\n") for line in lines]

    assert [len(reports) for reports in found] == [1] * len(lines)
    (signature,) = {reports[0].signature for reports in found}
    assert len(signature) > 8 and signature in repeat


def test_each_form_has_a_sample():
    lines = [*map(printed, SAMPLES)]
    for form in FORMS:
        assert any(form.key in line and re.match(form.pattern, line) for line in lines), form


@pytest.mark.parametrize(
    ("line", "signature"),
    [
        ("WARNING: CPU: 1 PID: 93 at a/b.c:12 f+0x1/0x9 [m]", "at a/b.c:12 f+0x1/0x9 [m]"),
        ("WARNING: a/b.c:12 at f+0x1/0x9, CPU#1: python/93", "WARNING: a/b.c:12 at f+0x1/0x9"),
        ("WARNING: possible circular locking dependency detected", None),
        ("BUG: KASAN: slab-use-after-free in f+0x1/0x9", None),
        ("BUG: kernel NULL pointer dereference, address: 0000000000000000", None),
        ("kernel BUG at mm/slub.c:1!", None),
        ("[ BUG: Invalid wait context ]", None),
        ("WARNING: Nested lock was not taken", None),
        ("BUG kmalloc-64 (Not tainted): Poison overwritten", None),
        ("rcu: INFO: rcu_preempt self-detected stall on CPU", None),
        ("stack segment: 0000 [#1] SMP", "stack segment: 0000"),
        ("Internal error: Oops: 96000004 [#1] SMP", "Internal error: Oops: 96000004"),
        (
            "watchdog: BUG: soft lockup - CPU#0 stuck for 22s!",
            "BUG: soft lockup - CPU#0 stuck for 22s!",
        ),
        ("UBSAN: shift-out-of-bounds in a/b.c:1:2", None),
        ("Kernel panic - not syncing: why", None),
    ],
)
def test_the_kernels_reports_are_found(line, signature):
    (report,) = find_reports(f"[    1.000000] before\n[   12.345678] {line}\n[   13.0] after\n")
    assert report.headline == (signature or line)
    assert report.text == f"[   12.345678] {line}\n[   13.0] after\n"


@pytest.mark.parametrize(
    "line",
    [
        "WARNING: You are using an experimental version of the media stack.",
        "acme 1-1: DEBUG: frame done",
        "acme 1-1: WARNING: CPU: hot",
        "WARNING: possible loss of frames",
        "WARNING: sensor at 0x10 is slow",
        "acme 1-1: BUG: no buffer",
        "acme 1-1: Page fault at 0x1000 of type write",
        "acme 1-1: FIFO underflow!",
        "videobuf2_common: counters for queue 00000000:",
        "INFO: NMI handler (perf_event_nmi_handler) took too long to run: 1.2 msecs",
        "rcu: INFO: Stall ended before state dump start",
        "DMAR: DRHD base: 0x000000fed90000 flags: 0x0",
        "kmemleak: Automatic memory scanning thread started",
    ],
)
def test_a_drivers_chatter_is_no_report(line):
    assert find_reports(f"[    1.000000] {line}\n") == []


def test_a_report_names_the_task_it_happened_in():
    log = "[ 1.0] BUG: unable to handle page fault\n[ 1.1] CPU: 0 UID: 0 PID: 417 Comm: python\n"
    assert find_reports(log)[0].pid == 417


def test_a_record_keeps_its_caller_and_the_rest_of_a_report_is_waited_for(monkeypatch):
    first = b"4,1,5000000,-,caller=T417;WARNING: inconsistent lock state\n"
    records = iter([first, b"", b"4,2,5000001,-,caller=T417; f+0x1/0x9 [acme]\n", b"", b""])
    with monkeypatch.context() as patched:
        patched.setattr(os, "open", lambda *_: 1000)
        patched.setattr(os, "lseek", lambda *_: 0)
        patched.setattr(os, "read", lambda *_: next(records))
        (report,) = KernelLog().reports()[1]

    assert report.text.startswith("[    5.000000][  T417] WARNING")
    assert (report.pid, report.modules) == (417, {"acme"})


KASAN, DMA = "BUG: KASAN: double-free in f", "DMA-API: cam 1-0010: device driver frees"
TAINT, DMA_API = "proc/sys/kernel/tainted", "sys/kernel/debug/dma-api"


@pytest.mark.parametrize(
    ("log", "files", "spent"),
    [
        ("DMA-API: debugging enabled by kernel config", {TAINT: 4096}, ""),
        ("", {TAINT: 512}, "WARN_ONCE"),
        ("", {TAINT: 128}, "oopsed"),
        ("", {"proc/lockdep_stats": " debug_locks:      0"}, "lockdep"),
        ("", {"proc/lockdep_stats": " debug_locks:      1"}, ""),
        ("turning off the locking correctness validator.", {}, "lockdep"),
        (KASAN, {}, "KASAN"),
        (KASAN, {"proc/cmdline": "quiet kasan_multi_shot"}, ""),
        ("", {TAINT: 32, "proc/kallsyms": "0 T kasan_report\n0 T f"}, "KASAN"),
        ("", {TAINT: 32, "proc/kallsyms": "0 T f"}, ""),
        ("UBSAN: shift-out-of-bounds in a.c:1:2", {}, "UBSAN"),
        (DMA, {}, "DMA debugging"),
        (DMA, {f"{DMA_API}/num_errors": 5}, ""),
        ("", {f"{DMA_API}/num_errors": 0, f"{DMA_API}/all_errors": 0}, "DMA debugging"),
        ("", {f"{DMA_API}/num_errors": 0, f"{DMA_API}/all_errors": 1}, ""),
        ("DMA-API: debugging out of memory - disabling", {}, "DMA debugging"),
        ("kmemleak: Kernel memory leak detector disabled", {}, "kmemleak"),
        ("", {"proc/sys/kernel/hung_task_warnings": 0}, "hung-task"),
    ],
)
def test_a_spent_detector_is_named(tmp_path, log, files, spent):
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    assert [spent in phrase for phrase in detectors.spent(log, tmp_path)] == [True] * bool(spent)


def test_a_notice_says_when_a_detector_was_spent(tmp_path, monkeypatch):
    logs = iter(["INFO: lockdep is turned off.\n", "Kernel memory leak detector disabled\n", ""])
    monkeypatch.setattr(KernelLog, "read", lambda _: next(logs))
    copy = LogCopy(tmp_path)

    copy.update()
    with runs.begin(tmp_path / journal.NAME) as writer:
        copy.update(writer)

    notices = "\n".join(store.load(tmp_path).notices)
    assert "Before this run, lockdep" in notices
    assert "During this run, kmemleak" in notices


@pytest.mark.parametrize(("taint", "failures"), [(1 << 9, 1), (1 << 12, 0)], ids=["warn", "module"])
def test_with_no_log_to_read_a_warnings_taint_fails_the_run(tmp_path, monkeypatch, taint, failures):
    def forbidden(*_):
        raise PermissionError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(KernelLog, "_read_taint", staticmethod(iter([0, taint]).__next__))
    (tmp_path / "kernel.log").touch()
    with monkeypatch.context() as unprivileged:
        unprivileged.setattr(os, "open", forbidden)
        copy = LogCopy(tmp_path)

    with runs.begin(tmp_path / journal.NAME) as writer:
        copy.update(writer)

    messages = [result.message for result in store.load(tmp_path).results]
    assert len(messages) == failures
    assert all("tainted by a warning" in message for message in messages)
