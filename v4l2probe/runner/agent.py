"""Carries out a run on the machine that has the devices: `python -m v4l2probe.runner.agent DIR`."""

from __future__ import annotations

import gc
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from pathlib import Path

from v4l2probe import shipped
from v4l2probe.errors import SetupError
from v4l2probe.plugin.campaign import Campaign, LogCopy, mobilize
from v4l2probe.plugin.job import Job
from v4l2probe.results import journal
from v4l2probe.runner.emulation import emulating
from v4l2probe.runner.modules import load_modules

Muster = Callable[..., AbstractContextManager[Campaign]]
"""`mobilize`, or a variant whose campaign writes the journal in another way."""

# Checks are judged by us, so pytest need not capture, rewrite, cache or log anything.
_UNUSED_PLUGINS = (
    "cacheprovider", "capture", "doctest", "faulthandler", "junitxml", "legacypath", "logging",
    "pastebin", "stepwise", "threadexception", "unittest", "unraisableexception", "warnings",
)  # fmt: skip


def _pytest_arguments(campaign: Campaign) -> list[str]:
    job = campaign.job
    suites = str(shipped.PACKAGE / "explore" if job.explore else shipped.SUITES)
    arguments = ["-c", os.devnull, f"--rootdir={suites}", f"--confcutdir={suites}", "-qq"]
    arguments += ["--assert=plain", "--tb=short", *(f"-pno:{name}" for name in _UNUSED_PLUGINS)]
    more = (suite for suite in job.suites if not Path(suite).is_relative_to(suites))
    return [*arguments, suites, *more]


def _run_checks(campaign: Campaign, log: LogCopy) -> bool:
    """False if it was interrupted."""
    import pytest

    from v4l2probe import plugin
    from v4l2probe.plugin.hooks import Leader

    # What is set up for the user's own tests has no say in a verdict.
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for name in ("PYTEST_ADDOPTS", "PYTEST_PLUGINS", "PYTEST_XDIST_WORKER"):
        os.environ.pop(name, None)
    leader = Leader(campaign, log)
    arguments = _pytest_arguments(campaign)
    plugins: list[object] = [leader]
    if (workers := min(campaign.job.workers, len(campaign.hardware))) > 1:
        arguments += ["-p", plugin.__name__, "-p", "xdist.plugin", f"-n{workers}"]
    else:
        # With -p, pytest would first read the metadata of every installed package.
        plugins.append(plugin)
    status = pytest.main(arguments, plugins=plugins)
    if status in (pytest.ExitCode.INTERNAL_ERROR, pytest.ExitCode.USAGE_ERROR):
        raise SetupError("pytest could not run the suites. Its log has the cause.")
    return not leader.interrupted


def conduct(out: Path, *, serial: bool = False, muster: Muster = mobilize) -> None:
    """Runs whatever the journal in `out` lacks. Every outcome goes to that journal."""
    # This process builds its objects once and keeps them. The sandbox collects its own garbage.
    gc.disable()
    job = Job.from_json(journal.Reader(out / journal.NAME).job)
    with journal.Writer(out / journal.NAME, durable=not job.kernel) as writer:
        log = LogCopy(out)
        try:
            with ExitStack() as stack:
                if job.load_modules or job.kernel:
                    load_modules(job.modules, job.load_profiles())
                if job.kernel:
                    stack.enter_context(emulating(job.load_profiles(), writer.notice))
                campaign = stack.enter_context(muster(out, log, serial=serial))
                if campaign.devices and not _run_checks(campaign, log):
                    return
        except SetupError as error:
            writer.problem(str(error))
        except Exception:
            writer.problem(f"v4l2probe itself failed:\n{traceback.format_exc()}")
        log.update(writer)
        writer.finish()


if __name__ == "__main__":
    conduct(Path(sys.argv[1]), serial="--serial" in sys.argv[2:])
    # The guest is about to be switched off, and Python's own shutdown takes seconds there.
    os._exit(0)
