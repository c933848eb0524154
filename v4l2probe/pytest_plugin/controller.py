"""Under plain pytest, begins the run and writes its reports, as `v4l2probe run` would."""

from __future__ import annotations

import pickle
from typing import Any

import pytest

from v4l2probe.engine.context import RunContext
from v4l2probe.engine.hosted import HostedRun, job_for
from v4l2probe.errors import SetupError
from v4l2probe.options import DEFAULT_OUT
from v4l2probe.pytest_plugin.worker import WorkerPlugin

_REFUSED = {"usepdb": "--pdb", "trace": "--trace", "setuponly": "--setup-only or --setup-plan"}


class ControllerPlugin:
    def __init__(self, run: HostedRun) -> None:
        self._run = run

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["v4l2probe"] = pickle.dumps(self._run.context)

    def pytest_runtest_logfinish(self) -> None:
        self._run.log.update()

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        run = self._run.finish(interrupted=exitstatus == pytest.ExitCode.INTERRUPTED)
        if not session.config.option.collectonly:
            session.exitstatus = run.exit_code

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        terminalreporter.section("v4l2probe")
        terminalreporter.write_line(self._run.summary)


def _begin(config: pytest.Config, flags: dict[str, Any]) -> RunContext:
    for option, spelling in _REFUSED.items():
        if config.getoption(option, None):
            raise SetupError(
                f"{spelling} cannot work: checks run in a sandbox, a process with no terminal that "
                "is killed when it hangs. Use print(), or call the library from a script."
            )
    here = config.invocation_params.dir
    # With --pyargs, an argument is the name of a package, and no path that exists.
    paths = [here / argument.partition("::")[0] for argument in config.args]
    job = job_for(flags, config.option.keyword, paths)
    run = HostedRun(job, here / flags.get("out", DEFAULT_OUT))
    config.add_cleanup(run.close)
    config.pluginmanager.register(ControllerPlugin(run))
    return run.context


def configure(config: pytest.Config, flags: dict[str, Any]) -> None:
    option, given = config.option, getattr(config, "workerinput", {})
    try:
        context = pickle.loads(given["v4l2probe"]) if given else _begin(config, flags)
        if not given and getattr(option, "tx", None) and not option.collectonly:
            # With any other mode, two checks could meet on one device, or one run twice.
            option.dist, option.maxworkerrestart = "loadgroup", "0"
            return
        leads, parallel = given.get("workerid", "gw0") == "gw0", given.get("workercount", 1) > 1
        config.pluginmanager.register(WorkerPlugin(context, leads, parallel))
    except SetupError as error:
        pytest.exit(str(error), returncode=2)
    # The plan applies -k, to ids that pytest does not know.
    option.keyword, option.loadgroup = "", bool(given)
