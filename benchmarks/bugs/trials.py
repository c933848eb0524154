"""Runs trials, as many in one boot as the kernel stays sound for, and stores what each found.

The guest runs a shell script, which leaves marks in each trial's folder. Everything else is done
from outside, where it is cheap and survives a panic.
"""

from __future__ import annotations

import json
import shutil
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from enum import Enum
from pathlib import Path

from benchmarks.bugs.catalogue import Bug, Rig
from benchmarks.bugs.edits import SWITCH
from benchmarks.bugs.tools import LOG, Failures, Tool
from v4l2probe import vm
from v4l2probe.errors import SetupError
from v4l2probe.targets.guest import environment
from v4l2probe.vm.cache import digest

_RECORD, _STARTED, _ENDED = "record.json", "started", "ended"
_OOPSED_OR_WARNED = 1 << 7 | 1 << 9
_STEP = 0.3
_MEMORY_MB = 3072
"""v4l2-compliance makes as many buffers as a queue allows, which for VBI takes over 1 GB."""
_SECONDS_TO_START, _SECONDS_FOR_BASELINE = 180, 3600


class End(str, Enum):
    FINISHED = "finished"
    STOPPED = "stopped at the first new failure"
    TAINTED = "the kernel warned or oopsed"
    DOWN = "the kernel went down"
    HUNG = "timed out"


@dataclass(frozen=True)
class Record:
    end: End
    seconds: float
    failures: Failures


@dataclass(frozen=True)
class Trial:
    """One tool on one rig, with one bug or, for the baseline, none."""

    tool: Tool
    rig: Rig
    bug: Bug | None
    release: str
    out: Path

    @property
    def baseline(self) -> Trial:
        return Trial(self.tool, self.rig, None, self.release, self.out)

    @property
    def folder(self) -> Path:
        """Changes with whatever the result depends on."""
        edits = self.bug.edits if self.bug else ()
        key = digest(self.tool.identity, self.rig, edits, self.release)
        name = self.bug.name if self.bug else f"baseline-{self.rig.name}"
        return self.out / self.tool.name / f"{name}-{key}"

    def load(self) -> Record | None:
        try:
            stored = json.loads((self.folder / _RECORD).read_text())
        except (FileNotFoundError, ValueError):
            return None
        return Record(End(stored["end"]), stored["seconds"], stored["failures"])

    def store(self, record: Record) -> None:
        (self.folder / _RECORD).write_text(json.dumps(asdict(record), indent=1))

    def script(self) -> str:
        """Ends the guest unless the next trial can trust the kernel."""
        folder = f"{vm.Guest.OUT}/{self.folder.relative_to(self.out)}"
        choose = f"choose {self.bug.number if self.bug else 0}"
        # Some bugs act while the driver probes.
        setup = [choose, f"modprobe {self.rig.module}", "choose 0", *self.rig.preparation, choose]
        lines = [
            f"{' && '.join(setup)} || exit",
            f": >{folder}/{_STARTED}",
            f"({self.tool.command(self.rig, folder)}) >{folder}/{LOG} 2>&1",
            # dash's `read` takes a byte at a time, and a sysctl then gives only the first.
            f"taint=$(cat /proc/sys/kernel/tainted); echo $taint >{folder}/{_ENDED}",
            f"[ $((taint & {_OOPSED_OR_WARNED})) = 0 ] || exit",
            f"choose 0 && modprobe -r {self.rig.module.split()[0]} || exit",
        ]
        return "\n".join([*lines, "exit"] if self.bug and self.bug.corrupts else lines)


def new_failures(failures: Failures, baseline: Record) -> Failures:
    return {name: seconds for name, seconds in failures.items() if name not in baseline.failures}


def _taint(trial: Trial) -> int | None:
    """None until the tool has ended."""
    mark = trial.folder / _ENDED
    text = mark.read_text() if mark.exists() else ""
    return int(text) if text.endswith("\n") else None


def _await_end(trial: Trial, alive: Callable[[], bool], stop_early: bool) -> End:
    baseline = trial.baseline.load() if trial.bug else None
    limit = float(_SECONDS_FOR_BASELINE)
    if baseline and not trial.tool.watches_kernel:
        limit = 120 + 5 * baseline.seconds
    deadline, so_far = time.monotonic() + limit, trial.tool.follow(trial.folder)
    while True:
        running = alive()
        if (taint := _taint(trial)) is not None:
            return End.TAINTED if taint & _OOPSED_OR_WARNED else End.FINISHED
        if not running:
            return End.DOWN
        if stop_early and baseline and new_failures(so_far(), baseline):
            return End.STOPPED
        if time.monotonic() > deadline:
            return End.HUNG
        time.sleep(_STEP)


def observe(trial: Trial, alive: Callable[[], bool], stop_early: bool) -> Record | None:
    """Follows a trial and stores its record. None if the guest did not come to it."""
    deadline = time.monotonic() + _SECONDS_TO_START
    while not (trial.folder / _STARTED).exists() and alive() and time.monotonic() < deadline:
        time.sleep(_STEP)
    if not (trial.folder / _STARTED).exists():
        return None
    started = time.monotonic()
    end = _await_end(trial, alive, stop_early)
    seconds = time.monotonic() - started
    if trial.bug is None and end is not End.FINISHED:
        raise SetupError(f"There is no baseline, since without a bug {end.value}: {trial.folder}")
    try:
        failures = trial.tool.failures(trial.folder)
    except SetupError:
        if end is End.FINISHED:
            raise
        failures = {}
    record = Record(end, seconds, failures)
    trial.store(record)
    return record


def run(
    trials: Sequence[Trial],
    image: vm.Image,
    v4l_utils: str,
    stop_early: bool,
    tell: Callable[[Trial, Record], None],
) -> None:
    """A baseline must be stored, or come before the trials that need it."""
    waiting, failed_boots = list(trials), 0
    while waiting:
        out, count = waiting[0].out, len(waiting)
        for trial in waiting:
            shutil.rmtree(trial.folder, ignore_errors=True)
            trial.folder.mkdir(parents=True)
        lines = [
            f'v4l() {{ program=$1; shift; {v4l_utils}$program "$@"; }}',
            f"choose() {{ echo $1 >/sys/module/{SWITCH}/parameters/bug; }}",
            f"modprobe {SWITCH} || exit",
            *(trial.script() for trial in waiting),
        ]
        (out / "script.sh").write_text("\n".join(lines) + "\n")
        command, console = ["/bin/sh", f"{vm.Guest.OUT}/script.sh"], out / "console.log"
        with vm.Guest(
            image, command, out=out, console=console, env=environment(), memory_mb=_MEMORY_MB
        ) as guest:
            while waiting and (record := observe(waiting[0], guest.poll, stop_early)):
                tell(waiting.pop(0), record)
                # Pulling the plug is quicker than letting a stopped run put the device back.
                if record.end is not End.FINISHED:
                    break
        failed_boots = failed_boots + 1 if len(waiting) == count else 0
        if failed_boots == 2:
            raise SetupError(
                f"The guest could not set up the rig {waiting[0].rig.name}. See {console}."
            )
