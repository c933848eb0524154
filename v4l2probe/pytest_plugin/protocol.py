"""Runs an item by pytest's own protocol, inside the sandbox, and tells the engine how it went."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import pytest
from _pytest.runner import runtestprotocol

from v4l2probe.check import Failed, NotApplicable
from v4l2probe.check.expectations import every_offender
from v4l2probe.check.verdicts import Expected
from v4l2probe.engine import sandbox
from v4l2probe.engine.execution import Outcome
from v4l2probe.errors import SetupError

running: list[Outcome] = []
"""That of the item which is running, and so empty outside the sandbox."""


def run_item(item: pytest.Item, following: pytest.Item | None, outcome: Outcome) -> None:
    running.append(outcome)
    # Fixtures of a wider scope are still set up if the run ends before `following`.
    sandbox.at_exit["fixtures"] = lambda: item.session._setupstate.teardown_exact(None)
    try:
        item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
    finally:
        running.clear()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item: pytest.Item, nextitem: pytest.Item | None) -> bool | None:
    if not running:
        return None
    # The terminal and xdist hear of the verdict from outside the sandbox.
    running[0].output = runtestprotocol(item, log=False, nextitem=nextitem)[-1].sections
    return True


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call() -> Generator[None, object, object]:
    with every_offender():
        try:
            return (yield)
        except (pytest.skip.Exception, pytest.fail.Exception) as ending:
            raise _translated(ending) from None


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_makereport(item: pytest.Item, call: pytest.CallInfo[None]) -> pytest.TestReport:
    """pytest's own would parse source files, for a traceback that nobody is shown."""
    assert call.when != "collect"
    error = call.excinfo and _translated(call.excinfo.value)
    running[0].phase_ended(call.when, error)
    if isinstance(error, sandbox.Interrupted):
        # Fixtures of every scope are then torn down.
        item.session.shouldstop = "interrupted"
    texts = [(f"Captured {key} {when}", text) for when, key, text in item._report_sections]
    # From pytest 9.2, a `nodeid` would be parsed again.
    name = getattr(item, "id", None) or item.nodeid
    report = pytest.TestReport(name, ("", 0, item.name), {}, "passed", None, call.when, texts)
    if call.excinfo:
        skipped = call.excinfo.errisinstance(pytest.skip.Exception)
        report.outcome, report.longrepr = "skipped" if skipped else "failed", call.excinfo.exconly()
    return report


def _translated(error: BaseException) -> BaseException:
    if isinstance(error, pytest.skip.Exception):
        return NotApplicable(error.msg)
    if isinstance(error, pytest.xfail.Exception):
        return Expected(error.msg or "pytest.xfail()")
    if isinstance(error, pytest.fail.Exception):
        return Failed(error.msg or "pytest.fail()")
    if isinstance(error, pytest.FixtureLookupError):
        return SetupError(f"There is no fixture {error.argname}.")
    entry = error.__traceback__
    while entry and entry.tb_next:
        # The traceback starts where pytest last called out.
        if entry.tb_frame.f_globals.get("__name__") in ("_pytest.python", "_pytest.fixtures"):
            error.__traceback__ = entry.tb_next
        entry = entry.tb_next
    return error


class Marks:
    """Takes what pytest's `skipping` plugin, if it is loaded, has made of each report."""

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> Generator[None, Any, Any]:
        report = yield
        if hasattr(report, "wasxfail"):
            running[0].xfail = report.wasxfail or "marked xfail"
        elif report.failed and not call.excinfo:
            running[0].phase_ended(call.when, SetupError(str(report.longrepr)))
        return report
