"""One connection to a board, made with the system's ssh."""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from v4l2probe.errors import SetupError
from v4l2probe.targets import bundle
from v4l2probe.targets.ssh.wire import MARK, Disconnected, Wire

# ssh may put a name into the user's ProxyCommand, which a shell reads.
_HOST = re.compile(r"(\w[\w.@+-]{0,255}@)?[\w:][\w.:%+-]{0,255}", re.ASCII)
_OPTION = re.compile(r"[A-Za-z][A-Za-z0-9]*[= ].+")
_DEFAULTS = (
    # Nobody is there to type a password after a reboot.
    "BatchMode=yes",
    "ConnectTimeout=30",
    # A board that locks up closes nothing. A shared connection would have its own settings.
    "ServerAliveInterval=5", "ServerAliveCountMax=6", "ControlPath=none",
    "ClearAllForwardings=yes", "RemoteCommand=none",
)  # fmt: skip
_START_UP = 300.0
"""A small board is slow to unpack the bundle and to compile it."""
_SSH_FAILED = 255
_NOT_FOUND = 127
_TAIL = 2000

# Nothing is sent after the script or the bundle until the board speaks, so reading ahead is safe.
_SCRIPT = """
def fetch():
    sys.stdout.buffer.write({mark!r} + b"bundle 0\\n")
    sys.stdout.buffer.flush()
    return sys.stdin.buffer.read(int(sys.stdin.buffer.readline()))
root = launcher["install"]({key!r}, fetch)
from v4l2probe.targets.ssh.relay import serve
serve(root.parent)
"""


class Unreachable(SetupError):
    """Waiting may help."""


@dataclass(frozen=True)
class Host:
    name: str
    options: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not _HOST.fullmatch(self.name):
            raise SetupError(
                f"--host {self.name[:100]!r} is not a host. Write it like root@board, and give a "
                "port with --ssh-option Port=2222."
            )
        for option in self.options:
            if not (_OPTION.fullmatch(option) and option.isprintable()):
                raise SetupError(
                    f"--ssh-option {option[:100]!r} is not an option of ssh_config. "
                    "Write it like Port=2222."
                )

    def targeting(self) -> tuple[str, ...]:
        return ("--host", self.name, *(w for o in self.options for w in ("--ssh-option", o)))

    def command(self, script_size: int) -> list[str]:
        """The board's shell reads only fixed text and a number. All else goes through the pipe."""
        if not (ssh := shutil.which("ssh")):
            raise SetupError("There is no ssh on this machine. Install openssh-client.")
        # The first value of an option counts, so the user's go first.
        options = [word for option in (*self.options, *_DEFAULTS) for word in ("-o", option)]
        remote = f"python3 -I -S -c 'import sys;exec(sys.stdin.buffer.read({script_size:d}))'"
        return [ssh, "-T", "-a", "-x", *options, "--", self.name, remote]


class Connection:
    """The board ends its run when the pipe closes, which it does however this process ends."""

    def __init__(self, host: Host, key: str, packed: Callable[[], bytes]) -> None:
        """Returns when the relay is ready. Raises SetupError."""
        self._host = host
        script = bundle.starter(_SCRIPT.format(mark=MARK, key=key))
        command = host.command(len(script))
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        # In a session of its own, ssh outlives Ctrl-C and carries the board's last records.
        self._ssh = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=True,
        )
        assert self._ssh.stdin and self._ssh.stdout
        self._input, self._output = self._ssh.stdin, self._ssh.stdout
        self.wire = Wire(self._output.fileno(), self._input.fileno())
        try:
            self.nodes: list[str] = self._greet(script, packed)
        except Disconnected as lost:
            raise self._diagnose(self.close() or str(lost)) from None
        except BaseException:
            self.close()
            raise

    def _greet(self, script: bytes, packed: Callable[[], bytes]) -> list[str]:
        self.wire.write(script)
        while True:
            kind, body = self.wire.receive(1.0, silence=_START_UP)
            if kind == "bundle":
                self.wire.write(b"%d\n%s" % (len(packed()), packed()))
            elif kind == "ready":
                return list(json.loads(body))
            elif kind == "refused":
                raise self.refusal(body)

    def refusal(self, why: bytes) -> SetupError:
        return SetupError(f"On {self._host.name}: {why.decode(errors='replace')}")

    def _diagnose(self, said: str) -> SetupError:
        name, status = self._host.name, self._ssh.returncode
        if status == _SSH_FAILED or status < 0:
            return Unreachable(
                f"Cannot reach {name}: {said}\nSee that `ssh {name} true` works without asking "
                "anything. --ssh-option takes settings such as Port=2222 and IdentityFile=KEY."
            )
        if status == _NOT_FOUND:
            return SetupError(f"{name} has no python3: {said}\nInstall Python 3.10 or later there.")
        if "v4l2probe: " in said:
            return self.refusal(said.rpartition("v4l2probe: ")[2].encode())
        # A board that is still booting may turn logins away.
        return Unreachable(
            f"v4l2probe did not start on {name}: {said}\n"
            f"See that `ssh {name} python3 -V` works, with the whole standard library."
        )

    def hang_up(self) -> None:
        """Tells the board to end its run. What it still sends can be received."""
        self._input.close()

    def close(self) -> str:
        """Returns the end of what ssh and the board wrote to standard error."""
        if self._errors.closed:
            return ""
        with self._errors, self._output:
            self.hang_up()
            try:
                with suppress(subprocess.TimeoutExpired):
                    self._ssh.wait(2)
            finally:
                self._ssh.kill()
                self._ssh.wait()
            self._errors.seek(max(0, self._errors.seek(0, 2) - _TAIL))
            return self._errors.read().decode(errors="replace").replace("\r", "").strip()
