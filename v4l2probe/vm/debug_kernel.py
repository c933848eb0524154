"""Builds the debug kernel from Debian's source package, as a tree in the cache."""

import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm import apt, releases
from v4l2probe.vm.architectures import AMD64, Architecture
from v4l2probe.vm.cache import Cache, Progress, digest
from v4l2probe.vm.programs import require, run

SERIES = "6.12"
CONFIG = Path(__file__).with_name("debug.config")

_PROGRAMS = {"xz": "xz-utils", **{name: name for name in ("make", "gcc", "flex", "bison", "bc")}}
_COUNTED = (
    "v4l2-core", "common/videobuf2", "mc", "i2c", "usb/uvc", "test-drivers", "test-drivers/vivid",
    "test-drivers/vimc", "test-drivers/vicodec", "test-drivers/visl",
)  # fmt: skip
# These handle no object of a media driver, and sanitizers would only slow the build and the guest.
_UNSANITIZED = (
    "drivers/acpi", "drivers/acpi/acpica", "drivers/pci", "fs/9p", "fs/netfs", "fs/proc", "net/9p",
    "net/core", "kernel/bpf", "kernel/events", "kernel/trace", "arch/x86/events/intel",
    "arch/x86/events/amd",
)  # fmt: skip
_ADDITIONS = (
    *((f"drivers/media/{folder}", "GCOV_PROFILE := y") for folder in _COUNTED),
    *((folder, "KASAN_SANITIZE := n\nUBSAN_SANITIZE := n") for folder in _UNSANITIZED),
    # Nor do these, which run at every lock or allocation.
    ("kernel/locking", "KASAN_SANITIZE_lockdep.o := n\nUBSAN_SANITIZE_lockdep.o := n"),
    ("arch/x86/kernel", "KASAN_SANITIZE_unwind_frame.o := n"),
    ("kernel", "KASAN_SANITIZE_stacktrace.o := n"),
    # Only TCP uses it, and in some releases it does not link without CONFIG_INET.
    ("net/core", "obj-y := $(filter-out request_sock.o,$(obj-y))"),
)
"""To the Makefile of each folder."""
_SHADOW = "arch/x86/mm/kasan_init_64.c", "MEMBLOCK_ALLOC_ACCESSIBLE", "MEMBLOCK_ALLOC_NOLEAKTRACE"
"""kmemleak would spend most of a scan in KASAN's shadow memory, which holds no pointer."""
_OBJECTS = 1240
"""About as many as the build compiles."""
_KEPT = ("arch/x86/", "drivers/media/", "include/", "scripts/", "tools/objtool/")
_INTERMEDIATE = (".o", ".a", ".cmd", ".mod", ".mod.c")


def tree(architecture: Architecture, cache: Cache) -> Path:
    if architecture != AMD64 or architecture.is_foreign:
        raise SetupError(
            "the debug kernel is for x86-64 guests on x86-64 hosts. Elsewhere, build a kernel with "
            f"the options in {CONFIG}, and give its folder with --kernel."
        )

    def fill(entry: Path) -> None:
        _require_tools()
        cache.require_plain_path()
        source = entry / "build"
        source.mkdir()
        _unpack(source, cache)
        _adjust(source)
        _configure(source)
        _compile(source, cache.progress)
        cache.progress("Removing the source that is no longer needed")
        _keep(source, entry)

    recipe = digest(_options(CONFIG.read_text()), _ADDITIONS, _SHADOW)
    return cache.entry(f"debug-{recipe}", fill)


def _require_tools() -> None:
    for program, package in _PROGRAMS.items():
        require(program, package)
    run(
        *("gcc", "-fsyntax-only", "-include", "gelf.h", "-x", "c", os.devnull),
        failure="the debug kernel cannot be built without the headers of libelf",
        remedy="On Debian: sudo apt-get install libelf-dev",
    )


def _unpack(source: Path, cache: Cache) -> None:
    name, release = f"linux-source-{SERIES}", releases.newest(SERIES, cache, AMD64)
    package = release.archive.find(name, release.version) if release else None
    if not (release and package):
        raise apt.unavailable(
            f"Debian's {name}",
            f"Build a kernel with the options in {CONFIG}, and give its folder with --kernel.",
        )
    release.archive.unpack([package], source.parent)
    cache.progress(f"Extracting {name}")
    run(
        *("tar", "-x", "-I", "xz -T0", "-f", f"../usr/src/{name}.tar.xz", "--strip-components=1"),
        "--exclude=*/drivers/gpu/drm/amd/include",
        cwd=source,
        failure=f"cannot extract {name}",
        remedy="Check that the cache's disk has 3 GB free.",
    )
    shutil.rmtree(source.parent / "usr")


def _adjust(source: Path) -> None:
    for folder, lines in _ADDITIONS:
        with (source / folder / "Makefile").open("a") as makefile:
            makefile.write(f"\n{lines}\n")
    file, old, new = _SHADOW
    (source / file).write_text((source / file).read_text().replace(old, new))


def _options(config: str) -> list[str]:
    return re.findall(r"(?m)^CONFIG_\w+=.*", config)


def require_options(config: str) -> None:
    """Kconfig drops an option without a word if something that it depends on is missing."""
    present = set(_options(config))
    if lost := [option for option in _options(CONFIG.read_text()) if option not in present]:
        raise SetupError(
            f"the debug kernel cannot have {', '.join(lost)} with this source and compiler. "
            "Build a kernel of your own, and give its folder with --kernel."
        )


def _configure(source: Path) -> None:
    shutil.copy(CONFIG, source / "wanted.config")
    run(
        *("make", "-s", "KCONFIG_ALLCONFIG=wanted.config", "allnoconfig"),
        cwd=source,
        failure="cannot configure the debug kernel",
        remedy="Correct that, or choose another kernel with --kernel.",
    )
    require_options((source / ".config").read_text())


def counting_objects(progress: Progress) -> Callable[[str], None]:
    """What turns the lines that make prints into a message for each twentieth of the build."""
    compiled = 0

    def count(line: str) -> None:
        nonlocal compiled
        if line.startswith("  CC "):
            compiled += 1
            if compiled % (_OBJECTS // 20) == 0 and compiled < _OBJECTS:
                progress(f"Building the debug kernel: {100 * compiled // _OBJECTS}%")

    return count


def _compile(source: Path, progress: Progress) -> None:
    jobs = len(os.sched_getaffinity(0))
    progress("Building the debug kernel. That is done once, and takes minutes")
    run(
        *("make", f"-j{jobs}", "bzImage", "modules"),
        cwd=source,
        each_line=counting_objects(progress),
        failure="cannot build the debug kernel",
        remedy="Check that the cache's disk has 3 GB free, or choose another kernel with --kernel.",
    )


def _keep(source: Path, entry: Path) -> None:
    """Moves to `entry` what it takes to boot, to build modules and to show coverage."""
    for folder, _, names in os.walk(source):
        for file in (Path(folder, name) for name in names):
            name = str(file.relative_to(source))
            on_top = file.parent == source and "vmlinux" not in name
            wanted = on_top or name.startswith(_KEPT) or name.endswith(".ko")
            if wanted and not name.endswith(_INTERMEDIATE):
                (entry / name).parent.mkdir(parents=True, exist_ok=True)
                file.rename(entry / name)
    shutil.rmtree(source)
