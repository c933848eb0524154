"""The hooks of a pytest process that runs checks: collection, and running each item."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any, Literal

import pytest

from v4l2probe import shipped
from v4l2probe.check.declaration import check_of
from v4l2probe.errors import SetupError
from v4l2probe.plugin import lanes
from v4l2probe.plugin.bundled import BundledItem, BundledSuites
from v4l2probe.plugin.campaign import Campaign
from v4l2probe.plugin.planning import Case, Plan
from v4l2probe.plugin.supervisor import Supervisor
from v4l2probe.results.model import Result, Status

_LANES_PER_PROCESSOR = 3
"""A lane mostly waits for frames."""
_OUTCOMES: dict[Status, Literal["passed", "failed", "skipped"]] = {
    Status.PASS: "passed",
    Status.FAIL: "failed",
    Status.ERROR: "failed",
    Status.NOTRUN: "failed",
}


def _case_of(item: pytest.Item) -> Case | None:
    if isinstance(item, BundledItem):
        return item.case
    case = getattr(getattr(item, "callspec", None), "params", {}).get("case")
    return case if isinstance(case, Case) else None


def _report(item: pytest.Item, result: Result) -> pytest.TestReport:
    outcome = _OUTCOMES.get(result.status, "skipped")
    text = f"{result.status.value}: {result.message}"
    detail: Any = (
        (str(item.path), (item.location[1] or 0) + 1, text) if outcome == "skipped" else text
    )
    report = pytest.TestReport(
        item.nodeid, item.location, {}, outcome, None if outcome == "passed" else detail, "call"
    )
    report.duration = result.duration
    if result.status in (Status.KNOWN, Status.DIVERGENT):
        report.wasxfail = text
    return report


class Conductor:
    """`idle` is called now and then while checks run."""

    def __init__(
        self,
        campaign: Campaign,
        idle: Callable[[], None] = lambda: None,
        worker: str = "",
        workers: int = 1,
    ) -> None:
        self._campaign, self._idle, self._parallel = campaign, idle, workers > 1
        self._leads = worker in ("", "gw0")
        self._plan = Plan(campaign)
        self._cases: dict[Callable[..., Any], list[Case]] = {}
        self._items: dict[str, tuple[pytest.Item, Case]] = {}
        self._writer = campaign.journal()
        self._supervisor = Supervisor(campaign, self._items, self._writer, parallel=self._parallel)
        self._sound = True

    def _problem(self, text: str) -> None:
        self._sound = False
        if self._leads:
            self._writer.problem(text)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collect_directory(self, path: Path, parent: pytest.Collector) -> Any:
        if path != shipped.SUITES or self._campaign.plain:
            return None
        return BundledSuites.from_parent(parent, path=path, plan=self._plan, problem=self._problem)

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makeitem(
        self, collector: pytest.Module, name: str, obj: Any
    ) -> list[pytest.Item] | None:
        if not name.startswith("test") or not callable(obj):
            return None
        if not (check := check_of(obj)):
            self._problem(f"{collector.path}: {name} cites no clause. Decorate it with @checks.")
            return []
        try:
            self._cases[obj] = self._plan.add(check)
        except SetupError as error:
            self._problem(str(error))
        return None if self._cases.get(obj) else []

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        cases = self._cases[metafunc.function]
        if "case" not in metafunc.fixturenames:
            metafunc.fixturenames.append("case")
        names = [f"{c.device.name}-{c.variant.name}-{c.round or ''}".rstrip("-") for c in cases]
        metafunc.parametrize("case", cases, ids=names)

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self._problem(f"{report.nodeid} cannot be loaded:\n{report.longreprtext}")

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        paired = [(item, case) for item in items if (case := _case_of(item))]
        paired.sort(key=lambda pair: self._plan.order(pair[1]))
        if len({(case.key, case.round) for _, case in paired}) < len(paired):
            self._problem("A check is parametrized by pytest. Give it a scope's `each` instead.")
        if self._sound and not self._plan.selected and self._campaign.devices:
            self._problem(
                "The selection selects no check. `v4l2probe list` shows the ids that -k and "
                "--clause are matched with."
            )
        if self._leads:
            self._plan.write(self._writer, [case for _, case in paired])
        items[:] = [item for item, _ in paired] if self._sound else []
        hardware = self._campaign.hardware
        for item, case in paired:
            self._items[item.nodeid] = item, case
            if self._parallel:
                item.add_marker(pytest.mark.xdist_group(str(hardware.index(case.device.hardware))))

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool | None:
        """Unless the user chose the workers, each piece of hardware gets a lane."""
        groups: dict[str, list[str]] = {}
        for item in session.items:
            groups.setdefault(self._items[item.nodeid][1].device.hardware, []).append(item.nodeid)
        if self._campaign.plain or self._campaign.job.workers or len(groups) < 2:
            return None
        most = _LANES_PER_PROCESSOR * len(os.sched_getaffinity(0))
        # The lanes watch the kernel's log themselves.
        self._supervisor.close()
        lanes.run(lanes.deal(list(groups.values()), most), self._run_lane, self._idle)
        return True

    def _run_lane(self, nodeids: list[str]) -> None:
        nodeids.sort(key=lambda nodeid: self._plan.order(self._items[nodeid][1]))
        with (
            self._campaign.journal() as writer,
            closing(Supervisor(self._campaign, self._items, writer, parallel=True)) as supervisor,
        ):
            for nodeid, following in zip(nodeids, [*nodeids[1:], ""], strict=True):
                supervisor.run(nodeid, following)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(self, item: pytest.Item, nextitem: pytest.Item | None) -> bool:
        if self._campaign.plain:
            item.ihook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
        result = self._supervisor.run(item.nodeid, nextitem.nodeid if nextitem else "")
        if self._campaign.plain:
            item.ihook.pytest_runtest_logreport(report=_report(item, result))
        if self._campaign.plain or self._parallel:
            item.ihook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
        else:
            self._idle()
        return True

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self) -> None:
        self._supervisor.close()
        self._writer.close()
