"""Debian packages, unpacked into a folder: that needs no root and installs nothing."""

import re
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm.cache import Progress
from v4l2probe.vm.programs import run

UPDATE = "Run `sudo apt-get update`, and try again."


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    size: int
    depends: tuple[str, ...]


def find(name: str, version: str | None = None) -> Package | None:
    """The package as apt would download it, if it can."""
    if shutil.which("apt-cache") is None:
        return None
    wanted = f"{name}={version}" if version else name
    # Without Pattern-Only, a name that is not known is tried as a regular expression.
    shown = subprocess.run(
        ["apt-cache", "-o", "APT::Cmd::Pattern-Only=true", "show", "--no-all-versions", wanted],
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    fields = dict(re.findall(r"^([\w-]+): (.*)$", shown.stdout.split("\n\n")[0], re.MULTILINE))
    # What is installed but in no list has no file to download.
    if fields.get("Package") != name or "Filename" not in fields:
        return None
    depends = re.findall(r"(?:^|, )([^\s,]+)", fields.get("Depends", ""))
    return Package(name, fields["Version"], int(fields.get("Size", 0)), tuple(depends))


def unavailable(what: str, remedy: str) -> SetupError:
    """Why apt does not offer `what`. `remedy` is the way to do without it."""
    if shutil.which("apt-get") is None:
        return SetupError(f"{what} comes from Debian, and this machine has no apt. {remedy}")
    lists = subprocess.run(["apt-get", "indextargets"], capture_output=True, check=False)
    if not lists.stdout.strip():
        return SetupError(f"cannot find {what}: apt has no package lists yet. {UPDATE}")
    return SetupError(f"this machine's apt sources do not offer {what}. {remedy}")


def unpack(package: Package, into: Path, progress: Progress) -> None:
    progress(f"Downloading {package.name} {package.version} ({package.size / 1e6:.1f} MB)")
    with tempfile.TemporaryDirectory(dir=into) as downloads:
        run(
            *("apt-get", "-q", "-o", "Acquire::Retries=3", "download"),
            f"{package.name}={package.version}",
            cwd=Path(downloads),
            failure=f"cannot download {package.name}",
            remedy=f"Check the network. If the file is gone, apt's lists are old. {UPDATE}",
        )
        progress(f"Unpacking {package.name}")
        for archive in Path(downloads).glob("*.deb"):
            run(
                *("dpkg-deb", "-x", archive, into),
                failure=f"cannot unpack {package.name}",
                remedy="Check that the cache's disk has 2 GB free.",
            )
