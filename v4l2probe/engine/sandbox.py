"""A forked process that makes the calls into a driver, so that a hang cannot take us with it.

It lives from one request to the next, because a fork costs more than most checks. A second thread
in it, the monitor, can still tell what was called when the first is stuck or has been killed by an
oops. The monitor also ends the process when its parent is gone.
"""

from __future__ import annotations

import ctypes
import gc
import mmap
import os
import pickle
import select
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any, NoReturn

from v4l2probe.device import control_changes
from v4l2probe.engine.evidence import Evidence, gather
from v4l2probe.errors import SetupError
from v4l2probe.uapi import trace

Allow = Callable[[float], None]
Handler = Callable[[Any, Allow], Any]
"""Gets a request, and a function that adds seconds to its deadline."""

_POLL_INTERVAL = 0.25
_CLEAN_UP_TIMEOUT = 8.0
_EXIT_TIMEOUT = 2.0
_DUMP_TIMEOUT = 20.0
_EVIDENCE, _LONGEST_CALL = b"e", b"l"
_MOST_EXTENSIONS = 4
_interruptible = _closing = _signalled = False

at_exit: dict[str, Callable[[], None]] = {}
"""Called in the sandbox, last first, when it is closed, unless it has hung or died."""


class Lost(Exception):
    """The process hung or died, and has been given up."""

    def __init__(self, message: str, evidence: Evidence, stack: str, *, ours: bool) -> None:
        super().__init__(message)
        self.evidence, self.stack = evidence, stack
        self.ours = ours
        """No call into the driver was under way."""


class Interrupted(BaseException):
    """The run is ending. Unlike KeyboardInterrupt, this lets pytest tear fixtures down."""


def interruptible(allowed: bool) -> None:
    """Says whether a handler may now be broken off with Interrupted. Clean-up may not."""
    global _interruptible
    _interruptible = allowed and not _closing
    if allowed and _closing:
        raise Interrupted


def _note_signal(*_: object) -> None:
    global _signalled
    _signalled = True


def is_closing() -> bool:
    """Whether the handler has been told to stop."""
    return _closing


def _interrupt(*_: object) -> None:
    global _closing
    _closing = True
    if _interruptible:
        interruptible(False)
        raise Interrupted


def _monitor(channel: Connection, main: int) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    with suppress(OSError, EOFError):
        while question := channel.recv_bytes():
            answers = trace.answers()
            if question == _EVIDENCE:
                channel.send(gather(answers, main))
            else:
                pending = [answer.started for answer in answers if answer.result is None]
                channel.send(time.monotonic() - min(pending) if pending else 0.0)
    signal.pthread_kill(main, signal.SIGUSR2)
    time.sleep(_CLEAN_UP_TIMEOUT)
    os.kill(os.getpid(), signal.SIGKILL)


def _detach_pipes(kept: set[int]) -> None:
    """A process stuck in a driver must not keep a reader of our output waiting for its end."""
    null = os.open(os.devnull, os.O_RDWR)
    for entry in list(Path("/proc/self/fd").iterdir()):
        with suppress(OSError):
            if int(entry.name) not in kept and str(entry.readlink()).startswith(("pipe", "socket")):
                os.dup2(null, int(entry.name), inheritable=int(entry.name) <= 2)
    os.close(null)


def _send(channel: Connection, message: object) -> None:
    # Connection.send would set a pickler of its own up for each message.
    channel.send_bytes(pickle.dumps(message))


def _serve(handler: Handler, channel: Connection, monitor: Connection, allow: Allow) -> NoReturn:
    try:
        # Ctrl-C reaches the parent, which then asks us to stop, exactly once.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, _note_signal)
        interruptible(False)
        signal.signal(signal.SIGUSR2, _interrupt)
        gc.freeze()
        gc.set_threshold(20_000)
        gc.enable()
        _detach_pipes({channel.fileno(), monitor.fileno()})
        threading.Thread(target=_monitor, args=(monitor, threading.get_ident())).start()
        while True:
            request = channel.recv()
            trace.start()
            try:
                _send(channel, (handler(request, allow), None))
            except SetupError as error:
                _send(channel, (None, error))
            except Exception:
                _send(channel, (None, RuntimeError(traceback.format_exc())))
            interruptible(False)
    except (EOFError, OSError, Interrupted):
        interruptible(False)
        with ExitStack() as actions:
            for action in at_exit.values():
                actions.callback(action)
    finally:
        os._exit(0)


class _Clock(ctypes.Structure):
    """In shared memory, since a message would wake the parent for nothing."""

    _fields_ = [("started", ctypes.c_double), ("allowed", ctypes.c_double)]


