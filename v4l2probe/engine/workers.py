"""Checks several pieces of hardware at once, in processes that are forked after collection.

An xdist worker imports pytest and collects every suite again. On a small board or under emulation
that takes longer than most devices' checks, and a fork pays nothing.
"""

from __future__ import annotations

import os
import select
import signal
import traceback
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import NoReturn

from v4l2probe.engine.case import Case
from v4l2probe.engine.context import RunContext
from v4l2probe.engine.execution import Runner
from v4l2probe.engine.supervisor import Supervisor
from v4l2probe.uapi.process import on_parent_death

_POLL_INTERVAL = 0.25
_PER_PROCESSOR = 3
"""A worker mostly waits for frames."""


def _share_out(cases: Sequence[Case], most: int) -> list[list[Case]]:
    """Gives each worker whole pieces of hardware, about evenly, and keeps the order."""
    groups: dict[str, set[Case]] = {}
    for case in cases:
        groups.setdefault(case.device.hardware, set()).add(case)
    shares: list[set[Case]] = [set() for _ in range(min(most, len(groups)))]
    for group in sorted(groups.values(), key=len, reverse=True):
        min(shares, key=len).update(group)
    return [[case for case in cases if case in share] for share in shares]


def _work(context: RunContext, cases: list[Case], runner: Runner, parallel: bool) -> NoReturn:
    try:
        on_parent_death(signal.SIGINT)
        with closing(Supervisor(context, cases, runner, parallel=parallel)) as supervisor:
            if not supervisor.run_all():
                context.reboot_request.touch()
    except Exception:
        with context.journal() as writer:
            writer.problem(f"v4l2probe itself failed:\n{traceback.format_exc()}")
    finally:
        os._exit(0)


def run(
    context: RunContext, cases: Sequence[Case], runner: Runner, idle: Callable[[], None]
) -> None:
    """Calls `idle` now and then. Ctrl-C reaches the workers too, as they are in our group."""
    shares = _share_out(cases, context.job.workers or _PER_PROCESSOR * len(os.sched_getaffinity(0)))
    # Only the workers keep the pipe's other end, so it is readable once they have all gone.
    ended, held = os.pipe()
    running = [os.fork() or _work(context, share, runner, len(shares) > 1) for share in shares]
    os.close(held)
    try:
        while not select.select([ended], [], [], _POLL_INTERVAL)[0]:
            idle()
    finally:
        os.close(ended)
        for pid in running:
            with suppress(ChildProcessError):
                os.waitpid(pid, 0)
