"""One set of modules with every bug in it, from the distribution's source, and the peer."""

from __future__ import annotations

import shlex
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.bugs import edits
from benchmarks.bugs.catalogue import Bug
from benchmarks.bugs.edits import SWITCH, Edit
from scripts.corpus import peer
from v4l2probe import vm
from v4l2probe.errors import SetupError
from v4l2probe.vm import architectures
from v4l2probe.vm.cache import Cache, cache_root
from v4l2probe.vm.kernels import get_kernel
from v4l2probe.vm.recipes import extract_media

KERNEL = "6.12"
_BUILT = {
    "v4l2-core": "videodev.o v4l2-mem2mem.o v4l2-dv-timings.o",
    "common/videobuf2": "videobuf2-common.o videobuf2-v4l2.o",
    "test-drivers": "vim2m.o vicodec/ vimc/ vivid/",
    "test-drivers/vicodec": "vicodec.o",
    "test-drivers/vimc": "vimc.o",
    "test-drivers/vivid": "vivid.o",
}
_PARTS = ("v4l2-core", "common/videobuf2", "test-drivers")
_SWITCH_SOURCE = f"""#include <linux/module.h>

static int bug;
module_param(bug, int, 0644);

int {SWITCH}(int number);
int {SWITCH}(int number)
{{
	return READ_ONCE(bug) == number;
}}
EXPORT_SYMBOL_GPL({SWITCH});

MODULE_DESCRIPTION("Chooses the bug that is put back");
MODULE_LICENSE("GPL");
"""


def write_source(media: Path, bugs: Sequence[Bug], folder: Path) -> None:
    for part in _PARTS:
        shutil.copytree(media / part, folder / part)
    by_file: dict[str, list[tuple[str, int, Edit]]] = {}
    for bug in bugs:
        for edit in bug.edits:
            by_file.setdefault(edit.file, []).append((bug.name, bug.number, edit))
    files = {file.name: file for part in _BUILT for file in (folder / part).glob("*.c")}
    for name, its in by_file.items():
        if name not in files:
            raise SetupError(
                f"The bug {its[0][0]} no longer fits the source: there is no {name}. "
                "Correct it in bugs.yaml."
            )
        files[name].write_text(edits.apply(files[name].read_text("latin-1"), its), "latin-1")
    for part, objects in _BUILT.items():
        kbuild = f"include $(src)/Makefile\nobj-y :=\nobj-m := {objects}\n"
        (folder / part / "Kbuild").write_text(kbuild)
    (folder / f"{SWITCH}.c").write_text(_SWITCH_SOURCE)
    (folder / "Kbuild").write_text(
        f"subdir-ccflags-y := -g0\nobj-m := {SWITCH}.o {' '.join(f'{p}/' for p in _PARTS)}\n"
    )


def image(bugs: Sequence[Bug]) -> vm.Image:
    """Its modules hide the kernel's own."""
    cache = Cache(cache_root(), print)
    kernel = get_kernel(KERNEL, architectures.host(), cache)
    media = extract_media("bugs", _PARTS, "the drivers with bugs", kernel, cache)
    with tempfile.TemporaryDirectory(prefix="bugs-") as folder:
        write_source(media, bugs, Path(folder))
        return vm.prepare(KERNEL, [folder], print)


def v4l_utils() -> str:
    """Shell words that run a program of Debian unstable's v4l-utils, less the program's name."""
    return shlex.join(peer.program(architectures.host(), ""))
