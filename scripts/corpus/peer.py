"""Runs Debian unstable's v4l2-compliance in guests, on the nodes that a profile matches."""

from __future__ import annotations

import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

from scripts.corpus import boots
from v4l2probe.device import discovery
from v4l2probe.device.graph import Graph
from v4l2probe.engine.modules import load_modules
from v4l2probe.profile import loader, locations
from v4l2probe.profile.matching import matches
from v4l2probe.profile.model import Profile
from v4l2probe.vm import apt, toolchain
from v4l2probe.vm.architectures import ARM64, Architecture, host
from v4l2probe.vm.cache import Cache, cache_root
from v4l2probe.vm.hardware.emulation import emulating

LOG = "v4l2-compliance.txt"
_OPTIONS = {"subdev": "-u", "media": "-M"}
_SECONDS_PER_ENTRY = 60


def program(architecture: Architecture, name: str = "v4l2-compliance") -> list[str]:
    """Of v4l-utils. It needs a newer C library than the guest's, so it has its own loader."""
    cache = Cache(cache_root(), print)
    archive = apt.Archive(cache, ("unstable",), architecture.name)
    root = cache.entry(
        "v4l-utils-unstable" + (f"-{architecture.name}" if architecture.is_foreign else ""),
        lambda entry: archive.unpack(archive.with_dependencies(["v4l-utils"]), entry),
    )
    return [*toolchain.launcher(root, architecture), f"{root}/usr/bin/{name}"]


def _nodes(profile: Profile) -> Iterator[list[str]]:
    """They are matched again, since their numbers depend on what shares the guest."""
    graphs: dict[str, Graph | None] = {}
    for node in (discovery.identify(path, graphs) for path in discovery.find_nodes()):
        # Beside a sensor, the other nodes are the board's.
        wanted = node.role == "subdev" or not profile.sensor
        if wanted and any(matches(entry.match, node) for entry in profile.devices):
            yield [_OPTIONS.get(node.role, "-d"), node.path]


def sharing(names: Sequence[str]) -> list[str]:
    """The first, and those that can share its guest: sensors do, and so do SoCs."""
    group = next((g for g in (locations.sensors(), locations.socs()) if names[0] in g), names[:1])
    return [name for name in names if name in group]


def run(names: Sequence[str], kernel: str, out: Path) -> None:
    """Leaves its output in each profile's folder."""
    waiting = list(names)
    for name in names:
        (out / name).mkdir(parents=True, exist_ok=True)
        (out / name / LOG).unlink(missing_ok=True)
    while waiting:
        batch = sharing(waiting)
        print(f"v4l2-compliance: {', '.join(batch)}", flush=True)
        command = program(ARM64 if batch[0] in locations.socs() else host())
        seconds = _SECONDS_PER_ENTRY * sum(len(loader.load(name).devices) for name in batch)
        for name in boots.boot(__name__, dict.fromkeys(batch, command), kernel, out, seconds):
            waiting.remove(name)


def _inside() -> None:
    blocks = [loader.load(name) for name in boots.tasks() if name in locations.socs()]
    load_modules((), blocks)
    for name, program, folder in boots.turns():
        profile = loader.load(name)
        load_modules((), [profile])
        with emulating([profile], lambda _: None), (folder / LOG).open("wb", 0) as log:
            for node in list(_nodes(profile)):
                log.write(f"$ v4l2-compliance {' '.join(node)}\n".encode())
                subprocess.run([*program, *node], stdout=log, stderr=log, check=False)


if __name__ == "__main__":
    _inside()
