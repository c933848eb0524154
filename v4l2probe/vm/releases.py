"""Which of a distribution's kernels to fetch, and the packages that it comes in.

Signed images are published days after the rest and stay for longer, and the packages that stand
for "the current kernel" follow them. So releases are found by their headers.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from v4l2probe.vm import apt
from v4l2probe.vm.architectures import Architecture
from v4l2probe.vm.cache import Cache

LATEST = "latest"
SUITES = {"6.1": ("bookworm",), "6.12": ("trixie",), LATEST: ("stable-backports", "stable")}
"""Where Debian has each kernel, for a host whose own sources do not."""
_UBUNTU_FLAVOUR = "generic"


@dataclass(frozen=True)
class Release:
    name: str
    """What `uname -r` prints."""
    version: str
    """That of its packages."""
    archive: apt.Archive
    packages: tuple[apt.Package, ...]
    """Those that hold the image, its configuration and its modules."""


def newest(kernel: str, cache: Cache, architecture: Architecture) -> Release | None:
    """The newest release of `kernel`, a key of SUITES, whose image, headers and source exist."""
    found = [] if architecture.is_foreign else list(offered(kernel, apt.Archive(cache)))
    if (kernel == LATEST or not found) and apt.debian_mirror():
        found += offered(kernel, apt.Archive(cache, SUITES[kernel], architecture.name))
    return max(found, key=_version_order, default=None)


def offered(kernel: str, archive: apt.Archive) -> Iterator[Release]:
    flavours = f"({archive.architecture}|{_UBUNTU_FLAVOUR})"
    parts = "(headers|image|binary|base|modules)(-unsigned|-extra)?"
    listed = archive.search(f"linux-{parts}-[0-9].*-{flavours}(-unsigned)?|linux-source-[0-9.]+")
    packages = {(package.name, package.version): package for package in listed}
    # Neither other flavours, such as -rt-amd64, nor aliases, such as 6.12-amd64.
    headers = re.compile(rf"linux-headers-(\d+\.\d+(\.\d+(-\d+)?(\+\w+)?|\+\w+)-{flavours})")
    for name, version in packages:
        match = headers.fullmatch(name)
        if not match or kernel not in (LATEST, series(match[1])):
            continue
        # Ubuntu ships the test drivers built, and has no source package for most of its kernels.
        has_source = (f"linux-source-{series(match[1])}", version) in packages
        if not has_source and not is_ubuntu(match[1]):
            continue
        for layout in _layouts(match[1], packages):
            if all((part, version) in packages for part in layout):
                yield Release(
                    match[1], version, archive, tuple(packages[p, version] for p in layout)
                )
                break


def series(release: str) -> str:
    return ".".join(re.findall(r"\d+", release)[:2])


def is_ubuntu(release: str) -> bool:
    return release.endswith(f"-{_UBUNTU_FLAVOUR}")


def _layouts(release: str, packages: dict[tuple[str, str], apt.Package]) -> list[tuple[str, ...]]:
    """The sets of packages of which any one is enough to boot `release`."""
    modules = f"linux-modules-{release}"
    if is_ubuntu(release):
        extra = [name for name, _ in packages if name == f"linux-modules-extra-{release}"][:1]
        images = (f"linux-image-{release}", f"linux-image-unsigned-{release}")
        return [(image, modules, *extra) for image in images]
    if any(name == modules for name, _ in packages):
        images = (f"linux-binary-{release}", f"linux-binary-unsigned-{release}")
        return [(image, modules, f"linux-base-{release}") for image in images]
    return [(f"linux-image-{release}",), (f"linux-image-{release}-unsigned",)]


def _version_order(release: Release) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release.version)]
