"""Fetching a distribution's kernel, with the real apt on a repository of made-up packages."""

import hashlib
import subprocess
import tempfile
from pathlib import Path

import pytest

from tests.unit.test_vm_prepare import ROOT_MODULES, own_cache, write, write_module  # noqa: F401
from v4l2probe.errors import SetupError
from v4l2probe.vm import default_kernel, module_dir, prepare

BUILTIN = "".join(f"kernel/{name}.ko\n" for name in ROOT_MODULES)


class Repository:
    """A file: source that apt takes for this machine's only one."""

    def __init__(self, folder):
        self.folder, self.origin, self.suites = folder, "Debian", {"host": {}}
        for name in ("lists/partial", "pool", "empty"):
            (folder / name).mkdir(parents=True)
        write(folder / "sources.list", f"deb [trusted=yes] file:{folder} host main\n")
        self.settings = write(
            folder / "apt.conf",
            f'Dir::Etc {{ SourceList "{folder}/sources.list"; SourceParts "{folder}/empty"; '
            f'Parts "{folder}/empty"; }}; Dir::Cache "{folder}"; APT::Sandbox::User "root"; '
            f'Dir::State {{ Lists "{folder}/lists"; status "/dev/null"; }}; '
            'Acquire::AllowInsecureRepositories "true"; APT::Get::AllowUnauthenticated "true";',
        )

    def add(self, name, version, files=(), depends="", suite="host"):
        """`files` maps paths to text, or to the release that a module is for."""
        control = f"Package: {name}\nVersion: {version}\nArchitecture: amd64\nMaintainer: a\n"
        control += f"Depends: {depends}\n" * bool(depends) + "Description: made up\n"
        deb = self.folder / f"pool/{name}_{version}.deb"
        with tempfile.TemporaryDirectory() as root:
            write(Path(root, "DEBIAN/control"), control).parent.chmod(0o755)
            for path, content in dict(files).items():
                if path.endswith(".ko"):
                    write_module(Path(root, path), Path(path).stem, release=content)
                else:
                    write(Path(root, path), content)
            subprocess.run(["dpkg-deb", "-Znone", "-b", root, deb], check=True, capture_output=True)
        entry = f"{control}Filename: pool/{deb.name}\n" + "Size: {1}\nSHA256: {0}\n".format(
            *sums(deb)
        )
        self.suites.setdefault(suite, {})[name, version] = entry

    def withdraw(self, *prefixes):
        host = self.suites["host"]
        self.suites["host"] = {key: host[key] for key in host if not key[0].startswith(prefixes)}

    def publish(self):
        for suite, entries in self.suites.items():
            name, dist = "main/binary-amd64/Packages", self.folder / "dists" / suite
            index = write(dist / name, "\n".join(entries.values()))
            write(
                dist / "Release",
                f"Origin: {self.origin}\nLabel: {self.origin}\nSuite: {suite}\nComponents: main\n"
                "Architectures: amd64\nDate: Thu, 01 Jan 2015 00:00:00 UTC\n"
                "SHA256:\n {} {} {}\n".format(*sums(index), name),
            )
        for old in (self.folder / "lists").glob("*_*"):
            old.unlink()
        subprocess.run(["apt-get", "update"], check=True, capture_output=True)

    def add_debian(self, number, images=("", "-unsigned"), source=True, suite="host"):
        """An upload with the whole kernel in one package, as in Debian 12 and 13."""
        release, version = f"{number}+deb12-amd64", f"{number}-1"
        files = {f"boot/vmlinuz-{release}": release, **modules(release, "lib", "vivid")}
        for suffix in images:
            self.add(f"linux-image-{release}{suffix}", version, files, suite=suite)
        self.add_headers(release, version, f"linux-headers-{number}+deb12-common", suite)
        if source:
            self.add(f"linux-source-{number.rpartition('.')[0]}", version, suite=suite)

    def add_headers(self, release, version, common, suite="host"):
        """Their Makefile builds one module, and only with the package `common` beside it."""
        rule = "HERE := $(dir $(lastword $(MAKEFILE_LIST)))\nmodules:\n\tcp $(HERE)cam.ko $(M)\n"
        rule += "\techo cam.o >$(M)/modules.order\n"
        shared = {f"usr/src/{common}/Makefile": rule, f"usr/src/{common}/cam.ko": release}
        own = {f"usr/src/linux-headers-{release}/Makefile": f"include /usr/src/{common}/Makefile"}
        self.add(common, version, shared, suite=suite)
        self.add(f"linux-headers-{release}", version, own, f"{common} (= {version})", suite)


def sums(file):
    return hashlib.sha256(file.read_bytes()).hexdigest(), file.stat().st_size


def modules(release, lib, name):
    folder = f"{lib}/modules/{release}"
    return {f"{folder}/modules.builtin": BUILTIN, f"{folder}/kernel/{name}.ko": release}


