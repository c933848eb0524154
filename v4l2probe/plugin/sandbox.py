"""A forked process that makes the calls into a driver, so that a hang cannot take us with it.

It lives from one request to the next, because a fork costs more than most checks. A second thread
in it, the witness, can still tell what was called when the first is stuck or has been killed by an
oops. The witness also ends the process when its parent is gone.
"""

from __future__ import annotations

import gc
import os
import pickle
import select
import signal
import socket
import struct
import threading
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from v4l2probe.device import control_changes
from v4l2probe.errors import SetupError
from v4l2probe.plugin.evidence import Evidence, gather
from v4l2probe.uapi import trace

Allow = Callable[[float], None]
Handler = Callable[[Any, Allow], Any]
"""Gets a request, and a function that adds seconds to its deadline."""

_HEADER = struct.Struct("I")
_GLANCE = 0.25
_CLEAN_UP = 8.0
_DYING = 2.0
_TESTIMONY = 20.0
_EVIDENCE, _LONGEST_CALL = b"e", b"l"
_MOST_REPRIEVES = 4
_interruptible = False


class Lost(Exception):
    """The process hung or died, and has been given up."""

    def __init__(self, message: str, evidence: Evidence, stack: str, *, ours: bool) -> None:
        super().__init__(message)
        self.evidence, self.stack = evidence, stack
        self.ours = ours
        """No call into the driver was under way."""


def interruptible(allowed: bool) -> None:
    """Says whether a handler may now be broken off with KeyboardInterrupt. Clean-up may not."""
    global _interruptible
    _interruptible = allowed


def _send(channel: socket.socket, message: Any) -> None:
    data = pickle.dumps(message)
    channel.sendall(_HEADER.pack(len(data)) + data)


def _exactly(channel: socket.socket, size: int) -> bytes:
    data = bytearray()
    while len(data) < size:
        if not (piece := channel.recv(size - len(data))):
            raise EOFError
        data += piece
    return bytes(data)


def _receive(channel: socket.socket) -> Any:
    (size,) = _HEADER.unpack(_exactly(channel, _HEADER.size))
    return pickle.loads(_exactly(channel, size))


def _break_off(*_: object) -> None:
    if _interruptible:
        interruptible(False)
        raise KeyboardInterrupt


def _witness(channel: socket.socket, main: int) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    with suppress(OSError):
        while question := channel.recv(1):
            answers = trace.answers()
            if question == _EVIDENCE:
                _send(channel, gather(answers, main))
            else:
                pending = [answer.started for answer in answers if answer.result is None]
                _send(channel, time.monotonic() - min(pending) if pending else 0.0)
    signal.pthread_kill(main, signal.SIGUSR2)
    time.sleep(_CLEAN_UP)
    os.kill(os.getpid(), signal.SIGKILL)


def _let_go_of_pipes(kept: set[int]) -> None:
    """A process stuck in a driver must not keep a reader of our output waiting for its end."""
    null = os.open(os.devnull, os.O_RDWR)
    for entry in list(Path("/proc/self/fd").iterdir()):
        with suppress(OSError):
            if int(entry.name) not in kept and str(entry.readlink()).startswith(("pipe", "socket")):
                os.dup2(null, int(entry.name), inheritable=int(entry.name) <= 2)
    os.close(null)


def _serve(handler: Handler, channel: socket.socket, witness: socket.socket) -> NoReturn:
    try:
        # Ctrl-C reaches the parent, which then asks us to stop, exactly once.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: None)
        signal.signal(signal.SIGUSR2, _break_off)
        gc.freeze()
        gc.set_threshold(20_000)
        gc.enable()
        _let_go_of_pipes({channel.fileno(), witness.fileno()})
        threading.Thread(target=_witness, args=(witness, threading.get_ident())).start()
        while True:
            request = _receive(channel)
            trace.start()
            try:
                reply = "result", handler(request, lambda extra: _send(channel, ("allow", extra)))
            except SetupError as error:
                reply = "error", error
            except Exception:
                reply = "error", RuntimeError(traceback.format_exc())
            _send(channel, reply)
    finally:
        os._exit(0)


class Sandbox:
    def __init__(self, handler: Handler) -> None:
        self._handler = handler
        self.pid = 0
        """Of the latest process."""
        self._channels: tuple[socket.socket, socket.socket] | None = None

    def __enter__(self) -> Sandbox:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> tuple[socket.socket, socket.socket]:
        (channel, far_channel), (witness, far_witness) = socket.socketpair(), socket.socketpair()
        control_changes.share_with_children()
        with warnings.catch_warnings():
            # The only other thread is that of xdist's channel, which the child never uses.
            warnings.simplefilter("ignore", DeprecationWarning)
            self.pid = os.fork()
        if not self.pid:
            _serve(self._handler, far_channel, far_witness)
        far_channel.close()
        far_witness.close()
        return channel, witness

    def ask(self, request: Any, seconds: float, extended: Allow = lambda _: None) -> Any:
        """Raises Lost, or the handler's SetupError. `extended` is told of a longer deadline."""
        channel, _ = self._channels = self._channels or self._start()
        started, reprieve, reprieves = time.monotonic(), seconds / 2, 0
        try:
            _send(channel, request)
            while True:
                late = time.monotonic() > started + seconds
                if select.select([channel], [], [], _GLANCE)[0]:
                    kind, content = _receive(channel)
                    if kind == "result":
                        return content
                    if kind == "error":
                        raise content
                    seconds += content
                    extended(seconds)
                elif late:
                    extended(seconds + 2 * _TESTIMONY)
                    stuck = self._testimony(_LONGEST_CALL)
                    if stuck is None or stuck >= reprieve:
                        raise self.give_up(f"did not return within {stuck or seconds:.0f} s")
                    # No call has taken long. A slow machine is no fault of the driver's.
                    if (reprieves := reprieves + 1) > _MOST_REPRIEVES:
                        lost = self.give_up("")
                        slow = f"the check took over {seconds:.0f} s: set a `slowness`"
                        raise Lost(slow, lost.evidence, lost.stack, ours=True)
                    seconds = time.monotonic() - started + reprieve
                elif self._dead():
                    raise EOFError
        except (EOFError, ConnectionError):
            raise self.give_up("killed the process that made it") from None

    def _testimony(self, question: bytes) -> Any:
        """None if the witness cannot answer."""
        assert self._channels is not None
        witness = self._channels[1]
        try:
            witness.settimeout(_TESTIMONY)
            witness.send(question)
            return _receive(witness)
        except (OSError, EOFError):
            # A late answer must not be taken for that to the next question.
            witness.close()
            return None

    def _dead(self) -> bool:
        try:
            return Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()[0] in "ZX"
        except OSError:
            return True

    def give_up(self, what: str) -> Lost:
        """Collects the evidence and kills the process. `what` completes "The call ..."."""
        stack, evidence = self._stacks(), self._testimony(_EVIDENCE)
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
        status = self._reap(grace or _DYING)
        return self._end(0) if status is None and grace else status

    def close(self) -> None:
        """Lets a request that is under way clean up."""
        if self._channels is not None:
            self._end(_CLEAN_UP)
