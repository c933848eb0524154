"""The pytest session of `run` and `vm`: pytest collects, and the engine's workers run the items."""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path
from types import ModuleType

import pytest
from _pytest import runner

from v4l2probe import shipped
from v4l2probe.check import index
from v4l2probe.check.declaration import check_of
from v4l2probe.engine import workers
from v4l2probe.engine.context import LogCopy, RunContext
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.pytest_plugin.worker import WorkerPlugin

_UNUSED = ("doctest", "faulthandler", "pastebin", "setuponly", "setupplan", "stepwise", "unittest")
# Each of these costs time on every item, and no bundled check uses them.
_FOR_VENDORS = (
    "assertion", "cacheprovider", "capture", "junitxml", "legacypath", "logging", "monkeypatch",
    "recwarn", "skipping", "subtests", "terminal", "threadexception", "tmpdir",
    "unraisableexception", "warnings",
)  # fmt: skip


class _Session:
    def __init__(self, context: RunContext, log: LogCopy) -> None:
        self._context, self._log = context, log
        self.worker = WorkerPlugin(context)
        self.interrupted = False
        modules = [] if context.job.explore else self.worker.plan.modules
        self._checks: dict[Path, dict[str, object]] = {}
        # Imported before pytest starts, they need no rewriting, which a guest could not cache.
        for path, module in zip(modules, index.import_modules(modules), strict=True):
            for name, body in vars(module).items():
                if not (name.startswith("test") and callable(body)):
                    continue
                # A check whose results the plan settles has no item, and is not collected.
                if not (check := check_of(body)) or self.worker.cases_of(check, path):
                    self._checks.setdefault(path, {})[name] = body
        self._needed = {path for module in self._checks for path in (module, *module.parents)}

    def pytest_addoption(self, parser: pytest.Parser) -> None:
        """A check can ask for these, as it can under plain pytest."""
        job = self._context.job
        for name, value in (
            ("device", list(job.devices)), ("profile", list(job.profiles)),
            ("clause", list(job.clauses)), ("out", str(self._context.out)),
            ("destructive", job.destructive), ("thorough", job.thorough),
            ("inject-faults", job.inject_faults), ("quick", job.quick),
        ):  # fmt: skip
            parser.addoption(f"--{name}", default=value)

    @pytest.hookimpl(tryfirst=True)
    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        if collection_path.is_relative_to(shipped.SUITES):
            return collection_path not in self._needed
        return None

    def pytest_collectstart(self, collector: pytest.Collector) -> None:
        # pytest looks at each name of a module three times. A bundled one defines no fixture.
        if isinstance(collector, pytest.Module) and collector.path in self._checks:
            collector.obj = ModuleType(collector.path.stem)
            vars(collector.obj).update(self._checks[collector.path])

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        # An item asks for its hooks several times, and after collection they no longer change.
        session.gethookproxy = cache(session.gethookproxy)  # type: ignore[method-assign, assignment]
        if not self._context.job.suites:
            # Only a vendor's check could want PYTEST_CURRENT_TEST, which is set four times an item.
            runner._update_current_test_var = lambda *_: None
        workers.run(self._context, self.worker.plan.cases, self.worker.run_case, self._log.update)
        return True

    def pytest_keyboard_interrupt(self) -> None:
        self.interrupted = True


def pytest_arguments(job: Job, scratch: Path) -> list[str]:
    root = shipped.PACKAGE / "explore" if job.explore else shipped.SUITES
    vendors = [suite for suite in job.suites if not Path(suite).is_relative_to(root)]
    unused = _UNUSED if vendors else _UNUSED + _FOR_VENDORS
    arguments = ["-c", os.devnull, f"--rootdir={root}", f"--confcutdir={root}"]
    arguments += ["-qq", "--capture=no", f"-ocache_dir={scratch}"] if vendors else []
    arguments += (f"-pno:{name}" for name in unused)
    return [*arguments, str(root), *vendors]


def run_checks(context: RunContext, log: LogCopy) -> None:
    """Raises KeyboardInterrupt if it was interrupted."""
    # What is set up for the user's own tests has no say in a verdict.
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    for name in ("PYTEST_ADDOPTS", "PYTEST_PLUGINS"):
        os.environ.pop(name, None)
    session = _Session(context, log)
    arguments = pytest_arguments(context.job, context.scratch / "pytest")
    status = pytest.main(arguments, plugins=[session, session.worker])
    if session.interrupted:
        raise KeyboardInterrupt
    if status in (pytest.ExitCode.INTERNAL_ERROR, pytest.ExitCode.USAGE_ERROR):
        raise SetupError("pytest could not run the suites. Its log has the cause.")
