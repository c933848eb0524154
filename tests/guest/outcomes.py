"""Runs v4l2probe in guests, and looks at what it leaves."""

import sys
from dataclasses import dataclass
from pathlib import Path

from tests.commands import ROOT, v4l2probe
from v4l2probe import shipped, vm
from v4l2probe.results import store
from v4l2probe.results.model import Run
from v4l2probe.targets.guest import environment

TESTCAM = ROOT / "tests/driver"
REPORTS = {
    "journal.jsonl",
    "results.json",
    "junit.xml",
    "results.ktap",
    "report.html",
    "kernel.log",
}


@dataclass(frozen=True)
class Outcome:
    code: int
    output: str
    out: Path
    run: Run

    def result(self, device, result_id):
        return next(r for r in self.run.results if r.key == (device, result_id))

    def having(self, *statuses):
        """Readable in a failed assertion."""
        chosen = (r for r in self.run.results if r.status.value in statuses)
        return [f"{r.device} {r.id}: {r.message}" for r in chosen]

    def assert_complete(self):
        assert {path.name for path in self.out.iterdir()} >= REPORTS
        assert store.load(self.out / "results.json") == self.run
        assert self.run.problems == ()
        assert "Traceback" not in self.output


def in_vm(out, *arguments):
    done = v4l2probe("vm", *arguments, "--out", out)
    assert (out / "journal.jsonl").exists(), done.stderr
    return Outcome(done.returncode, done.stdout + done.stderr, out, store.load(out))


def boot(out, kernel, modules, *arguments):
    """Runs this Python with `arguments` in a guest. Returns its exit code and the console."""
    image = vm.prepare(kernel, [str(module) for module in modules], print)
    vm.byte_compile([shipped.SUITES, ROOT / "tests"])
    console = out / "console"
    command = [sys.executable, *map(str, arguments)]
    with vm.Guest(image, command, out=out, console=console, env=environment()) as guest:
        assert guest.wait(900)
    return guest.exit_code, console.read_text(errors="replace")
