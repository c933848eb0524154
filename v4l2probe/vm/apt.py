"""Debian packages, unpacked into a folder: that needs no root and installs nothing."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from v4l2probe.errors import SetupError
from v4l2probe.vm.architectures import host
from v4l2probe.vm.cache import Cache
from v4l2probe.vm.programs import run

UPDATE = "Run `sudo apt-get update`, and try again."
_KEYRING = Path("/usr/share/keyrings/debian-archive-keyring.gpg")


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    size: int
    depends: tuple[str, ...]


@dataclass(frozen=True)
class Archive:
    """What this machine's apt sources offer, or else `suites` of the Debian mirror among them.

    Other suites have an apt state of their own in the cache, which is updated on first use.
    """

    cache: Cache
    suites: tuple[str, ...] = ()
    architecture: str = field(default_factory=lambda: host().name)

    def search(self, pattern: str) -> list[Package]:
        """Each version of each package whose whole name matches the POSIX regular expression."""
        return self._show(f"^({pattern})$")

    def find(self, name: str, version: str | None = None) -> Package | None:
        """The package as apt would download it, if it can."""
        shown = self._show("--no-all-versions", f"{name}={version}" if version else name)
        return next((package for package in shown if package.name == name), None)

    def with_dependencies(self, names: Sequence[str]) -> list[Package]:
        """What installing `names` on an empty machine takes. Only for other suites."""
        plan = run(
            *("apt-get", *self._options, "-s", "--no-install-recommends", "install", *names),
            failure=f"Debian's {' and '.join(self.suites)} cannot supply {', '.join(names)}",
            remedy="Choose another kernel with --kernel.",
        )
        return self._show(*map("=".join, re.findall(r"^Inst (\S+) \((\S+)", plan, re.MULTILINE)))

    def unpack(self, packages: Sequence[Package], into: Path) -> None:
        first, others = packages[0], len(packages) - 1
        what = f"{first.name} {first.version}" + (f" and {others} more" if others else "")
        size = sum(package.size for package in packages)
        self.cache.progress(f"Downloading {what} ({size / 1e6:.1f} MB)")
        with tempfile.TemporaryDirectory(dir=into) as downloads:
            run(
                *("apt-get", *self._options, "-q", "-o", "Acquire::Retries=3", "download"),
                *(f"{package.name}={package.version}" for package in packages),
                cwd=Path(downloads),
                failure=f"cannot download {what}",
                remedy="Check the network."
                + ("" if self.suites else f" If the file is gone, apt's lists are old. {UPDATE}"),
            )
            self.cache.progress(f"Unpacking {what}")
            for file in Path(downloads).glob("*.deb"):
                run(
                    *("dpkg-deb", "-x", file, into),
                    failure=f"cannot unpack {file.name}",
                    remedy="Check that the cache's disk has 2 GB free.",
                )

    def _show(self, *words: str) -> list[Package]:
        # Without Pattern-Only, a name that is not known is tried as a regular expression.
        shown = _ask(
            "apt-cache", *self._options, "-o", "APT::Cmd::Pattern-Only=true", "show", *words
        )
        packages = []
        for paragraph in shown.split("\n\n"):
            fields = dict(re.findall(r"^([\w-]+): (.*)$", paragraph, re.MULTILINE))
            # What is installed but in no list has no file to download.
            if "Filename" in fields:
                depends = tuple(re.findall(r"(?:^|, )([^\s,]+)", fields.get("Depends", "")))
                size = int(fields.get("Size", 0))
                packages.append(Package(fields["Package"], fields["Version"], size, depends))
        return packages

    @cached_property
    def _options(self) -> tuple[str, ...]:
        if not self.suites:
            return ()
        suites = " and ".join(self.suites)
        mirror = debian_mirror()
        if mirror is None:
            raise unavailable(f"Debian's {suites}", "Add a Debian mirror to them.")
        name = "-".join(("apt", *self.suites, self.architecture))
        state = self.cache.entry(name, lambda new: (new / "lists/partial").mkdir(parents=True))
        settings = {
            "Dir::Etc::SourceList": state / "sources.list",
            "Dir::Etc::SourceParts": "-",
            "Dir::Etc::Preferences": "-",
            "Dir::Etc::PreferencesParts": "-",
            "Dir::State::Lists": state / "lists",
            "Dir::State::status": "/dev/null",
            "Dir::Cache": state,
            "Dir::Cache::pkgcache": "pkgcache.bin",
            "APT::Architecture": self.architecture,
            "APT::Architectures": self.architecture,
            "APT::Default-Release": "",
            "Acquire::Languages": "none",
            # What `stable` stands for changes with each release of Debian.
            "Acquire::AllowReleaseInfoChange": "true",
        }
        own = ("-c", str(Path(__file__).with_name("apt.conf")))
        options = (*own, *(f"-o{key}={value}" for key, value in settings.items()))
        signed = f"[signed-by={_KEYRING}] " if _KEYRING.exists() else ""
        with self.cache.lock(name):
            self.cache.progress(f"Reading the package lists of Debian's {suites}")
            lines = (f"deb {signed}{mirror} {suite} main\n" for suite in self.suites)
            (state / "sources.list").write_text("".join(lines))
            run(
                *("apt-get", *options, "-q", "--error-on=any", "update"),
                failure=f"cannot read Debian's {suites} from {mirror}",
                remedy="Check the network, and that debian-archive-keyring is up to date.",
            )
        return options


def debian_mirror() -> str | None:
    """The address from which this machine takes Debian's packages, if it does."""
    fields = ("Origin: Debian", "Label: Debian")
    found = _ask("apt-get", "indextargets", "--format", "$(REPO_URI)", *fields).split()
    return found[0] if found else None


def unavailable(what: str, remedy: str) -> SetupError:
    """Why apt does not offer `what`. `remedy` is the way to do without it."""
    if shutil.which("apt-get") is None:
        return SetupError(f"{what} comes from Debian, and this machine has no apt. {remedy}")
    if not _ask("apt-get", "indextargets").strip():
        return SetupError(f"cannot find {what}: apt has no package lists yet. {UPDATE}")
    return SetupError(f"this machine's apt sources do not offer {what}. {remedy}")


def _ask(*command: str) -> str:
    if shutil.which(command[0]) is None:
        return ""
    done = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    return done.stdout
