"""The plugin's options, and which part this pytest process plays in a run."""

from __future__ import annotations

import pickle
from contextlib import ExitStack
from typing import Any

import pytest

from v4l2probe.check.declaration import check_of
from v4l2probe.errors import SetupError
from v4l2probe.plugin.campaign import Campaign, LogCopy, mobilize
from v4l2probe.plugin.conductor import Conductor
from v4l2probe.plugin.job import DEFAULT_OUT, DESTRUCTIVE_HELP, Job
from v4l2probe.results import journal

_LEADER = "v4l2probe-leader"
_CONDUCTOR = "v4l2probe-conductor"


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("v4l2probe").addoption
    add("--device", action="append", default=[], metavar="NODE", help="check this node")
    add("--profile", action="append", default=[], help="check the devices of this profile")
    add("--out", default=str(DEFAULT_OUT), metavar="DIR", help="where the reports go")
    add("--clause", action="append", default=[], metavar="GLOB", help="only these clauses")
    add("--destructive", action="store_true", help=DESTRUCTIVE_HELP)
    add("--thorough", action="store_true", help="add the exhaustive sweeps")


class Leader:
    """The hooks of the first pytest process: it hands the campaign on, and keeps kernel.log."""

    def __init__(self, campaign: Campaign, log: LogCopy) -> None:
        self.__name__ = _LEADER
        self.campaign, self._log = campaign, log
        self.interrupted = False

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        # pytest also interrupts itself, with a subclass, when a suite cannot be loaded.
        self.interrupted = excinfo.type is KeyboardInterrupt

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["v4l2probe"] = pickle.dumps(self.campaign)

    def pytest_runtest_logfinish(self) -> None:
        self._log.update()


class Reporter:
    """Under plain pytest, does what `v4l2probe run` does at the end."""

    def __init__(self, campaign: Campaign, log: LogCopy) -> None:
        self._campaign, self._log = campaign, log
        self._summary = ""

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        from v4l2probe import report

        with self._campaign.journal() as writer:
            self._log.update(writer)
            if exitstatus != pytest.ExitCode.INTERRUPTED:
                writer.finish()
        run = journal.Reader(self._campaign.out / journal.NAME).run()
        report.write_all(run, self._campaign.out)
        self._summary = report.render(run, "text")
        if not session.config.option.collectonly:
            session.exitstatus = run.exit_code

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        terminalreporter.section("v4l2probe")
        terminalreporter.write_line(self._summary)


def _begin_plain_run(config: pytest.Config) -> Leader:
    option = config.option
    folders = [config.invocation_params.dir / arg.partition("::")[0] for arg in config.args]
    job = Job(
        devices=tuple(option.device),
        profiles=tuple(option.profile),
        keyword=option.keyword,
        clauses=tuple(option.clause),
        suites=tuple(dict.fromkeys(str(f if f.is_dir() else f.parent) for f in folders)),
        destructive=option.destructive,
        thorough=option.thorough,
    )
    out = config.invocation_params.dir / option.out
    job.begin(out, ("v4l2probe", "run", *job.targeting()))
    log, stack = LogCopy(out), ExitStack()
    config.add_cleanup(stack.close)
    campaign = stack.enter_context(mobilize(out, log, plain=True))
    config.pluginmanager.register(Reporter(campaign, log))
    leader = Leader(campaign, log)
    config.pluginmanager.register(leader)
    return leader


@pytest.hookimpl(tryfirst=True)
def pytest_configure(config: pytest.Config) -> None:
    option, given = config.option, getattr(config, "workerinput", None)
    try:
        if given is not None:
            if "v4l2probe" not in given:
                return
            campaign = pickle.loads(given["v4l2probe"])
            conductor = Conductor(campaign, worker=given["workerid"], workers=given["workercount"])
            option.loadgroup = True
        else:
            leader = config.pluginmanager.get_plugin(_LEADER)
            if leader is None and not (option.device or option.profile):
                return
            leader = leader or _begin_plain_run(config)
            if getattr(option, "tx", None) and not option.collectonly:
                # With any other mode, two checks could meet on one device, or one run twice.
                option.dist, option.maxworkerrestart = "loadgroup", "0"
                return
            conductor = Conductor(leader.campaign, leader.pytest_runtest_logfinish)
    except SetupError as error:
        pytest.exit(str(error), returncode=2)
    # The plan has applied -k already, to ids that pytest does not know.
    option.keyword = ""
    config.pluginmanager.register(conductor, _CONDUCTOR)


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    if not config.pluginmanager.has_plugin(_CONDUCTOR) and any(
        check_of(getattr(item, "function", None)) for item in items
    ):
        raise pytest.UsageError("Name what to check, with --device NODE or --profile NAME.")
