"""The kernels that a guest can boot: Debian's, this machine's, or one from a build tree."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm import apt, shelf
from v4l2probe.vm.cache import Cache, cache_root, digest
from v4l2probe.vm.compression import vmlinux_in
from v4l2probe.vm.modinfo import Module, canonical, read_module

DEBIAN_SERIES = ("6.1", "6.12")
HOST_ROOT = Path("/")


@dataclass(frozen=True)
class Kernel:
    release: str
    key: str
    """Its cache entry, which changes when the kernel does."""
    boot: Path
    shelf: Path
    build: Path | None = None
    """Where Kbuild is. None for Debian's kernels, whose headers are fetched when needed."""
    package_version: str | None = None

    @property
    def series(self) -> str:
        return ".".join(self.release.split(".")[:2])


def default_kernel() -> str:
    """6.12 where Debian's packages can be had, and otherwise the host's own."""
    series = DEBIAN_SERIES[-1]
    available = (cache_root() / f"debian-{series}").is_dir() or _image_package(series)
    return series if available else "host"


def get_kernel(name: str, cache: Cache) -> Kernel:
    if name in DEBIAN_SERIES:
        return _debian(name, cache)
    kernel = _host(cache) if name == "host" else _tree(Path(name).resolve(), cache)
    missing = [module for module in shelf.ROOT_MODULES if not shelf.find([kernel.shelf], module)]
    if missing:
        raise SetupError(
            f"kernel {kernel.release} lacks {', '.join(missing)}, so a guest cannot reach this "
            "machine's files. Use a kernel with CONFIG_VIRTIO_PCI, CONFIG_NET_9P, "
            "CONFIG_NET_9P_VIRTIO and CONFIG_9P_FS."
        )
    return kernel


def _image_package(series: str) -> apt.Package | None:
    for alias in (f"linux-image-{series}-amd64", "linux-image-amd64"):
        found = apt.find(alias)
        for name in found.depends if found else ():
            if name.startswith(f"linux-image-{series}."):
                return apt.find(name)
    return None


def _debian(series: str, cache: Cache) -> Kernel:
    def fill(entry: Path) -> None:
        package = _image_package(series)
        if package is None:
            raise apt.unavailable(
                f"Debian's kernel {series}",
                "Debian 12 has it. Here, use --kernel host, or give a kernel build tree.",
            )
        release = package.name.removeprefix("linux-image-")
        root = entry / "package"
        root.mkdir()
        apt.unpack(package, root, cache.progress)
        cache.progress(f"Indexing the modules of {release}")
        installed = next(root.glob(f"**/lib/modules/{release}"))
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            modules = list(pool.map(read_module, installed.rglob("*.ko*")))
        shelf.stock(entry / "modules", modules, _builtin(installed), move=True)
        boot = root / "boot"
        _store_kernel(boot / f"vmlinuz-{release}", boot / f"config-{release}", entry)
        (entry / "version").write_text(f"{release} {package.version}\n")
        shutil.rmtree(root)

    entry = cache.entry(f"debian-{series}", fill)
    release, version = (entry / "version").read_text().split()
    key = f"debian-{series}-{digest(release, version)}"
    return Kernel(release, key, entry / "kernel", entry / "modules", package_version=version)


def _host(cache: Cache) -> Kernel:
    release = os.uname().release
    installed = HOST_ROOT / "lib/modules" / release
    places = (HOST_ROOT / f"boot/vmlinuz-{release}", installed / "vmlinuz")
    bzimage = next((place for place in places if place.exists()), None)
    index = installed / "modules.dep"
    if bzimage is None or not index.exists():
        raise SetupError(
            f"this machine's kernel is not on its disk: there is no "
            f"{index if bzimage else places[0]}, as is usual in a container. Install it "
            f"(linux-image-{release}), give a kernel build tree with --kernel, or on Debian 12 "
            "run `sudo apt-get update` and use --kernel 6.12."
        )
    if not os.access(bzimage, os.R_OK):
        raise SetupError(
            f"cannot read this machine's kernel, {bzimage}. Allow it with "
            f"`sudo chmod a+r {bzimage}`, or choose another with --kernel."
        )

    def fill(entry: Path) -> None:
        cache.progress(f"Indexing the modules of {release}")
        modules = []
        for line in index.read_text().splitlines():
            file, _, needed = line.partition(":")
            depends = tuple(canonical(other) for other in needed.split())
            modules.append(Module(canonical(file), installed / file, depends))
        shelf.stock(entry / "modules", modules, _builtin(installed), move=False)
        _store_kernel(bzimage, HOST_ROOT / f"boot/config-{release}", entry)

    entry = cache.entry(f"host-{_stamp([bzimage, index])}", fill)
    return Kernel(release, entry.name, entry / "kernel", entry / "modules", installed / "build")


def _tree(tree: Path, cache: Cache) -> Kernel:
    if not os.access(tree, os.X_OK) or not tree.is_dir():
        raise SetupError(
            f"there is no kernel build tree at {tree}. --kernel takes "
            f"{', '.join(DEBIAN_SERIES)}, host, or the folder in which a kernel was built."
        )
    bzimage, named = tree / "arch/x86/boot/bzImage", tree / "include/config/kernel.release"
    order = tree / "modules.order"
    # Since 6.2 modules.order names the object files.
    listed = order.read_text().split() if order.exists() else []
    files = [(tree / name).with_suffix(".ko") for name in listed]
    for needed in (bzimage, named, *files):
        if not os.access(needed, os.R_OK):
            raise SetupError(
                f"{tree} is not a finished x86-64 kernel build: it has no readable "
                f"{needed.relative_to(tree)}. Run `make` there; after `make O=DIR`, give DIR."
            )
    release = named.read_text().strip()

    def fill(entry: Path) -> None:
        cache.progress(f"Indexing the modules of {release}")
        shelf.stock(entry, [read_module(file) for file in files], _builtin(tree), move=False)

    entry = cache.entry(f"tree-{_stamp([bzimage, *files])}", fill)
    return Kernel(release, entry.name, bzimage, entry, tree)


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
