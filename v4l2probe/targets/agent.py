"""Carries out a run where the devices are: `python -m v4l2probe.targets.agent DIR`."""

from __future__ import annotations

import gc
import os
import sys
import traceback
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from pathlib import Path

from v4l2probe.engine.context import LogCopy, open_run
from v4l2probe.engine.job import Job
from v4l2probe.engine.modules import load_modules
from v4l2probe.errors import SetupError
from v4l2probe.results import journal, store


def execute(
    out: Path,
    *,
    serial: bool = False,
    writer_type: type[journal.JournalWriter] = journal.JournalWriter,
) -> None:
    """Runs whatever the journal in `out` lacks. Every outcome goes to that journal."""
    # This process builds its objects once and keeps them. The sandbox collects its own garbage.
    gc.disable()
    job = Job.from_json(journal.JournalReader(out / journal.NAME).job)
    with journal.JournalWriter(out / journal.NAME, durable=not job.kernel) as writer:
        log = LogCopy(out)
        try:
            with ExitStack() as stack:
                if job.coverage:
                    from v4l2probe.vm import coverage

                    stack.callback(coverage.save, out / store.COUNTERS)
                profiles = job.load_profiles()
                if job.load_modules or job.kernel:
                    load_modules(job.modules, profiles)
                if job.kernel and any(one.emulate or one.sensor or one.soc for one in profiles):
                    from v4l2probe.vm.hardware.emulation import emulating

                    stack.enter_context(emulating(profiles, writer.notice))
                # Importing pytest takes as long as probing does.
                session = partial(import_module, "v4l2probe.targets.pytest_run")
                context = stack.enter_context(open_run(out, log, serial, writer_type, session))
                if context.devices:
                    session().run_checks(context, log)
                if context.reboot_request.exists():
                    # A guest whose journal is unfinished is booted again.
                    log.update(writer)
                    return
        except KeyboardInterrupt:
            return
        except SetupError as error:
            writer.problem(str(error))
        except Exception:
            writer.problem(f"v4l2probe itself failed:\n{traceback.format_exc()}")
        log.update(writer)
        writer.finish()


if __name__ == "__main__":
    execute(Path(sys.argv[1]), serial="--serial" in sys.argv[2:])
    # The guest is about to be switched off, and Python's own shutdown takes seconds there.
    os._exit(0)
