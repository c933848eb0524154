"""A run whose checks are scheduled by another program, as they are under plain pytest."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from v4l2probe.engine.context import LogCopy, open_run
from v4l2probe.engine.job import Job
from v4l2probe.results import journal
from v4l2probe.results.model import Run


def job_for(flags: Mapping[str, Any], keyword: str, paths: Iterable[Path]) -> Job:
    """`flags` are those of `options.FLAGS` that were given, and `paths` hold the checks."""
    folders = (path.parent if path.is_file() else path for path in paths if path.exists())
    return Job(
        devices=tuple(flags.get("device", ())),
        profiles=tuple(flags.get("profile", ())),
        keyword=keyword,
        clauses=tuple(flags.get("clause", ())),
        suites=tuple(dict.fromkeys(map(str, folders))),
        destructive="destructive" in flags,
        thorough="thorough" in flags,
        quick="quick" in flags,
        inject_faults="inject-faults" in flags,
    )


class HostedRun:
    """Begins and ends as `v4l2probe run` would. The devices are reserved until it is closed."""

    def __init__(self, job: Job, out: Path) -> None:
        job.begin(out, ("v4l2probe", "run", *job.targeting()))
        self.log, self._stack = LogCopy(out), ExitStack()
        self.context = self._stack.enter_context(open_run(out, self.log))
        self.summary = ""

    def finish(self, *, interrupted: bool) -> Run:
        """Writes the reports."""
        from v4l2probe import report

        with self.context.journal() as writer:
            self.log.update(writer)
            if not interrupted:
                writer.finish()
        run = journal.JournalReader(self.context.out / journal.NAME).run()
        report.write_all(run, self.context.out)
        self.summary = report.render(run, "text")
        return run

    def close(self) -> None:
        self._stack.close()
