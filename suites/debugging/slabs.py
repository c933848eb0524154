"""Counters that are fine enough to show the loss of one small object in each call."""

import re
from collections.abc import Mapping
from pathlib import Path

from v4l2probe import Untested, untested_unless

from .counters import Counters

_SLABS = Path("/sys/kernel/slab")
_NO_SLABS = f"needs root, and the counts of objects in {_SLABS}"


class Slabs(Counters):
    """The objects in each of kmalloc()'s caches, which are counted one by one."""

    def __init__(self, least_objects: int) -> None:
        # With RANDOM_KMALLOC_CACHES there are sixteen of each size, and a leak may be in any.
        self._sizes = {
            cache.name: int(found[1]) * (1024 if found[2] else 1)
            for cache in _SLABS.glob("kmalloc-*")
            if (found := re.fullmatch(r"kmalloc-(?:rnd-\d+-)?(\d+)(k?)", cache.name))
        }
        untested_unless(self._sizes, _NO_SLABS)
        untested_unless(not self.keeps_freed_slabs(), "KASAN keeps the objects that are freed")
        self.floors = {name: least_objects * size / 1024 for name, size in self._sizes.items()}

    def read(self) -> Mapping[str, float]:
        found = {}
        try:
            for name, size in self._sizes.items():
                # Until then, a slab that a processor holds counts as full.
                (_SLABS / name / "shrink").write_bytes(b"1")
                found[name] = int((_SLABS / name / "objects").read_bytes().split()[0]) * size / 1024
        except (OSError, ValueError, IndexError):
            raise Untested(_NO_SLABS) from None
        return found
