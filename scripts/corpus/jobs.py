"""What v4l2probe is asked to do for a profile."""

from __future__ import annotations

from scripts.corpus import boots
from v4l2probe.engine.job import Job
from v4l2probe.options import DEBUG_KERNEL
from v4l2probe.profile import locations

DEBUG_CLAUSES = ("enomem.*", "dbg.*", "race.*", "power.removal")
"""Those that need the debug kernel, and those whose bugs often show only to its sanitizers."""


def job_for(name: str, kernel: str, *, whole: bool = False) -> Job:
    debug = kernel == DEBUG_KERNEL
    return Job(
        profiles=(name,),
        kernel=boots.kernel_for(name, kernel),
        # On the board, that adds only the unbinding of the sensor's driver.
        destructive=name in locations.sensors(),
        inject_faults=debug,
        clauses=DEBUG_CLAUSES if debug and not whole else (),
    )


def arguments(job: Job) -> tuple[str, ...]:
    """Those of `v4l2probe` that ask for this job."""
    selection = (word for clause in job.clauses for word in ("--clause", clause))
    return "vm", "--kernel", job.kernel, *job.targeting(), *selection
