"""Modules that kernel packages leave out, and how to build them from published source."""

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm import apt
from v4l2probe.vm.cache import Cache
from v4l2probe.vm.kbuild import build, matching_package
from v4l2probe.vm.kernels import Kernel
from v4l2probe.vm.modinfo import canonical
from v4l2probe.vm.programs import require, run
from v4l2probe.vm.releases import LATEST, SUITES, is_ubuntu


@dataclass(frozen=True)
class Recipe:
    name: str
    sources: str
    """A glob below the kernel's drivers/media, or below the source in `package`."""
    needs: tuple[str, ...] = ()
    edit: tuple[str, str] | None = None
    """A regular expression and its replacement, which must apply exactly once."""
    package: str | None = None
    optional: tuple[str, ...] = field(default=(), repr=False)
    """Files among `sources` that belong to an option which is left off."""
    replaces: str = ""
    """A module that others depend on by name, and whose objects the source's Makefile lists."""


_MEDIA_FOLDERS = ("i2c", "test-drivers", "v4l2-core")
_TRACE_PATH = re.compile(r"(#define TRACE_INCLUDE_PATH) .*")
_M2M = ("v4l2_mem2mem",)
RECIPES = {
    canonical(recipe.name): recipe
    for recipe in (
        Recipe("v4l2_mem2mem", "v4l2-core/v4l2-mem2mem.c"),
        Recipe("vim2m", "test-drivers/vim2m.c", _M2M),
        Recipe("vicodec", "test-drivers/vicodec/*.[ch]", _M2M),
        Recipe("visl", "test-drivers/visl/*.[ch]", _M2M, optional=("visl-debugfs.c",)),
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
        Recipe(
            "videodev_streams",
            "v4l2-core/*",
            edit=(r"(static bool v4l2_subdev_enable_streams_api);", r"\1 = true;"),
            replaces="videodev",
        ),
        Recipe("imx-pxp", "platform/nxp/imx-pxp.[ch]", _M2M),
        Recipe("sun8i-rotate", "platform/sunxi/sun8i-rotate/*.[ch]", _M2M),
        Recipe("v4l2loopback", "v4l2loopback*.[ch]", package="v4l2loopback-dkms"),
    )
}


def sensor_recipe(name: str, kernel: Kernel, cache: Cache) -> Recipe | None:
    """For a driver that is one file of drivers/media/i2c."""
    recipe = Recipe(name, f"i2c/{name}.c")
    return recipe if (_media_source(recipe, kernel, cache) / recipe.sources).exists() else None


def build_recipe(recipe: Recipe, kernel: Kernel, cache: Cache, against: list[Path]) -> Path:
    def write_source(folder: Path) -> None:
        if recipe.package:
            origin = _dkms_source(recipe.package, kernel, cache)
        else:
            origin = _media_source(recipe, kernel, cache)
        files = [file for file in sorted(origin.glob(recipe.sources)) if ".mod." not in file.name]
        files = [file for file in files if file.name not in recipe.optional]
        edits = 0
        for file in files:
            # Trace headers name their own folder in the kernel's tree.
            text = _TRACE_PATH.sub(r"\1 .", file.read_text(encoding="latin-1"))
            if recipe.edit:
                text, count = re.subn(*recipe.edit, text)
                edits += count
            (folder / file.name).write_text(text, encoding="latin-1")
        if not files and not recipe.package:
            raise SetupError(
                f"Linux {kernel.series} has no {recipe.name}. Choose a later --kernel."
            )
        if not files or (recipe.edit and edits != 1):
            raise SetupError(
                f"cannot make {recipe.name} from {origin / recipe.sources}: that source is not "
                "laid out as in Linux 6.1 and 6.12. Use one of those kernels."
            )
        if recipe.replaces:
            _write_replacement(recipe, folder)
        else:
            (folder / "Kbuild").write_text(_kbuild(recipe, files))

    return build(recipe.name, repr(recipe), write_source, kernel, cache, against)


