"""What v4l2probe is asked to do for a profile."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from scripts.corpus import boots
from v4l2probe.engine.job import Job
from v4l2probe.options import DEBUG_KERNEL
from v4l2probe.profile import loader, locations

DEBUG_CLAUSES = ("enomem.*", "dbg.*", "race.*", "power.removal")
"""Those that need the debug kernel, and those whose bugs often show only to its sanitizers."""


def _job(name: str, kernel: str, whole: bool) -> Job:
    debug = kernel == DEBUG_KERNEL
    return Job(
        profiles=(name,),
        kernel=boots.kernel_for(name, kernel),
        # On the board, that adds only the unbinding of the sensor's driver.
        destructive=name in locations.sensors(),
        inject_faults=debug,
        clauses=DEBUG_CLAUSES if debug and not whole else (),
    )


def plan(names: Sequence[str], kernel: str, *, whole: bool = False) -> dict[str, Job]:
    """By the name of each one's folder."""
    if kernel == DEBUG_KERNEL:
        # They are for arm64, which has no debug kernel.
        names = [name for name in names if name not in locations.socs()]
    jobs = {name: _job(name, kernel, whole) for name in names}
    # There a boot costs as much as the selection does. A profile that lists nothing as known is
    # that of a broken driver, whose first report would turn lockdep off for the others.
    drivers = [n for n in names if jobs[n].clauses and n in locations.bundled()]
    if len(sharing := tuple(name for name in drivers if loader.load(name).known)) > 1:
        others = {name: job for name, job in jobs.items() if name not in sharing}
        return {"drivers": replace(jobs[sharing[0]], profiles=sharing), **others}
    return jobs


def arguments(job: Job) -> tuple[str, ...]:
    """Those of `v4l2probe` that ask for this job."""
    selection = (word for clause in job.clauses for word in ("--clause", clause))
    return "vm", "--kernel", job.kernel, *job.targeting(), *selection
