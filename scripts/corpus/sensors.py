"""Does for many sensors what `v4l2probe vm --profile NAME --destructive` does for one."""

from __future__ import annotations

import gc
import os
from collections.abc import Mapping
from pathlib import Path

from scripts.corpus import boots
from v4l2probe import report, shipped, vm
from v4l2probe.engine.job import Job
from v4l2probe.results import journal

_SECONDS_PER_SENSOR = 180


def run(jobs: Mapping[str, Job], kernel: str, out: Path) -> list[str]:
    """Returns those that did not finish, as after a crash, and so need a guest of their own."""
    vm.byte_compile([shipped.SUITES])
    waiting, unfinished = list(jobs), []
    for name, job in jobs.items():
        job.begin(out / name, ("v4l2probe", "vm", "--kernel", kernel, *job.targeting()))
    while waiting:
        seconds = int(_SECONDS_PER_SENSOR * sum(jobs[name].slowness for name in waiting))
        for name in boots.boot(__name__, dict.fromkeys(waiting), kernel, out, seconds):
            waiting.remove(name)
            reader = journal.JournalReader(out / name / journal.NAME)
            result = reader.run()
            if reader.finished and not result.problems:
                report.write_all(result, out / name)
            else:
                unfinished.append(name)
    return unfinished


def _inside() -> None:
    gc.disable()
    from v4l2probe.check.index import bundled_checks
    from v4l2probe.targets import agent, pytest_run  # noqa: F401

    bundled_checks()
    for _, _, folder in boots.turns():
        # A run remembers its devices, so each has a process of its own.
        if not (child := os.fork()):
            agent.execute(folder)
            os._exit(0)
        os.waitpid(child, 0)


if __name__ == "__main__":
    _inside()
