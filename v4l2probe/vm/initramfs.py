"""The guest's first files: busybox, the modules that reach the host, and the command."""

import os
import shlex
import stat
import struct
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm import module_dir
from v4l2probe.vm.compression import ELF
from v4l2probe.vm.image import Image
from v4l2probe.vm.programs import require

_HERE = Path(__file__).parent
_FOLDER, _PROGRAM, _LINK = stat.S_IFDIR | 0o755, stat.S_IFREG | 0o755, stat.S_IFLNK | 0o777
_FOLDERS = "bin dev proc host links modules run run/guest run/guest/bin run/guest/modules"
_APPLETS = "chroot cp dd insmod ip mkdir mount reboot sh stty"
# udev makes these on a real machine.
_DEV_LINKS = {"fd": "", "stdin": "/0", "stdout": "/1", "stderr": "/2"}
_PT_INTERP = 3

_Member = tuple[str, int, bytes]


def find_busybox() -> Path:
    busybox = Path(require("busybox", "busybox-static"))
    with busybox.open("rb") as file:
        static = _is_static(file.read(4096))
    if not static:
        raise SetupError(
            f"{busybox} is not statically linked, so a guest cannot start with it. "
            "On Debian or Ubuntu: sudo apt-get install busybox-static"
        )
    return busybox


def _is_static(elf: bytes) -> bool:
    if not elf.startswith(ELF + b"\2\1"):
        return False
    table, size, count = struct.unpack_from("<Q14xHH", elf, 0x20)
    return all(
        struct.unpack_from("<I", elf, table + n * size) != (_PT_INTERP,) for n in range(count)
    )


def command_script(command: Sequence[str], env: Mapping[str, str], cwd: Path) -> str:
    """Shell text that runs `command`, whatever characters its words hold."""
    search = env.get("PATH", os.environ.get("PATH", os.defpath))
    variables = {
        **{
            name: os.environ[name] for name in ("HOME", "PYTHONPYCACHEPREFIX") if name in os.environ
        },
        "LANG": "C.UTF-8",
        "TERM": "dumb",
        "TMPDIR": "/run/tmp",
        "PYTHONDONTWRITEBYTECODE": "1",
        **env,
        "PATH": f"/run/guest/bin:{search}:/usr/sbin:/sbin",
    }
    settings = [f"{name}={value}" for name, value in variables.items()]
    # The host's env and sh, since busybox would prefer its own applets to the host's programs.
    words = ["/usr/bin/env", "-i", *settings, "/bin/sh", "-c", 'exec "$@"', "sh", *command]
    return f"cd {shlex.quote(str(cwd))} && exec {shlex.join(words)}\n"


def make_initramfs(image: Image, script: str, *, network: bool) -> bytes:
    return _cpio(list(_members(image, script, network)))


def _members(image: Image, script: str, network: bool) -> Iterator[_Member]:
    for folder in _FOLDERS.split():
        yield folder, _FOLDER, b""
    yield "run/guest/busybox", _PROGRAM, find_busybox().read_bytes()
    for applet in _APPLETS.split():
        yield f"bin/{applet}", _LINK, b"/run/guest/busybox"
    yield "init", _PROGRAM, (_HERE / "init.sh").read_bytes()
    yield "run/guest/bin/modprobe", _PROGRAM, (_HERE / "modprobe.sh").read_bytes()
    yield "run/guest/command", _PROGRAM, os.fsencode(script)
    for name, descriptor in _DEV_LINKS.items():
        yield f"links/{name}", _LINK, f"/proc/self/fd{descriptor}".encode()
    for number, folder_on_host in enumerate(image.module_dirs):
        yield f"run/guest/modules/{number:03}", _LINK, os.fsencode(folder_on_host)
    wanted = [*module_dir.ROOT_MODULES, *([module_dir.NETWORK_MODULE] if network else [])]
    for number, module in enumerate(module_dir.load_order(image.module_dirs, wanted)):
        yield f"modules/{number:03}-{module.name}", _PROGRAM, module.read_bytes()
    if network:
        yield "network", _PROGRAM, b""


def _cpio(members: list[_Member]) -> bytes:
    """The "newc" format of the kernel's Documentation/driver-api/early-userspace."""
    archive = bytearray()
    for inode, (name, mode, content) in enumerate([*members, ("TRAILER!!!", 0, b"")], 1):
        fields = (inode, mode, 0, 0, 1, 0, len(content), 0, 0, 0, 0, len(name) + 1, 0)
        header = "070701" + "".join(f"{field:08x}" for field in fields) + name + "\0"
        for part in (header.encode(), content):
            archive += part
            archive += bytes(-len(archive) % 4)
    return bytes(archive)
