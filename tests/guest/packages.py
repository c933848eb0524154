"""Debian packages that the guest tests need, from suites that the host may not have."""

from v4l2probe.vm.apt import Archive
from v4l2probe.vm.cache import Cache, cache_root


def v4l2loopback_source():
    """The folder of v4l2loopback 0.15, for --module. Debian 13 stays at that version."""
    archive = Archive(Cache(cache_root(), print), ("trixie",))

    def fill(entry):
        archive.unpack([archive.find("v4l2loopback-dkms")], entry)

    (folder,) = archive.cache.entry("v4l2loopback-dkms-trixie", fill).glob("usr/src/*-0.15*")
    return folder
