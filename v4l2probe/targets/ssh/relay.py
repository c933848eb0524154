"""The board's end of `run --host`: carries out the run, and sends back what it writes.

    board  ready, with its nodes
    host   job
    board  fit, or at any time refused, with the reason
    host   home (its --out folder), upload, journal
    board  the MIRRORED files as they grow, and ask, which the host answers with got
    board  end

Nothing has to outlive the connection: the next one brings the journal again.
"""

from __future__ import annotations

import json
import os
import shutil
import signal
import socket
import sys
import time
import traceback
from collections import deque
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import NoReturn

from v4l2probe.device import discovery
from v4l2probe.engine.job import Job
from v4l2probe.errors import SetupError
from v4l2probe.results import growing, journal
from v4l2probe.targets import local
from v4l2probe.targets.ssh import journal_ack, upload
from v4l2probe.targets.ssh.wire import SILENCE, Disconnected, Wire
from v4l2probe.targets.watch import Watch
from v4l2probe.uapi.process import on_parent_death

MIRRORED = ("kernel.log", "pytest.log", journal.NAME)
_STEP = 0.1
_PROBING = 30.0
"""After a boot, sshd may answer before the driver has made its nodes."""


def _expect(wire: Wire, wanted: str) -> bytes:
    while True:
        wire.beat()
        kind, body = wire.receive(_STEP)
        if kind == wanted:
            return body


def _pause(wire: Wire) -> None:
    wire.beat()
    wire.receive(_STEP)


def _listen(wire: Wire, out: Path) -> socket.socket:
    """An earlier connection's relay may have yet to notice that it was cut off."""
    listener, end = socket.socket(socket.AF_UNIX), time.monotonic() + 2 * SILENCE
    while True:
        try:
            listener.bind(journal_ack.address(out))
        except OSError:
            if time.monotonic() > end:
                raise SetupError("This run is still going on. Wait until it has ended.") from None
            _pause(wire)
        else:
            listener.listen(socket.SOMAXCONN)
            listener.setblocking(False)
            return listener


def _await_nodes(wire: Wire, watch: Watch) -> None:
    if not watch.job.load_modules:
        paths = [Path(device.path) for device in watch.reader.run().devices]
        end = time.monotonic() + _PROBING
        while not all(map(Path.exists, paths)) and time.monotonic() < end:
            _pause(wire)


def _be_runner(watch: Watch, listener: socket.socket, parent: int) -> NoReturn:
    status = 1
    try:
        listener.close()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        on_parent_death(signal.SIGTERM)
        if os.getppid() == parent:
            local.resume(watch, journal_ack.AwaitingWriter)
        status = 0
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(status)


class _Mirror:
    def __init__(self, wire: Wire, out: Path, home: str) -> None:
        self._wire, self._out = wire, out
        self._sent = {journal.NAME: (out / journal.NAME).stat().st_size}
        # Messages name the folder, and the user knows only the one at home.
        self._there, self._home = (json.dumps(str(p))[1:-1].encode() for p in (out, home))

    def update(self) -> None:
        for name in MIRRORED:
            with suppress(FileNotFoundError):
                data = growing.read(self._out / name, self._sent.setdefault(name, 0))
                if data := data[: data.rfind(b"\n") + 1]:
                    self._sent[name] += len(data)
                    if name == journal.NAME:
                        data = data.replace(self._there + b"`", self._home + b"`")
                    self._wire.send(name, data)


def _relay(wire: Wire, watch: Watch, listener: socket.socket, home: str) -> None:
    mirror, parent = _Mirror(wire, watch.out, home), os.getpid()
    runner = os.fork() or _be_runner(watch, listener, parent)
    waiting: deque[socket.socket] = deque()
    try:
        while not (ended := os.waitpid(runner, os.WNOHANG))[0]:
            if wire.receive(_STEP, [listener.fileno()])[0] == "got":
                waiting.popleft().close()
            try:
                waiting.append(listener.accept()[0])
            except BlockingIOError:
                mirror.update()
                wire.beat()
            else:
                mirror.update()
                wire.send("ask")
    except Disconnected:
        # The runner gives the checks time to put the device back.
        os.kill(runner, signal.SIGTERM)
        ended = os.waitpid(runner, 0)
    mirror.update()
    if ended[1] == 0:
        wire.send("end")


def _serve(wire: Wire, cache: Path) -> None:
    wire.send("ready", json.dumps(discovery.listing()).encode())
    local.preflight(Job.from_json(json.loads(_expect(wire, "job"))))
    wire.send("fit")
    home, files, records = (_expect(wire, kind) for kind in ("home", "upload", "journal"))
    out = cache / f"run-{sha256(home + records.splitlines()[0]).hexdigest()[:16]}"
    with _listen(wire, out) as listener:
        shutil.rmtree(out, ignore_errors=True)
        try:
            upload.unpack(files, records, out)
            watch = Watch(out, lambda *_: None)
            _await_nodes(wire, watch)
            _relay(wire, watch, listener, os.fsdecode(home))
        finally:
            shutil.rmtree(out, ignore_errors=True)


def serve(cache: Path) -> None:
    """`cache` is a private folder."""
    wire = Wire(0, 1)
    try:
        _serve(wire, cache)
    except SetupError as error:
        wire.send("refused", str(error).encode(errors="backslashreplace"))
    except OSError as error:
        why = f"{error}. Check that {cache} has free space."
        wire.send("refused", why.encode(errors="backslashreplace"))
    except Disconnected:
        sys.exit(1)
