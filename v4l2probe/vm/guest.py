"""One boot of an image."""

import os
import re
import signal
import subprocess
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from types import MappingProxyType
from typing import IO

from v4l2probe.errors import SetupError
from v4l2probe.uapi.process import on_parent_death
from v4l2probe.vm import qemu
from v4l2probe.vm.image import Image
from v4l2probe.vm.initramfs import command_script, make_initramfs

_GUESTS_OWN = ("/dev", "/proc", "/run", "/sys")


class Guest:
    """Runs `command` as root on the image's kernel, among this machine's files, read-only.

    The guest powers off when the command ends. `out` is writable at `Guest.OUT`. The kernel's
    warnings and the command's output are appended to `console`. There is no network device
    unless `forward` gives a port on 127.0.0.1 and the guest's port that it leads to.

    QEMU is killed when the thread that entered the context ends, however that comes about.
    """

    OUT = "/run/out"
    HOST = "/run/host"
    """If the image has a userland: this machine's root, with the folders that that hides."""

    def __init__(
        self,
        image: Image,
        command: Sequence[str],
        *,
        out: Path,
        console: Path,
        env: Mapping[str, str] = MappingProxyType({}),
        cpus: int = 2,
        memory_mb: int | None = None,
        forward: tuple[int, int] | None = None,
    ) -> None:
        for folder in (Path.cwd(), *image.module_dirs):
            _require_visible(folder)
        self._image = image
        if image.userland:
            env = {"PATH": f"/usr/bin:{os.environ.get('PATH', os.defpath)}", **env}
        self._script = command_script(command, env, Path.cwd())
        self._out = out.absolute()
        self._console = console
        self._size = (cpus, memory_mb or image.memory_mb)
        self._forward = forward
        self._status: IO[bytes] | None = None
        self._reported = b""

    def __enter__(self) -> "Guest":
        archive = make_initramfs(self._image, self._script, network=self._forward is not None)
        tree = qemu.soc_device_tree(self._image, *self._size) if self._image.soc else b""
        # These files have no name, so that not even kill -9 leaves them behind.
        with (
            ExitStack() as on_failure,
            _memory_file(archive) as initramfs,
            _memory_file(tree) as dtb,
            self._open_console() as console,
        ):
            status = on_failure.enter_context(_memory_file())
            self._process = subprocess.Popen(
                self._command_line(_path_of(initramfs), _path_of(dtb), _path_of(status)),
                stdin=subprocess.DEVNULL,
                stdout=console,
                stderr=console,
                pass_fds=(initramfs.fileno(), dtb.fileno(), status.fileno()),
                start_new_session=True,
                preexec_fn=_die_with_parent(),
            )
            self._status = status
            on_failure.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._report()
        if self._status:
            self._status.close()
            self._status = None

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def started(self) -> bool:
        """Whether the command was begun. If QEMU has ended and it was not, the boot failed."""
        return b"started" in self._report()

    @property
    def exit_code(self) -> int | None:
        """The command's, as a shell gives it. None until it ends, and if the guest died first."""
        reported = re.search(rb"exit (\d+)\s", self._report())
        return int(reported[1]) if reported else None

    def poll(self) -> bool:
        """Whether QEMU still runs."""
        return self._process.poll() is None

    def wait(self, timeout: float | None) -> bool:
        """Whether QEMU ended within `timeout` seconds."""
        try:
            self._process.wait(timeout)
        except subprocess.TimeoutExpired:
            return False
        return True

    def stop(self) -> None:
        """Pulls the plug. Nothing is lost: QEMU buffers neither `out` nor the console."""
        self._process.kill()
        self._process.wait()

    def _report(self) -> bytes:
        if self._status:
            self._reported = os.pread(self._status.fileno(), 4096, 0)
        return self._reported

    def _open_console(self) -> IO[bytes]:
        try:
            self._out.mkdir(parents=True, exist_ok=True)
            return self._console.open("ab")
        except OSError as error:
            raise SetupError(
                f"cannot write {error.filename}: {error.strerror}. Choose another output folder."
            ) from error

    def _command_line(self, initramfs: Path, dtb: Path, status: Path) -> list[str]:
        cpus, memory_mb = self._size
        return [
            *qemu.machine_options(self._image, cpus, memory_mb),
            *qemu.boot_options(self._image, memory_mb, initramfs),
            *(("-dtb", str(dtb)) if self._image.soc else ()),
            *qemu.serial_options(self._image.architecture, self._console, status),
            *qemu.share_options("root", Path("/"), writable=False),
            *qemu.share_options("out", self._out, writable=True),
            *(qemu.network_options(*self._forward) if self._forward else ()),
        ]


def _require_visible(folder: Path) -> None:
    for own in _GUESTS_OWN:
        if folder.is_relative_to(own):
            raise SetupError(
                f"a guest cannot see {folder}, because it has its own {own}. Keep the working "
                "folder and V4L2PROBE_CACHE elsewhere."
            )


def _memory_file(content: bytes = b"") -> IO[bytes]:
    file = os.fdopen(os.memfd_create("v4l2probe-guest"), "w+b")
    file.write(content)
    file.flush()
    return file


def _path_of(inherited: IO[bytes]) -> Path:
    return Path(f"/proc/self/fd/{inherited.fileno()}")


def _die_with_parent() -> Callable[[], None]:
    """What the child runs before QEMU."""
    parent = os.getpid()

    def arrange() -> None:
        on_parent_death(signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)

    return arrange
