"""The guest's first files: busybox, the modules that reach the host, and the command."""

import os
import shlex
import shutil
import stat
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from v4l2probe.vm import apt, elf, module_dir
from v4l2probe.vm.cache import Cache
from v4l2probe.vm.image import Image

_HERE = Path(__file__).parent
_FOLDER, _PROGRAM, _LINK = stat.S_IFDIR | 0o755, stat.S_IFREG | 0o755, stat.S_IFLNK | 0o777
_FOLDERS = "bin dev proc host links modules run run/guest run/guest/bin run/guest/modules"
_APPLETS = "chroot cp dd insmod ip mkdir mount reboot sh stty uname"
# udev makes these on a real machine.
_DEV_LINKS = {"fd": "", "stdin": "/0", "stdout": "/1", "stderr": "/2"}

_Member = tuple[str, int, bytes]


def find_busybox(cache: Cache) -> Path:
    """The host's if it is static. Installing a static one would remove the other kind."""
    own = shutil.which("busybox")
    if own and elf.is_program(Path(own), static=True):
        return Path(own)

    def fill(entry: Path) -> None:
        archive = apt.Archive(cache)
        package = archive.find("busybox-static")
        if package is None:
            raise apt.unavailable("busybox-static", "Put a statically linked busybox in PATH.")
        archive.unpack([package], entry)

    return next(cache.entry("busybox-static", fill).glob("**/bin/busybox"))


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
    yield "run/guest/busybox", _PROGRAM, image.busybox.read_bytes()
    for applet in _APPLETS.split():
        yield f"bin/{applet}", _LINK, b"/run/guest/busybox"
    yield "init", _PROGRAM, (_HERE / "init.sh").read_bytes()
    yield "run/guest/bin/modprobe", _PROGRAM, (_HERE / "modprobe.sh").read_bytes()
    yield "status", _LINK, f"/dev/{image.architecture.status_port}".encode()
    if image.userland:
        yield "userland", _LINK, b"/host" + os.fsencode(image.userland.root)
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
