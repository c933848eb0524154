"""The compiler of another Debian suite, unpacked beside that suite's kernel headers.

It and Kbuild's own programs may need a newer C library than the host's. So each is replaced by a
script that starts it through the suite's dynamic linker.
"""

import os
import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from v4l2probe.vm import apt, elf
from v4l2probe.vm.architectures import Architecture, host

_ROOT = "V4L2PROBE_TOOLCHAIN"
_MARK = ".toolchain"


def compiler(headers: Path) -> str:
    """The gcc that a distribution's headers insist on."""
    for file, pattern in ((".kernelvariables", r"gcc-\d+"), ("Makefile", r"(?<=COMPILE\))gcc-\d+")):
        text = (headers / file).read_text(errors="replace") if (headers / file).exists() else ""
        if pinned := re.search(pattern, text):
            return pinned[0]
    return "gcc"


def launcher(root: Path, architecture: Architecture) -> tuple[str, str, str]:
    """The words that start a program with the libraries that were unpacked in `root`."""
    folders = [root / top / architecture.triplet for top in ("usr/lib", "lib")]
    linkers = (folder / architecture.linker for folder in folders)
    linker = next(linker for linker in linkers if os.path.lexists(linker))
    return str(linker), "--library-path", ":".join(map(str, folders))


def add(
    archive: apt.Archive, unpacked: Sequence[apt.Package], headers: Path, target: Architecture
) -> None:
    """`headers` is in usr/src of the folder that holds the packages `unpacked`."""
    root, gcc = headers.parents[2], compiler(headers)
    if target.is_foreign:
        gcc += f"-{target.triplet.replace('_', '-')}"
    libraries = [name for one in unpacked for name in one.depends if re.match("z?lib", name)]
    packages = archive.with_dependencies([gcc, *libraries])
    archive.unpack(sorted(packages, key=lambda package: package.name != gcc), root)
    start = " ".join(f'"{word}"' for word in launcher(root, host())).replace(str(root), f"${_ROOT}")
    for file in [file for file in root.rglob("*") if _is_dynamic_program(file)]:
        real = file.rename(file.with_name(f"{file.name}.elf")).relative_to(root)
        # gcc and objtool find their other parts by argv[0].
        file.write_text(
            f'#!/bin/sh\nexec {start} --argv0 "$0" "${_ROOT}"/{shlex.quote(str(real))} "$@"\n'
        )
        file.chmod(0o755)
    (headers / _MARK).touch()


def environment(headers: Path) -> dict[str, str]:
    """What makes Kbuild use the compiler that was added to `headers`. Empty if none was."""
    if not (headers / _MARK).exists():
        return {}
    root = headers.parents[2]
    return {_ROOT: str(root), "PATH": f"{root}/usr/bin:{os.environ.get('PATH', os.defpath)}"}


def _is_dynamic_program(file: Path) -> bool:
    # libc.so.6 can be run too.
    if file.is_symlink() or not file.is_file() or ".so" in file.suffixes:
        return False
    return os.access(file, os.X_OK) and elf.is_program(file, static=False)
