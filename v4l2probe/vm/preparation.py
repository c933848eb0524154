"""From the names of a kernel and modules to an image that boots."""

import difflib
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm import architectures, elf, kbuild, module_dir, userland
from v4l2probe.vm.accelerator import choose_accelerator
from v4l2probe.vm.cache import Cache, Progress, cache_root
from v4l2probe.vm.compression import decompress
from v4l2probe.vm.image import Image
from v4l2probe.vm.initramfs import find_busybox
from v4l2probe.vm.kernels import Kernel, WithdrawnError, get_kernel, move_on
from v4l2probe.vm.modinfo import ModuleFile, canonical, read_module
from v4l2probe.vm.qemu import find_qemu
from v4l2probe.vm.recipes import RECIPES, build_recipe, sensor_recipe
from v4l2probe.vm.sources import MAKEFILES, Source, read_source

_NAME = re.compile(r"[A-Za-z0-9_-]{1,64}")
_DEBUG_MEMORY_MB = 1536
"""KASAN takes an eighth, and holds back what is freed."""


def prepare(
    kernel: str,
    modules: Sequence[str],
    progress: Progress,
    *,
    sensors: bool = False,
    arch: str | None = None,
) -> Image:
    """Fetches and builds whatever the cache lacks.

    `kernel` is "6.1", "6.12", "latest", "debug", "host" or a build tree. Each of `modules` is a
    name, a .ko file or a folder of source. A bare word is a folder only if it has a Kbuild or
    Makefile. With `sensors`, a name that the kernel lacks is looked for in its source, in
    drivers/media/i2c. `arch` is "amd64" or "arm64", and by default this machine's.
    """
    architecture = architectures.named(arch)
    # A missing program or a wrong path should be known before a long download, not after it.
    find_qemu(architecture)
    cache = Cache(cache_root(), progress)
    given = {module: _read_path(Path(module)) for module in modules if _is_path(module)}
    if not architecture.is_foreign:
        busybox = find_busybox(cache)
    chosen = get_kernel(kernel, architecture, cache)
    try:
        image = _assemble(_SearchPath(chosen, cache, sensors), modules, given)
    except WithdrawnError as error:
        chosen = move_on(kernel, chosen, error, cache)
        image = _assemble(_SearchPath(chosen, cache, sensors), modules, given)
    if architecture.is_foreign:
        programs = userland.fetch(architecture.name, cache)
        return replace(image, busybox=programs.busybox, userland=programs)
    image = replace(image, busybox=busybox)
    return replace(image, accelerator=choose_accelerator(image, cache))


def _assemble(
    search_path: "_SearchPath", modules: Sequence[str], given: Mapping[str, Source | ModuleFile]
) -> Image:
    # Paths go first, since a user's module may be what a name means.
    built = {
        module: search_path.add_path(Path(module), content) for module, content in given.items()
    }
    names: dict[str, str] = {}
    for module in modules:
        for name in built.get(module) or [search_path.add_name(module)]:
            names.setdefault(canonical(name), name)
    return search_path.image(tuple(names.values()))


def _read_path(path: Path) -> Source | ModuleFile:
    if not os.access(path, os.F_OK):
        raise SetupError(
            f"there is no {path}. --module takes a module's name, a .ko file, or the folder "
            "of a driver's source."
        )
    return read_source(path) if path.is_dir() else read_module(path)


def _is_path(module: str) -> bool:
    has_makefile = any(os.access(Path(module, name), os.F_OK) for name in MAKEFILES)
    return not _NAME.fullmatch(module) or has_makefile


class _SearchPath:
    """The folders of an image: the user's, then those built from recipes, then the kernel's."""

    def __init__(self, kernel: Kernel, cache: Cache, sensors: bool) -> None:
        self._kernel = kernel
        self._sensors = sensors
        self._cache = cache
        self._users: list[Path] = []
        self._built: list[Path] = []
        self._origins: dict[Path, Path] = {}

    @property
    def module_dirs(self) -> tuple[Path, ...]:
        return (*self._users, *self._built, self._kernel.modules)

    def image(self, names: tuple[str, ...]) -> Image:
        kernel = self._kernel
        image = Image(
            kernel.release, names, kernel.boot, self.module_dirs, architecture=kernel.architecture
        )
        if not (kernel.is_debug and kernel.build):
            return image
        copies = [kernel.build / "drivers/media", *(one / kbuild.SOURCE for one in self._built)]
        counted = (*zip(copies, copies, strict=True), *self._origins.items())
        return replace(image, memory_mb=_DEBUG_MEMORY_MB, counted=counted)

    def add_name(self, name: str) -> str:
        wanted = canonical(name)
        if module_dir.find(self.module_dirs, wanted):
            return name
        recipe = RECIPES.get(wanted)
        if recipe is None and self._sensors:
            recipe = sensor_recipe(name, self._kernel, self._cache)
        if recipe is None:
            raise self._unknown(name)
        against = [self._provider(needed) for needed in recipe.needs]
        self._built.append(build_recipe(recipe, self._kernel, self._cache, against))
        return name

    def add_path(self, path: Path, content: Source | ModuleFile) -> list[str]:
        if isinstance(content, Source):
            added = self._add_folder(path, content)
            self._origins[added / kbuild.SOURCE] = path.resolve()
        else:
            added = self._add_file(path, content)
        self._users.append(added)
        names = module_dir.order(added)
        for name in names:
            if (self._kernel.modules / f"{name}.builtin").exists():
                raise SetupError(
                    f"{name} is built into kernel {self._kernel.release}, so the one in {path} "
                    "cannot be loaded. Use a kernel that has it as a module, or not at all."
                )
            for needed in module_dir.needs(added / f"{name}.ko"):
                if needed in RECIPES:
                    self.add_name(needed)
        return names

    def _unknown(self, name: str) -> SetupError:
        release = self._kernel.release
        known = [*module_dir.names(self._kernel.modules), *RECIPES]
        close = difflib.get_close_matches(canonical(name), known, n=1, cutoff=0.75)
        remedies = [f"Did you mean {close[0]}?"] if close else []
        remedies.append("Give its .ko file or the folder of its source with --module.")
        if release == os.uname().release:
            remedies.append(f"Ubuntu keeps its media drivers in linux-modules-extra-{release}.")
        return SetupError(f"kernel {release} has no module {name}. {' '.join(remedies)}")

    def _provider(self, name: str) -> Path:
        """The folder that has the module `name`, which is built if need be."""
        self.add_name(name)
        return next(one for one in self.module_dirs if module_dir.find([one], name))

    def _add_folder(self, folder: Path, source: Source) -> Path:
        against = list(self._users)
        if source.mentions(b"v4l2_m2m_"):
            against.append(self._provider("v4l2_mem2mem"))
        against = list(dict.fromkeys(against))
        title = str(folder)
        return kbuild.build(
            title, source.identity, source.write, self._kernel, self._cache, against, source.top
        )

    def _add_file(self, file: Path, module: ModuleFile) -> Path:
        if module.release != self._kernel.release:
            raise SetupError(
                f"{file} was built for kernel {module.release}, not {self._kernel.release}. "
                "Give the folder of its source instead, or choose its kernel with --kernel."
            )
        if elf.machine(decompress(file.read_bytes())) != self._kernel.architecture.machine:
            raise SetupError(
                f"{file} was not built for {self._kernel.architecture.name}. Give the folder of "
                "its source instead, or choose its architecture with --arch."
            )
        name = f"module-{sha256(file.read_bytes()).hexdigest()[:16]}"
        return self._cache.entry(name, lambda entry: module_dir.add_in_order(entry, [module]))
