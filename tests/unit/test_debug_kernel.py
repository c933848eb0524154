"""The debug kernel's configuration, its coverage, and what the checks read from it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from suites.debugging.injection import try_in_turn
from suites.debugging.kmemleak import lost_since
from suites.debugging.stacks import call_site, driver_frame
from tests.commands import v4l2probe
from v4l2probe.engine.job import Job
from v4l2probe.engine.kernel_log import find_reports
from v4l2probe.errors import SetupError
from v4l2probe.vm import architectures, coverage, debug_kernel
from v4l2probe.vm.cache import Cache
from v4l2probe.vm.programs import run

INJECTED = """\
[   40.1] FAULT_INJECTION: forcing a failure.
[   40.1] CPU: 1 UID: 0 PID: 97 Comm: v4l2p-97 Not tainted 6.12.0-debug #1
[   40.1] Call Trace:
[   40.1]  <TASK>
[   40.1]  should_fail_ex+0x3a1/0x4c0
[   40.1]  ? acme_guess+0x10/0x90 [acme]
[   40.1]  __kmalloc_noprof+0xc3/0x3f0
[   40.1]  acme_start.isra.0+0x51/0x200 [acme]
[   40.1]  vb2_start_streaming+0x118/0x3e0 [videobuf2_common]
[   40.1]  </TASK>
"""


def leak(pid, born, frame):
    return (
        f'unreferenced object 0xffff888004c1e000 (size 32):\n  comm "a b", pid {pid}, '
        f"jiffies {born}\n  hex dump (first 32 bytes):\n    00 00  ..\n  backtrace (crc 1f):\n"
        f"    kmemleak_alloc+0x4a/0x80\n    {frame}\n"
    )


def test_an_option_that_kconfig_dropped_is_named():
    config = debug_kernel.CONFIG.read_text()
    debug_kernel.require_options(config)

    with pytest.raises(SetupError, match="cannot have CONFIG_KASAN=y with"):
        debug_kernel.require_options(config.replace("CONFIG_KASAN=y", "# CONFIG_KASAN is not set"))


def test_another_architecture_is_refused_before_any_download(tmp_path):
    with pytest.raises(SetupError, match="x86-64 guests"):
        debug_kernel.tree(architectures.ARM64, Cache(tmp_path, pytest.fail))


def test_progress_rises_and_never_claims_the_end():
    shown = []
    script = "print('  CC      a.o\\n  AR      built-in.a\\n' * 5000)"

    counter = debug_kernel.counting_objects(shown.append)
    run(sys.executable, "-c", script, each_line=counter, failure="", remedy="")

    assert [line.split()[-1] for line in shown] == [f"{n}%" for n in range(5, 100, 5)]


MAKE = """\
#!/bin/sh
seq 2500 | xargs touch
seq 100 | sed 's/^/  CC /'
read -r never < "$(dirname "$0")/fifo"
"""


@pytest.mark.parametrize("again", [False, True])
def test_ctrl_c_stops_make_and_says_what_is_being_removed(tmp_path, monkeypatch, again):
    (tmp_path / "make").write_text(MAKE)
    (tmp_path / "make").chmod(0o755)
    os.mkfifo(tmp_path / "fifo")
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    for step in ("_require_tools", "_unpack", "_adjust", "_configure"):
        monkeypatch.setattr(debug_kernel, step, lambda *_: None)
    monkeypatch.setattr(Cache, "require_plain_path", lambda _: None)
    shown = []

    def progress(text):
        shown.append(text)
        if text.endswith("5%") or (again and text.startswith("Removing")):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        debug_kernel.tree(architectures.AMD64, Cache(tmp_path / "cache", progress))

    assert shown[-1].startswith(f"Removing the unfinished build in {tmp_path}/cache/work/debug-")
    assert bool(list(tmp_path.rglob("2500"))) == again
    assert not list(tmp_path.glob("cache/debug-*"))


def test_coverage_needs_the_debug_kernel(tmp_path):
    done = v4l2probe("vm", "--profile", "vim2m", "--coverage", "--out", tmp_path)

    assert done.returncode == 2
    assert "Add --kernel debug" in done.stderr


def test_counters_of_two_boots_add_up_after_the_build_has_moved(tmp_path, monkeypatch):
    draft, entry, archive = tmp_path / "draft", tmp_path / "entry", tmp_path / "counters.tar"
    draft.mkdir()
    (draft / "cam.c").write_text(
        "int main(int n)\n{\n\tif (n > 1)\n\t\treturn 1;\n\treturn 0;\n}\n"
    )
    subprocess.run(["gcc", "--coverage", "-o", "cam", "cam.c"], cwd=draft, check=True)
    debugfs = tmp_path / "gcov"
    subprocess.run([draft / "cam"], env={"GCOV_PREFIX": str(debugfs)}, check=True)
    draft.rename(entry)
    monkeypatch.setattr(coverage, "_COUNTERS", debugfs)

    coverage.save(archive)
    coverage.save(archive)

    assert coverage.lcov(coverage.read(archive, {entry: Path("/src/acme")})).split() == [
        *("SF:/src/acme/cam.c", "FN:1,main", "FNDA:2,main", "FNF:1", "FNH:1"),
        *("DA:1,2", "DA:3,2", "DA:4,0", "DA:5,2", "LF:4", "LH:3", "end_of_record"),
    ]


def test_the_injectors_notice_is_no_report_and_names_the_driver():
    assert find_reports(INJECTED) == []
    assert driver_frame(INJECTED) == "acme_start"


def test_the_injectors_stack_does_not_tie_an_earlier_report_to_a_driver():
    (report,) = find_reports(f"[   40.0] kmemleak: 16 new suspected memory leaks\n{INJECTED}")

    assert (report.pid, report.modules) == (0, frozenset())


def test_a_call_site_has_its_offsets_and_no_guess():
    assert call_site(INJECTED) == call_site(INJECTED.replace("acme_guess", "other"))
    assert call_site(INJECTED) != call_site(INJECTED.replace("+0x51/", "+0x77/"))


@pytest.mark.parametrize(
    ("sites", "most"),
    [([*"abcabc"], 7), ([""] * 40, 41), ([*"s", *"ab" * 400, *"xy", *"cd" * 90, "z"], 50)],
)
def test_every_call_site_fails_and_a_long_loop_is_cut_short(sites, most):
    asked = []

    assert try_in_turn(lambda nth: asked.append(nth) or dict(enumerate(sites, 1)).get(nth))

    tried = [sites[nth - 1] for nth in asked if nth <= len(sites)]
    assert all(tried.count(site) >= min(2, sites.count(site)) for site in sites)
    assert len(set(asked)) == len(asked) <= most
    assert "" not in sites or tried == sites


def test_endless_allocations_are_given_up():
    assert not try_in_turn(str)


def test_only_new_leaks_of_a_driver_count():
    report = "".join(
        (
            leak(7, 2**32 - 20, "acme_old+0x1/0x2 [acme]"),
            leak(7, 5, "acme_open+0x1/0x2 [acme]"),
            leak(7, 6, "sock_alloc+0x1/0x2"),
            leak(7, 7, "acme_open+0x1/0x2 [acme]"),
            leak(8, 8, "vb2_core_reqbufs+0x1/0x2"),
        )
    )

    assert lost_since(report, 2**32 - 10, 7) == {"acme_open": 64}
    assert lost_since(report, 2**32 - 10, None) == {"acme_open": 64, "vb2_core_reqbufs": 32}


def test_a_rerun_injects_faults_too():
    assert "--inject-faults" in Job(inject_faults=True).targeting()
