import errno
import os

import pytest

from tests.unit import runs
from v4l2probe.plugin.campaign import LogCopy
from v4l2probe.plugin.kernel_log import KernelLog, find_troubles
from v4l2probe.results import journal, store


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
    (trouble,) = find_troubles(f"[    1.000000] before\n[   12.345678] {line}\n[   13.0] after\n")
    assert trouble.headline == (signature or line)
    assert trouble.text == f"[   12.345678] {line}\n[   13.0] after\n"


@pytest.mark.parametrize(
    "line",
    [
        "WARNING: You are using an experimental version of the media stack.",
        "acme 1-1: DEBUG: frame done",
        "acme 1-1: WARNING: CPU: hot",
    ],
)
def test_a_drivers_chatter_is_no_report(line):
    assert find_troubles(f"[    1.000000] {line}\n") == []


def test_a_report_names_the_task_it_happened_in():
    log = "[ 1.0] BUG: unable to handle page fault\n[ 1.1] CPU: 0 UID: 0 PID: 417 Comm: python\n"
    assert find_troubles(log)[0].pid == 417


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
