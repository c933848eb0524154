"""Runs Debian unstable's v4l2-compliance in guests, on the nodes that v4l2probe has checked."""

from __future__ import annotations

import subprocess
from collections.abc import Sequence
from pathlib import Path

from scripts.corpus import boots
from v4l2probe.engine.modules import load_modules
from v4l2probe.profile import loader
from v4l2probe.results import store
from v4l2probe.vm import apt
from v4l2probe.vm.cache import Cache, cache_root
from v4l2probe.vm.hardware.emulation import emulating

LOG = "v4l2-compliance.txt"
_OPTIONS = {"subdev": "-u", "media": "-M"}
_SECONDS_PER_NODE = 60

Commands = dict[str, list[list[str]]]
"""By profile."""


def _program() -> list[str]:
    """It needs a newer C library than this machine's, so it runs through its own loader."""
    cache = Cache(cache_root(), print)
    archive = apt.Archive(cache, ("unstable",))
    root = cache.entry(
        "v4l-utils-unstable",
        lambda entry: archive.unpack(archive.with_dependencies(["v4l-utils"]), entry),
    )
    libraries = root / "usr/lib/x86_64-linux-gnu"
    words = libraries / "ld-linux-x86-64.so.2", "--library-path", libraries
    return [*map(str, words), str(root / "usr/bin/v4l2-compliance")]


def _nodes(name: str, folder: Path) -> list[list[str]]:
    """Of a sensor's run, only the sensor: the other nodes are the board's."""
    devices = store.load(folder).devices
    chosen = (d for d in devices if name in loader.bundled() or d.role == "subdev")
    return [
        [_OPTIONS.get(role, "-d"), path] for path, role in {d.path: d.role for d in chosen}.items()
    ]


def run(names: Sequence[str], kernel: str, out: Path) -> None:
    """Leaves its output beside each profile's results. Sensors share a boot."""
    program = _program()
    commands: Commands = {}
    for name in names:
        (out / name / LOG).unlink(missing_ok=True)
        if (out / name / "results.json").exists():
            commands[name] = [[*program, *node] for node in _nodes(name, out / name)]
    while commands:
        first = next(iter(commands))
        batch = (
            [first] if first in loader.bundled() else [n for n in commands if n in loader.sensors()]
        )
        print(f"v4l2-compliance: {', '.join(batch)}", flush=True)
        tasks = {name: commands[name] for name in batch}
        seconds = _SECONDS_PER_NODE * sum(map(len, tasks.values()))
        for name in boots.boot(__name__, tasks, kernel, out, seconds):
            del commands[name]


def _inside() -> None:
    for name, lines, folder in boots.turns():
        profile = loader.load(name)
        load_modules((), [profile])
        with emulating([profile], lambda _: None), (folder / LOG).open("wb", 0) as log:
            for line in lines:
                log.write(f"$ v4l2-compliance {' '.join(line[-2:])}\n".encode())
                subprocess.run(line, stdout=log, stderr=log, check=False)


if __name__ == "__main__":
    _inside()
