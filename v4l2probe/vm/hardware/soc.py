"""Starts the SoC board, which is the kernel module in soc_board/."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from v4l2probe.engine.modules import load_modules
from v4l2probe.errors import SetupError
from v4l2probe.profile.model import Profile
from v4l2probe.vm.architectures import ARM64

SOURCE = Path(__file__).with_name("soc_board")
MODULE = "soc_board"
NOTICE = (
    "The SoC is emulated: its registers are RAM, and a model ends each job without writing a "
    "pixel. Verdicts that need frames rest on that model too: they show the driver's handling of "
    "buffers, and nothing about pictures or timing."
)

_DEVICES = Path("/sys/devices/platform")


def blocks_of(profiles: Sequence[Profile]) -> tuple[Path, ...]:
    return tuple(dict.fromkeys(file.resolve() for profile in profiles for file in profile.soc))


def architecture_for(profiles: Sequence[Profile], asked: str | None) -> str | None:
    """The guest's, where None is this machine's."""
    having = next((profile for profile in profiles if profile.soc), None)
    if having and asked not in (None, ARM64.name):
        raise SetupError(
            f"The profile {having.name} has an SoC, which only an arm64 guest can emulate. "
            "Give --arch arm64."
        )
    return ARM64.name if having else asked


def attach() -> None:
    """Binds the drivers, which are loaded already. If one does not bind, the SetupError says so."""
    load_modules([MODULE], ())
    nodes = [
        *_DEVICES.glob("*.soc/of_node/compatible"),
        *_DEVICES.glob("*.soc/*[.:]*/of_node/compatible"),
        *_DEVICES.glob("*.soc/*/i2c-*/*-00*/of_node/compatible"),
    ]
    unbound = [
        f"{node.parents[1].name} ({node.read_text().split(chr(0))[0]})"
        for node in nodes
        if not (node.parents[1] / "driver").exists()
    ]
    if unbound:
        raise SetupError(
            f"No driver bound to {', '.join(unbound)}. kernel.log has what its probe() said. "
            "Correct the node, or add its driver to the profile's `modules`."
        )