@pytest.fixture
def repository(tmp_path, monkeypatch):
    repository = Repository(tmp_path / "repository")
    monkeypatch.setenv("APT_CONFIG", str(repository.settings))
    return repository


@pytest.fixture
def driver(tmp_path):
    return str(write(tmp_path / "driver/Kbuild", "obj-m := cam.o").parent)


@pytest.mark.parametrize(
    ("newer", "chosen"),
    [
        ({}, "6.12.100"),
        ({"images": ["-unsigned"]}, "6.12.100"),
        ({"images": []}, "6.12.99"),
        ({"source": False}, "6.12.99"),
    ],
    ids=["whole", "signed image lags", "both images lag", "source lags"],
)
def test_the_newest_whole_release_is_chosen(repository, driver, newer, chosen):
    repository.add_debian("6.12.99")
    repository.add_debian("6.12.100", **newer)
    repository.add_debian("6.13.1")
    repository.add("linux-image-6.12-amd64", "6.12.99-1", depends="linux-image-6.12.99+deb12-amd64")
    repository.publish()

    image = prepare(default_kernel(), [driver], print)

    assert image.release == image.kernel.read_text() == f"{chosen}+deb12-amd64"
    assert image.module_names == ("cam",)


def test_a_cached_kernel_moves_on_once_its_headers_are_gone(repository, driver):
    repository.add_debian("6.12.121")
    repository.publish()
    old = prepare("6.12", ["vivid"], print)
    repository.withdraw("linux-headers", "linux-source")
    repository.add_debian("6.12.122", images=["-unsigned"])
    repository.publish()
    assert prepare("6.12", ["vivid"], pytest.fail) == old

    said = []
    new = prepare("6.12", [driver], said.append)

    assert (new.release, new.module_names) == ("6.12.122+deb12-amd64", ("cam",))
    assert any(f"Moving on from kernel {old.release} to {new.release}" in line for line in said)
    assert prepare("6.12", [driver], pytest.fail) == new
    assert old.kernel.exists(), "another run may be about to boot it"


def test_without_a_whole_release_to_move_on_to_the_cached_one_stays(repository, driver):
    repository.origin = "Other"
    repository.add_debian("6.12.121")
    repository.publish()
    old = prepare("6.12", ["vivid"], print)
    repository.withdraw("linux-headers")
    repository.publish()

    with pytest.raises(SetupError, match=r"do not offer kernel 6\.12 with its headers and source"):
        prepare("6.12", [driver], print)
    assert prepare("6.12", ["vivid"], pytest.fail) == old


def test_a_series_that_the_host_lacks_comes_from_the_suite_that_has_it(repository):
    repository.add_debian("6.12.1")
    repository.add_debian("6.1.9", suite="bookworm")
    repository.publish()
    assert prepare("6.1", ["vivid"], print).release == "6.1.9+deb12-amd64"


def test_latest_is_the_backport_with_its_image_among_its_modules(repository):
    repository.add_debian("6.12.1")
    repository.add_debian("6.12.2", suite="stable")
    release, version, suite = "7.3.8+deb13-amd64", "7.3.8-1~bpo13+1", "stable-backports"
    for name, files in {
        "binary-unsigned": {f"usr/lib/modules/{release}/vmlinuz.unsigned": release},
        "modules": modules(release, "usr/lib", "vivid"),
        "base": {},
        "headers": {},
    }.items():
        repository.add(f"linux-{name}-{release}", version, files, suite=suite)
    repository.add("linux-source-7.3", version, suite=suite)
    repository.publish()

    image = prepare("latest", ["vivid"], print)

    assert image.release == image.kernel.read_text() == release


def test_ubuntu_has_its_kernel_in_three_packages(repository, driver):
    repository.origin = "Ubuntu"
    for abi, common in (("6.8.0-101", "linux"), ("6.11.0-9", "linux-hwe-6.11")):
        release, version = f"{abi}-generic", f"{abi}.1"
        repository.add(f"linux-image-{release}", version, {f"boot/vmlinuz-{release}": release})
        repository.add(f"linux-modules-{release}", version, modules(release, "lib", "dummy"))
        repository.add(f"linux-modules-extra-{release}", version, modules(release, "lib", "vim2m"))
        repository.add_headers(release, version, f"{common}-headers-{abi}")
    repository.publish()

    image = prepare(default_kernel(), ["vim2m", "dummy", driver], print)

    assert image.release == image.kernel.read_text() == "6.11.0-9-generic"
    assert module_dir.find(image.module_dirs, "cam")


def test_a_dynamic_busybox_stays_and_a_static_one_is_unpacked(repository, tmp_path):
    (tmp_path / "bin/busybox").unlink()
    (tmp_path / "bin/busybox").symlink_to("/bin/sh")
    repository.add_debian("6.12.1")
    repository.add("busybox-static", "1", {"usr/bin/busybox": "static"})
    repository.publish()
    assert prepare("6.12", [], print).busybox.read_text() == "static"
