"""Under plain pytest, begins the run and writes its reports, as `v4l2probe run` would."""

from __future__ import annotations

import pickle
from contextlib import ExitStack
from typing import Any

import pytest

from v4l2probe.engine.context import LogCopy, RunContext, open_run
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.options import DEFAULT_OUT
from v4l2probe.pytest_plugin.worker import WorkerPlugin
from v4l2probe.results import journal

_REFUSED = {"usepdb": "--pdb", "trace": "--trace", "setuponly": "--setup-only or --setup-plan"}


class ControllerPlugin:
    def __init__(self, context: RunContext, log: LogCopy) -> None:
        self._context, self._log = context, log
        self._summary = ""

    @pytest.hookimpl(optionalhook=True)
    def pytest_configure_node(self, node: Any) -> None:
        node.workerinput["v4l2probe"] = pickle.dumps(self._context)

    def pytest_runtest_logfinish(self) -> None:
        self._log.update()

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session, exitstatus: int) -> None:
        from v4l2probe import report

        with self._context.journal() as writer:
            self._log.update(writer)
            if exitstatus != pytest.ExitCode.INTERRUPTED:
                writer.finish()
        run = journal.JournalReader(self._context.out / journal.NAME).run()
        report.write_all(run, self._context.out)
        self._summary = report.render(run, "text")
        if not session.config.option.collectonly:
            session.exitstatus = run.exit_code

    def pytest_terminal_summary(self, terminalreporter: pytest.TerminalReporter) -> None:
        terminalreporter.section("v4l2probe")
        terminalreporter.write_line(self._summary)


def _begin(config: pytest.Config, flags: dict[str, Any]) -> RunContext:
    for option, spelling in _REFUSED.items():
        if config.getoption(option, None):
            raise SetupError(
                f"{spelling} cannot work: checks run in a sandbox, a process with no terminal that "
                "is killed when it hangs. Use print(), or call the library from a script."
            )
    here = config.invocation_params.dir
    paths = [here / argument.partition("::")[0] for argument in config.args]
    # With --pyargs, an argument is the name of a package.
    paths = [path for path in paths if path.exists()]
    job = Job(
        devices=tuple(flags.get("device", ())),
        profiles=tuple(flags.get("profile", ())),
        keyword=config.option.keyword,
        clauses=tuple(flags.get("clause", ())),
        suites=tuple(dict.fromkeys(str(p.parent if p.is_file() else p) for p in paths)),
        destructive="destructive" in flags,
        thorough="thorough" in flags,
        quick="quick" in flags,
        inject_faults="inject-faults" in flags,
    )
    out = here / flags.get("out", DEFAULT_OUT)
    job.begin(out, ("v4l2probe", "run", *job.targeting()))
    log, stack = LogCopy(out), ExitStack()
    config.add_cleanup(stack.close)
    context = stack.enter_context(open_run(out, log))
    config.pluginmanager.register(ControllerPlugin(context, log))
    return context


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
