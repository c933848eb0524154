"""One file with v4l2probe and the pure-Python parts of all that it needs."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from hashlib import sha256
from importlib import metadata
from pathlib import Path, PurePath

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from v4l2probe import shipped
from v4l2probe.errors import SetupError
from v4l2probe.targets import launcher

NEEDED = ("pytest", "PyYAML", "voluptuous", "junit-xml", "Jinja2", "packaging")
_OLDEST = {"python_version": "3.10", "python_full_version": "3.10.0", "extra": ""}
_COMPILED = re.compile(r"\.(so(\.[0-9.]+)?|pyd|dylib)$")
_NOTICE = re.compile(r"METADATA|LICEN[CS]E|COPYING|NOTICE|AUTHORS", re.IGNORECASE)

# Yocto, Buildroot and OpenWrt split the standard library into packages, or leave parts out.
_TO_PROBE = """
__future__ argparse base64 ctypes dataclasses datetime encodings.cp437 fcntl fnmatch glob json mmap
multiprocessing.connection pathlib pickle select
shlex shutil signal socket struct subprocess tempfile textwrap threading
traceback typing zipfile zlib
"""
_TO_RUN = """
ast atexit bisect colorsys decimal difflib encodings.unicode_escape hashlib heapq html importlib.abc
importlib.metadata importlib.resources locale logging numbers pdb platform pprint queue random
resource statistics string sysconfig unicodedata urllib.parse uuid xml.dom.expatbuilder
xml.dom.minidom xml.etree.ElementTree zipimport
"""
_TO_EXPLORE = """
array compileall concurrent.futures.thread contextvars fractions gzip ipaddress lzma unittest.mock
urllib.request zoneinfo
"""

# Any Python can parse this, even 2.
_GUARD = f"""\
import sys
def refuse(text):
    sys.stderr.write("v4l2probe: %s\\n" % text)
    sys.exit(2)
if sys.version_info < (3, 10):
    refuse("%s is Python %d.%d, which is too old. Install Python 3.10 or later."
           % ((sys.executable,) + tuple(sys.version_info[:2])))
needed, missing, command = {_TO_PROBE.split()}, set(), "".join(sys.argv[1:2])
if command not in ("probe", "--version") or "--write-profile" in " ".join(sys.argv):
    needed += {_TO_RUN.split()}
if command in ("explore", "vm"):
    needed += {_TO_EXPLORE.split()}
for name in needed:
    try:
        __import__(name)
    except ImportError as error:
        missing.add(error.name or name)
if missing:
    refuse("%s lacks these modules of its standard library: %s. Install the whole of Python 3."
           % (sys.executable, ", ".join(sorted(missing))))
"""


@dataclass(frozen=True)
class Bundle:
    key: str
    """A digest of the files."""
    files: Mapping[str, bytes]

    def pack(self, main: str = "") -> bytes:
        """`main` is the code that it runs. The same files always give the same bytes."""
        buffer = io.BytesIO()
        buffer.write(b"#!/usr/bin/env python3\n")
        # The bundle is first on the path, and gives way to its unpacked copy.
        install = f"launcher['install']({self.key!r}, launcher['Path'](sys.path.pop(0)).read_bytes)"
        files = {"__main__.py": starter(f"{install}\n{main}"), **self.files}
        with zipfile.ZipFile(buffer, "a") as archive:
            for name, content in files.items():
                entry = zipfile.ZipInfo(name)
                entry.external_attr = 0o644 << 16
                # The starter is stored, so that a Python without zlib can be told so.
                method = zipfile.ZIP_STORED if name == "__main__.py" else zipfile.ZIP_DEFLATED
                archive.writestr(entry, content, method)
        return buffer.getvalue()


def starter(code: str) -> bytes:
    """A script that refuses an unfit Python, and runs `code` with the names of `launcher`."""
    source = ascii(Path(launcher.__file__).read_text(encoding="utf-8"))
    return f"{_GUARD}launcher = {{}}\nexec({source}, launcher)\n{code}\n".encode()


def sources(folder: Path) -> Iterator[tuple[str, Path]]:
    """The files in a folder, with their names in it, apart from hidden ones and bytecode."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == "__pycache__":
            continue
        if path.is_file():
            yield path.name, path
        elif path.is_dir() and not folder.resolve().is_relative_to(path.resolve()):
            yield from ((f"{path.name}/{name}", file) for name, file in sources(path))


def _own_files() -> Iterator[tuple[str, Path]]:
    """They are laid out as in the wheel."""
    folders = {"": shipped.PACKAGE, "suites/": shipped.SUITES, "profiles/": shipped.PROFILES}
    for place, folder in folders.items():
        yield from ((f"v4l2probe/{place}{name}", path) for name, path in sources(folder))


def _has_pure(name: str) -> bool:
    try:
        files = metadata.distribution(name).files
    except metadata.PackageNotFoundError:
        return False
    return bool(files) and not any(_COMPILED.search(file.name) for file in files or ())


def _distributions() -> Iterator[metadata.Distribution]:
    """What is needed on this Python or on the oldest that a board may have."""
    waiting = [*NEEDED, *filter(_has_pure, ["hypothesis"])]
    seen = set()
    while waiting:
        if (name := canonicalize_name(waiting.pop())) in seen:
            continue
        seen.add(name)
        try:
            found = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            raise SetupError(
                f"A bundle needs {name}, which is not installed here. Run `pip install {name}`."
            ) from None
        yield found
        for need in map(Requirement, found.requires or ()):
            if not need.marker or any(map(need.marker.evaluate, (_OLDEST, {"extra": ""}))):
                waiting.append(need.name)


def _belongs(file: PurePath) -> bool:
    if file.parts[0].endswith(".dist-info"):
        return bool(_NOTICE.search("/".join(file.parts[1:])))
    outside = file.is_absolute() or ".." in file.parts
    return not (outside or file.suffix in (".pyc", ".pth") or _COMPILED.search(file.name))


def _borrowed_files() -> Iterator[tuple[str, Path]]:
    for distribution in _distributions():
        files = [file for file in distribution.files or () if _belongs(file)]
        if not any(file.suffix == ".py" and file.name != "setup.py" for file in files):
            raise SetupError(
                f"The installed {distribution.name} does not list its files, so it cannot be "
                "bundled. Install v4l2probe with pip, in a virtual environment."
            )
        yield from ((str(file), Path(str(file.locate()))) for file in files)


def gather() -> Bundle:
    # Run from a bundle, the packages have no record of their files, but the bundle has one.
    root = shipped.PACKAGE.parent
    try:
        if (root / launcher.CONTENTS).is_file() and (root / "__main__.py").is_file():
            lines = (root / launcher.CONTENTS).read_text(encoding="utf-8").splitlines()
            paths = {name: root / name for _, name in (line.split(" ", 1) for line in lines)}
        else:
            paths = dict([*_own_files(), *_borrowed_files()])
        files = {name: paths[name].read_bytes() for name in sorted(paths)}
    except OSError as error:
        raise SetupError(
            f"Cannot read {error.filename}: {error.strerror}. Install v4l2probe again."
        ) from None
    contents = "".join(f"{len(content)} {name}\n" for name, content in files.items()).encode()
    digest = sha256(contents)
    for content in files.values():
        digest.update(content)
    return Bundle(digest.hexdigest()[:32], {launcher.CONTENTS: contents, **files})
