"""Folders of modules, laid out so that the guest's `modprobe` needs no index.

Each holds NAME.ko (or NAME.ko.xz, .gz, .zst), NAME.needs with one line of module names if
there are any, and an empty NAME.builtin for what is part of the kernel.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from v4l2probe.vm.compression import decompress
from v4l2probe.vm.modinfo import ModuleFile

ROOT_MODULES = ("virtio_pci", "9pnet_virtio", "9p")
"""What the initramfs needs to reach the host's files."""
NETWORK_MODULE = "virtio_net"

_SUFFIXES = (".ko", ".ko.xz", ".ko.gz", ".ko.zst", ".builtin")
# Decompressing takes twenty times longer in an emulated guest, so what it is likely to load is
# stored plain. Doing that for every module would take 400 MB for each kernel.
_LIKELY = re.compile(
    r"/drivers/(media/(v4l2-core|common/videobuf2|test-drivers|usb/uvc)|usb/usbip)/"
)


def fill(
    folder: Path, modules: Collection[ModuleFile], builtin: Iterable[str] = (), *, move: bool
) -> None:
    """Puts a kernel's modules in `folder`: the files themselves if `move`, else links to them."""
    folder.mkdir(exist_ok=True)
    plain = _likely(modules)
    for module in modules:
        suffix = module.path.name[module.path.name.rindex(".ko") :]
        if module.name in plain and suffix != ".ko":
            add(folder, module)
            continue
        _write_needs(folder, module)
        place = folder / (module.name + suffix)
        if move:
            module.path.rename(place)
        else:
            place.unlink(missing_ok=True)
            place.symlink_to(module.path)
    for name in builtin:
        (folder / f"{name}.builtin").touch()


def add(folder: Path, module: ModuleFile) -> None:
    """Puts a plain copy of one module in `folder`."""
    (folder / f"{module.name}.ko").write_bytes(decompress(module.path.read_bytes()))
    _write_needs(folder, module)


def add_in_order(folder: Path, modules: Sequence[ModuleFile]) -> None:
    """Like `add`, for modules that are to be loaded one after the other."""
    for module in modules:
        add(folder, module)
    (folder / "order").write_text("".join(f"{module.name}\n" for module in modules))


def order(folder: Path) -> list[str]:
    return (folder / "order").read_text().split()


def find(folders: Sequence[Path], name: str) -> Path | None:
    places = (folder / (name + suffix) for folder in folders for suffix in _SUFFIXES)
    return next((place for place in places if place.exists()), None)


def needs(place: Path) -> list[str]:
    """The modules that the one at `place` depends on."""
    listed = place.with_name(place.name.partition(".")[0] + ".needs")
    return listed.read_text().split() if listed.exists() else []


def names(folder: Path) -> list[str]:
    return sorted(place.name.partition(".")[0] for place in folder.glob("*.ko*"))


def load_order(folders: Sequence[Path], wanted: Iterable[str]) -> list[Path]:
    """The files to load for `wanted`, each after those that it needs."""
    seen: set[str] = set()

    def visit(name: str) -> Iterator[Path]:
        place = None if name in seen else find(folders, name)
        seen.add(name)
        if place and place.suffix != ".builtin":
            for needed in needs(place):
                yield from visit(needed)
            yield place

    return [place for name in wanted for place in visit(name)]


def _write_needs(folder: Path, module: ModuleFile) -> None:
    if module.depends:
        (folder / f"{module.name}.needs").write_text(" ".join(module.depends) + "\n")


def _likely(modules: Collection[ModuleFile]) -> set[str]:
    depends = {module.name: module.depends for module in modules}
    pending = [*ROOT_MODULES, NETWORK_MODULE]
    pending += [module.name for module in modules if _LIKELY.search(str(module.path))]
    likely: set[str] = set()
    while pending:
        name = pending.pop()
        if name not in likely:
            likely.add(name)
            pending += depends.get(name, ())
    return likely