def _write_replacement(recipe: Recipe, folder: Path) -> None:
    """The built module hides the kernel's. An empty one lets the recipe's own name be loaded."""
    (folder / f"{recipe.name}.c").write_text(
        '#include <linux/module.h>\nMODULE_LICENSE("GPL");\n'
        f'MODULE_DESCRIPTION("Stands for a changed {recipe.replaces}");\n'
    )
    (folder / "Kbuild").write_text(
        f"include $(src)/Makefile\nobj-y :=\nobj-m := {recipe.replaces}.o {recipe.name}.o\n"
    )


def _kbuild(recipe: Recipe, files: list[Path]) -> str:
    objects = [f"{file.stem}.o" for file in files if file.suffix == ".c"]
    lines = [f"obj-m := {recipe.name}.o", "ccflags-y += -I$(src)"]
    if objects != [f"{recipe.name}.o"]:
        lines.append(f"{recipe.name}-y := {' '.join(objects)}")
    if recipe.package:
        # Linux 6.8 removed strlcpy, which v4l2loopback 0.12 uses without looking at its result.
        lines.append(
            "ccflags-y += $(shell grep -qw strlcpy $(srctree)/include/linux/string.h"
            " || echo -Dstrlcpy=strscpy)"
        )
    return "\n".join(lines) + "\n"


def _dkms_source(name: str, kernel: Kernel, cache: Cache) -> Path:
    """An old version does not build for a new kernel, and only unstable keeps up with backports."""
    archive = kernel.archive or apt.Archive(cache)
    if archive.suites == SUITES[LATEST]:
        archive = replace(archive, suites=("unstable",))

    def fill(entry: Path) -> None:
        package = archive.find(name)
        if package is None:
            raise apt.unavailable(name, "Give the folder of its source with --module.")
        archive.unpack([package], entry)

    return next(cache.entry("-".join((name, *archive.suites)), fill).glob("usr/src/*"))


def _media_source(recipe: Recipe, kernel: Kernel, cache: Cache) -> Path:
    """The drivers/media folder that belongs to `kernel`, or as much of it as the recipes use."""
    trees = (kernel.build / "source", kernel.build) if kernel.build else ()
    # Earlier versions of v4l2probe kept fewer folders, in the entry that ends in -source.
    for media in (*(tree / "drivers/media" for tree in trees), cache.root / f"{kernel.key}-source"):
        if any(media.glob(recipe.sources)):
            return media
    # The platform drivers are large, and only SoC profiles need them.
    if recipe.sources.startswith("platform/"):
        return extract_media("platform", ("platform",), recipe.name, kernel, cache)
    return extract_media("media", _MEDIA_FOLDERS, recipe.name, kernel, cache)


def extract_media(
    key: str, parts: Sequence[str], wanted_for: str, kernel: Kernel, cache: Cache
) -> Path:
    """A folder with these parts of drivers/media, from the distribution's source of `kernel`."""
    name = f"linux-source-{kernel.series}"
    archive = kernel.archive or apt.Archive(cache)

    def fill(entry: Path) -> None:
        from_debian = kernel.archive and not is_ubuntu(kernel.release)
        package = matching_package(name, kernel) if from_debian else archive.find(name)
        if package is None:
            raise apt.unavailable(
                f"{name}, the source of {wanted_for}",
                "Use a kernel that has that module, such as --kernel latest on Ubuntu.",
            )
        require("xz", "xz-utils")
        archive.unpack([package], entry)
        cache.progress(f"Extracting the media drivers from {name}")
        run(
            *("tar", "-x", "-I", "xz -T0", "-f", f"usr/src/{name}.tar.xz", "--strip-components=3"),
            *(f"{name}/drivers/media/{part}" for part in parts),
            cwd=entry,
            failure=f"cannot extract {name}",
            remedy="Check that the cache's disk has 2 GB free.",
        )
        shutil.rmtree(entry / "usr")

    return cache.entry(f"{kernel.key}-{key}", fill)
