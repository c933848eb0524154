"""Runs on this machine."""

from __future__ import annotations

import os
import signal
import sys
import time
import traceback
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from v4l2probe.device import discovery
from v4l2probe.device.probing import refuse_if_used
from v4l2probe.engine.context import boot_id
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.results.journal import Writer
from v4l2probe.targets.agent import execute
from v4l2probe.targets.watch import Watch
from v4l2probe.uapi.process import on_parent_death

_CLEAN_UP = 30.0


def preflight(job: Job) -> None:
    """Finds what it can before an earlier run's outputs are removed, and calls no driver."""
    if job.load_modules:
        return
    paths = [discovery.canonical(path) for path in job.devices]
    for path in paths:
        discovery.require_access(path)
    refuse_if_used([path for path in paths if not path.startswith("/dev/media")])


def _interrupt_group(*_: object) -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    os.killpg(0, signal.SIGINT)


def _be_agent(out: Path, parent: int, serial: bool, writer_type: type[Writer]) -> NoReturn:
    """In a session of its own, so that it is interrupted once, however its parent ends."""
    try:
        os.setsid()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        signal.signal(signal.SIGTERM, _interrupt_group)
        on_parent_death(signal.SIGTERM)
        log = os.open(out / "pytest.log", os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o666)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(log, 1)
        os.dup2(log, 2)
        if os.getppid() == parent:
            execute(out, serial=serial, writer_type=writer_type)
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(0)


class _Agent:
    def __init__(self, out: Path, serial: bool, writer_type: type[Writer]) -> None:
        sys.stdout.flush()
        parent = os.getpid()
        self._pid = os.fork() or _be_agent(out, parent, serial, writer_type)

    def alive(self) -> bool:
        # It is not reaped until `stop`, so its number, which is its group's, cannot be reused.
        return os.waitid(os.P_PID, self._pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None

    def stop(self) -> None:
        """Gives it time to put the device back. A second Ctrl-C cuts that short."""
        with suppress(KeyboardInterrupt):
            os.kill(self._pid, signal.SIGTERM)
            end = time.monotonic() + _CLEAN_UP
            while self.alive() and time.monotonic() < end:
                time.sleep(0.02)
        with suppress(ProcessLookupError):
            os.killpg(self._pid, signal.SIGKILL)
        os.waitpid(self._pid, os.WNOHANG)


def run(watch: Watch, *, serial: bool = False, writer_type: type[Writer] = Writer) -> None:
    agent = _Agent(watch.out, serial, writer_type)
    try:
        responsive = watch.follow(agent.alive)
    finally:
        agent.stop()
    if not watch.reader.finished:
        how = "ended early" if responsive else "stopped responding"
        watch.abandon(f"pytest {how}: see pytest.log. `run --resume {watch.out}` runs the rest.")


def resume(watch: Watch, writer_type: type[Writer] = Writer) -> None:
    """After a reboot, the check that was running is what brought the machine down."""
    if watch.job.kernel:
        raise SetupError(f"The run in {watch.out} was made in a guest. Start it again with `vm`.")
    serial = False
    if watch.reader.boot in ("", boot_id()):
        watch.abandon()
    else:
        serial = watch.blame("the machine went down during this check", "")
    with watch.writer() as writer:
        writer.resumed()
    run(watch, serial=serial, writer_type=writer_type)
