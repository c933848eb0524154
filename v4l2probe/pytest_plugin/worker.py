"""The hooks of a pytest process that runs checks: an item for each case, and its supervision."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any

import pytest

from v4l2probe.check.declaration import Check, check_of
from v4l2probe.engine.case import Case
from v4l2probe.engine.context import RunContext
from v4l2probe.engine.execution import Outcome
from v4l2probe.engine.plan import Plan
from v4l2probe.engine.supervisor import Supervisor
from v4l2probe.pytest_plugin import fixtures, protocol
from v4l2probe.results.model import EXCUSED, Status


class WorkerPlugin:
    """Of xdist's workers, which are `parallel`, only the one that `leads` writes the plan."""

    def __init__(self, context: RunContext, leads: bool = True, parallel: bool = False) -> None:
        self._context, self._leads, self._parallel = context, leads, parallel
        self.plan = Plan(context)
        self._cases: dict[int, list[Case]] = {}
        self._items: dict[Case, pytest.Item] = {}

    def pytest_configure(self, config: pytest.Config) -> None:
        config.pluginmanager.register(protocol)
        config.pluginmanager.register(fixtures)
        if config.pluginmanager.has_plugin("skipping"):
            config.pluginmanager.register(protocol.Marks())

    def cases_of(self, check: Check, module: Path) -> list[Case]:
        if id(check) not in self._cases:
            self._cases[id(check)] = self.plan.add(check, module)
        return self._cases[id(check)]

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makeitem(self, collector: pytest.Module, name: str, obj: Any) -> Any:
        if not name.startswith("test") or not callable(obj):
            return None
        if check := check_of(obj):
            return None if self.cases_of(check, collector.path) else []
        self.plan.problems.append(f"{collector.path}: {name} cites no clause. Add @checks to it.")
        return []

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        if check := check_of(metafunc.function):
            cases = self.cases_of(check, metafunc.definition.path)
            if "bench" not in metafunc.fixturenames:
                metafunc.fixturenames.append("bench")
            metafunc.parametrize("bench", cases, indirect=True, ids=[c.label for c in cases])

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.plan.problems.append(f"{report.nodeid} cannot be loaded:\n{report.longreprtext}")
        elif isinstance(report.longrepr, tuple) and self._leads:
            with self._context.journal() as writer:
                writer.notice(f"{report.nodeid} was not checked. {report.longrepr[2]}")

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        found = [(case, item) for item in items if (case := _case_of(item))]
        self._items = dict(found)
        self.plan.close([case for case, _ in found], write=self._leads)
        items[:] = [self._items[case] for case in self.plan.cases]
        for case in self.plan.cases if self._parallel else ():
            group = self._context.hardware.index(case.device.hardware)
            self._items[case].add_marker(pytest.mark.xdist_group(str(group)))

    def run_case(self, case: Case, following: Case | None, outcome: Outcome) -> None:
        protocol.run_item(self._items[case], self._items[following] if following else None, outcome)

    @cached_property
    def _supervisor(self) -> Supervisor:
        return Supervisor(self._context, self.plan.cases, self.run_case, parallel=self._parallel)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item, nextitem: pytest.Item | None) -> Any:
        if protocol.running or not (case := _case_of(item)):
            return None
        item.ihook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
        result = self._supervisor.run(case, _case_of(nextitem))
        report = pytest.TestReport(item.nodeid, item.location, {}, "passed", None, "call")
        report.duration, report.sections = result.duration, self._supervisor.output or []
        text = f"{result.status.value}: {result.message}\n{result.stack}".strip()
        if result.status in (Status.FAIL, Status.ERROR, Status.NOTRUN):
            report.outcome, report.longrepr = "failed", text
        elif result.status is not Status.PASS:
            report.outcome = "skipped"
            report.longrepr = str(item.path), (item.location[1] or 0) + 1, text
        if result.status in EXCUSED:
            report.wasxfail = result.reason or text
        item.ihook.pytest_runtest_logreport(report=report)
        item.ihook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
        return True

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        if "_supervisor" in vars(self):
            self._supervisor.close()


def _case_of(item: pytest.Item | None) -> Case | None:
    case = getattr(getattr(item, "callspec", None), "params", {}).get("bench")
    return case if isinstance(case, Case) else None
