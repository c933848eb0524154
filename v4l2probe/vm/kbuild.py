"""Building modules out of tree, in the cache."""

import os
import re
import shutil
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm import architectures, module_dir, toolchain
from v4l2probe.vm.apt import Package
from v4l2probe.vm.architectures import Architecture
from v4l2probe.vm.cache import Cache, digest
from v4l2probe.vm.kernels import Kernel, WithdrawnError
from v4l2probe.vm.modinfo import read_module
from v4l2probe.vm.programs import require, run
from v4l2probe.vm.sources import MAKEFILES

SOURCE = "source"
"""In a module folder of the debug kernel: what it was built from, with gcov's notes."""


def build(
    title: str,
    identity: str,
    write_source: Callable[[Path], None],
    kernel: Kernel,
    cache: Cache,
    against: Sequence[Path] = (),
    top: Path = Path(),
) -> Path:
    """A module folder with what is built from the files that `write_source` writes.

    They are built once for each `identity`, and may use the symbols of the folders `against`.
    `top` is the part of the source that has the Kbuild or Makefile.
    """

    def fill(entry: Path) -> None:
        require("make", "make")
        cache.require_plain_path()
        headers = _headers(kernel, cache)
        env = toolchain.environment(headers)
        compiler = _compiler_options(headers, kernel.architecture, unpacked=bool(env))
        copy = entry / SOURCE
        copy.mkdir()
        write_source(copy)
        source = copy / top
        cache.progress(f"Building {title} for {kernel.release}")
        symbols = [other / "Module.symvers" for other in against]
        try:
            run(
                *("make", "-s", f"-j{os.cpu_count() or 1}", "-C", headers, f"M={source}"),
                "KBUILD_EXTRA_SYMBOLS=" + " ".join(str(file) for file in symbols if file.exists()),
                # A WARN then names cam.c, and not a copy that is gone.
                f"KCFLAGS=-fmacro-prefix-map={copy}/=",
                *compiler,
                *_config_options(source),
                "modules",
                cwd=source,
                env=env | ({"GCOV_PROFILE": "y"} if kernel.is_debug else {}),
                failure=f"cannot build {title} for {kernel.release}",
                remedy="Correct that, or choose another kernel with --kernel.",
            )
        except SetupError as error:
            # The copy is about to go; the user knows the files by their own names.
            raise SetupError(str(error).replace(f"{copy}/", "")) from None
        _collect(title, source, entry)
        if not kernel.is_debug:
            shutil.rmtree(copy)

    name = digest(kernel.key, identity, [other.name for other in against])
    return cache.entry(f"module-{name}", fill)


def _collect(title: str, source: Path, entry: Path) -> None:
    order = source / "modules.order"
    files = order.read_text().split() if order.exists() else []
    modules = [read_module((source / file).with_suffix(".ko")) for file in files]
    if not modules:
        raise SetupError(f"building {title} gave no module. Set obj-m in its Kbuild or Makefile.")
    module_dir.add_in_order(entry, modules)
    if (source / "Module.symvers").exists():
        (source / "Module.symvers").rename(entry / "Module.symvers")


def _config_options(source: Path) -> list[str]:
    """Switches on a driver that is laid out for the kernel's tree, with obj-$(CONFIG_NAME)."""
    makefile = next(source / name for name in MAKEFILES if (source / name).exists())
    text = makefile.read_text(errors="replace")
    if re.search(r"^\s*obj-m\b", text, re.MULTILINE):
        return []
    return [f"{name}=m" for name in re.findall(r"obj-\$\((CONFIG_\w+)\)", text)]


def _compiler_options(headers: Path, target: Architecture, *, unpacked: bool) -> list[str]:
    """Checks for the compiler that built the kernel, and returns what tells make to use it."""
    prefix = f"{target.triplet}-" if target.is_foreign else ""
    arch = [f"ARCH={target.kbuild}"] if prefix else []
    if unpacked:
        return [*arch, f"CROSS_COMPILE={prefix}"] if prefix else []
    config = headers / ".config"
    settings = config.read_text(errors="replace") if config.exists() else ""
    if "\nCONFIG_CC_IS_CLANG=y" in settings:
        require("clang", "clang lld llvm")
        if "\nCONFIG_LD_IS_LLD=y" in settings:
            return [*arch, "LLVM=1"]
        return [*arch, "CC=clang", f"CROSS_COMPILE={prefix}"]
    compiler = toolchain.compiler(headers)
    if not prefix:
        require(compiler, compiler)
        return []
    if named := re.search(r'\nCONFIG_CC_VERSION_TEXT="([\w.-]+-)(gcc[\d.-]*) ', settings):
        prefix, compiler = named.groups()
    require(prefix + compiler, f"{compiler}-{target.triplet.replace('_', '-')}")
    return [*arch, f"CROSS_COMPILE={prefix}", f"CC={prefix}{compiler}"]


def _headers(kernel: Kernel, cache: Cache) -> Path:
    if kernel.build is None:
        entry = cache.entry(f"{kernel.key}-headers", lambda new: _fetch_headers(kernel, new))
        return entry / f"usr/src/linux-headers-{kernel.release}"
    if not (kernel.build / "Makefile").exists():
        raise SetupError(
            f"cannot build modules for {kernel.release}: {kernel.build} has no Makefile. "
            f"Install linux-headers-{kernel.release}, or give a whole kernel build tree."
        )
    return kernel.build


def _fetch_headers(kernel: Kernel, entry: Path) -> None:
    assert kernel.archive
    main = matching_package(f"linux-headers-{kernel.release}", kernel)
    # Kbuild's programs run on this machine, and the common headers suit every architecture.
    archive = kernel.archive
    if kernel.architecture.is_foreign:
        archive = replace(archive, architecture=architectures.host().name)
    packages = []
    for name in main.depends:
        # Ubuntu's later kernels have the likes of linux-hwe-6.8-headers-6.8.0-45.
        if re.match(r"linux-(.*-)?(headers|kbuild)-", name):
            exact = archive.find(name, main.version)
            packages.append(exact or archive.find(name) or matching_package(name, kernel))
    kernel.archive.unpack([main], entry)
    if packages:
        archive.unpack(packages, entry)
    headers = entry / f"usr/src/linux-headers-{kernel.release}"
    makefile = headers / "Makefile"
    beside = "$(realpath $(dir $(lastword $(MAKEFILE_LIST)))..)/"
    makefile.write_text(makefile.read_text().replace("/usr/src/", beside))
    # With a vmlinux at hand, Kbuild wants pahole to give each module BTF.
    (headers / "vmlinux").unlink(missing_ok=True)
    if kernel.archive.suites:
        toolchain.add(archive, [main, *packages], headers, kernel.architecture)


def matching_package(name: str, kernel: Kernel) -> Package:
    """The package `name` from the same upload as a distribution's kernel."""
    assert kernel.archive
    package = kernel.archive.find(name, kernel.package_version)
    if package is None:
        raise WithdrawnError(f"apt no longer offers {name} {kernel.package_version}.")
    return package