class Sandbox:
    def __init__(self, handler: Handler) -> None:
        self._handler = handler
        self.pid = 0
        """Of the latest process."""
        self._channels: tuple[Connection, Connection] | None = None
        self._clock = _Clock()

    def __enter__(self) -> Sandbox:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> tuple[Connection, Connection]:
        (channel, far_channel), (monitor, far_monitor) = Pipe(), Pipe()
        control_changes.share_with_children()
        self._clock = _Clock.from_buffer(mmap.mmap(-1, mmap.PAGESIZE))
        with warnings.catch_warnings():
            # The only other thread is that of xdist's channel, which the child never uses.
            warnings.simplefilter("ignore", DeprecationWarning)
            self.pid = os.fork()
        if not self.pid:
            _serve(self._handler, far_channel, far_monitor, self._allow)
        far_channel.close()
        far_monitor.close()
        return channel, monitor

    def _allow(self, seconds: float) -> None:
        self._clock.allowed += seconds

    @property
    def elapsed(self) -> float:
        """Since the request, or since `restart_clock`."""
        return float(time.monotonic() - self._clock.started)

    def may_go_on(self, margin: float) -> bool:
        """Whether a handler may take on more work. Not after a signal, which may have ended a call.

        Nor if the time taken or added is past `margin`: the parent may be acting on the deadline.
        """
        return not (_closing or _signalled) and max(self.elapsed, self._clock.allowed) <= margin

    def restart_clock(self) -> None:
        """Gives what the handler does next the request's deadline afresh."""
        self._clock.started, self._clock.allowed = time.monotonic(), 0

    def ask(
        self,
        request: Any,
        seconds: float,
        extended: Allow = lambda _: None,
        meanwhile: Callable[[], object] = lambda: None,
    ) -> Any:
        """Raises Lost, or the handler's SetupError. `extended` is told of a longer deadline."""
        channel, _ = self._channels = self._channels or self._start()
        clock, extension, extensions, counted = self._clock, seconds / 2, 0, 0.0
        self.restart_clock()
        try:
            _send(channel, request)
            meanwhile()
            while True:
                late = self.elapsed > seconds + clock.allowed
                if select.select([channel], [], [], _POLL_INTERVAL)[0]:
                    reply, error = channel.recv()
                    if error:
                        raise error
                    return reply
                limit = seconds + (allowed := clock.allowed)
                if allowed != counted:
                    counted = allowed
                    extended(limit)
                elif late:
                    extended(limit + 2 * _DUMP_TIMEOUT)
                    stuck = self._query_monitor(_LONGEST_CALL)
                    if stuck is None or stuck >= extension:
                        raise self.give_up(f"did not return within {stuck or limit:.0f} s")
                    # No call has taken long. A slow machine is no fault of the driver's.
                    if (extensions := extensions + 1) > _MOST_EXTENSIONS:
                        lost = self.give_up("")
                        slow = f"the check took over {limit:.0f} s: set a `slowness`"
                        raise Lost(slow, lost.evidence, lost.stack, ours=True)
                    seconds = self.elapsed + extension - allowed
                elif self._dead():
                    raise EOFError
        except (EOFError, ConnectionError):
            raise self.give_up("killed the process that made it") from None

    def _query_monitor(self, question: bytes) -> Any:
        """None if the monitor cannot answer."""
        assert self._channels is not None
        monitor = self._channels[1]
        with suppress(OSError, EOFError):
            monitor.send_bytes(question)
            if monitor.poll(_DUMP_TIMEOUT):
                return monitor.recv()
        # A late answer must not be taken for that to the next question.
        monitor.close()
        return None

    def _dead(self) -> bool:
        try:
            return Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()[0] in "ZX"
        except OSError:
            return True

    def give_up(self, what: str) -> Lost:
        """Collects the evidence and kills the process. `what` completes "The call ..."."""
        stack, evidence = self._stacks(), self._query_monitor(_EVIDENCE)
        status = self._end(0)
        pending = [call.text for call in evidence.calls if call.result is None] if evidence else []
        if pending:
            message = f"{pending[0].removesuffix(' did not return')} {what}"
        elif status and os.WIFSIGNALED(status) and os.WTERMSIG(status) != signal.SIGKILL:
            message = f"the check's process died of {signal.strsignal(os.WTERMSIG(status))}"
        else:
            message = f"the check {what}" if "return" in what else "the check's process was killed"
        ours = not pending and (evidence is not None or "return" not in what)
        return Lost(message, evidence or Evidence(), stack, ours=ours)

    def _stacks(self) -> str:
        """Those of threads that are in a driver. Only root may read them."""
        stacks = []
        for task in sorted(Path(f"/proc/{self.pid}/task").glob("*")):
            with suppress(OSError):
                stack = (task / "stack").read_text()
                if stack and "futex" not in stack and "unix_stream" not in stack:
                    stacks.append(stack)
        return "\n".join(stacks)

    def _reap(self, seconds: float) -> int | None:
        end = time.monotonic() + seconds
        while True:
            pid, status = os.waitpid(self.pid, os.WNOHANG)
            if pid or time.monotonic() >= end:
                return status if pid else None
            time.sleep(0.005)

    def _end(self, grace: float) -> int | None:
        """A process in uninterruptible sleep cannot be waited for, and is left behind."""
        channels, self._channels = self._channels or (), None
        if not grace:
            os.kill(self.pid, signal.SIGKILL)
        for channel in channels:
            channel.close()
        status = self._reap(grace or _EXIT_TIMEOUT)
        return self._end(0) if status is None and grace else status

    def close(self) -> None:
        """Lets a request that is under way clean up."""
        if self._channels is not None:
            self._end(_CLEAN_UP_TIMEOUT)
