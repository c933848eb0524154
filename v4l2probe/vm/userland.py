"""Debian's programs for a guest that cannot run this machine's: Python, a shell and busybox."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from v4l2probe.vm import apt, architectures, toolchain
from v4l2probe.vm.cache import Cache
from v4l2probe.vm.programs import run

SUITE = "trixie"
FOLDERS = ("bin", "sbin", "lib")
"""Those of /usr, and of /, that a guest takes from it. See init.sh."""
PYTHON = "/usr/bin/python3"
_PACKAGES = ("python3", "busybox-static", "coreutils", "dash", "zstd")


@dataclass(frozen=True)
class Userland:
    root: Path
    host_python: tuple[str, ...]
    """Runs the same version of Python on this machine, to make bytecode for the guest's."""

    @property
    def busybox(self) -> Path:
        return self.root / "usr/bin/busybox"


def fetch(architecture: str, cache: Cache, suite: str = SUITE) -> Userland:
    """`architecture` is any of Debian's that the guest's kernel can run, such as armhf on arm64."""
    python = _host_python(suite, cache)

    def fill(entry: Path) -> None:
        unpack(apt.Archive(cache, (suite,), architecture), _PACKAGES, entry)
        cache.progress(f"Compiling Python's library for {architecture}")
        run(
            *(*python, "-m", "compileall", "-qq", "-s", str(entry), "-p", "/"),
            *entry.glob("usr/lib/python3.*"),
            failure=f"cannot run the Python of Debian's {suite}",
            remedy="Check that programs may be run from the cache's disk.",
        )

    return Userland(cache.entry(f"userland-{suite}-{architecture}", fill), python)


def unpack(archive: apt.Archive, names: Sequence[str], root: Path) -> None:
    """Packages with all that they need, and with everything below /usr, as since Debian 13."""
    packages = archive.with_dependencies(names)
    archive.unpack(sorted(packages, key=lambda package: package.name != names[0]), root)
    for top in FOLDERS:
        if not (root / top).is_symlink():
            for file in [file for file in (root / top).rglob("*") if not os.path.isdir(file)]:  # noqa: PTH112
                os.renames(file, root / "usr" / file.relative_to(root))
        (root / "usr" / top).mkdir(exist_ok=True)


def _host_python(suite: str, cache: Cache) -> tuple[str, ...]:
    host = architectures.host()
    archive = apt.Archive(cache, (suite,), host.name)
    root = cache.entry(f"python-{suite}-{host.name}", lambda new: unpack(archive, ["python3"], new))
    return (*toolchain.launcher(root, host), str(root / "usr/bin/python3"), "-I", "-S")
