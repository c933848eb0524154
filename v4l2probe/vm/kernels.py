"""The kernels that a guest can boot: a distribution's, this machine's, or one from a build tree."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.options import DEBUG_KERNEL
from v4l2probe.vm import apt, architectures, debug_kernel, module_dir, releases
from v4l2probe.vm.architectures import Architecture
from v4l2probe.vm.cache import Cache, cache_root, digest
from v4l2probe.vm.compression import vmlinux_in
from v4l2probe.vm.modinfo import ModuleFile, canonical, read_module

DEFAULT_SERIES = "6.12"
HOST_ROOT = Path("/")


@dataclass(frozen=True)
class Kernel:
    release: str
    key: str
    """Its cache entry, which changes when the kernel does."""
    boot: Path
    modules: Path
    architecture: Architecture
    build: Path | None = None
    """Where Kbuild is. None for a distribution's kernels, whose headers are fetched when needed."""
    package_version: str | None = None
    archive: apt.Archive | None = None
    """Where a distribution's kernel came from."""
    is_debug: bool = False

    @property
    def series(self) -> str:
        return releases.series(self.release)


class WithdrawnError(SetupError):
    """A package that belongs to a cached kernel has left the archive."""


def default_kernel(arch: str | None = None) -> str:
    """6.12 on Debian, the distribution's newest on Ubuntu, and otherwise the host's own.

    For another architecture than the host's it is Debian's newest.
    """
    architecture = architectures.named(arch)
    if architecture.is_foreign:
        return releases.LATEST
    cache = Cache(cache_root(), lambda _: None)
    if (cache.root / _entry_name(DEFAULT_SERIES, architecture)).is_dir() or apt.debian_mirror():
        return DEFAULT_SERIES
    if (cache.root / _entry_name(releases.LATEST, architecture)).is_dir():
        return releases.LATEST
    own = {releases.series(r.name) for r in releases.offered(releases.LATEST, apt.Archive(cache))}
    return DEFAULT_SERIES if DEFAULT_SERIES in own else releases.LATEST if own else "host"


def get_kernel(name: str, architecture: Architecture, cache: Cache) -> Kernel:
    if name in releases.SUITES:
        return _packaged(name, architecture, cache)
    if name == DEBUG_KERNEL:
        built = debug_kernel.tree(architecture, cache)
        return replace(_tree(built, architecture, cache), is_debug=True)
    if name == "host":
        kernel = _host(architecture, cache)
    else:
        kernel = _tree(Path(name).resolve(), architecture, cache)
    missing = [
        module
        for module in module_dir.ROOT_MODULES
        if not module_dir.find([kernel.modules], module)
    ]
    if missing:
        raise SetupError(
            f"kernel {kernel.release} lacks {', '.join(missing)}, so a guest cannot reach this "
            "machine's files. Use a kernel with CONFIG_VIRTIO_PCI, CONFIG_NET_9P, "
            "CONFIG_NET_9P_VIRTIO and CONFIG_9P_FS."
        )
    return kernel


def move_on(name: str, old: Kernel, why: WithdrawnError, cache: Cache) -> Kernel:
    """Fetches the release that takes the place of `old`, in which other runs may still be."""

    def fill(entry: Path) -> None:
        release = _newest(name, old.architecture, cache)
        if (release.name, release.version) == (old.release, old.package_version):
            raise why
        cache.progress(f"{why} Moving on from kernel {old.release} to {release.name}")
        _fetch(release, entry, cache)

    cache.entry(f"{old.key}-next", fill)
    return _packaged(name, old.architecture, cache)


def _entry_name(name: str, architecture: Architecture) -> str:
    suffix = "" if architecture == architectures.AMD64 else f"-{architecture.name}"
    return f"debian-{name}{suffix}"


def _packaged(name: str, architecture: Architecture, cache: Cache) -> Kernel:
    first = _entry_name(name, architecture)
    entry = cache.entry(first, lambda new: _fetch(_newest(name, architecture, cache), new, cache))
    seen = set()
    while True:
        seen.add(entry)
        release, version, *suites = (entry / "version").read_text().split()
        key = f"{first}-{digest(release, version)}"
        successor = cache.root / f"{key}-next"
        if successor in seen or not successor.is_dir():
            archive = apt.Archive(cache, tuple(suites), architecture.name)
            files = entry / "kernel", entry / "modules"
            return Kernel(release, key, *files, architecture, None, version, archive)
        entry = successor


def _newest(name: str, architecture: Architecture, cache: Cache) -> releases.Release:
    release = releases.newest(name, cache, architecture)
    if release is None and architecture.is_foreign:
        raise apt.unavailable(
            f"Debian's kernel {name} for {architecture.name}",
            "Add a Debian mirror to them, or use a Debian container.",
        )
    if release is None:
        others = "host" if name == releases.LATEST else "latest or --kernel host"
        raise apt.unavailable(
            f"kernel {name} with its headers and source",
            f"Use --kernel {others}, or give a kernel build tree.",
        )
    return release


