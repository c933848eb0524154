"""Modules that kernel packages leave out, and how to build them from published source."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm import apt
from v4l2probe.vm.cache import Cache
from v4l2probe.vm.kbuild import build, matching_package
from v4l2probe.vm.kernels import Kernel
from v4l2probe.vm.programs import require, run


@dataclass(frozen=True)
class Recipe:
    name: str
    sources: str
    """A glob below the kernel's drivers/media, or below the source in `package`."""
    needs: tuple[str, ...] = ()
    edit: tuple[str, str] | None = None
    """A regular expression and its replacement, which must apply exactly once."""
    package: str | None = None


_M2M = ("v4l2_mem2mem",)
RECIPES = {
    recipe.name: recipe
    for recipe in (
        Recipe("v4l2_mem2mem", "v4l2-core/v4l2-mem2mem.c"),
        Recipe("vim2m", "test-drivers/vim2m.c", _M2M),
        Recipe("vicodec", "test-drivers/vicodec/*.[ch]", _M2M),
        Recipe("vimc", "test-drivers/vimc/*.[ch]"),
        # No pad of vimc is MUST_CONNECT, so as it comes it never gives ENOLINK.
        Recipe(
            "vimc_must_connect",
            "test-drivers/vimc/*.[ch]",
            edit=(
                r"(pads\[VIMC_SCALER_SINK\]\.flags = MEDIA_PAD_FL_SINK);",
                r"\1 | MEDIA_PAD_FL_MUST_CONNECT;",
            ),
        ),
        Recipe("v4l2loopback", "v4l2loopback*.[ch]", package="v4l2loopback-dkms"),
    )
}


def build_recipe(recipe: Recipe, kernel: Kernel, cache: Cache, against: list[Path]) -> Path:
    def write_source(folder: Path) -> None:
        if recipe.package:
            origin = _dkms_source(recipe.package, cache)
        else:
            origin = _media_source(recipe, kernel, cache)
        files = [file for file in sorted(origin.glob(recipe.sources)) if ".mod." not in file.name]
        edits = 0
        for file in files:
            text = file.read_text(encoding="latin-1")
            if recipe.edit:
                text, count = re.subn(*recipe.edit, text)
                edits += count
            (folder / file.name).write_text(text, encoding="latin-1")
        if not files or (recipe.edit and edits != 1):
            raise SetupError(
                f"cannot make {recipe.name} from {origin / recipe.sources}: that source is not "
                "laid out as in Linux 6.1 and 6.12. Use one of those kernels."
            )
        (folder / "Kbuild").write_text(_kbuild(recipe, files))

    return build(recipe.name, repr(recipe), write_source, kernel, cache, against)


def _kbuild(recipe: Recipe, files: list[Path]) -> str:
    objects = [f"{file.stem}.o" for file in files if file.suffix == ".c"]
    lines = [f"obj-m := {recipe.name}.o"]
    if objects != [f"{recipe.name}.o"]:
        lines.append(f"{recipe.name}-y := {' '.join(objects)}")
    if recipe.package:
        # Linux 6.8 removed strlcpy, which v4l2loopback 0.12 uses without looking at its result.
        lines.append(
            "ccflags-y += $(shell grep -qw strlcpy $(srctree)/include/linux/string.h"
            " || echo -Dstrlcpy=strscpy)"
        )
    return "\n".join(lines) + "\n"


def _dkms_source(name: str, cache: Cache) -> Path:
    def fill(entry: Path) -> None:
        package = apt.find(name)
        if package is None:
            raise apt.unavailable(name, "Give the folder of its source with --module.")
        apt.unpack(package, entry, cache.progress)

    return next(cache.entry(name, fill).glob("usr/src/*"))


def _media_source(recipe: Recipe, kernel: Kernel, cache: Cache) -> Path:
    """The drivers/media folder that belongs to `kernel`, or as much of it as the recipes use."""
    for tree in (kernel.build / "source", kernel.build) if kernel.build else ():
        if any((tree / "drivers/media").glob(recipe.sources)):
            return tree / "drivers/media"
    name = f"linux-source-{kernel.series}"

    def fill(entry: Path) -> None:
        package = matching_package(name, kernel, cache) if kernel.build is None else apt.find(name)
        if package is None:
            raise apt.unavailable(
                f"{name}, the source of {recipe.name}",
                f"Use a kernel that has that module; on Ubuntu, install "
                f"linux-modules-extra-{kernel.release}.",
            )
        require("xz", "xz-utils")
        apt.unpack(package, entry, cache.progress)
        cache.progress(f"Extracting the test drivers from {name}")
        run(
            *("tar", "-x", "-I", "xz -T0", "-f", f"usr/src/{name}.tar.xz", "--strip-components=3"),
            *(f"{name}/drivers/media/{part}" for part in ("test-drivers", "v4l2-core")),
            cwd=entry,
            failure=f"cannot extract {name}",
            remedy="Check that the cache's disk has 2 GB free.",
        )
        shutil.rmtree(entry / "usr")

    return cache.entry(f"{kernel.key}-source", fill)