def _fetch(release: releases.Release, entry: Path, cache: Cache) -> None:
    root, name = entry / "package", release.name
    root.mkdir()
    release.archive.unpack(release.packages, root)
    cache.progress(f"Indexing the modules of {name}")
    installed = next(root.glob(f"**/lib/modules/{name}"), root)
    images = [*installed.glob("vmlinuz*"), *root.glob(f"boot/vmlinuz-{name}")]
    configs = [*installed.glob("config"), root / f"boot/config-{name}"]
    if not images:
        raise SetupError(
            f"{release.packages[0].name} holds no kernel in /boot or /lib/modules. "
            "Choose another with --kernel."
        )
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        modules = list(pool.map(read_module, installed.rglob("*.ko*")))
    module_dir.fill(entry / "modules", modules, _builtin(installed), move=True)
    _store_kernel(images[0], configs[0], entry)
    (entry / "version").write_text(" ".join((name, release.version, *release.archive.suites)))
    shutil.rmtree(root)


def _host(architecture: Architecture, cache: Cache) -> Kernel:
    if architecture.is_foreign:
        raise SetupError(
            f"this machine's kernel is not for {architecture.name}. Use --kernel latest, or give "
            "a cross-built tree."
        )
    release = os.uname().release
    installed = HOST_ROOT / "lib/modules" / release
    places = (HOST_ROOT / f"boot/vmlinuz-{release}", installed / "vmlinuz")
    bzimage = next((place for place in places if place.exists()), None)
    index = installed / "modules.dep"
    if bzimage is None or not index.exists():
        raise SetupError(
            f"this machine's kernel is not on its disk: there is no "
            f"{index if bzimage else places[0]}, as is usual in a container. Install it "
            f"(linux-image-{release}), give a kernel build tree with --kernel, or on Debian or "
            "Ubuntu run `sudo apt-get update` and use --kernel latest."
        )
    if not os.access(bzimage, os.R_OK):
        raise SetupError(
            f"cannot read this machine's kernel, {bzimage}. Allow it with "
            f"`sudo chmod a+r {bzimage}`, or use --kernel latest, which is downloaded."
        )

    def fill(entry: Path) -> None:
        cache.progress(f"Indexing the modules of {release}")
        modules = []
        for line in index.read_text().splitlines():
            file, _, needed = line.partition(":")
            depends = tuple(canonical(other) for other in needed.split())
            modules.append(ModuleFile(canonical(file), installed / file, depends))
        module_dir.fill(entry / "modules", modules, _builtin(installed), move=False)
        _store_kernel(bzimage, HOST_ROOT / f"boot/config-{release}", entry)

    entry = cache.entry(f"host-{_stamp([bzimage, index])}", fill)
    files = entry / "kernel", entry / "modules"
    return Kernel(release, entry.name, *files, architecture, installed / "build")


def _tree(tree: Path, architecture: Architecture, cache: Cache) -> Kernel:
    if not os.access(tree, os.X_OK) or not tree.is_dir():
        raise SetupError(
            f"there is no kernel build tree at {tree}. --kernel takes "
            f"{', '.join(releases.SUITES)}, debug, host, or the folder in which a kernel was built."
        )
    built = [name for name, one in architectures.BY_NAME.items() if (tree / one.image).exists()]
    if built and architecture.name not in built:
        raise SetupError(f"the kernel in {tree} is for {built[0]}. Give --arch {built[0]}.")
    bzimage, named = tree / architecture.image, tree / "include/config/kernel.release"
    order = tree / "modules.order"
    # Since 6.2 modules.order names the object files.
    listed = order.read_text().split() if order.exists() else []
    files = [(tree / name).with_suffix(".ko") for name in listed]
    for needed in (bzimage, named, *files):
        if not os.access(needed, os.R_OK):
            raise SetupError(
                f"{tree} is not a finished {architecture.name} kernel build: it has no readable "
                f"{needed.relative_to(tree)}. Run `make` there; after `make O=DIR`, give DIR."
            )
    release = named.read_text().strip()

    def fill(entry: Path) -> None:
        cache.progress(f"Indexing the modules of {release}")
        module_dir.fill(entry, [read_module(file) for file in files], _builtin(tree), move=False)

    entry = cache.entry(f"tree-{_stamp([bzimage, *files])}", fill)
    return Kernel(release, entry.name, bzimage, entry, architecture, tree)


def _builtin(folder: Path) -> list[str]:
    listed = folder / "modules.builtin"
    return [canonical(name) for name in listed.read_text().split()] if listed.exists() else []


def _stamp(files: list[Path]) -> str:
    return digest([(str(file), file.stat().st_mtime_ns, file.stat().st_size) for file in files])


def _store_kernel(bzimage: Path, config: Path, entry: Path) -> None:
    """Keeps it uncompressed if it has a PVH entry point: that saves seconds at every boot."""
    has_pvh = os.access(config, os.R_OK) and b"\nCONFIG_PVH=y" in config.read_bytes()
    vmlinux = vmlinux_in(bzimage) if has_pvh else None
    (entry / "kernel").write_bytes(vmlinux or bzimage.read_bytes())
